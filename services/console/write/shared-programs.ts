// The programs that came in shared addresses. Each stands beside the examples, so none touches the visitor's own.
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex, utf8ToBytes } from "@noble/hashes/utils.js";
import { SHARED_PROGRAM_CHARACTERS } from "../../../libs/limits.js";
import { readStored, useLocalStorage, writeStored } from "../hooks/local-storage.js";
import { changeSetUp, setEagerLinking } from "../system/set-up.js";
import type { Shared } from "../worker/share-routes.js";

/** By the name that the editor knows each by, oldest first. */
type SharedPrograms = Record<string, Shared | undefined>;

const PREFIX = "(shared)/";
const TITLE_CHARACTERS = 60;

export const isShared = (name: string): boolean => name.startsWith(PREFIX);
export const useSharedPrograms = (): SharedPrograms => useLocalStorage<SharedPrograms>("shared", {})[0];

/** Adds it, and makes it this tab's program. Two programs of one title get different names, and so keep their edits. */
export function addSharedProgram(shared: Shared): void {
  const hash = bytesToHex(sha256(utf8ToBytes(JSON.stringify(shared.program)))).slice(0, 16);
  const title = shared.name.replaceAll("/", " ").trim().slice(0, TITLE_CHARACTERS) || "program";
  const name = `${PREFIX}${hash}/${title.replace(/^(shared )?/, "shared ")}`;
  const kept = Object.entries(readStored<SharedPrograms>("shared", {})).filter(([each]) => each !== name);
  kept.push([name, shared]);
  while (kept.length > 1 && JSON.stringify(kept).length > SHARED_PROGRAM_CHARACTERS) kept.shift();
  writeStored("shared", Object.fromEntries(kept));
  writeStored("program", name, "sessionStorage");
  writeStored("set-up wanted", name, "sessionStorage");
}

/** Its set-up is taken up at its first run only, so that the visitor can then try others. */
export async function takeUpSetUp(name: string, { setUp, program }: Shared): Promise<void> {
  if (readStored("set-up wanted", "", "sessionStorage") !== name) return;
  await changeSetUp(setUp).catch((error) => {
    error.message = `this program was shared with another set-up, and ${error.message}. Choose More, then End every process`;
    throw error;
  });
  setEagerLinking(program.eager ?? false);
  writeStored("set-up wanted", "", "sessionStorage");
}
