// Every time that a word was written, an entry called or a place reached: the debugger's stops, all at once.
import { formatEventId } from "../../events/writers.js";
import type { Image } from "../../image/image.js";
import { objectOf } from "../../image/objects.js";
import { LINKAGE, SUPERVISOR } from "../../image/segments.js";
import { runSlice } from "../../image/slice.js";
import { activations } from "../../image/stack/traceback.js";
import { baseValue, SP } from "../../machine/bases.js";
import type { Address } from "../../machine/contract.js";
import { octal } from "../../machine/words.js";
import { sourceLineAt } from "../../object/lookup.js";
import { ROLE } from "../names/conventions.js";
import { argumentsOf, type Moment, momentOf, returnPointOf, roleAt } from "../names/frame.js";
import { Cursor } from "../replay/cursor.js";
import type { History } from "../replay/history.js";
import { announcementOf } from "../replay/last-write.js";
import type { Point } from "../replay/point.js";
import { allStops, type Halt, keyOf, type Write } from "../replay/search.js";
import { addressName, wordAt } from "../view/places.js";
import { isTailCall } from "./code.js";
import { type FindOptions, type FindPlan, type FindQuery, planOf } from "./find-plan.js";

export type { FindOptions, FindQuery };

/** One moment. Words are 12 octal digits. */
export interface FindRow {
  /** A count: just after a write, and just before a place or an entry runs. */
  at: number;
  /** Exactly where the debugger stops. */
  point: Point;
  /** The instruction that wrote, or that is reached; and its line, such as "main.asm:12". */
  place?: string;
  source?: string;
  /** For a write: which word, and what it held before and after. */
  word?: string;
  old?: string;
  new?: string;
  /** The event that wrote it, if no instruction did, and its type. */
  event?: string;
  eventType?: string;
  /** For a call: each argument's first word, "computed", the name of a link that is not snapped, or else null. */
  arguments?: (string | null)[];
  /** The caller's transfer, and its line. */
  caller?: string;
  callerSource?: string;
  /** One for each of the query's `print`; null where it has no value. */
  values?: (string | null)[];
}

/**
 * The rows in order, each made when it is asked for. A query that makes no sense throws a `UserError` at once, and
 * the signal makes the search throw its reason.
 */
export function find(history: History, query: FindQuery, options: FindOptions = {}): AsyncGenerator<FindRow> {
  return new Finder(history, planOf(history, query, options)).rows(options);
}

class Finder {
  /** It follows the search, to see the process just before an instruction that the search has passed. */
  private readonly behind: Cursor;

  constructor(
    private readonly history: History,
    private readonly plan: FindPlan,
  ) {
    this.behind = new Cursor(history.timeline, history.start);
  }

  async *rows({ signal, from }: FindOptions): AsyncGenerator<FindRow> {
    const { kind, conditions, values } = this.plan;
    for await (const { halt, image } of allStops(this.history, conditions, signal, from)) {
      const rows = kind === "writes" ? this.writeRows(halt, image) : this.arrivalRows(halt.point, image);
      for (const row of rows) yield values ? { ...row, values: values(image) } : row;
    }
  }

  private writeRows({ point, writes }: Halt, image: Image): FindRow[] {
    const { history } = this;
    const [{ event, midway }] = writes;
    const words = ({ location, before, after }: Write) => ({
      word: addressName(image, history.blobs, location),
      old: octal(before ?? 0),
      new: octal(after ?? 0),
    });
    if (event) {
      const { id, type } = announcementOf(history, event);
      return writes.map((write) => ({
        at: point.instructions,
        point,
        ...words(write),
        event: formatEventId(id),
        eventType: type,
      }));
    }
    const earlier = this.before(midway ? { ...point, step: point.step - 1 } : lastBefore(history, point));
    const writer = this.codeAt(earlier, { segment: earlier.registers.pbr, offset: earlier.registers.ic });
    // No count names the midst of an instruction, so a write made there is given the count at which it completes.
    const at = midway ? Math.min(point.instructions + 1, history.end.instructions) : point.instructions;
    const all = midway ? writes : this.withUnchanged(writes, earlier, image);
    return all.map((write) => ({ at, point, ...writer, ...words(write) }));
  }

  /** The processor tells of one watched word an instruction, so it is asked again about those that have not changed. */
  private withUnchanged(writes: Write[], earlier: Image, image: Image): Write[] {
    const { blobs } = this.history;
    const left = new Map(
      (this.plan.conditions.watches ?? [])
        .filter(({ segment, id }) => segment > LINKAGE && image.segments[segment]?.id === id)
        .map((watch) => [keyOf(watch), watch]),
    );
    for (const { location } of writes) left.delete(keyOf(location));
    const all = [...writes];
    while (left.size > 0) {
      const { stop } = runSlice(earlier, blobs, { instructions: 1, watches: new Set(left.keys()) });
      const location = stop.reason === "watch" && left.get(keyOf(stop.address));
      if (!location) break;
      left.delete(keyOf(location));
      const word = wordAt(image, blobs, location);
      all.push({ location, before: word, after: word, event: undefined, midway: false });
    }
    return all.sort((one, other) => keyOf(one.location) - keyOf(other.location));
  }

  private arrivalRows(point: Point, image: Image): FindRow[] {
    const { pbr: segment, ic: offset } = image.registers;
    const row = { at: point.instructions, point, ...this.codeAt(image, { segment, offset }) };
    if (this.plan.kind === "reaches") return [row];
    const moment = momentOf(image, this.history.blobs);
    if (!this.isCall(point, moment)) return [];
    const { place: caller, source: callerSource } = this.codeAt(image, callerOf(moment));
    return [
      {
        ...row,
        arguments: argumentsOf(moment).map((word) => (typeof word === "number" ? octal(word) : word)),
        caller,
        callerSource,
      },
    ];
  }

  /** A procedure that makes no SAVE may also come to its first word by a loop, or by `tsx`. */
  private isCall(point: Point, moment: Moment): boolean {
    const { history } = this;
    const { pbr, ic, bases } = moment.registers;
    const entries = objectOf(history.blobs, moment.image.segments[pbr])?.entries ?? [];
    const isEntry = entries.some(({ offset }) => offset === ic);
    if (roleAt(moment) === ROLE.saveStart || (isEntry && pbr === SUPERVISOR)) return true;
    if (point.instructions === history.start.instructions) return isEntry;
    const earlier = momentOf(this.before(lastBefore(history, point)), history.blobs);
    const from = earlier.registers;
    const isComputed =
      baseValue(bases[SP]) > baseValue(from.bases[SP]) && returnPointOf(moment)?.segment === SUPERVISOR;
    const isTail = isEntry && from.pbr !== pbr && isTailCall(earlier.read(from.pbr, from.ic) ?? 0);
    return roleAt(earlier) === ROLE.transfer || isComputed || isTail;
  }

  private before(point: Point): Image {
    while (this.behind.isBefore(point)) this.behind.move(point);
    return this.behind.image;
  }

  private codeAt(image: Image, address: Address): { place: string; source: string | undefined } {
    const { blobs } = this.history;
    const object = address.segment === SUPERVISOR ? undefined : objectOf(blobs, image.segments[address.segment]);
    const line = object && sourceLineAt(object, address.offset);
    return { place: addressName(image, blobs, address), source: line && `${line.file}:${line.line}` };
  }
}

/** The last point before the instruction that has just completed, and so after any faults that it took. */
function lastBefore({ timeline }: History, { instructions, step }: Point): Point {
  return { instructions: instructions - 1, step: timeline.after(step).instructions === instructions ? step - 1 : step };
}

/** A computed argument's procedure returns to the supervisor, but is called by the instruction that needs its value. */
function callerOf(moment: Moment): Address {
  const back = returnPointOf(moment) ?? { segment: SUPERVISOR, offset: 0 };
  if (back.segment !== SUPERVISOR) return { ...back, offset: back.offset - 1 };
  const frame = activations(moment.image, moment.blobs)[1];
  return frame ? { segment: frame.index, offset: frame.offset } : back;
}
