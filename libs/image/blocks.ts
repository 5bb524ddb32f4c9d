// Sparse words: only the blocks that were written take room. A missing block is zeros.
import type { Words } from "../events/messages.js";
import { SEGMENT_WORDS } from "../limits.js";
import { BLOCK_WORDS } from "../machine/contract.js";

export type Blocks = Map<number, Float64Array>;

export const BLOCKS_PER_SEGMENT = SEGMENT_WORDS / BLOCK_WORDS;
export const ZERO_BLOCK = new Float64Array(BLOCK_WORDS);

/** A run goes on over unchanged words while they take no more of the log than starting another would. */
const RUN_START_BYTES = 6;
const WORD_BYTES = 6;
/** A word below this takes one byte. */
const SMALL_WORDS = 64;

// A block has 2^6 words, and a segment 2^12 blocks. Shifts, since these lie on the path of every reference.

export function blockNumber(offset: number): number {
  return offset >> 6;
}

export function placeInBlock(offset: number): number {
  return offset & 63;
}

export function blockKey(segment: number, offset: number): number {
  return (segment << 12) + (offset >> 6);
}

export function segmentOfKey(key: number): number {
  return key >> 12;
}

export function offsetOfKey(key: number): number {
  return (key & 4095) << 6;
}

/** @param segment where to store them, if not in the run's own segment. */
export function storeWords(blocks: Blocks, run: Words, segment = run.segment): void {
  const { offset, values } = run;
  for (let at = 0; at < values.length; ) {
    const key = blockKey(segment, offset + at);
    let block = blocks.get(key);
    if (!block) {
      block = new Float64Array(BLOCK_WORDS);
      blocks.set(key, block);
    }
    let place = placeInBlock(offset + at);
    const end = Math.min(values.length, at + BLOCK_WORDS - place);
    while (at < end) block[place++] = values[at++];
  }
}

/** The copies lie in one buffer, since making a buffer costs far more than filling it. */
export function copyBlocks(blocks: Blocks): Blocks {
  const { buffer } = new Float64Array(blocks.size * BLOCK_WORDS);
  const copies: Blocks = new Map();
  for (const [key, words] of blocks) {
    const copy = new Float64Array(buffer, copies.size * words.byteLength, BLOCK_WORDS);
    copy.set(words);
    copies.set(key, copy);
  }
  return copies;
}

/** Makes the words from `from` up to `to` zero. `to` is a multiple of the block size. */
export function clearWords(blocks: Blocks, segment: number, from: number, to: number): void {
  for (let offset = from; offset < to; offset += BLOCK_WORDS - (offset % BLOCK_WORDS)) {
    const key = blockKey(segment, offset);
    if (offset % BLOCK_WORDS === 0) blocks.delete(key);
    else blocks.get(key)?.fill(0, offset % BLOCK_WORDS);
  }
}

/** `Array.from` is many times slower. */
function listOf(words: Float64Array, from: number, to: number): number[] {
  const list: number[] = new Array(to - from);
  for (let at = from; at < to; at++) list[at - from] = words[at];
  return list;
}

export function wholeBlock(key: number, words: Float64Array): Words {
  return { segment: segmentOfKey(key), offset: offsetOfKey(key), values: listOf(words, 0, BLOCK_WORDS) };
}

/** Adds to `runs` the words in which a block differs from what it was. */
export function addChangedWords(runs: Words[], key: number, before: Float64Array, after: Float64Array): void {
  const { length } = after;
  for (let start = 0; start < length; start++) {
    if (before[start] === after[start]) continue;
    let last = start;
    for (let at = start + 1, gapBytes = 0; at < length && gapBytes <= RUN_START_BYTES; at++) {
      if (before[at] === after[at]) gapBytes += after[at] < SMALL_WORDS ? 1 : WORD_BYTES;
      else {
        last = at;
        gapBytes = 0;
      }
    }
    runs.push({ segment: segmentOfKey(key), offset: offsetOfKey(key) + start, values: listOf(after, start, last + 1) });
    start = last;
  }
}

/** The words other than zeros, from `from` up to `to`; both are multiples of the block size. */
export function wordsBetween(blocks: Blocks, segment: number, from: number, to: number): Words[] {
  const runs: Words[] = [];
  for (let offset = from; offset < to; offset += BLOCK_WORDS) {
    const key = blockKey(segment, offset);
    const block = blocks.get(key);
    if (block) addChangedWords(runs, key, ZERO_BLOCK, block);
  }
  return runs;
}
