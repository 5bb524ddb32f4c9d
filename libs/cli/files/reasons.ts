// Why a file could not be read or written, in plain words.
import { messageOf } from "../../util/errors.js";

const REASONS: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  EISDIR: "it is a folder, not a file",
  ENOTDIR: "part of its path is not a folder",
  EEXIST: "part of its path is not a folder",
  EACCES: "permission is denied",
  EROFS: "its file system is read-only",
  ELOOP: "its symbolic links form a loop",
  ENOSPC: "the disk is full",
};

export function reasonOf(error: unknown): string {
  return REASONS[(error as NodeJS.ErrnoException).code ?? ""] ?? messageOf(error);
}
