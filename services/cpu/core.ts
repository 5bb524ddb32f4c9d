// A CPU's core: which page lies in which frame. The pager chooses; these are the page tables that the processor uses.
import type { Body } from "../../libs/events/event.js";
import type { PageName, Segment } from "../../libs/events/messages.js";
import type { Image } from "../../libs/image/image.js";
import type { Paging } from "../../libs/image/memory/memory.js";
import { enterPage, frameOfPage, type PageTables, removePage } from "../../libs/image/memory/page-tables.js";
import { contentsOf, ownerOf } from "../../libs/image/segments.js";

/** Touched since the pager was last told. */
const USED = 1;
/** Written since it was loaded. Not kept for shared pages, which the pager writes back itself. */
const DIRTY = 2;

export interface Core {
  /** By frame: its page, and its USED and DIRTY bits. */
  pages: (PageName | undefined)[];
  bits: number[];
  tables: PageTables;
  /** The frames whose USED is on. The next page fault reports them. */
  usedFrames: number[];
}

/**
 * A process's short cut past the page tables: by descriptor index, the frames of the first pages of its hidden
 * segments and first stack. Every slice touches these, and with thousands of processes, finding them by name takes
 * longer than the slice's instructions.
 */
export type OwnFrames = number[];

export const NO_FRAME = -1;

export function noOwnFrames(): OwnFrames {
  return [NO_FRAME, NO_FRAME, NO_FRAME, NO_FRAME];
}

export function noteOwnFrame(owner: { image: Image; ownFrames: OwnFrames }, page: PageName, frame: number): void {
  const { image, ownFrames } = owner;
  if (page.page !== 0 || ownerOf(page.contents) !== image.process) return;
  for (let index = 0; index < ownFrames.length; index++) {
    if (image.segments[index]?.id === page.contents) ownFrames[index] = frame;
  }
}

export function emptyCore(): Core {
  return { pages: [], bits: [], tables: new Map(), usedFrames: [] };
}

/** @param frame must be free. */
export function mapFrame(core: Core, frame: number, page: PageName): void {
  while (core.pages.length <= frame) {
    core.pages.push(undefined);
    core.bits.push(0);
  }
  core.pages[frame] = page;
  core.bits[frame] = 0;
  enterPage(core.tables, page, frame);
}

export function unmapFrame(core: Core, frame: number): void {
  const old = core.pages[frame];
  if (!old) return;
  removePage(core.tables, old);
  core.pages[frame] = undefined;
  core.bits[frame] = 0;
}

export function dirtyPageIn(core: Core, frame: number): PageName | undefined {
  return core.bits[frame] & DIRTY ? core.pages[frame] : undefined;
}

export function noteUse(core: Core, { usedFrames, dirtiedFrames }: Body<"SliceRun">): void {
  for (const number of usedFrames) core.bits[number] |= USED;
  for (const number of dirtiedFrames) core.bits[number] |= DIRTY;
  for (const number of usedFrames) core.usedFrames.push(number);
}

export function forgetUse(core: Core): void {
  for (const number of core.usedFrames) core.bits[number] &= ~USED;
  core.usedFrames = [];
}

/** One slice's view of the core. It collects the bits that the slice turns on, for its event. */
export class SlicePaging implements Paging {
  private used: Set<number> | undefined;
  private dirtied: Set<number> | undefined;

  constructor(
    private readonly core: Core,
    private readonly process: number,
    private readonly ownFrames: OwnFrames,
    readonly fetchedDescriptor: number,
  ) {}

  touch(segment: Segment, page: number, write: boolean): boolean {
    const frame = this.frameOf(segment, page);
    if (frame === NO_FRAME) return false;
    const bits = this.core.bits[frame];
    if (!(bits & USED)) this.used = (this.used ?? new Set<number>()).add(frame);
    if (write && !(bits & DIRTY) && !segment.shared) this.dirtied = (this.dirtied ?? new Set<number>()).add(frame);
    return true;
  }

  report(slice: Body<"SliceRun">): void {
    // Pushed, since V8 makes a spread Set an array of objects, and one of those slows the encoding of every later list.
    if (this.used) for (const frame of this.used) slice.usedFrames.push(frame);
    if (this.dirtied) for (const frame of this.dirtied) slice.dirtiedFrames.push(frame);
  }

  private frameOf(segment: Segment, page: number): number {
    const own = page === 0 && segment.index < this.ownFrames.length ? this.ownFrames[segment.index] : NO_FRAME;
    return own !== NO_FRAME
      ? own
      : (frameOfPage(this.core.tables, contentsOf(segment, this.process), page) ?? NO_FRAME);
  }
}
