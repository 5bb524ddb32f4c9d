// Loads what scripts/bundle.mjs made, with the code that the engine compiled the last time this command ran.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { Script } from "node:vm";
import { writeAtomicallySync } from "../util/node/files.js";
import { COMMAND_GROUPS } from "./commands.js";
import type * as program from "./program.js";

const BUNDLE = new URL("bundle/program.cjs", import.meta.url);

export function loadBundle(command: string): typeof program {
  const filename = fileURLToPath(BUNDLE);
  const source = readFileSync(filename, "latin1");
  // The engine checks that a cache is for its own version, but hardly that it is for this source.
  const hashLine = Buffer.from(source.slice(0, source.indexOf("\n")));
  const cachePath = `${filename}.${COMMAND_GROUPS.find(({ names }) => names.includes(command))?.names[0] ?? "help"}.cache`;
  const cachedData = readCache(cachePath, hashLine);
  const script = new Script(`(function (module, require, importMetaUrl) {${source}\n})`, { filename, cachedData });
  if (!cachedData || script.cachedDataRejected) {
    process.once("exit", (status) => status === 0 && writeCache(cachePath, hashLine, script));
  }
  const module = { exports: {} as typeof program };
  script.runInThisContext()(module, createRequire(BUNDLE), BUNDLE.href);
  return module.exports;
}

function readCache(path: string, hashLine: Buffer): Buffer | undefined {
  try {
    const bytes = readFileSync(path);
    return hashLine.equals(bytes.subarray(0, hashLine.length)) ? bytes.subarray(hashLine.length) : undefined;
  } catch {
    return undefined;
  }
}

function writeCache(path: string, hashLine: Buffer, script: Script): void {
  try {
    writeAtomicallySync(path, Buffer.concat([hashLine, script.createCachedData()]));
  } catch {
    // Where ge636 is installed read-only, it only starts a little more slowly.
  }
}
