// Moving through a history, and saying why the move ended where it did.

import type { Event } from "../../../libs/events/event.js";
import { formatEventId, parseEventId } from "../../../libs/events/writers.js";
import { EventDescriber, isTraced } from "../../../libs/history/describe/describer.js";
import { Scope } from "../../../libs/history/names/scope.js";
import type { History } from "../../../libs/history/replay/history.js";
import { type LastWrite, lastWrite } from "../../../libs/history/replay/last-write.js";
import { moveFrom } from "../../../libs/history/replay/motion.js";
import type { Point } from "../../../libs/history/replay/point.js";
import type { Breakpoint, Halt } from "../../../libs/history/replay/search.js";
import { addressName, codeName, wordText } from "../../../libs/history/view/places.js";
import type { Address } from "../../../libs/machine/contract.js";
import { UserError } from "../../../libs/util/errors.js";
import type { Arrival, MoveRequest, PointName } from "../schemas/histories.js";
import { type Histories, type OpenHistory, siblingKey } from "../views/histories.js";
import { nameOf, pointNamed } from "./points.js";

const AT_START = "this is the start of the history";
const AT_END = "this is the end of the history";

export async function move({ key, history }: OpenHistory, request: MoveRequest, signal: AbortSignal): Promise<Arrival> {
  const { from, by, backward = false } = request;
  const point = pointNamed(history, from);
  if (by === "fault" || by === "event") return { key, ...toEvent(history, request, point) };
  const scope = new Scope(history, point);
  const breakpoints = (request.breakpoints ?? []).flatMap((text) => breakpointsAt(scope, text));
  const direction = backward ? "backward" : "forward";
  const halt = await moveFrom(history, point, by === "instruction" ? "stepi" : by, direction, { breakpoints, signal });
  signal.throwIfAborted();
  return { key, point: halt.reason === "end" ? {} : nameOf(history, halt.point), note: noteOf(history, halt) };
}

function breakpointsAt(scope: Scope, text: string): Breakpoint[] {
  // A file's name may hold characters that no other place does.
  const [, file, line] = /^(.+):(\d+)$/.exec(text) ?? [];
  return (file && scope.linesOf(file, Number(line))) || scope.locateAll(text);
}

function noteOf(history: History, { reason, point, breakpoints: [hit] }: Halt): string {
  if (hit) return `breakpoint at ${codeName(history.imageAt(point), history.blobs, hit)}`;
  return reason === "start" ? AT_START : reason === "end" ? AT_END : "";
}

/** Several events can share a point, so this goes by their order in the history. */
function toEvent(history: History, { from, by, backward }: MoveRequest, point: Point) {
  const { events } = history;
  const faults = new Set(history.marks.filter(({ kind }) => kind !== "call").map(({ event }) => event));
  const isStop = (event: Event): boolean => (by === "fault" ? faults.has(event) : isTraced(event));
  const id = parseEventId(from.event ?? "");
  const here = id ? events.findIndex((event) => event.id === id) : firstEventAfter(history, from, point) - 0.5;
  const found = backward
    ? events.findLast((event, at) => at < here && isStop(event))
    : events.find((event, at) => at > here && isStop(event));
  if (!found) return { point: from, note: `there is no ${backward ? "earlier" : "later"} ${by}` };
  const describer = new EventDescriber(new Map(history.blobs));
  describer.setSegments(history.process, history.imageAt(history.pointOfEvent(found.id)).segments);
  return { point: { event: formatEventId(found.id) }, note: `${found.type}: ${describer.describeSync(found).summary}` };
}

/** A count names the moment before any fault of the next instruction. The end comes after every event. */
function firstEventAfter(history: History, { at }: PointName, point: Point): number {
  if (at === undefined) return history.events.length;
  const isInSlice = point.instructions > history.timeline.after(point.step).instructions;
  return history.eventsBefore(isInSlice ? point : { ...point, step: point.step - 1 });
}

/** The writer may be another process, which had the word's page before. */
export async function toLastWrite(
  histories: Histories,
  { key, history }: OpenHistory,
  point: Point,
  address: Address,
  signal: AbortSignal,
): Promise<Arrival> {
  const image = history.imageAt(point);
  const place = addressName(image, history.blobs, address);
  if (address.offset >= (image.segments[address.segment]?.length ?? 0)) {
    throw new UserError(`process ${history.process} has no word ${address.segment}↑${address.offset} at that point`);
  }
  const open = (process: number): Promise<History | undefined> =>
    histories.of(siblingKey(key, process)).then(
      (other) => other.history,
      () => undefined,
    );
  const found = await lastWrite(
    history,
    point,
    { ...address, id: image.segments[address.segment]?.id },
    { open, signal },
  );
  const there = found.event
    ? { event: formatEventId(found.event.id) }
    : nameOf(found.history, found.writer ?? found.point);
  return {
    key: siblingKey(key, found.history.process),
    point: found.by === "start" && found.history === history ? nameOf(history, point) : there,
    note: `${place} ${describeWrite(found, found.history === history ? "" : ` of process ${found.history.process}`)}`,
  };
}

function describeWrite({ by, before, after, event }: LastWrite, whose: string): string {
  if (by === "start") return `has not been written since the start${whose}`;
  if (by === "file") return "has not been written by any process; its page came with this grant";
  if (by === "elsewhere") return "came with this grant, from a process whose history is not at hand";
  if (by === "event") return `was last written by ${(event as Event).type}${whose}`;
  return `is written by this instruction${whose}: ${wordText(before ?? 0)} becomes ${wordText(after)}`;
}
