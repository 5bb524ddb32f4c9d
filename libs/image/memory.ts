// A process's memory during one slice. Each address goes through its descriptor and then the core's
// page table. Writes go to copies of the blocks, so that running a slice changes no state.
import type { Blobs } from "../events/blobs.js";
import type { Segment, SegmentLength, Words } from "../events/messages.js";
import { type Access, BLOCK_WORDS, type Block } from "../machine/contract.js";
import { addChangedWords, blockKey, segmentOfKey, wholeBlock, ZERO_BLOCK } from "./blocks.js";
import { type Image, loadBlock, pageKey } from "./image.js";
import { objectOf, pureBlock } from "./objects.js";
import { allows, DESCRIPTORS, reachOf } from "./segments.js";
import { segmentAt } from "./space.js";

/** The page tables of a core. Replay has none: every page is at hand. */
export interface Paging {
  /** Whether the page is in a frame; if so, the frame is marked used, and dirty for a write. */
  touch(segment: Segment, page: number, write: boolean): boolean;
  /** The segment whose descriptor the interrupted reference had fetched already, or -1. */
  readonly fetchedDescriptor: number;
}

/** Why a reference could not be made. */
export interface Interruption {
  /** The first three are errors. `transfer`: the page is in core, but another process may hold it. */
  kind: "no-descriptor" | "forbidden" | "past-end" | "segment" | "page" | "transfer";
  segment: number;
  offset: number;
  access: Access;
}

/** Most slices copy two or three blocks, and making a typed array costs more than filling one. */
const spareBlocks: Block[] = [];
const SPARE_BLOCKS = 1024;

export class SliceMemory {
  interruption: Interruption | undefined;
  private readonly copies = new Map<number, Block>();
  private written: Set<number> | undefined;
  private lengths: Map<number, number> | undefined;

  constructor(
    private readonly image: Image,
    private readonly blobs: Blobs,
    private readonly paging: Paging | undefined,
  ) {}

  block(index: number, offset: number, access: Access): Block | undefined {
    const { image, paging } = this;
    const segment = image.segments[index];
    if (!segment) return this.interrupt("no-descriptor", index, offset, access);
    if (paging && index !== paging.fetchedDescriptor) {
      const present = paging.touch(segmentAt(image, DESCRIPTORS), Math.floor(index / image.pageWords), false);
      if (!present) return this.interrupt("page", DESCRIPTORS, index, "read");
    }
    if (!segment.connected) return this.interrupt("segment", index, offset, access);
    if (!allows(segment, access)) return this.interrupt("forbidden", index, offset, access);
    if (offset >= reachOf(segment)) return this.interrupt("past-end", index, offset, access);

    const write = access === "write" || access === "rewrite";
    const page = Math.floor(offset / image.pageWords);
    if (paging && !paging.touch(segment, page, write)) return this.interrupt("page", index, offset, access);
    if (segment.shared) {
      const mayWrite = image.holdings.get(pageKey(index, page));
      if (mayWrite === undefined || (write && !mayWrite)) return this.interrupt("transfer", index, offset, access);
    }

    const unchanging = segment.segmentClass === "pure" || segment.segmentClass === "readonly";
    const object = unchanging ? objectOf(this.blobs, segment) : undefined;
    return object ? pureBlock(object, Math.floor(offset / BLOCK_WORDS)) : this.copyOf(segment, offset, write);
  }

  /** Ends the slice: the words that changed and the segments that grew. */
  close(): { words: Words[]; lengths: SegmentLength[] } {
    const words: Words[] = [];
    if (this.written) for (const key of [...this.written].sort((a, b) => a - b)) this.addChanges(words, key);
    const lengths = this.lengths ? [...this.lengths].map(([segment, length]) => ({ segment, length })) : [];
    for (const block of this.copies.values()) if (spareBlocks.length < SPARE_BLOCKS) spareBlocks.push(block);
    return { words, lengths: lengths.sort((a, b) => a.segment - b.segment) };
  }

  private interrupt(kind: Interruption["kind"], segment: number, offset: number, access: Access): undefined {
    this.interruption = { kind, segment, offset, access };
    return undefined;
  }

  private copyOf(segment: Segment, offset: number, write: boolean): Block {
    const key = blockKey(segment.index, offset);
    let block = this.copies.get(key);
    if (!block) {
      block = spareBlocks.pop() ?? { words: new Float64Array(BLOCK_WORDS), limit: 0, pure: false, decoded: undefined };
      loadBlock(this.image, this.blobs, segment, offset, block.words);
      this.copies.set(key, block);
    }
    let length = this.lengths?.get(segment.index) ?? segment.length;
    if (offset >= length) {
      length = offset + 1;
      this.lengths ??= new Map();
      this.lengths.set(segment.index, length);
    }
    block.limit = Math.min(BLOCK_WORDS, length - (offset - (offset % BLOCK_WORDS)));
    if (write) {
      this.written ??= new Set();
      this.written.add(key);
    }
    return block;
  }

  private addChanges(runs: Words[], key: number): void {
    const after = this.copies.get(key)?.words ?? ZERO_BLOCK;
    const before = this.image.blocks.get(key);
    // An impure procedure's block is logged whole the first time, so that folding the log needs no object file.
    const fromVersion = !before && this.image.segments[segmentOfKey(key)]?.segmentClass === "impure";
    if (fromVersion) runs.push(wholeBlock(key, after));
    else addChangedWords(runs, key, before ?? ZERO_BLOCK, after);
  }
}
