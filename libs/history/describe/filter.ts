// Picks events from a source and describes them, for `ge636 log` and the console.

import { EVENT_TYPES, type Event, type EventType, type Header } from "../../events/event.js";
import { SERVICES, type ServiceName, writerOf } from "../../events/writers.js";
import type { ReadOptions } from "../../runtime/system.js";
import { UserError } from "../../util/errors.js";
import { nearest } from "../../util/spelling.js";
import type { EventSource } from "../source.js";
import { EventDescriber, type EventDescription, isTraced } from "./describer.js";

/** An event must match every list that is given, and any one item of each. */
export interface EventFilter {
  processes?: readonly number[];
  types?: readonly EventType[];
  services?: readonly ServiceName[];
  /** Proper names. */
  segments?: readonly string[];
  /** Only what belongs in a trace. */
  traced?: boolean;
}

export interface DescribedEvent {
  event: Event;
  description: EventDescription;
  /** @deprecated Use `description`. */
  narration: EventDescription;
}

export function describedEvent(event: Event, description: EventDescription): DescribedEvent {
  return { event, description, narration: description };
}

/** All of a filter but its segments, which only a description knows. */
function matchesHeader({ processes, types, services, traced }: EventFilter, header: Header): boolean {
  return (
    (processes?.includes(header.process) ?? true) &&
    (types?.includes(header.type) ?? true) &&
    (services?.includes(writerOf(header.id).service) ?? true) &&
    (!traced || isTraced(header))
  );
}

/** The matching events in log order, a commit's worth at a time. Only those and a few others are decoded. */
export async function* describeEvents(
  source: EventSource,
  filter: EventFilter,
  options: Omit<ReadOptions, "wanted"> = {},
): AsyncIterable<DescribedEvent[]> {
  const describer = new EventDescriber();
  const wanted = (header: Header): boolean =>
    matchesHeader(filter, header) ||
    (EventDescriber.needs(header) && (filter.processes?.includes(header.process) ?? true));
  for await (const { events } of source.read({ ...options, wanted })) {
    const described: DescribedEvent[] = [];
    for (const event of events) {
      if (!matchesHeader(filter, event)) describer.observe(event);
      else {
        const description = await describer.describe(event, source);
        if (filter.segments?.some((name) => description.segments.includes(name)) ?? true)
          described.push(describedEvent(event, description));
      }
    }
    if (described.length > 0) yield described;
  }
}

export function eventTypeNamed(text: string): EventType {
  return oneOf(EVENT_TYPES, text, "event type", "docs/reference/events.md lists them");
}

export function serviceNamed(text: string): ServiceName {
  return oneOf(SERVICES, text, "service", `they are ${SERVICES.join(", ")}`);
}

/** The name that the text spells, in any letter case. */
export function oneOf<Name extends string>(names: readonly Name[], text: string, what: string, advice: string): Name {
  const lowered = new Map(names.map((name) => [name.toLowerCase(), name]));
  const name = lowered.get(text.toLowerCase());
  if (name) return name;
  const near = lowered.get(nearest(text.toLowerCase(), lowered.keys()) ?? "");
  throw new UserError(`there is no ${what} ${JSON.stringify(text)}; ${near ? `did you mean ${near}?` : advice}`);
}
