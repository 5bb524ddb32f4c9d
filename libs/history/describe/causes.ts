// Why an event happened: the chain of events that led to it, across the services.

import { LRUCache } from "lru-cache";
import type { Header } from "../../events/event.js";
import { formatEventId } from "../../events/writers.js";
import { CAUSES_SHOWN, CAUSES_WINDOW_EVENTS } from "../../limits.js";
import { UserError } from "../../util/errors.js";
import type { EventSource } from "../source.js";
import { EventDescriber } from "./describer.js";
import { type DescribedEvent, describedEvent } from "./filter.js";

export interface CauseChain {
  /** The earliest first, and the event asked about last. */
  links: DescribedEvent[];
  /** The cause of the first link, if it has one: the chain was too long, or the source does not have that event. */
  earlier?: number;
}

type Trail = Pick<Header, "id" | "cause" | "process">;

/** At most `depth` events. It reads the source a few times over, in bounded memory. */
export async function causeChain(
  source: EventSource,
  id: number,
  { depth = CAUSES_SHOWN, signal }: { depth?: number; signal?: AbortSignal } = {},
): Promise<CauseChain> {
  const chain: Trail[] = [];
  let through: number | undefined;
  let next = id;
  while (next !== 0 && chain.length < depth) {
    const { recent, sequence } = await readUpTo(source, next, through, signal);
    if (!recent.get(next)) break;
    through ??= sequence;
    for (let trail = recent.get(next); trail && chain.length < depth; trail = recent.get(next)) {
      chain.push(trail);
      next = trail.cause;
    }
  }
  if (chain.length === 0)
    throw new UserError(`there is no event ${formatEventId(id)}; ge636 log lists those there are`);
  return { links: await describeAll(source, chain, through, signal), earlier: next || undefined };
}

/** Reads until an event is met, and keeps the headers of those shortly before it. A cause precedes its effect. */
async function readUpTo(source: EventSource, id: number, through: number | undefined, signal?: AbortSignal) {
  const recent = new LRUCache<number, Trail>({ max: CAUSES_WINDOW_EVENTS });
  let met = false;
  let sequence = 0;
  const wanted = (header: Header): boolean => {
    if (met) return false;
    recent.set(header.id, header);
    met = header.id === id;
    return met;
  };
  for await (const batch of source.read({ through, signal, wanted })) {
    sequence = batch.sequence;
    if (batch.events.length > 0) break;
  }
  signal?.throwIfAborted();
  return { sequence, recent };
}

async function describeAll(
  source: EventSource,
  chain: Trail[],
  through?: number,
  signal?: AbortSignal,
): Promise<DescribedEvent[]> {
  const ids = new Set(chain.map((trail) => trail.id));
  const processes = new Set(chain.map((trail) => trail.process));
  const wanted = (header: Header) =>
    ids.has(header.id) || (EventDescriber.needs(header) && processes.has(header.process));
  const describer = new EventDescriber();
  const links: DescribedEvent[] = [];
  for await (const { events } of source.read({ through, signal, wanted })) {
    for (const event of events) {
      if (ids.has(event.id)) links.push(describedEvent(event, await describer.describe(event, source)));
      else describer.observe(event);
    }
  }
  signal?.throwIfAborted();
  return links;
}
