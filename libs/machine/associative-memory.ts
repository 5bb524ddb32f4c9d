// The blocks that the host has granted in this run, cached as the hardware cached page table words.
import { type Access, BLOCK_WORDS, type Block } from "./contract.js";

export const EXECUTE = 0;
export const READ = 1;
export const WRITE = 2;
export const REWRITE = 3;
export const ACCESS_NAMES: readonly Access[] = ["execute", "read", "write", "rewrite"];

/** An offset's place in its block, as a mask. */
export const IN_BLOCK = BLOCK_WORDS - 1;
const SLOTS = ACCESS_NAMES.length * 256;
/** Spreads the first blocks of neighbouring segments over the slots. */
export const SLOT_STRIDE = 37;
const EMPTY = -1;
const NO_BLOCK: Block = { words: new Float64Array(BLOCK_WORDS), limit: 0, pure: false, decoded: undefined };

/** One number for a block of a segment. */
export function blockKey(segment: number, offset: number): number {
  return (segment << 12) | (offset >> 6);
}

/** Each block has one possible slot for each kind of access. */
export function slotOf(segment: number, offset: number, access: number): number {
  return (((segment * SLOT_STRIDE + (offset >> 6)) & 255) << 2) | access;
}

export class AssociativeMemory {
  readonly keys = new Int32Array(SLOTS).fill(EMPTY);
  readonly limits = new Int32Array(SLOTS);
  readonly blocks: Block[] = Array.from({ length: SLOTS }, () => NO_BLOCK);
  readonly words: Float64Array[] = this.blocks.map((block) => block.words);
  /** Most runs touch a few blocks, so clearing visits only the slots in use. */
  private readonly used = new Int32Array(SLOTS);
  private usedCount = 0;

  holds(slot: number, segment: number, offset: number): boolean {
    return this.keys[slot] === blockKey(segment, offset) && (offset & IN_BLOCK) < this.limits[slot];
  }

  keep(slot: number, segment: number, offset: number, block: Block): void {
    if (this.keys[slot] === EMPTY) this.used[this.usedCount++] = slot;
    this.keys[slot] = blockKey(segment, offset);
    this.limits[slot] = block.limit;
    this.blocks[slot] = block;
    this.words[slot] = block.words;
  }

  clear(): void {
    while (this.usedCount > 0) {
      const slot = this.used[--this.usedCount];
      this.keys[slot] = EMPTY;
      this.blocks[slot] = NO_BLOCK;
      this.words[slot] = NO_BLOCK.words;
    }
  }
}
