// The current contents of shared writable segments: an installed version, and the blocks written over it.
import type { Blobs } from "../../libs/events/blobs.js";
import type { SharedFile, Want, Words } from "../../libs/events/messages.js";
import { addChangedWords, type Blocks, blockKey, clearWords, storeWords, ZERO_BLOCK } from "../../libs/image/blocks.js";
import { objectOf } from "../../libs/image/objects.js";
import { SEGMENT_WORDS } from "../../libs/limits.js";
import { BLOCK_WORDS } from "../../libs/machine/contract.js";

/** A page has one writer or many readers. */
export interface SharedPage {
  /** For each process that holds it, whether for writing. */
  holders: Map<number, boolean>;
  /** The holders that have been asked to give it back. */
  recalled: Set<number>;
  /** First come, first served. */
  queue: Want[];
  lastWriter: number;
}

export interface File extends SharedFile {
  /** How many of the version's words have not been cut off. */
  versionWords: number;
  /** Kept as segment 0, since each process has its own index for it. */
  blocks: Blocks;
  pages: Map<number, SharedPage>;
  /** The pages whose queues are not empty. */
  waitedFor: Set<number>;
  /** The calls of set_length that wait for every page to come back. */
  resizes: { process: number; length: number }[];
}

/** @param original the file that a what-if's copy starts from. */
export function openFile(file: SharedFile, original?: File): File {
  const { length = file.length, versionWords = file.length, blocks = new Map() } = original ?? {};
  return {
    ...file,
    length,
    versionWords,
    blocks: structuredClone(blocks),
    pages: new Map(),
    waitedFor: new Set(),
    resizes: [],
  };
}

export function sharedPage(file: File, number: number): SharedPage {
  const page = file.pages.get(number) ?? { holders: new Map(), recalled: new Set(), queue: [], lastWriter: 0 };
  file.pages.set(number, page);
  return page;
}

/** The words other than zeros from `from` up to `to`, both multiples of the block size. */
export function readWords(file: File, blobs: Blobs, from: number, to: number): Words[] {
  const runs: Words[] = [];
  for (let offset = from; offset < Math.min(to, file.length); offset += BLOCK_WORDS) {
    let block = file.blocks.get(blockKey(0, offset));
    if (!block && offset < file.versionWords) {
      block = new Float64Array(BLOCK_WORDS);
      block.set(objectOf(blobs, file)?.words.subarray(offset, Math.min(offset + BLOCK_WORDS, file.versionWords)) ?? []);
    }
    if (block) addChangedWords(runs, blockKey(0, offset), ZERO_BLOCK, block);
  }
  return runs;
}

/** Replaces the words from `from` up to `to` with these and zeros. */
export function writeWords(file: File, from: number, to: number, runs: Words[]): void {
  clearWords(file.blocks, 0, from, to);
  // A block of zeros has to be kept where the version's words would show through.
  for (let offset = from; offset < Math.min(to, file.versionWords); offset += BLOCK_WORDS) {
    file.blocks.set(blockKey(0, offset), new Float64Array(BLOCK_WORDS));
  }
  for (const run of runs) storeWords(file.blocks, run, 0);
}

export function resizeFile(file: File, length: number): void {
  if (length < file.length) clearWords(file.blocks, 0, length, SEGMENT_WORDS);
  file.versionWords = Math.min(file.versionWords, length);
  file.length = length;
}
