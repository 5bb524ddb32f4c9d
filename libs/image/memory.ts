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

/** The slice's own copy of a block. */
interface Copy extends Block {
  key: number;
  written: boolean;
}

/** Most slices copy a handful of blocks, and making a typed array costs more than filling one. */
const spareCopies: Copy[] = [];
const SPARE_COPIES = 8192;
/** For this few, looking through a list costs less than making a Map. */
const FEW_COPIES = 12;

export class SliceMemory {
  interruption: Interruption | undefined;
  private readonly copies: Copy[] = [];
  private laterCopies: Map<number, Copy> | undefined;
  private readonly written: Copy[] = [];
  private lengths: Map<number, number> | undefined;
  /** The page of the descriptor segment that was last found in core. No page leaves during a slice. */
  private descriptorPage = -1;

  constructor(
    private readonly image: Image,
    private readonly blobs: Blobs,
    private readonly paging: Paging | undefined,
  ) {}

  block(index: number, offset: number, access: Access): Block | undefined {
    const { image, paging } = this;
    const segment = image.segments[index];
    if (!segment) return this.interrupt("no-descriptor", index, offset, access);
    const descriptorPage = Math.floor(index / image.pageWords);
    if (paging && descriptorPage !== this.descriptorPage && index !== paging.fetchedDescriptor) {
      const present = paging.touch(segmentAt(image, DESCRIPTORS), descriptorPage, false);
      if (!present) return this.interrupt("page", DESCRIPTORS, index, "read");
      this.descriptorPage = descriptorPage;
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
    for (const copy of inOrder(this.written)) this.addChanges(words, copy);
    for (const copy of this.copies) if (spareCopies.length < SPARE_COPIES) spareCopies.push(copy);
    if (!this.lengths) return { words, lengths: [] };
    const lengths = [...this.lengths].map(([segment, length]) => ({ segment, length }));
    return { words, lengths: lengths.sort((a, b) => a.segment - b.segment) };
  }

  private interrupt(kind: Interruption["kind"], segment: number, offset: number, access: Access): undefined {
    this.interruption = { kind, segment, offset, access };
    return undefined;
  }

  private copyOf(segment: Segment, offset: number, write: boolean): Block {
    const key = blockKey(segment.index, offset);
    const block = this.copyAt(key) ?? this.newCopy(key, segment, offset);
    let length = this.lengths?.get(segment.index) ?? segment.length;
    if (offset >= length) {
      length = offset + 1;
      this.lengths ??= new Map();
      this.lengths.set(segment.index, length);
    }
    block.limit = Math.min(BLOCK_WORDS, length - (offset - (offset % BLOCK_WORDS)));
    if (write && !block.written) this.written.push(block);
    block.written ||= write;
    return block;
  }

  private copyAt(key: number): Copy | undefined {
    const few = Math.min(this.copies.length, FEW_COPIES);
    for (let at = 0; at < few; at++) if (this.copies[at].key === key) return this.copies[at];
    return this.laterCopies?.get(key);
  }

  private newCopy(key: number, segment: Segment, offset: number): Copy {
    const copy = spareCopies.pop() ?? blankCopy();
    copy.key = key;
    copy.written = false;
    loadBlock(this.image, this.blobs, segment, offset, copy.words);
    if (this.copies.push(copy) > FEW_COPIES) this.laterCopies = (this.laterCopies ?? new Map()).set(key, copy);
    return copy;
  }

  private addChanges(runs: Words[], { key, words: after }: Copy): void {
    const before = this.image.blocks.get(key);
    // An impure procedure's block is logged whole the first time, so that folding the log needs no object file.
    const fromVersion = !before && this.image.segments[segmentOfKey(key)]?.segmentClass === "impure";
    if (fromVersion) runs.push(wholeBlock(key, after));
    else addChangedWords(runs, key, before ?? ZERO_BLOCK, after);
  }
}

/** The usual two blocks of the stack are swapped by hand, since `sort` takes a kilobyte of scratch space. */
function inOrder(copies: Copy[]): Copy[] {
  if (copies.length > 2) return copies.sort((a, b) => a.key - b.key);
  return copies.length === 2 && copies[0].key > copies[1].key ? [copies[1], copies[0]] : copies;
}

function blankCopy(): Copy {
  return { words: new Float64Array(BLOCK_WORDS), limit: 0, pure: false, decoded: undefined, key: 0, written: false };
}
