// Finds where a run stops. A stopping point is a fact about the history, whichever way one comes to it:
// a backward run searches forward through ever longer stretches before its start, and takes the last.
import type { Event } from "../../events/event.js";
import type { Image } from "../../image/image.js";
import { LINKAGE } from "../../image/segments.js";
import { SEGMENT_WORDS } from "../../limits.js";
import type { Address } from "../../machine/contract.js";
import { firstIndex } from "../../util/binary-search.js";
import type { Comparison, ProbeSite } from "../conditions/probe.js";
import { type Skim, Skimmer } from "../conditions/skimmer.js";
import { type Moment, momentOf } from "../names/frame.js";
import { wordAt } from "../view/places.js";
import { Cursor, type Move } from "./cursor.js";
import type { History, Mark, MarkKind } from "./history.js";
import { comparePoints, type Direction, type Point } from "./point.js";
import type { Traps } from "./timeline.js";
import { Yielder } from "./yielder.js";

/** An address. With its segment's `id`, it means nothing while another segment has that descriptor index. */
export interface Location extends Address {
  id?: string;
}

/**
 * A condition on the words and registers. It looks its names up as the code at `site` would, and gives the test, which
 * holds good until the next change from outside.
 */
export type StopCondition = (image: Image, site?: Location) => StopTest;

export interface StopTest {
  holds(moment: Moment): boolean;
  /** The same, if it is that simple. */
  comparison?: Comparison;
  /** For a condition on `$count` alone: whether it holds at any count from the first to the last. */
  holdsBetween?(first: number, last: number): boolean;
}

export interface Watch extends Location {
  test?: StopCondition;
}

export interface Breakpoint extends Watch {
  condition?(image: Image): boolean;
}

export interface Conditions {
  /** Stop before the instruction there. */
  breakpoints?: readonly Breakpoint[];
  /** Stop just after the process or the supervisor has changed the word. */
  watches?: readonly Watch[];
  /** Stop for a write that leaves a watched word as it was, too. */
  sameValue?: boolean;
  /** As `sameValue`; and stop where the word comes or goes, with its segment or with a grant of its page. */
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
/** These bring a word, perhaps as another process left it, or take it away. They write nothing. */
const ARRIVALS: ReadonlySet<string> = new Set(["granted", "returned", "madeKnown", "released", "stackShared"]);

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

/** Every stopping point of the history in order, each with the image there, which lasts until the next is asked for. */
export async function* allStops(
  history: History,
  conditions: Conditions,
  signal?: AbortSignal,
  from = history.start,
): AsyncGenerator<{ halt: Halt; image: Image }> {
  const search = new Search(history, conditions, new Yielder(signal));
  const cursor = new Cursor(history.timeline, from);
  const breakpoints = search.breakpointsAt(cursor.image);
  if (breakpoints.length > 0) yield { halt: { ...haltAt(from, "hit"), breakpoints }, image: cursor.image };
  for (const { end } = history; ; ) {
    const halt = await search.next(cursor, end);
    signal?.throwIfAborted();
    if (!halt) return;
    yield { halt, image: cursor.image };
  }
}

class Search {
  private readonly traps: Traps | undefined;
  private readonly watches: readonly Watch[];
  private readonly marks: Mark[];
  /** By address. */
  private readonly breakpoints = new Map<number, Breakpoint[]>();
  private readonly tests = new Map<Breakpoint, StopTest>();
  private readonly watchTests = new Map<StopCondition, Map<number, StopTest>>();
  /** Those of the words that instructions can write, once each. */
  private readonly writeConditions: (StopCondition | undefined)[];
  /** Only where conditions make it worth while. */
  private readonly skimmer: Skimmer | undefined;

  constructor(
    private readonly history: History,
    private readonly conditions: Conditions,
    private readonly yielder: Yielder,
  ) {
    const { breakpoints = [], watches = [], faults = [] } = conditions;
    this.watches = watches;
    for (const each of breakpoints)
      this.breakpoints.set(keyOf(each), [...(this.breakpoints.get(keyOf(each)) ?? []), each]);
    this.marks = faults.length > 0 ? history.marks.filter((mark) => faults.includes(mark.kind)) : [];
    // No instruction can write the first three segments, so watching those needs no slice to be run.
    const writable = watches.filter((watch) => watch.segment > LINKAGE);
    if (breakpoints.length + writable.length > 0)
      this.traps = { breakpoints: keysOf(breakpoints), watches: keysOf(writable) };
    this.writeConditions = [...new Set(writable.map(({ test }) => test))];
    if (!this.traps || ![...breakpoints, ...writable].some(({ test }) => test)) return;
    this.skimmer = new Skimmer(history.timeline, {
      traps: this.traps,
      mayStop: (moment, wrote) => this.mayStop(moment, wrote),
      mayStopBetween: (image, first, last) =>
        this.testsIn(image).some((test) => test?.holdsBetween?.(first, last) ?? true),
      probeSites: (image) => this.probeSites(image),
    });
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
    this.forgetTests();
    let found: Halt | undefined;
    for (let halt = await this.next(cursor, to); halt; halt = await this.next(cursor, to)) {
      if (halt.reason === "interrupted") return halt;
      if (except && comparePoints(halt.point, except) === 0) continue;
      found = halt;
      if (which === "first") break;
    }
    return found;
  }

  /** Moves the cursor to the next stopping point, if there is one up to `to`. */
  async next(cursor: Cursor, to: Point): Promise<Halt | undefined> {
    let values = this.watchedIn(cursor.image);
    while (cursor.isBefore(to)) {
      if (this.yielder.due) await this.yielder.yield();
      if (this.yielder.interrupted) return haltAt(cursor.point, "interrupted");
      // A call that types may lie inside a slice.
      const markPoint = this.marks[this.firstMarkAfter(cursor.point)]?.point;
      const limit = markPoint && comparePoints(markPoint, to) < 0 ? markPoint : to;
      const move: Skim = this.skimmer?.move(cursor, limit) ?? cursor.move(limit, this.traps);
      if (move.applied) this.forgetTests();
      const { point, image } = cursor;
      const before = values;
      values = this.watchedIn(image);
      const breakpoints = move.ran?.count ? this.breakpointsAt(image) : [];
      const writes = move.passedWrites ? [] : this.writesOf(move, before, values, image);
      const marks = markPoint && comparePoints(point, markPoint) === 0 ? this.marksAt(point) : [];
      if (breakpoints.length + writes.length + marks.length > 0)
        return { point, reason: "hit", breakpoints, writes, marks };
    }
    return undefined;
  }

  private watchedIn(image: Image): (number | undefined)[] {
    const { blobs } = this.history;
    return this.watches.map((each) => (exists(image, each) ? wordAt(image, blobs, each) : undefined));
  }

  breakpointsAt(image: Image): Breakpoint[] {
    // An instruction that comes back from a computed argument has begun already.
    if (image.registers.journal.length > 0) return [];
    if (this.history.state === "finished" && image.instructions === this.history.end.instructions) return [];
    const moment = momentOf(image, this.history.blobs);
    const here = this.breakpoints.get(image.registers.pbr * SEGMENT_WORDS + image.registers.ic) ?? [];
    return here.filter((each) => this.passes(each, image, moment) && (each.condition?.(image) ?? true));
  }

  private passes(breakpoint: Breakpoint, image: Image, moment: Moment): boolean {
    return exists(image, breakpoint) && (this.testOf(breakpoint, image)?.holds(moment) ?? true);
  }

  private testOf(breakpoint: Breakpoint, image: Image): StopTest | undefined {
    if (breakpoint.test && !this.tests.has(breakpoint)) this.tests.set(breakpoint, breakpoint.test(image, breakpoint));
    return this.tests.get(breakpoint);
  }

  /** A watchpoint's names are those of whichever code has written. */
  private testAfterWrite(condition: StopCondition, { image, registers: { pbr, ic } }: Moment): StopTest {
    const site = { segment: pbr, offset: ic };
    const known = this.watchTests.get(condition)?.get(keyOf(site));
    if (known) return known;
    const test = condition(image, site);
    this.watchTests.set(condition, (this.watchTests.get(condition) ?? new Map()).set(keyOf(site), test));
    return test;
  }

  private holdsAfterWrite(condition: StopCondition | undefined, moment: Moment): boolean {
    return !condition || this.testAfterWrite(condition, moment).holds(moment);
  }

  /** It is asked at every visit, so it makes no lists. */
  private mayStop(moment: Moment, wrote: boolean): boolean {
    const { image, registers } = moment;
    if (wrote) for (const each of this.writeConditions) if (this.holdsAfterWrite(each, moment)) return true;
    const here = this.breakpoints.get(registers.pbr * SEGMENT_WORDS + registers.ic);
    if (here) for (const each of here) if (this.passes(each, image, moment)) return true;
    return false;
  }

  /** One for each breakpoint in the image's segments, and for each condition on writes. */
  private testsIn(image: Image): (StopTest | undefined)[] {
    const moment = momentOf(image, this.history.blobs);
    return [
      ...this.breakpointsIn(image).map((each) => this.testOf(each, image)),
      ...this.writeConditions.map((each) => each && this.testAfterWrite(each, moment)),
    ];
  }

  private breakpointsIn(image: Image): Breakpoint[] {
    return (this.conditions.breakpoints ?? []).filter((each) => exists(image, each));
  }

  private probeSites(image: Image): ProbeSite[] | undefined {
    const present = this.breakpointsIn(image);
    const sites = present.flatMap((site) => {
      const comparison = this.testOf(site, image)?.comparison;
      return comparison ? { site, comparison } : [];
    });
    const isAll = new Set(sites.map(({ site }) => keyOf(site))).size === present.length;
    return isAll && !this.traps?.watches ? sites : undefined;
  }

  private forgetTests(): void {
    this.watchTests.clear();
    this.tests.clear();
    this.skimmer?.forget();
  }

  private writesOf(move: Move, before: (number | undefined)[], after: (number | undefined)[], image: Image): Write[] {
    const { everyWrite, sameValue = everyWrite } = this.conditions;
    const isArrival = ARRIVALS.has(move.applied?.body.change?.$case ?? "");
    const writes: Write[] = [];
    for (const [at, location] of this.watches.entries()) {
      if (isArrival && !everyWrite && location.segment > LINKAGE) continue;
      const changed = (before[at] ?? 0) !== (after[at] ?? 0);
      const appeared = everyWrite && move.applied !== undefined && before[at] === undefined && after[at] !== undefined;
      const written = sameValue && exists(image, location) && (appeared || touches(move, location, image));
      if (!changed && !written) continue;
      if (!this.holdsAfterWrite(location.test, momentOf(image, this.history.blobs))) continue;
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

  private firstMarkAfter(point: Point): number {
    return firstIndex(this.marks, (mark) => comparePoints(mark.point, point) > 0);
  }

  private marksAt(point: Point): Mark[] {
    const from = firstIndex(this.marks, (mark) => comparePoints(mark.point, point) >= 0);
    return this.marks.slice(from, this.firstMarkAfter(point));
  }
}

export function keyOf({ segment, offset }: Address): number {
  return segment * SEGMENT_WORDS + offset;
}

function keysOf(addresses: readonly Address[]): Set<number> | undefined {
  return addresses.length > 0 ? new Set(addresses.map(keyOf)) : undefined;
}

function exists(image: Image, { segment, id }: Location): boolean {
  return id === undefined || image.segments[segment]?.id === id;
}

function touches({ wrote, applied }: Move, { segment, offset }: Location, image: Image): boolean {
  const change = applied?.body.change;
  if (change?.$case !== "granted") return wrote?.segment === segment && wrote.offset === offset;
  return change.value.segment.index === segment && change.value.page === Math.floor(offset / image.pageWords);
}
