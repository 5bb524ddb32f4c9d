// An event as `log` and `why` print it.
import { formatEventId, writerOf } from "../../events/writers.js";
import { traceLine } from "../../history/describe/describer.js";
import type { DescribedEvent } from "../../history/describe/filter.js";

export function eventJson({ event, description }: DescribedEvent, withBody = false): object {
  return {
    id: formatEventId(event.id),
    type: event.type,
    service: writerOf(event.id).service,
    process: event.process || undefined,
    cause: event.cause ? formatEventId(event.cause) : undefined,
    time: event.time,
    kind: description.kind,
    summary: description.summary,
    segments: description.segments,
    body: withBody ? event.body : undefined,
  };
}

export function eventLine({ event, description }: DescribedEvent): string {
  const columns = [formatEventId(event.id).padEnd(14), String(event.process || "-").padStart(5)];
  return `${timeText(event.time)}  ${columns.join(" ")}  ${traceLine(event, description)}`.trimEnd();
}

const DAY_MICROSECONDS = 86_400e6;

/** The time of day in UTC, to the microsecond. */
export function timeText(microseconds: number): string {
  const time = Math.floor(microseconds % DAY_MICROSECONDS);
  const seconds = Math.floor(time / 1e6);
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  return `${parts.map((part) => String(part).padStart(2, "0")).join(":")}.${String(time % 1e6).padStart(6, "0")}`;
}
