import Type, { type Static } from "typebox";
import { EVENT_KINDS } from "../../../libs/history/describe/describer.js";
import { LISTED_ROWS } from "../../../libs/limits.js";
import { count, EventId, fields, flag, HistoryKey, list, optional, ProcessId, text, Word } from "./common.js";

const Kind = Type.Enum([...EVENT_KINDS]);
export type Kind = Static<typeof Kind>;

const filter = {
  process: optional(Type.Array(ProcessId, { description: "Only these processes' events.", maxItems: LISTED_ROWS })),
  kind: optional(list(Kind, 'Only these kinds. "error" picks whatever reports one.')),
  segment: optional(text("Only events that concern the segment of this proper name.")),
  traced: optional(flag("Only the events that `run --trace` shows.")),
};

export const StreamQuery = fields({
  ...filter,
  after: optional(
    Type.String({
      description: 'The id of a message to go on after, or "0" for the start. By default the log\'s end.',
      pattern: "^\\d{1,15}(\\.\\d{1,9})?$",
    }),
  ),
  brief: optional(flag('Send only a "changed" message, a few times a second at most, and no events.')),
});
export type StreamQuery = Static<typeof StreamQuery>;

export const Filter = fields({ ...filter, history: optional(HistoryKey) });
export type Filter = Static<typeof Filter>;

export const WindowQuery = fields({
  ...Filter.properties,
  from: optional(count("Events to pass over.")),
  limit: optional(Type.Integer({ description: "By default 100.", minimum: 1, maximum: LISTED_ROWS })),
});

export const DescribedEvent = Type.Object({
  id: EventId,
  type: text('Such as "LinkSnapped".'),
  service: text('Such as "linker".'),
  process: count("0 if it concerns none."),
  cause: optional(EventId),
  time: count("Microseconds since 1970."),
  kind: Kind,
  warning: flag("Something looks wrong, though the process goes on."),
  summary: text("One line, as in a trace."),
  sentence: text("What happened and why."),
  segments: list(Type.String(), "The proper names of the segments that it concerns."),
  words: Type.Array(
    Type.Object({
      place: text('Such as "lp↑6".'),
      before: list(Word, "Empty where the event does not say what stood there."),
      after: Type.Array(Word),
      beforeText: text("Disassembled."),
      afterText: text("Disassembled."),
    }),
  ),
});
export type DescribedEvent = Static<typeof DescribedEvent>;

export const EventWindow = Type.Object({
  from: count("How many were passed over."),
  total: count("How many events pass the filter."),
  complete: flag("False while the log is still being counted, so that the total will grow."),
  events: list(DescribedEvent, "In log order."),
});
export type EventWindow = Static<typeof EventWindow>;

export const FoundEvent = Type.Object({
  event: DescribedEvent,
  cause: optional(DescribedEvent),
  /** The nearest among its causes that a trace shows, so never bookkeeping. */
  tracedCause: optional(DescribedEvent),
  position: Type.Integer({
    description: "Its position among the events that pass the filter, from 0; or that of the last before it; or -1.",
  }),
});
export type FoundEvent = Static<typeof FoundEvent>;
