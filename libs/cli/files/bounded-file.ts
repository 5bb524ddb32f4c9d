// Reads a large binary file whole, but refuses the wrong kind of file, or too much of one, before that.
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { UserError } from "../../util/errors.js";
import { noteInput } from "./overwrite.js";
import { reasonOf } from "./reasons.js";

const PIPE_BYTES = 2 ** 20;

/** @param checkStart sees the first `startBytes`, or as many as there are, and throws if they are wrong. */
export function readBounded(
  path: string,
  limitBytes: number,
  startBytes = 0,
  checkStart?: (start: Uint8Array) => void,
): Uint8Array {
  let file: number | undefined;
  try {
    file = openSync(path, "r");
    noteInput(path, file);
    const start = readUpTo(file, startBytes);
    checkStart?.(start);
    const { size } = fstatSync(file);
    const parts = [start];
    for (let total = start.length; Math.max(total, size) <= limitBytes; ) {
      const part = readUpTo(file, size > total ? size - total : PIPE_BYTES);
      if (part.length === 0) return Buffer.concat(parts);
      parts.push(part);
      total += part.length;
    }
    throw new UserError(`it is longer than the limit of ${limitBytes} bytes`);
  } catch (error) {
    throw error instanceof UserError ? error : new UserError(reasonOf(error));
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

function readUpTo(file: number, bytes: number): Uint8Array {
  const buffer = Buffer.allocUnsafe(bytes);
  let filled = 0;
  for (let count = 1; count > 0 && filled < bytes; filled += count) {
    count = readSync(file, buffer, filled, bytes - filled, null);
  }
  return buffer.subarray(0, filled);
}
