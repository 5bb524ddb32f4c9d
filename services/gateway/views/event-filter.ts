// Which events pass a filter.
import type { Header } from "../../../libs/events/event.js";
import { type EventDescription, isTraced, usualKind } from "../../../libs/history/describe/describer.js";
import type { Filter, Kind } from "../schemas/events.js";

/** "maybe": only the event's description can tell. */
export type HeaderMatch = "yes" | "no" | "maybe";

/** An event of one of these kinds may turn out to report an error. */
const MAY_FAIL: Kind[] = ["call", "life"];

export class EventFilter {
  private readonly processes: Set<number> | undefined;
  private readonly segment: string | undefined;
  private readonly byType = new Map<string, HeaderMatch>();

  constructor(private readonly filter: Filter) {
    this.processes = filter.process && new Set(filter.process);
    this.segment = filter.segment?.toLowerCase();
  }

  /** Whether descriptions must have the names of segments, and so the events that introduce them. */
  get needsNames(): boolean {
    return Boolean(this.segment);
  }

  concerns({ process }: Header): boolean {
    return this.processes?.has(process) ?? true;
  }

  /** Most filters are settled by the header, so that the body is never decoded. */
  matchHeader(header: Header): HeaderMatch {
    if (!this.concerns(header)) return "no";
    let match = this.byType.get(header.type);
    if (!match) {
      match = this.matchType(header);
      this.byType.set(header.type, match);
    }
    return match;
  }

  /** Settles an event whose header matched "maybe". */
  passes(header: Header, description: EventDescription): boolean {
    const { kind } = this.filter;
    const ofKind = !kind || kind.includes(description.kind) || kind.includes(usualKind(header));
    return ofKind && (!this.segment || description.segments.includes(this.segment));
  }

  private matchType(header: Header): HeaderMatch {
    const { kind, traced } = this.filter;
    if (traced && !isTraced(header)) return "no";
    if (!kind || kind.includes(usualKind(header))) return this.segment ? "maybe" : "yes";
    return kind.includes("error") && MAY_FAIL.includes(usualKind(header)) ? "maybe" : "no";
  }
}
