// A record of the store's files, made when the server stops and checked before it next starts. Left to find damage
// itself, nats-server drops what it cannot read, or cuts the file short there, and tells no client.
import { createHash } from "node:crypto";
import { readFileSync, rmSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { readJson, replaceFile } from "../data-directory.js";
import { BLOCK, isIndex, streamFiles } from "./store-files.js";

const SEAL_FILE = "seal.json";
const SEAL_FORMAT = 1;

type Files = Record<string, { size: number; changedMs: number; hash: string }>;

/** @param earlier the last seal, which spares the hashing of files that have not changed. */
export function sealStore(store: string, earlier: Files): void {
  const files: Files = {};
  for (const name of sealedFiles(store)) {
    const { size, mtimeMs } = statSync(join(store, name));
    const isSame = earlier[name]?.size === size && earlier[name].changedMs === mtimeMs;
    files[name] = { size, changedMs: mtimeMs, hash: isSame ? earlier[name].hash : hashOfFile(join(store, name)) };
  }
  replaceFile(
    join(store, SEAL_FILE),
    JSON.stringify({ format: SEAL_FORMAT, files, check: hashOf(JSON.stringify(files)) }),
  );
}

/** Removes the seal, since the server is about to write, and gives what it held. */
export function breakSeal(store: string): Files {
  const files = readSeal(store);
  rmSync(join(store, SEAL_FILE), { force: true });
  return files;
}

/**
 * Each file that is not as the server left it. Unless `thorough`, an older block is read only if its date or size has
 * changed, so that a start takes no longer as the log grows.
 */
export function damagedFiles(store: string, thorough = false): string[] {
  const files = readSeal(store);
  const sizes = new Map(sealedFiles(store).map((name) => [name, statSync(join(store, name)).size]));
  // Some other server, such as an older release's, has added to the store since.
  if ([...sizes].some(([name, size]) => BLOCK.test(name) && size > (files[name]?.size ?? -1))) return [];
  const numberOf = (name: string): number => Number(BLOCK.exec(name)?.[1] ?? Infinity);
  return Object.entries(files).flatMap(([name, { size, changedMs, hash }]) => {
    const path = join(store, name);
    if (!sizes.has(name)) return `${path} is missing`;
    const isOlder = `${dirname(name)}/${numberOf(name) + 1}.blk` in files;
    if (isOlder && !thorough && sizes.get(name) === size && statSync(path).mtimeMs === changedMs) return [];
    return hashOfFile(path) === hash ? [] : `${path} is not as it was written`;
  });
}

/** A seal that is itself damaged, or of a newer format, is as good as none. */
function readSeal(store: string): Files {
  const {
    format,
    files = {},
    check,
  } = readJson<{ format: number; files: Files; check: string }>(join(store, SEAL_FILE)) ?? {};
  return format === SEAL_FORMAT && check === hashOf(JSON.stringify(files)) ? files : {};
}

/** The server checks its index, and makes a bad one afresh. */
function sealedFiles(store: string): string[] {
  return streamFiles(store).filter((name) => !isIndex(name));
}

function hashOfFile(path: string): string {
  return hashOf(readFileSync(path));
}

function hashOf(content: Uint8Array | string): string {
  return createHash("sha256").update(content).digest("hex");
}
