import { existsSync, mkdirSync } from "node:fs";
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
