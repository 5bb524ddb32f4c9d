// The blocks that a slice works on. They are copies, so that running a slice changes no state.
import type { Blobs } from "../../events/blobs.js";
import type { Segment, Words } from "../../events/messages.js";
import { SPARE_BLOCKS } from "../../limits.js";
import { BLOCK_WORDS, type Block } from "../../machine/contract.js";
import { addChangedWords, blockKey, segmentOfKey, wholeBlock, ZERO_BLOCK } from "../blocks.js";
import { type Image, loadBlock } from "../image.js";
import { LINKAGE } from "../segments.js";

export interface WorkingBlock extends Block {
  key: number;
  /** The image's own block, if it has written one. */
  original: Float64Array | undefined;
  written: boolean;
}

/** Making a typed array costs more than filling one. Slices run one at a time, so each starts at the first of these. */
const pool: WorkingBlock[] = [];
/** For this few, looking through a list costs less than making a Map. */
const FEW_BLOCKS = 12;

export class WorkingBlocks {
  private count = 0;
  private later: Map<number, WorkingBlock> | undefined = undefined;

  constructor(
    private readonly image: Image,
    private readonly blobs: Blobs,
  ) {}

  /** The same block each time. */
  holding(segment: Segment, offset: number): WorkingBlock {
    const key = blockKey(segment.index, offset);
    const few = Math.min(this.count, FEW_BLOCKS);
    for (let at = 0; at < few; at++) if (pool[at].key === key) return pool[at];
    return this.later?.get(key) ?? this.load(key, segment, offset);
  }

  /** Ends the slice, and gives the words that changed, in the order of their addresses. */
  close(): Words[] {
    const runs: Words[] = [];
    for (const { key, original, words } of this.writtenInOrder()) {
      // An impure procedure's block is logged whole the first time, so that folding the log needs no object file.
      const fromVersion = !original && this.image.segments[segmentOfKey(key)]?.segmentClass === "impure";
      if (fromVersion) runs.push(wholeBlock(key, words));
      else addChangedWords(runs, key, original ?? ZERO_BLOCK, words);
    }
    if (pool.length > SPARE_BLOCKS) pool.length = SPARE_BLOCKS;
    return runs;
  }

  private load(key: number, segment: Segment, offset: number): WorkingBlock {
    if (this.count === pool.length) pool.push(blankBlock());
    const block = pool[this.count++];
    block.key = key;
    block.written = false;
    block.original = segment.index > LINKAGE ? this.image.blocks.get(key) : undefined;
    if (block.original) block.words.set(block.original);
    else loadBlock(this.image, this.blobs, segment, offset, block.words);
    if (this.count > FEW_BLOCKS) this.later = (this.later ?? new Map()).set(key, block);
    return block;
  }

  /** The usual two blocks of the stack are swapped by hand, since `sort` takes a kilobyte of scratch space. */
  private writtenInOrder(): WorkingBlock[] {
    const written: WorkingBlock[] = [];
    for (let at = 0; at < this.count; at++) if (pool[at].written) written.push(pool[at]);
    if (written.length > 2) return written.sort((a, b) => a.key - b.key);
    return written.length === 2 && written[0].key > written[1].key ? [written[1], written[0]] : written;
  }
}

function blankBlock(): WorkingBlock {
  const words = new Float64Array(BLOCK_WORDS);
  return { words, limit: 0, pure: false, decoded: undefined, key: 0, original: undefined, written: false };
}
