// Output that is written as it is made, no faster than its reader takes it.
import { rmSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { beforeInterruptedExit } from "../../launcher/interrupt.js";
import { UserError } from "../../util/errors.js";
import { makeFolder, temporaryPathOf, writeAtomically } from "../../util/node/files.js";
import { printable } from "../../util/text.js";
import { claimOutputs, isStream } from "./overwrite.js";
import { reasonOf } from "./reasons.js";

export type Parts = AsyncIterable<string | Uint8Array>;

/** Prints lines for a person, or anything else as JSON. */
export function report(result: string[] | object): void {
  console.log(Array.isArray(result) ? result.map(printable).join("\n") : JSON.stringify(result));
}

/** Stops quietly if the reader, such as `head`, has gone. */
export async function printParts(parts: Parts): Promise<void> {
  for await (const part of parts) {
    if (await new Promise((written) => process.stdout.write(part, written))) return;
  }
}

/** As `writeOutputFile` does, it leaves an old file as it was unless the new one is complete. */
export async function saveParts(path: string, parts: Parts): Promise<void> {
  claimOutputs([path]);
  const removeHandler = beforeInterruptedExit(async () => rmSync(temporaryPathOf(path), { force: true }));
  try {
    makeFolder(dirname(path));
    await (isStream(path) ? writeFile(path, parts) : writeAtomically(path, parts));
  } catch (error) {
    throw (error as NodeJS.ErrnoException).syscall ? new UserError(`cannot write ${path}: ${reasonOf(error)}`) : error;
  } finally {
    removeHandler();
  }
}
