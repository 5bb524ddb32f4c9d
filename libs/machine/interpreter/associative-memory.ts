// The blocks that the host has granted in this run, cached as the hardware cached page table words.
import { type Access, BLOCK_WORDS, type Block } from "../contract.js";

export const EXECUTE = 0;
export const READ = 1;
export const WRITE = 2;
export const REWRITE = 3;
export const ACCESS_NAMES: readonly Access[] = ["execute", "read", "write", "rewrite"];

/** An offset's place in its block, as a mask. */
export const IN_BLOCK = BLOCK_WORDS - 1;
export const SLOTS_PER_ACCESS = 256;
export const SLOTS = ACCESS_NAMES.length * SLOTS_PER_ACCESS;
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
  return (access << 8) | ((segment * SLOT_STRIDE + (offset >> 6)) & 255);
}

/** Somewhere else for the blocks' words to lie during a run, with a second set of slots that lead there. */
export interface Copies {
  readonly full: boolean;
  wordsOf(block: Block, access: number): Float64Array;
  fillSlot(slot: number, key: number, limit: number, words: Float64Array): void;
  emptySlot(slot: number): void;
  /** Puts what was written back in the blocks, and forgets them. */
  giveBack(): void;
}

export class AssociativeMemory {
  private readonly keys = new Int32Array(SLOTS).fill(EMPTY);
  private readonly limits = new Int32Array(SLOTS);
  readonly blocks: Block[] = Array.from({ length: SLOTS }, () => NO_BLOCK);
  readonly words: Float64Array[] = this.blocks.map((block) => block.words);
  /** Most runs touch a few blocks, so clearing visits only the slots in use. */
  private readonly used = new Int32Array(SLOTS);
  private usedCount = 0;
  private copies: Copies | undefined = undefined;

  holds(slot: number, segment: number, offset: number): boolean {
    return this.keys[slot] === blockKey(segment, offset) && (offset & IN_BLOCK) < this.limits[slot];
  }

  /** Where a block that the host has granted is to be read or written. */
  wordsOf(block: Block, access: number): Float64Array {
    if (this.copies?.full) this.clear();
    return this.copies?.wordsOf(block, access) ?? block.words;
  }

  keep(slot: number, key: number, block: Block, words: Float64Array): void {
    if (this.keys[slot] === EMPTY) this.used[this.usedCount++] = slot;
    this.keys[slot] = key;
    this.limits[slot] = block.limit;
    this.blocks[slot] = block;
    this.words[slot] = words;
    this.copies?.fillSlot(slot, key, block.limit, words);
  }

  /** Moves every block held, and those to come, to `copies`, which has room for at least one in each slot. */
  use(copies: Copies): void {
    if (this.copies === copies) return;
    this.copies = copies;
    for (const slot of this.used.subarray(0, this.usedCount)) {
      const block = this.blocks[slot];
      this.keep(slot, this.keys[slot], block, copies.wordsOf(block, Math.floor(slot / SLOTS_PER_ACCESS)));
    }
  }

  clear(): void {
    while (this.usedCount > 0) {
      const slot = this.used[--this.usedCount];
      this.keys[slot] = EMPTY;
      this.blocks[slot] = NO_BLOCK;
      this.words[slot] = NO_BLOCK.words;
      this.copies?.emptySlot(slot);
    }
    this.copies?.giveBack();
    this.copies = undefined;
  }
}
