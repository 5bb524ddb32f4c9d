import { existsSync, linkSync, mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { rename, writeFile } from "node:fs/promises";
import { dirname } from "node:path";

/** With those above it. Node's own recursive mkdir never returns where a file system answers ENOENT, as /proc does. */
export function makeFolder(path: string, mode?: number): void {
  if (existsSync(path) || dirname(path) === path) return;
  makeFolder(dirname(path), mode);
  try {
    mkdirSync(path, { mode });
  } catch (error) {
    // Another command may have made it meanwhile.
    if (!existsSync(path)) throw error;
  }
}

type Content = string | Uint8Array;

/** Where a file's new content lies until it is whole. */
export function temporaryPathOf(path: string): string {
  return `${path}.${process.pid}.tmp`;
}

/** No reader ever sees half of the file, and a failure leaves the old one as it was. */
export async function writeAtomically(
  path: string,
  content: Content | AsyncIterable<Content>,
  { mode }: { mode?: number } = {},
): Promise<void> {
  const temporary = temporaryPathOf(path);
  try {
    await writeFile(temporary, content, { mode });
    await rename(temporary, path);
  } finally {
    removeIfThere(temporary);
  }
}

/** As `writeAtomically`. With `exclusive`, it fails with EEXIST if the file is there already. */
export function writeAtomicallySync(
  path: string,
  content: Content,
  { mode, exclusive }: { mode?: number; exclusive?: boolean } = {},
): void {
  const temporary = temporaryPathOf(path);
  try {
    writeFileSync(temporary, content, { mode });
    (exclusive ? linkSync : renameSync)(temporary, path);
  } finally {
    removeIfThere(temporary);
  }
}

/** Unlike `rmSync` with `force`, it does not throw where part of the path is no folder. */
function removeIfThere(path: string): void {
  if (existsSync(path)) rmSync(path);
}
