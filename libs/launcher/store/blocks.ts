// Mends a copy of the store's blocks. nats-server checks each record, but cuts a block short at the first bad one,
// which would lose the sound records after it. So that record is taken out, and the server is given the block again.
// A record starts with its length in 4 bytes, its sequence in 8 and its time in 8, all little-endian.
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { BLOCK, copyFiles, streamFiles } from "./store-files.js";

const SHORTEST_RECORD = 30;
/** The top bit of the length says whether there are headers. */
const LENGTH_MASK = 2 ** 31 - 1;
/** 2020 to 2200, in nanoseconds. */
const [EARLIEST, LATEST] = [2020, 2200].map((year) => BigInt(Date.UTC(year, 0)) * 1_000_000n);

export class BlockCopy {
  /** Each bad record that was found, for a person. */
  readonly damage: string[] = [];
  private readonly mended = new Map<string, Buffer>();
  private readonly names: string[];

  constructor(
    private readonly from: string,
    private readonly to: string,
  ) {
    this.names = streamFiles(from).filter((name) => BLOCK.test(name));
  }

  /** With no index or meta files, so that the server reads every record. */
  write(): void {
    rmSync(this.to, { recursive: true, force: true });
    copyFiles(this.from, this.to, this.names);
    for (const [name, bytes] of this.mended) writeFileSync(join(this.to, name), bytes);
  }

  /** Once the server has read the copy: mends each block that it cut short, and says whether there was one. */
  mend(): boolean {
    const found = this.damage.length;
    for (const name of this.names) {
      const given = this.mended.get(name) ?? readFileSync(join(this.from, name));
      const isThere = existsSync(join(this.to, name));
      // A block that holds only notes of deletions may rightly be removed.
      if (!isThere && given.length >= SHORTEST_RECORD && given[11] !== 0) continue;
      const bad = firstDropped(given, isThere ? readFileSync(join(this.to, name)) : Buffer.alloc(0));
      if (bad === given.length) continue;
      let next = bad + 1;
      while (next < given.length && !looksLikeRecord(given, next)) next++;
      this.mended.set(name, Buffer.concat([given.subarray(0, bad), given.subarray(next)]));
      this.damage.push(`${join(this.from, name)} has ${next - bad} bytes that cannot be read, near byte ${bad}`);
    }
    return this.damage.length > found;
  }
}

/** Where the first record starts that the server did not keep. */
function firstDropped(given: Buffer, kept: Buffer): number {
  for (let at = 0; ; ) {
    const end = at + lengthAt(given, at);
    if (end === at || !given.subarray(at, end).equals(kept.subarray(at, end))) return at;
    at = end;
  }
}

/** 0 if no record could start there. */
function lengthAt(block: Buffer, at: number): number {
  const length = at + SHORTEST_RECORD <= block.length ? block.readUInt32LE(at) & LENGTH_MASK : 0;
  return length >= SHORTEST_RECORD && at + length <= block.length ? length : 0;
}

function looksLikeRecord(block: Buffer, at: number): boolean {
  if (lengthAt(block, at) === 0 || block.readUInt16LE(at + 9) !== 0) return false;
  const time = block.readBigUInt64LE(at + 12);
  return time > EARLIEST && time < LATEST;
}
