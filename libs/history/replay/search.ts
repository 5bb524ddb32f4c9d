// Finds where a run stops. A stopping point is a fact about the history, whichever way one comes to it:
// a backward run searches forward through ever longer stretches before its start, and takes the last.
import type { Event } from "../../events/event.js";
import type { Image } from "../../image/image.js";
import { LINKAGE } from "../../image/segments.js";
import { SEGMENT_WORDS } from "../../limits.js";
import type { Address } from "../../machine/contract.js";
import { firstIndex } from "../../util/binary-search.js";
import { wordAt } from "../view/places.js";
import { Cursor, type Move, type Traps } from "./cursor.js";
import type { History, Mark, MarkKind } from "./history.js";
import { comparePoints, type Direction, type Point } from "./point.js";
import { Yielder } from "./yielder.js";

/** An address. With its segment's `id`, it means nothing while another segment has that descriptor index. */
export interface Location extends Address {
  id?: string;
}

export interface Breakpoint extends Location {
  condition?(image: Image): boolean;
}

export interface Conditions {
  /** Stop before the instruction there. */
  breakpoints?: readonly Breakpoint[];
  /** Stop just after the word has changed. */
  watches?: readonly Location[];
  /** Stop for a write that leaves a watched word as it was, too, and for each grant of its page. */
  everyWrite?: boolean;
  /** Stop as the fault is taken. */
  faults?: readonly MarkKind[];
}

export interface Write {
  location: Location;
  /** Undefined while the process had no such word. */
  before: number | undefined;
  after: number | undefined;
  /** The change from outside that wrote it. Otherwise an instruction did. */
  event: Event<"ChangeApplied"> | undefined;
  /** The instruction had yet to complete: it was interrupted just after this write. */
  midway: boolean;
}

export interface Halt {
  point: Point;
  /** `hit`: the lists below say what. `arrived`: it went as far as it was asked to. */
  reason: "hit" | "arrived" | "start" | "end" | "interrupted";
  breakpoints: Breakpoint[];
  writes: Write[];
  marks: Mark[];
}

export interface RunOptions {
  /** Go no further than this. */
  limit?: Point;
  /** It may stop where it starts. */
  inclusive?: boolean;
  signal?: AbortSignal;
}

const FIRST_STRETCH_INSTRUCTIONS = 2 ** 8;
const LONGEST_STRETCH_INSTRUCTIONS = 2 ** 22;

export function haltAt(point: Point, reason: Halt["reason"]): Halt {
  return { point, reason, breakpoints: [], writes: [], marks: [] };
}

/** Runs to the nearest point, other than `from`, where a condition holds; or to the limit, or an end of the history. */
export async function runFrom(
  history: History,
  from: Point,
  direction: Direction,
  conditions: Conditions,
  { limit, inclusive, signal }: RunOptions = {},
): Promise<Halt> {
  const search = new Search(history, conditions, new Yielder(signal));
  const edge = direction === "forward" ? history.end : history.start;
  const to = limit ?? edge;
  const here = inclusive && direction === "forward" ? search.breakpointsAt(history.imageAt(from)) : [];
  if (here.length > 0) return { ...haltAt(from, "hit"), breakpoints: here };
  const halt =
    direction === "forward" ? await search.scan(from, to, "first") : await search.backward(from, to, inclusive);
  if (halt) return halt;
  // No move leads to the first instruction, so no scan has met a breakpoint on it.
  const atStart = comparePoints(to, history.start) === 0 && from.instructions > to.instructions;
  const first = atStart ? search.breakpointsAt(history.imageAt(to)) : [];
  if (first.length > 0) return { ...haltAt(to, "hit"), breakpoints: first };
  return haltAt(to, limit ? "arrived" : direction === "forward" ? "end" : "start");
}

class Search {
  private readonly traps: Traps | undefined;
  private readonly watches: readonly Location[];
  private readonly marks: Mark[];

  constructor(
    private readonly history: History,
    private readonly conditions: Conditions,
    private readonly yielder: Yielder,
  ) {
    const { breakpoints = [], watches = [], faults = [] } = conditions;
    this.watches = watches;
    this.marks = faults.length > 0 ? history.marks.filter((mark) => faults.includes(mark.kind)) : [];
    // No instruction can write the first three segments, so watching those needs no slice to be run.
    const writable = watches.filter((watch) => watch.segment > LINKAGE);
    if (breakpoints.length + writable.length > 0)
      this.traps = { breakpoints: keysOf(breakpoints), watches: keysOf(writable) };
  }

  /** The last stopping point from `to` up to `from`. */
  async backward(from: Point, to: Point, inclusive = false): Promise<Halt | undefined> {
    const { timeline, start } = this.history;
    let stretch = FIRST_STRETCH_INSTRUCTIONS;
    for (let high = from; comparePoints(high, to) >= 0 && comparePoints(high, start) > 0; ) {
      // A scan does not look at its own first point, so it starts before `to`.
      const low = timeline.completing(Math.max(high.instructions - stretch, to.instructions - 1));
      const halt = await this.scan(low, high, "last", inclusive ? undefined : from);
      if (halt?.reason === "interrupted") return haltAt(high, "interrupted");
      if (halt) return comparePoints(halt.point, to) >= 0 ? halt : undefined;
      high = low;
      stretch = Math.min(stretch * 4, LONGEST_STRETCH_INSTRUCTIONS);
    }
    return undefined;
  }

  /** The first or the last stopping point after `from`, up to and with `to`, other than `except`. */
  async scan(from: Point, to: Point, which: "first" | "last", except?: Point): Promise<Halt | undefined> {
    if (!this.traps && this.watches.length + this.marks.length === 0) return undefined;
    const cursor = new Cursor(this.history.timeline, from);
    let values = this.watchedIn(cursor.image);
    let found: Halt | undefined;
    while (cursor.isBefore(to)) {
      if (this.yielder.due) await this.yielder.yield();
      if (this.yielder.interrupted) return haltAt(cursor.point, "interrupted");
      const stepBefore = cursor.point.step;
      const move = cursor.move(to, this.traps);
      const { point, image } = cursor;
      const before = values;
      values = this.watchedIn(image);
      const breakpoints = move.ran?.count ? this.breakpointsAt(image) : [];
      const writes = this.writesOf(move, before, values, image);
      const marks = point.step > stepBefore ? this.marksAt(point.step) : [];
      if (breakpoints.length + writes.length + marks.length === 0) continue;
      if (except && comparePoints(point, except) === 0) continue;
      found = { point, reason: "hit", breakpoints, writes, marks };
      if (which === "first") break;
    }
    return found;
  }

  private watchedIn(image: Image): (number | undefined)[] {
    const { blobs } = this.history;
    return this.watches.map((each) => (exists(image, each) ? wordAt(image, blobs, each) : undefined));
  }

  breakpointsAt(image: Image): Breakpoint[] {
    const { pbr, ic } = image.registers;
    return (this.conditions.breakpoints ?? []).filter(
      (each) => each.segment === pbr && each.offset === ic && exists(image, each) && (each.condition?.(image) ?? true),
    );
  }

  private writesOf(move: Move, before: (number | undefined)[], after: (number | undefined)[], image: Image): Write[] {
    const writes: Write[] = [];
    for (const [at, location] of this.watches.entries()) {
      const changed = (before[at] ?? 0) !== (after[at] ?? 0);
      const appeared = move.applied !== undefined && before[at] === undefined && after[at] !== undefined;
      const written =
        this.conditions.everyWrite && exists(image, location) && (appeared || touches(move, location, image));
      if (!changed && !written) continue;
      writes.push({
        location,
        before: before[at],
        after: after[at],
        event: move.applied,
        midway: move.ran?.count === 0,
      });
    }
    return writes;
  }

  private marksAt(step: number): Mark[] {
    const from = firstIndex(this.marks, (mark) => mark.point.step >= step);
    return this.marks.slice(
      from,
      firstIndex(this.marks, (mark) => mark.point.step > step),
    );
  }
}

function keysOf(addresses: readonly Address[]): Set<number> | undefined {
  return addresses.length > 0
    ? new Set(addresses.map((each) => each.segment * SEGMENT_WORDS + each.offset))
    : undefined;
}

function exists(image: Image, { segment, id }: Location): boolean {
  return id === undefined || image.segments[segment]?.id === id;
}

function touches({ wrote, applied }: Move, { segment, offset }: Location, image: Image): boolean {
  const change = applied?.body.change;
  if (change?.$case !== "granted") return wrote?.segment === segment && wrote.offset === offset;
  return change.value.segment.index === segment && change.value.page === Math.floor(offset / image.pageWords);
}
