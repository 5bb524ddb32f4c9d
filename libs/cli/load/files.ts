// The files that `load` reads.
import { FatalSourceError } from "../../toolchain/diagnostics.js";
import { decodeSource } from "../../toolchain/syntax/source-text.js";
import { UserError } from "../../util/errors.js";
import { readStart, reasonOf } from "../files/files.js";

/** In whatever encoding an editor or a shell's redirection saved it. */
export function readText(path: string, limitBytes: number): string {
  try {
    const bytes = readStart(path, limitBytes + 1);
    if (bytes.length > limitBytes) throw new UserError(`it is larger than ${limitBytes / 1024} KB`);
    return decodeSource(bytes).text;
  } catch (error) {
    throw new UserError(`cannot read ${path}: ${error instanceof FatalSourceError ? error.message : reasonOf(error)}`);
  }
}
