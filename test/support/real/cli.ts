// Programs as files, for tests of the command line. The runner itself is `ge636` in system.ts.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { temporaryFolder } from "./system.js";

/** A fresh folder that holds these sources, by path less ".asm". */
export function programFolder(sources) {
  const folder = temporaryFolder();
  for (const [name, source] of Object.entries(sources)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, `${name}.asm`), source);
  }
  return folder;
}
