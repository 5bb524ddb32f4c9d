// Reading and writing the files that a user names, with errors in plain words.
import { closeSync, existsSync, fstatSync, openSync, readdirSync, readSync, writeFileSync } from "node:fs";
import { basename, dirname, isAbsolute, join } from "node:path";
import { UserError } from "../../util/errors.js";
import { makeFolder, writeAtomicallySync } from "../../util/node/files.js";
import { claimOutputs, isStream, noteInput } from "./overwrite.js";
import { reasonOf } from "./reasons.js";

export { reasonOf };

const PIPE_BYTES = 2 ** 16;

/** The path of a file that another file names, perhaps on a system where case does not count and `\` parts a path. */
export function locate(folder: string, written: string): string {
  const name = written.replaceAll("\\", "/");
  return inAnyCase(isAbsolute(name) ? name : join(folder, name));
}

function inAnyCase(path: string): string {
  if (existsSync(path) || dirname(path) === path) return path;
  const folder = inAnyCase(dirname(path));
  try {
    const matches = readdirSync(folder).filter((name) => name.toLowerCase() === basename(path).toLowerCase());
    return matches.length === 1 ? join(folder, matches[0]) : path;
  } catch {
    return path;
  }
}

/**
 * The first `limitBytes` of a file at most, so that a huge file or an endless device costs no more than that.
 * A look that only tells what kind of file it is does not make it an input.
 */
export function readStart(path: string, limitBytes: number, { isInput = true } = {}): Uint8Array {
  const file = openSync(path, "r");
  try {
    if (isInput) noteInput(path, file);
    const chunkBytes = fstatSync(file).size || PIPE_BYTES;
    const chunks: Uint8Array[] = [];
    for (let left = limitBytes; left > 0; ) {
      const chunk = Buffer.allocUnsafe(Math.min(left, chunkBytes));
      const count = readSync(file, chunk);
      if (count === 0) break;
      chunks.push(chunk.subarray(0, count));
      left -= count;
    }
    return Buffer.concat(chunks);
  } finally {
    closeSync(file);
  }
}

/** Makes the folder if need be, and leaves the old file as it was if the new one cannot be written whole. */
export function writeOutputFile(path: string, content: Uint8Array | string): void {
  claimOutputs([path]);
  try {
    makeFolder(dirname(path));
    if (isStream(path)) writeFileSync(path, content);
    else writeAtomicallySync(path, content);
  } catch (error) {
    throw new UserError(`cannot write ${path}: ${reasonOf(error)}`);
  }
}
