// One core's frames, and the choice of which page to evict.
import { type Body, type Draft, draft } from "../../libs/events/event.js";
import type { Configuration, PageName } from "../../libs/events/messages.js";
import {
  enterPage,
  frameOfPage,
  framesOfContents,
  type PageTables,
  removePage,
} from "../../libs/image/memory/page-tables.js";

export interface Core {
  /** By frame, in the order in which they were loaded. */
  pages: Map<number, PageName>;
  tables: PageTables;
  /** Frames that were used and are free again. */
  free: number[];
  /** The clock's used bits, and its hand. */
  used: Set<number>;
  hand: number;
  /** Seeds random replacement, which must decide the same way each time that the log is folded. */
  loads: number;
}

export function emptyCore(): Core {
  return { pages: new Map(), tables: new Map(), free: [], used: new Set(), hand: 0, loads: 0 };
}

export interface Load {
  core: number;
  page: PageName;
  usedFrames: number[];
  grantFollows: boolean;
}

/** Finds the page a frame, evicting another page if none is free. */
export function loadPage(core: Core, configuration: Configuration, load: Load, process: number): Draft[] {
  const resident = frameOfPage(core.tables, load.page.contents, load.page.page);
  if (resident !== undefined) return [draft("PageLoaded", { ...load, frame: resident, already: true }, process)];
  if (core.pages.size < configuration.corePages) {
    return [draft("PageLoaded", { frame: core.free.at(-1) ?? core.pages.size, ...load }, process)];
  }
  const { frame, passed } = chooseVictim(core, configuration, load.usedFrames);
  const evicted = core.pages.get(frame);
  return [
    draft("PageEvicted", { core: load.core, frame, page: evicted }, process),
    draft("PageLoaded", { ...load, frame, evicted, passed }, process),
  ];
}

/** Loads the pages that a fault asks for ahead, and then its own. Undefined unless frames are free for them all. */
export function loadWithPagesAhead(
  core: Core,
  { corePages }: Configuration,
  load: Load,
  ahead: PageName[],
): Draft[] | undefined {
  if (ahead.length === 0 || core.pages.size + ahead.length >= corePages) return undefined;
  const frameFor = (nth: number): number => core.free.at(-1 - nth) ?? core.pages.size + nth;
  return [
    ...ahead.map((page, nth) => draft("PageLoaded", { core: load.core, page, frame: frameFor(nth), ahead: true })),
    draft("PageLoaded", { frame: frameFor(ahead.length), ...load }),
  ];
}

function chooseVictim(
  core: Core,
  { replacement, corePages }: Configuration,
  newlyUsed: number[],
): { frame: number; passed: number } {
  if (replacement === "fifo") return { frame: core.pages.keys().next().value ?? 0, passed: 0 };
  if (replacement === "random") return { frame: scramble(core.loads) % corePages, passed: 0 };
  const reported = new Set(newlyUsed);
  const isUsed = (frame: number): boolean => core.used.has(frame) || reported.has(frame);
  let passed = 0;
  while (passed < corePages && isUsed((core.hand + passed) % corePages)) passed++;
  return { frame: (core.hand + passed) % corePages, passed };
}

/** Spreads consecutive numbers evenly over 32 bits. */
function scramble(number: number): number {
  let mixed = number;
  for (let round = 0; round < 2; round++) mixed = Math.imul(mixed ^ (mixed >>> 16), 0x45d9f3b);
  return (mixed ^ (mixed >>> 16)) >>> 0;
}

export function applyLoad(
  core: Core,
  corePages: number,
  { frame, page, evicted, already, usedFrames, passed }: Body<"PageLoaded">,
): void {
  for (const used of usedFrames) if (core.pages.has(used)) core.used.add(used);
  if (already) return;
  if (evicted) {
    for (let step = 0; step < passed; step++) core.used.delete((core.hand + step) % corePages);
    core.hand = (frame + 1) % corePages;
    removePage(core.tables, evicted);
    core.pages.delete(frame);
  } else core.free.pop();
  core.pages.set(frame, page);
  enterPage(core.tables, page, frame);
  core.used.add(frame);
  core.loads++;
}

export function freeFrames(core: Core, frames: number[]): void {
  for (const frame of frames) {
    const page = core.pages.get(frame);
    if (!page) continue;
    removePage(core.tables, page);
    core.pages.delete(frame);
    core.used.delete(frame);
    core.free.push(frame);
  }
}

export function framesOf(core: Core, contents: string[]): number[] {
  return contents.flatMap((each) => framesOfContents(core.tables, each));
}
