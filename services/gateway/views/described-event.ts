// An event as the API gives it.
import type { Event } from "../../../libs/events/event.js";
import { formatEventId, writerOf } from "../../../libs/events/writers.js";
import type { EventDescription } from "../../../libs/history/describe/describer.js";
import { octal } from "../../../libs/machine/words.js";
import type { DescribedEvent } from "../schemas/events.js";

/** A slice can change a million words. The memory view shows those. */
const SHOWN_CHANGES = 16;
const SHOWN_WORDS = 16;

export function toDescribedEvent(
  { id, type, process, cause, time }: Event,
  description: EventDescription,
): DescribedEvent {
  const { kind, warning, summary, sentence, segments, words } = description;
  const digits = (values: number[]): string[] => values.slice(0, SHOWN_WORDS).map((word) => octal(word));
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
      .slice(0, SHOWN_CHANGES)
      .map((change) => ({ ...change, before: digits(change.before), after: digits(change.after) })),
  };
}
