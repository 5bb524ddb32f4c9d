// Live events, as server-sent events. Each stream reads the log for itself, and only as fast as its reader takes
// them, so the gateway holds nothing for a reader that falls behind or goes away.
import { once } from "node:events";
import type { ServerResponse } from "node:http";
import Type from "typebox";
import type { Header } from "../../../libs/events/event.js";
import { EventDescriber } from "../../../libs/history/describe/describer.js";
import { EVENT_STREAMS, STALLED_STREAM_MS } from "../../../libs/limits.js";
import type { Log } from "../../../libs/runtime/system.js";
import { type Api, disconnectSignal, type Gateway } from "../gateway.js";
import { HttpError } from "../http-errors.js";
import { optional, responses } from "../schemas/common.js";
import { DescribedEvent, StreamQuery } from "../schemas/events.js";
import { toDescribedEvent } from "../views/described-event.js";
import { EventFilter } from "../views/event-filter.js";
import { yieldIfDue } from "../views/scheduling.js";

const RETRY_MS = 1_000;
const BRIEF_MS = 200;
/** A comment now and then keeps proxies from closing a quiet stream. */
const HEARTBEAT_MS = 20_000;

const schema = {
  tags: ["events"],
  summary: "Events as they are logged",
  description: "A message's id is its position in the log. Send the last one as Last-Event-ID to go on after it.",
  querystring: StreamQuery,
  headers: Type.Object({ "last-event-id": optional(StreamQuery.properties.after) }),
  response: responses(Type.Unsafe({ content: { "text/event-stream": { schema: DescribedEvent } } })),
};

export function streamRoutes(api: Api, { system: { log }, closing }: Gateway): void {
  let open = 0;
  api.get("/api/stream", { schema, exposeHeadRoute: false }, async ({ query, headers }, reply) => {
    const signal = AbortSignal.any([closing, disconnectSignal(reply)]);
    const after = headers["last-event-id"] ?? query.after ?? `${await log.lastSequence()}`;
    if (open >= EVENT_STREAMS)
      throw new HttpError(503, `${EVENT_STREAMS} streams are open already, which is the limit`);
    open++;
    const { raw } = reply.header("content-type", "text/event-stream").header("cache-control", "no-store").hijack();
    raw.writeHead(200, reply.getHeaders() as Record<string, string>);
    // The first id lets a reader that is cut off before any event resume all the same.
    raw.write(`retry: ${RETRY_MS}\nid: ${after}\n\n`);
    const heartbeat = setInterval(() => raw.writableNeedDrain || raw.write(":\n\n"), HEARTBEAT_MS);
    try {
      await (query.brief ? sendChanges : sendEvents)(raw, log, query, after, signal);
    } catch {
      // The reader stalled or left, or the log went away. It can resume from the last id that it saw.
    } finally {
      open--;
      clearInterval(heartbeat);
      raw.destroy();
    }
  });
}

/** @param after a commit's sequence; or, within a commit, the one before it, a dot, and how many events are past. */
async function sendEvents(raw: ServerResponse, log: Log, query: StreamQuery, after: string, signal: AbortSignal) {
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
      const message = `id: ${previous}.${positions.get(event.id)}\ndata: ${JSON.stringify(toDescribedEvent(event, description))}\n\n`;
      if (!raw.write(message)) await drained(raw, signal);
    }
    [previous, past, seen] = [sequence, 0, 0];
    positions.clear();
    await yieldIfDue();
  }
}

/** Reads headers only, so a segment is not told apart: any event that might pass the filter counts as a change. */
async function sendChanges(raw: ServerResponse, log: Log, query: StreamQuery, after: string, signal: AbortSignal) {
  const filter = new EventFilter(query);
  let read = Number.parseInt(after, 10);
  let changed = false;
  const wanted = (header: Header): boolean => {
    changed ||= filter.matchHeader(header) !== "no";
    return false;
  };
  const timer = setInterval(() => {
    if (!changed || raw.writableNeedDrain) return;
    changed = false;
    raw.write(`id: ${read}\nevent: changed\ndata: {"sequence":${read}}\n\n`);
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

async function drained(raw: ServerResponse, signal: AbortSignal): Promise<void> {
  const stalled = setTimeout(() => raw.destroy(), STALLED_STREAM_MS);
  await once(raw, "drain", { signal }).finally(() => clearTimeout(stalled));
}
