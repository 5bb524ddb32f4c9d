// Moving through a history, and saying why the move ended where it did.
import { UserError } from "../../../libs/errors.js";
import type { Event } from "../../../libs/events/event.js";
import { formatEventId, parseEventId } from "../../../libs/events/writers.js";
import { Scope } from "../../../libs/history/addresses.js";
import type { History, Mark } from "../../../libs/history/history.js";
import { type LastWrite, lastWrite } from "../../../libs/history/last-write.js";
import { moveFrom } from "../../../libs/history/motion.js";
import { addressName, codeName, wordText } from "../../../libs/history/places.js";
import { comparePoints, type Point } from "../../../libs/history/point.js";
import type { Breakpoint, Halt } from "../../../libs/history/search.js";
import type { Address } from "../../../libs/machine/contract.js";
import type { Arrival, MoveRequest, PointName } from "../schemas/histories.js";
import { type Histories, keyBeside, type Opened } from "../views/histories.js";
import { nameOf, pointNamed } from "./points.js";

const AT_START = "this is the start of the history";
const AT_END = "this is the end of the history";

export async function move({ key, history }: Opened, request: MoveRequest, signal: AbortSignal): Promise<Arrival> {
  const { from, by, backward = false } = request;
  const point = pointNamed(history, from);
  if (by === "fault") return { key, ...toFault(history, from, point, backward) };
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

/** Several faults can share a point, so from an event this goes by the order of events. */
function toFault(history: History, from: PointName, point: Point, backward: boolean): Omit<Arrival, "key"> {
  const faults = history.marks.filter(({ kind }) => kind !== "call");
  const places = new Map(from.event ? history.events.map(({ id }, at) => [id, at]) : []);
  const here = places.get(parseEventId(from.event ?? "") ?? 0);
  const order = (mark: Mark): number => {
    if (here !== undefined) return (places.get(mark.event.id) as number) - here;
    // A count names the moment before any fault of the next instruction; the end comes after them all.
    return from.at === undefined ? -1 : comparePoints(mark.point, point) || 1;
  };
  const found = backward ? faults.findLast((mark) => order(mark) < 0) : faults.find((mark) => order(mark) > 0);
  if (!found) return { point: from, note: `there is no ${backward ? "earlier" : "later"} fault` };
  const { id, type } = found.event;
  return { point: { event: formatEventId(id) }, note: `${type} after ${found.point.instructions} instructions` };
}

/** The writer may be another process, which had the word's page before. */
export async function toLastWrite(
  histories: Histories,
  { key, history }: Opened,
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
    histories.of(keyBeside(key, process)).then(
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
    key: keyBeside(key, found.history.process),
    point: found.by === "start" && found.history === history ? nameOf(history, point) : there,
    note: `${place} ${storyOf(found, found.history === history ? "" : ` of process ${found.history.process}`)}`,
  };
}

function storyOf({ by, before, after, event }: LastWrite, whose: string): string {
  if (by === "start") return `has not been written since the start${whose}`;
  if (by === "file") return "has not been written by any process; its page came with this grant";
  if (by === "elsewhere") return "came with this grant, from a process whose history is not at hand";
  if (by === "event") return `was last written by ${(event as Event).type}${whose}`;
  return `is written by this instruction${whose}: ${wordText(before ?? 0)} becomes ${wordText(after)}`;
}
