// A CPU's core: which page lies in which frame. The pager chooses; these are the page tables that the processor uses.
import type { Body } from "../../libs/events/event.js";
import type { PageName, Segment } from "../../libs/events/messages.js";
import type { Paging } from "../../libs/image/memory.js";
import { enterPage, type PageTables, removePage } from "../../libs/image/page-tables.js";
import { contentsOf } from "../../libs/image/segments.js";

interface Frame {
  page: PageName;
  /** Touched since the pager was last told. */
  used: boolean;
  /** Written since it was loaded. Not kept for shared pages, which the pager writes back itself. */
  dirty: boolean;
}

export interface Core {
  frames: Map<number, Frame>;
  tables: PageTables;
  /** The frames whose `used` is on. The next page fault reports them. */
  usedFrames: number[];
}

export function emptyCore(): Core {
  return { frames: new Map(), tables: new Map(), usedFrames: [] };
}

export function mapFrame(core: Core, frame: number, page: PageName): void {
  if (core.tables.get(page.contents)?.get(page.page) === frame) return;
  unmapFrame(core, frame);
  core.frames.set(frame, { page, used: false, dirty: false });
  enterPage(core.tables, page, frame);
}

export function unmapFrame(core: Core, frame: number): void {
  const old = core.frames.get(frame);
  if (old) removePage(core.tables, old.page);
  core.frames.delete(frame);
}

export function noteUse(core: Core, { usedFrames, dirtiedFrames }: Body<"SliceRun">): void {
  for (const number of usedFrames) mark(core, number, "used", true);
  for (const number of dirtiedFrames) mark(core, number, "dirty", true);
  for (const number of usedFrames) core.usedFrames.push(number);
}

export function forgetUse(core: Core): void {
  for (const number of core.usedFrames) mark(core, number, "used", false);
  core.usedFrames = [];
}

function mark(core: Core, number: number, bit: "used" | "dirty", on: boolean): void {
  const frame = core.frames.get(number);
  if (frame) frame[bit] = on;
}

/** One slice's view of the core. It collects the bits that the slice turns on, for its event. */
export class SlicePaging implements Paging {
  readonly usedFrames: number[] = [];
  readonly dirtiedFrames: number[] = [];

  constructor(
    private readonly core: Core,
    private readonly process: number,
    readonly fetchedDescriptor: number,
  ) {}

  touch(segment: Segment, page: number, write: boolean): boolean {
    const number = this.core.tables.get(contentsOf(segment, this.process))?.get(page);
    const frame = number === undefined ? undefined : this.core.frames.get(number);
    if (number === undefined || !frame) return false;
    if (!frame.used && !this.usedFrames.includes(number)) this.usedFrames.push(number);
    if (write && !frame.dirty && !segment.shared && !this.dirtiedFrames.includes(number))
      this.dirtiedFrames.push(number);
    return true;
  }
}
