// A point as the API names it, by a count or an event, and as a history knows it.
import { formatEventId, parseEventId } from "../../../libs/events/writers.js";
import type { History } from "../../../libs/history/replay/history.js";
import { comparePoints, type Point } from "../../../libs/history/replay/point.js";
import { HttpError } from "../http-errors.js";
import type { PointName } from "../schemas/histories.js";

export function pointNamed(history: History, { at, event }: PointName): Point {
  if (event === undefined) return at === undefined ? history.end : history.pointAt(at);
  const id = parseEventId(event);
  if (!id || !history.event(id)) throw new HttpError(404, `process ${history.process} has no event ${event}`);
  return history.pointOfEvent(id);
}

/** A count where that is enough; between two instructions, the event that led there. */
export function nameOf(history: History, point: Point): PointName {
  const at = point.instructions;
  if (comparePoints(point, history.pointAt(at)) === 0) return { at };
  return { event: formatEventId(history.timeline.steps[point.step - 1].id) };
}

/** How many of a history's events lie behind a point. Several events can share a point, so one that is named counts. */
export function eventsBehind(history: History, name: PointName): number {
  const point = pointNamed(history, name);
  const id = parseEventId(name.event ?? "");
  return id ? history.events.findIndex((event) => event.id === id) + 1 : history.eventsBefore(point);
}
