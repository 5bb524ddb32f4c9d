// Why a word holds what it does: the instruction or the event that last wrote it.
import type { Event } from "../../events/event.js";
import { serialOf } from "../../events/writers.js";
import { type History, OWN_CHANGES } from "./history.js";
import { comparePoints, type Point } from "./point.js";
import { type Location, runFrom, type Write } from "./search.js";

export interface LastWrite {
  /**
   * - `instruction`: the one that completes count `instruction`, which begins at the point `writer`.
   * - `event`: `event`, a change from outside such as a snapped link.
   * - `start`: nothing has, since the process was loaded.
   * - `file`: no process has; it is the shared segment's first content, which came with the grant in `event`.
   * - `elsewhere`: it came with the grant in `event`, from a process whose history is not at hand.
   */
  by: "instruction" | "event" | "start" | "file" | "elsewhere";
  /** Whose history the rest refers to: another process's, if the word came through a shared page. */
  history: History;
  location: Location;
  /** Just after the write. */
  point: Point;
  before: number | undefined;
  after: number | undefined;
  instruction?: number;
  writer?: Point;
  event?: Event;
  /** The grants that brought the word from its writer to the process asked about, the latest first. */
  grants: Event<"PageGranted">[];
}

export interface LastWriteOptions {
  /** Gives another process's history; `historyOpener` makes one. Without it the search ends at a grant. */
  open?(process: number): Promise<History | undefined>;
  /** Makes the search throw the signal's reason. */
  signal?: AbortSignal;
}

type WordAtPoint = Pick<LastWrite, "history" | "location" | "point">;

/** The last write at or before a point, even one that left the word as it was. */
export async function lastWrite(
  history: History,
  point: Point,
  location: Location,
  { open, signal }: LastWriteOptions = {},
): Promise<LastWrite> {
  const grants: Event<"PageGranted">[] = [];
  for (let word: WordAtPoint = { history, location, point }; ; ) {
    const found = await lastOwnWrite(word, signal);
    const grant = found.event;
    if (grant?.type !== "PageGranted") return { ...found, grants };
    const { lastWriter } = grant.body;
    if (lastWriter === 0) return { ...found, by: "file", grants };
    const writer = lastWriter === word.history.process ? word.history : await open?.(lastWriter);
    const earlier = writer && endOfWriteAccess(writer, grant, word.location.offset);
    if (!earlier) return { ...found, by: "elsewhere", grants };
    if (writer !== word.history) grants.push(grant);
    word = earlier;
  }
}

async function lastOwnWrite(
  { history, location, point }: WordAtPoint,
  signal?: AbortSignal,
): Promise<Omit<LastWrite, "grants">> {
  const conditions = { watches: [location], everyWrite: true };
  const halt = await runFrom(history, point, "backward", conditions, { signal, inclusive: true });
  signal?.throwIfAborted();
  const write: Write | undefined = halt.writes[0];
  const found = { history, location, point: halt.point, before: write?.before, after: write?.after };
  if (!write) return { ...found, by: "start" };
  if (write.event) return { ...found, by: "event", event: announcementOf(history, write.event) };
  const instruction = halt.point.instructions + (write.midway ? 1 : 0);
  return { ...found, by: "instruction", instruction, writer: history.pointAt(instruction - 1) };
}

/** The event by which another service decided a change, if the history has it. */
export function announcementOf(history: History, change: Event<"ChangeApplied">): Event {
  const own = OWN_CHANGES.has(change.body.change?.$case ?? "");
  return (own ? undefined : history.event(change.cause)) ?? change;
}

/** Where a process last gave up a page that it had held for writing, before the pager granted it to another. */
function endOfWriteAccess(history: History, grant: Event<"PageGranted">, offset: number): WordAtPoint | undefined {
  const { segment, page } = grant.body;
  const own = history.events.findLast(
    (event): event is Event<"PageGranted"> =>
      event.type === "PageGranted" &&
      serialOf(event.id) < serialOf(grant.id) &&
      event.body.write &&
      event.body.page === page &&
      event.body.segment.id === segment.id,
  );
  // The owner of a stack holds its pages without a grant.
  const index = own?.body.segment.index ?? history.segments.find((each) => each.id === segment.id)?.index;
  if (index === undefined) return undefined;
  const { steps } = history.timeline;
  let step = own ? history.pointOfEvent(own.id).step : 0;
  for (; step < steps.length; step++) {
    const { type, body } = steps[step];
    const returned = type === "ChangeApplied" && body.change?.$case === "returned" ? body.change.value : undefined;
    if (returned?.segment === index && returned.page === page) break;
  }
  const point = history.timeline.after(step);
  // A history that was read before its page went back cannot say what was written last.
  const stale = comparePoints(point, history.end) === 0 && history.state === "running";
  return stale ? undefined : { history, location: { segment: index, offset, id: segment.id }, point };
}
