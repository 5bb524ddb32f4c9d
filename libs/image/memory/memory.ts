// A process's memory during one slice. Each address goes through its descriptor and then the core's page table.
import type { Blobs } from "../../events/blobs.js";
import type { Segment, SegmentLength, Words } from "../../events/messages.js";
import { type Access, BLOCK_WORDS, type Block } from "../../machine/contract.js";
import { blockNumber, placeInBlock } from "../blocks.js";
import { type Image, pageKey } from "../image.js";
import { pureBlock } from "../objects.js";
import { allows, DESCRIPTORS, reachOf } from "../segments.js";
import { segmentAt } from "../space.js";
import { WorkingBlocks } from "./working-blocks.js";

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

export class SliceMemory {
  interruption: Interruption | undefined = undefined;
  private readonly working: WorkingBlocks;
  /** The segments that have grown, by index. */
  private lengths: Map<number, number> | undefined = undefined;
  /** The page of the descriptor segment that was last found in core. No page leaves during a slice. */
  private descriptorPage = -1;

  constructor(
    private readonly image: Image,
    private readonly blobs: Blobs,
    private readonly paging: Paging | undefined,
  ) {
    this.working = new WorkingBlocks(image, blobs);
  }

  block(index: number, offset: number, access: Access): Block | undefined {
    const { image, paging } = this;
    const segment = image.segments[index];
    if (!segment) return this.interrupt("no-descriptor", index, offset, access);
    const descriptorPage = (index / image.pageWords) | 0;
    if (paging && descriptorPage !== this.descriptorPage && index !== paging.fetchedDescriptor) {
      const present = paging.touch(segmentAt(image, DESCRIPTORS), descriptorPage, false);
      if (!present) return this.interrupt("page", DESCRIPTORS, index, "read");
      this.descriptorPage = descriptorPage;
    }
    if (!segment.connected) return this.interrupt("segment", index, offset, access);
    if (!allows(segment, access)) return this.interrupt("forbidden", index, offset, access);
    if (offset >= segment.length && offset >= reachOf(segment))
      return this.interrupt("past-end", index, offset, access);

    const write = access === "write" || access === "rewrite";
    const page = (offset / image.pageWords) | 0;
    if (paging && !paging.touch(segment, page, write)) return this.interrupt("page", index, offset, access);
    if (segment.shared) {
      const mayWrite = image.holdings.get(pageKey(index, page));
      if (mayWrite === undefined || (write && !mayWrite)) return this.interrupt("transfer", index, offset, access);
    }

    const unchanging = segment.segmentClass === "pure" || segment.segmentClass === "readonly";
    if (unchanging && segment.blob !== "") return pureBlock(this.blobs, segment, blockNumber(offset));
    const block = this.working.holding(segment, offset);
    block.limit = Math.min(BLOCK_WORDS, this.lengthWith(segment, offset) - (offset - placeInBlock(offset)));
    block.written ||= write;
    return block;
  }

  /** Ends the slice: the words that changed and the segments that grew. */
  close(): { words: Words[]; lengths: SegmentLength[] } {
    const words = this.working.close();
    if (!this.lengths) return { words, lengths: [] };
    const lengths = [...this.lengths].map(([segment, length]) => ({ segment, length }));
    return { words, lengths: lengths.sort((a, b) => a.segment - b.segment) };
  }

  private interrupt(kind: Interruption["kind"], segment: number, offset: number, access: Access): undefined {
    this.interruption = { kind, segment, offset, access };
    return undefined;
  }

  /** A reference past the end of a writable segment makes it grow. */
  private lengthWith({ index, length: before }: Segment, offset: number): number {
    const length = this.lengths?.get(index) ?? before;
    if (offset < length) return length;
    this.lengths = (this.lengths ?? new Map()).set(index, offset + 1);
    return offset + 1;
  }
}
