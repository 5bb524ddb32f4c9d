// Which events a filter picks, and an event as the API gives it.
import type { Event, Header } from "../../../libs/events/event.js";
import { formatEventId, writerOf } from "../../../libs/events/writers.js";
import { type EventDescription, isTraced, usualKind } from "../../../libs/history/describe/describer.js";
import { octal } from "../../../libs/machine/words.js";
import type { Filter, Kind, ToldEvent } from "../schemas/events.js";

/** "ask": only the event's narration can tell. */
export type Verdict = "yes" | "no" | "ask";

/** An event of one of these kinds may turn out to report an error. */
const MAY_FAIL: Kind[] = ["call", "life"];
/** A slice can change a million words. The memory view is the place for those. */
const TOLD_CHANGES = 16;
const TOLD_WORDS = 16;

export class Sieve {
  private readonly processes: Set<number> | undefined;
  private readonly segment: string | undefined;
  private readonly byType = new Map<string, Verdict>();

  constructor(private readonly filter: Filter) {
    this.processes = filter.process && new Set(filter.process);
    this.segment = filter.segment?.toLowerCase();
  }

  /** Whether narrations must have the names of segments, and so the events that introduce them. */
  get needsNames(): boolean {
    return Boolean(this.segment);
  }

  concerns({ process }: Header): boolean {
    return this.processes?.has(process) ?? true;
  }

  /** Most filters are settled by the header, so that the body is never decoded. */
  judge(header: Header): Verdict {
    if (!this.concerns(header)) return "no";
    let verdict = this.byType.get(header.type);
    if (!verdict) {
      verdict = this.judgeType(header);
      this.byType.set(header.type, verdict);
    }
    return verdict;
  }

  /** The last word on an event that was judged "ask". */
  passes(header: Header, narration: EventDescription): boolean {
    const { kind } = this.filter;
    const ofKind = !kind || kind.includes(narration.kind) || kind.includes(usualKind(header));
    return ofKind && (!this.segment || narration.segments.includes(this.segment));
  }

  private judgeType(header: Header): Verdict {
    const { kind, traced } = this.filter;
    if (traced && !isTraced(header)) return "no";
    if (!kind || kind.includes(usualKind(header))) return this.segment ? "ask" : "yes";
    return kind.includes("error") && MAY_FAIL.includes(usualKind(header)) ? "ask" : "no";
  }
}

export function toldEvent({ id, type, process, cause, time }: Event, narration: EventDescription): ToldEvent {
  const { kind, warning, summary, sentence, segments, words } = narration;
  const digits = (values: number[]): string[] => values.slice(0, TOLD_WORDS).map((word) => octal(word));
  return {
    id: formatEventId(id),
    type,
    service: writerOf(id).service,
    process,
    cause: cause ? formatEventId(cause) : undefined,
    time: Math.round(time),
    kind,
    warning,
    summary,
    sentence,
    segments,
    words: words
      .slice(0, TOLD_CHANGES)
      .map((change) => ({ ...change, before: digits(change.before), after: digits(change.after) })),
  };
}
