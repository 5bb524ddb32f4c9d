// The blocks that the host has granted in this run, cached as the hardware cached page table words.
import { type Access, BLOCK_WORDS, type Block } from "../contract.js";

export const EXECUTE = 0;
export const READ = 1;
export const WRITE = 2;
export const REWRITE = 3;
export const ACCESS_NAMES: readonly Access[] = ["execute", "read", "write", "rewrite"];

/** An offset's place in its block, as a mask. */
export const IN_BLOCK = BLOCK_WORDS - 1;
const SLOTS = ACCESS_NAMES.length * 256;
/** Spreads the first blocks of neighbouring segments over the slots. */
const SLOT_STRIDE = 37;
const EMPTY = -1;
const NO_BLOCK: Block = { words: new Float64Array(BLOCK_WORDS), limit: 0, pure: false };

/** One number for a block of a segment. */
export function blockKey(segment: number, offset: number): number {
  return (segment << 12) | (offset >> 6);
}

/** Each block has one possible slot for each kind of access. */
export function slotOf(segment: number, offset: number, access: number): number {
  return (access << 8) | ((segment * SLOT_STRIDE + (offset >> 6)) & 255);
}

/** Somewhere else for the granted blocks' words to lie, for the rest of a run. */
export interface Copies {
  /** Takes a grant. If it cannot, it has given everything back. */
  take(block: Block, limit: number, segment: number, offset: number, access: number): boolean;
  holds(segment: number, offset: number, count: number, access: number): boolean;
  /** Words of a block that it has taken, at their places in an array that holds until the next call. */
  lend(segment: number, offset: number, count: number, access: number): Float64Array;
  giveBack(): void;
}

export class AssociativeMemory {
  private readonly keys = new Int32Array(SLOTS).fill(EMPTY);
  private readonly limits = new Int32Array(SLOTS);
  readonly blocks: Block[] = Array.from({ length: SLOTS }, () => NO_BLOCK);
  /** Most runs touch a few blocks, so clearing visits only the slots in use. */
  private readonly used = new Int32Array(SLOTS);
  private usedCount = 0;

  holds(slot: number, segment: number, offset: number): boolean {
    return this.keys[slot] === blockKey(segment, offset) && (offset & IN_BLOCK) < this.limits[slot];
  }

  keep(slot: number, key: number, block: Block): void {
    if (this.keys[slot] === EMPTY) this.used[this.usedCount++] = slot;
    this.keys[slot] = key;
    this.limits[slot] = block.limit;
    this.blocks[slot] = block;
  }

  /** Offers each grant to the copies, and tells whether they took them all. */
  copyTo(copies: Copies): boolean {
    for (let i = 0; i < this.usedCount; i++) {
      const slot = this.used[i];
      const key = this.keys[slot];
      if (!copies.take(this.blocks[slot], this.limits[slot], key >> 12, (key & 0o7777) << 6, slot >> 8)) return false;
    }
    return true;
  }

  clear(): void {
    while (this.usedCount > 0) {
      const slot = this.used[--this.usedCount];
      this.keys[slot] = EMPTY;
      this.blocks[slot] = NO_BLOCK;
    }
  }
}
