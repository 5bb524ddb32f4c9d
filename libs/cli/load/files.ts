// The files that `load` reads and writes.
import { accessSync, constants, existsSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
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

/** Refuses now what would otherwise lose the results of a long run, or one of its inputs. */
export function checkOutputs(outputs: (string | undefined)[], inputs: (string | undefined)[]): void {
  const taken = new Set(inputs.flatMap((path) => (path === undefined ? [] : resolve(path))));
  for (const path of outputs) {
    if (path === undefined) continue;
    let nearest = resolve(path);
    if (taken.has(nearest)) throw new UserError(`cannot write ${path}: the command names it twice`);
    taken.add(nearest);
    while (!existsSync(nearest)) nearest = dirname(nearest);
    try {
      const isItself = nearest === resolve(path);
      if (statSync(nearest).isDirectory() === isItself) throw { code: isItself ? "EISDIR" : "ENOTDIR" };
      accessSync(nearest, constants.W_OK);
    } catch (error) {
      throw new UserError(`cannot write ${path}: ${reasonOf(error)}`);
    }
  }
}
