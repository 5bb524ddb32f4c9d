// The files that nats-server keeps in store/. A stream has numbered blocks of messages, an index, and two meta files.
import { chmodSync, constants, copyFileSync, existsSync, readdirSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { makeFolder } from "../../util/node/files.js";

export const BLOCK = /\/msgs\/(\d+)\.blk$/;
const STREAM_FILE = /\/streams\/[^/]+\/(meta\.(inf|sum)|msgs\/(\d+\.blk|index\.db))$/;

/** By their paths within the store, with forward slashes. */
export function streamFiles(store: string): string[] {
  if (!existsSync(store)) return [];
  return readdirSync(store, { recursive: true, encoding: "utf8" })
    .map((name) => name.replaceAll(sep, "/"))
    .filter((name) => STREAM_FILE.test(name));
}

export function isIndex(name: string): boolean {
  return name.endsWith("/index.db");
}

/** The copies can be written to, whether or not the originals can. */
export function copyFiles(from: string, to: string, names: string[]): void {
  for (const name of names) {
    makeFolder(dirname(join(to, name)), 0o700);
    copyFileSync(join(from, name), join(to, name), constants.COPYFILE_FICLONE);
    chmodSync(join(to, name), 0o600);
  }
}
