// Sparse words: only the blocks that were written take room. A missing block is zeros.
import type { Words } from "../events/messages.js";
import { SEGMENT_WORDS } from "../limits.js";
import { BLOCK_WORDS } from "../machine/contract.js";

export type Blocks = Map<number, Float64Array>;

export const BLOCKS_PER_SEGMENT = SEGMENT_WORDS / BLOCK_WORDS;
export const ZERO_BLOCK = new Float64Array(BLOCK_WORDS);

/** Unchanged words that may lie inside a run, since starting another costs about as much. */
const RUN_GAP_WORDS = 1;

export function blockKey(segment: number, offset: number): number {
  return segment * BLOCKS_PER_SEGMENT + Math.floor(offset / BLOCK_WORDS);
}

export function segmentOfKey(key: number): number {
  return Math.floor(key / BLOCKS_PER_SEGMENT);
}

export function offsetOfKey(key: number): number {
  return (key % BLOCKS_PER_SEGMENT) * BLOCK_WORDS;
}

/** @param segment where to store them, if not in the run's own segment. */
export function storeWords(blocks: Blocks, run: Words, segment = run.segment): void {
  let block: Float64Array = ZERO_BLOCK;
  for (let at = 0; at < run.values.length; at++) {
    const offset = run.offset + at;
    if (at === 0 || offset % BLOCK_WORDS === 0) {
      const key = blockKey(segment, offset);
      block = blocks.get(key) ?? ZERO_BLOCK;
      if (block === ZERO_BLOCK) {
        block = new Float64Array(BLOCK_WORDS);
        blocks.set(key, block);
      }
    }
    block[offset % BLOCK_WORDS] = run.values[at];
  }
}

/** Makes the words from `from` up to `to` zero. `to` is a multiple of the block size. */
export function clearWords(blocks: Blocks, segment: number, from: number, to: number): void {
  for (let offset = from; offset < to; offset += BLOCK_WORDS - (offset % BLOCK_WORDS)) {
    const key = blockKey(segment, offset);
    if (offset % BLOCK_WORDS === 0) blocks.delete(key);
    else blocks.get(key)?.fill(0, offset % BLOCK_WORDS);
  }
}

export function wholeBlock(key: number, words: Float64Array): Words {
  return { segment: segmentOfKey(key), offset: offsetOfKey(key), values: Array.from(words) };
}

/** Adds to `runs` the words in which a block differs from what it was. */
export function addChangedWords(runs: Words[], key: number, before: Float64Array, after: Float64Array): void {
  for (let start = 0; start < BLOCK_WORDS; start++) {
    if (before[start] === after[start]) continue;
    let last = start;
    for (let at = start + 1; at < BLOCK_WORDS && at <= last + 1 + RUN_GAP_WORDS; at++) {
      if (before[at] !== after[at]) last = at;
    }
    const values: number[] = new Array(last + 1 - start);
    for (let at = start; at <= last; at++) values[at - start] = after[at];
    runs.push({ segment: segmentOfKey(key), offset: offsetOfKey(key) + start, values });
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
