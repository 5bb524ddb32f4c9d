// Live events. Each stream reads the log for itself, and only as fast as its reader takes them, so the gateway holds
// nothing for a reader that falls behind or goes away.
import Type from "typebox";
import type { Header } from "../../../libs/events/event.js";
import { EventDescriber } from "../../../libs/history/describe/describer.js";
import type { Log } from "../../../libs/runtime/system.js";
import type { Gateway } from "../gateway.js";
import { type MessageSink, MessageStream, type RouteTable } from "../route-table.js";
import { optional, responses } from "../schemas/common.js";
import { DescribedEvent, StreamQuery } from "../schemas/events.js";
import { toDescribedEvent } from "../views/described-event.js";
import { EventFilter } from "../views/event-filter.js";
import { yieldIfDue } from "../views/scheduling.js";

const BRIEF_MS = 200;

const schema = {
  tags: ["events"],
  summary: "Events as they are logged",
  description: "A message's id is its position in the log. Send the last one as Last-Event-ID to go on after it.",
  querystring: StreamQuery,
  headers: Type.Object({ "last-event-id": optional(StreamQuery.properties.after) }),
  response: responses(Type.Unsafe<MessageStream>({ content: { "text/event-stream": { schema: DescribedEvent } } })),
};

export function streamRoutes(api: RouteTable, { system: { log }, closing }: Gateway): void {
  api.get("/api/stream", { schema }, async ({ query, headers, signal }) => {
    const after = headers["last-event-id"] ?? query.after ?? `${await log.lastSequence()}`;
    const send = query.brief ? sendChanges : sendEvents;
    return new MessageStream(after, (sink) => send(sink, log, query, after, AbortSignal.any([closing, signal])));
  });
}

/** @param after a commit's sequence; or, within a commit, the one before it, a dot, and how many events are past. */
async function sendEvents(sink: MessageSink, log: Log, query: StreamQuery, after: string, signal: AbortSignal) {
  const filter = new EventFilter(query);
  const describer = new EventDescriber();
  let [previous, past = 0] = after.split(".").map(Number);
  let seen = 0;
  const positions = new Map<number, number>();
  const wanted = (header: Header): boolean => {
    if (++seen > past && filter.matchHeader(header) !== "no") positions.set(header.id, seen);
    return positions.has(header.id) || (EventDescriber.needs(header) && filter.concerns(header));
  };
  for await (const { sequence, events } of log.read({ after: previous, follow: true, signal, wanted })) {
    for (const event of events) {
      const description = await describer.describe(event, log);
      if (!positions.has(event.id) || !filter.passes(event, description)) continue;
      await sink.send({ id: `${previous}.${positions.get(event.id)}`, data: toDescribedEvent(event, description) });
    }
    [previous, past, seen] = [sequence, 0, 0];
    positions.clear();
    await yieldIfDue();
  }
}

/** Reads headers only, so a segment is not told apart: any event that might pass the filter counts as a change. */
async function sendChanges(sink: MessageSink, log: Log, query: StreamQuery, after: string, signal: AbortSignal) {
  const filter = new EventFilter(query);
  let read = Number.parseInt(after, 10);
  let changed = false;
  const wanted = (header: Header): boolean => {
    changed ||= filter.matchHeader(header) !== "no";
    return false;
  };
  const timer = setInterval(() => {
    if (!changed || sink.full) return;
    changed = false;
    // A reader that has left ends the loop below, through the signal.
    sink.send({ id: `${read}`, event: "changed", data: { sequence: read } }).catch(() => {});
  }, BRIEF_MS);
  try {
    for await (const { sequence } of log.read({ after: read, follow: true, signal, wanted })) {
      read = sequence;
      await yieldIfDue();
    }
  } finally {
    clearInterval(timer);
  }
}
