// A CPU's core: which page lies in which frame. The pager chooses; these are the page tables that the processor uses.
import type { Body } from "../../libs/events/event.js";
import type { PageName, Segment } from "../../libs/events/messages.js";
import { type Image, pageKey, stackIndex } from "../../libs/image/image.js";
import type { Paging } from "../../libs/image/memory.js";
import { enterPage, type PageTables, removePage } from "../../libs/image/page-tables.js";
import { BOUNDARY, contentsOf, DESCRIPTORS, LINKAGE, ownerOf } from "../../libs/image/segments.js";

/** Touched since the pager was last told. */
const USED = 1;
/** Written since it was loaded. Not kept for shared pages, which the pager writes back itself. */
const DIRTY = 2;

export interface Core {
  /** By frame: its page, and its USED and DIRTY bits. */
  pages: Map<number, PageName>;
  bits: number[];
  tables: PageTables;
  /** The frames whose USED is on. The next page fault reports them. */
  usedFrames: number[];
}

/**
 * A process's short cut past the page tables: by `pageKey`, the frames of its stack and hidden segments. Every slice
 * touches these, and with thousands of processes, finding them by name takes longer than the slice's instructions.
 */
export type OwnFrames = Map<number, number>;

interface Owner {
  image: Image;
  ownFrames: OwnFrames;
}

export function noteOwnFrame({ image, ownFrames }: Owner, { frame, page }: Body<"PageMapped">): void {
  const key = ownKeyOf(image, page);
  if (key >= 0) ownFrames.set(key, frame);
}

export function forgetOwnFrame({ image, ownFrames }: Owner, page: PageName): void {
  ownFrames.delete(ownKeyOf(image, page));
}

/** The key of a page of the process's own stack or hidden segments, whose indexes never change; or else -1. */
function ownKeyOf(image: Image, { contents, page }: PageName): number {
  if (ownerOf(contents) !== image.process) return -1;
  const index = [BOUNDARY, DESCRIPTORS, LINKAGE, stackIndex(image)].find((at) => image.segments[at]?.id === contents);
  return index === undefined ? -1 : pageKey(index, page);
}

export function emptyCore(): Core {
  return { pages: new Map(), bits: [], tables: new Map(), usedFrames: [] };
}

/** @param frame must be free. */
export function mapFrame(core: Core, frame: number, page: PageName): void {
  core.pages.set(frame, page);
  while (core.bits.length <= frame) core.bits.push(0);
  core.bits[frame] = 0;
  enterPage(core.tables, page, frame);
}

export function unmapFrame(core: Core, frame: number): void {
  const old = core.pages.get(frame);
  if (!old) return;
  removePage(core.tables, old);
  core.pages.delete(frame);
  core.bits[frame] = 0;
}

export function dirtyPageIn(core: Core, frame: number): PageName | undefined {
  return core.bits[frame] & DIRTY ? core.pages.get(frame) : undefined;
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
  readonly usedFrames: number[] = [];
  readonly dirtiedFrames: number[] = [];

  constructor(
    private readonly core: Core,
    private readonly process: number,
    private readonly ownFrames: OwnFrames,
    readonly fetchedDescriptor: number,
  ) {}

  touch(segment: Segment, page: number, write: boolean): boolean {
    const { tables, bits } = this.core;
    const frame =
      this.ownFrames.get(pageKey(segment.index, page)) ?? tables.get(contentsOf(segment, this.process))?.get(page);
    if (frame === undefined) return false;
    if (!(bits[frame] & USED) && !this.usedFrames.includes(frame)) this.usedFrames.push(frame);
    const dirties = write && !(bits[frame] & DIRTY) && !segment.shared;
    if (dirties && !this.dirtiedFrames.includes(frame)) this.dirtiedFrames.push(frame);
    return true;
  }
}
