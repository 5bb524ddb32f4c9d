// An index of the events that pass one filter: a bit for each event, and checkpoints to start reading from.
// A million events take about 200 kB. The events themselves stay in the log, and are read when they are shown.
import type { Event, Header } from "../../../libs/events/event.js";
import { serialOf } from "../../../libs/events/writers.js";
import { type BlobSource, EventDescriber } from "../../../libs/history/describe/describer.js";
import type { Batch, ReadOptions } from "../../../libs/runtime/system.js";
import { deferred } from "../../../libs/util/waiting.js";
import type { DescribedEvent, EventWindow, FoundEvent } from "../schemas/events.js";
import { toDescribedEvent } from "./described-event.js";
import type { EventFilter } from "./event-filter.js";
import { coalesced, yieldIfDue } from "./scheduling.js";

/** The log, or an open history. */
export interface IndexSource extends BlobSource {
  read(options: ReadOptions): AsyncIterable<Pick<Batch, "sequence" | "events">>;
  /** How many events before a window to read as well, to learn the names of segments. */
  lookback: number;
}

/** The counts after a commit. */
interface Checkpoint {
  sequence: number;
  seen: number;
  matched: number;
  /** The latest event of each writer. */
  lastIds: number[];
}

const EVENTS_PER_CHECKPOINT = 2_048;
const writerNumber = (id: number): number => id - serialOf(id) * 1024;

export class EventIndex {
  private readonly checkpoints: Checkpoint[];
  private end: Checkpoint;
  private bits = new Uint8Array(EVENTS_PER_CHECKPOINT);
  private progress = deferred();
  private readonly blobs = new Map<string, Uint8Array>();
  private readonly describer = new EventDescriber(this.blobs);
  private readonly dropped = new AbortController();
  private readonly signal: AbortSignal;

  constructor(
    public source: IndexSource,
    private readonly filter: EventFilter,
    after: number,
    closing: AbortSignal,
  ) {
    this.end = { sequence: after, seen: 0, matched: 0, lastIds: [] };
    this.checkpoints = [this.end];
    this.signal = AbortSignal.any([closing, this.dropped.signal]);
  }

  drop(): void {
    this.dropped.abort();
  }

  /** Answers as soon as the window is indexed. The counting goes on, and later answers have a larger total. */
  async window(from: number, limit: number): Promise<EventWindow> {
    const counting = this.startCounting();
    await counting.until(() => this.end.matched >= from + limit);
    const last = Math.min(from + limit, this.end.matched);
    const start = this.checkpoints.findLast((checkpoint) => checkpoint.matched <= from) ?? this.checkpoints[0];
    const picked =
      from < last ? await this.describeFrom(start, last - from, (_, at, matched) => matched && at >= from) : [];
    return { from, total: this.end.matched, complete: counting.done(), events: picked.map(({ event }) => event) };
  }

  /** Finds an event, whether or not it passes the filter. */
  async find(id: number): Promise<FoundEvent | undefined> {
    const has = (checkpoint: Checkpoint): boolean =>
      checkpoint.lastIds.some((last) => last >= id && writerNumber(last) === writerNumber(id));
    if (!has(this.end)) await this.startCounting().until(() => has(this.end));
    if (!has(this.end)) return undefined;
    const start = this.checkpoints.findLast((checkpoint) => !has(checkpoint)) ?? this.checkpoints[0];
    return (await this.describeFrom(start, 1, (header) => header.id === id))[0];
  }

  private startCounting(): { until(enough: () => boolean): Promise<void>; done(): boolean } {
    let done = false;
    const counted = this.count().then(() => {
      done = true;
    });
    counted.catch(() => {});
    return {
      done: () => done,
      until: async (enough) => {
        while (!done && !enough()) await Promise.race([counted, this.progress.promise]);
      },
    };
  }

  private readonly count = coalesced(async () => {
    const { filter, describer, source, signal } = this;
    let { seen, matched } = this.end;
    const lastIds = new Map(this.end.lastIds.map((id) => [writerNumber(id), id]));
    const undecided = new Map<number, number>();
    const markMatched = (order: number): void => {
      this.setBit(order);
      matched++;
    };
    const wanted = (header: Header): boolean => {
      const match = filter.matchHeader(header);
      if (match === "yes") markMatched(seen);
      else if (match === "maybe") undecided.set(header.id, seen);
      seen++;
      lastIds.set(writerNumber(header.id), header.id);
      return match === "maybe" || (filter.needsNames && EventDescriber.needs(header) && filter.concerns(header));
    };
    for await (const { sequence, events } of source.read({ after: this.end.sequence, signal, wanted })) {
      for (const event of events) {
        const order = undecided.get(event.id);
        if (order === undefined) describer.observe(event);
        else if (filter.passes(event, await describer.describe(event, source))) markMatched(order);
      }
      undecided.clear();
      this.advance({ sequence, seen, matched, lastIds: [...lastIds.values()] });
      await yieldIfDue();
    }
  });

  private advance(end: Checkpoint): void {
    this.end = end;
    if (end.seen - this.checkpoints[this.checkpoints.length - 1].seen < EVENTS_PER_CHECKPOINT) return;
    this.checkpoints.push(end);
    this.progress.resolve();
    this.progress = deferred();
  }

  private setBit(order: number): void {
    const byte = Math.floor(order / 8);
    if (byte >= this.bits.length) {
      const grown = new Uint8Array(2 * byte);
      grown.set(this.bits);
      this.bits = grown;
    }
    this.bits[byte] |= 1 << (order % 8);
  }

  /** Reads from a checkpoint, and describes the first `count` events that are picked. */
  private async describeFrom(
    start: Checkpoint,
    count: number,
    pick: (header: Header, position: number, matched: boolean) => boolean,
  ): Promise<FoundEvent[]> {
    const { source, filter } = this;
    const lookback =
      this.checkpoints.findLast((checkpoint) => checkpoint.seen <= start.seen - source.lookback) ?? this.checkpoints[0];
    let order = lookback.seen;
    let position = lookback.matched - 1;
    const positions = new Map<number, number>();
    const wanted = (header: Header): boolean => {
      if (positions.size === count) return false;
      const matched = (this.bits[Math.floor(order / 8)] & (1 << (order++ % 8))) !== 0;
      if (matched) position++;
      if (!pick(header, position, matched)) return EventDescriber.needs(header) && filter.concerns(header);
      positions.set(header.id, position);
      return true;
    };
    const describer = new EventDescriber(this.blobs);
    const describe = async (event: Event): Promise<DescribedEvent> =>
      toDescribedEvent(event, await describer.describe(event, source));
    const found: FoundEvent[] = [];
    for await (const { events } of source.read({ after: lookback.sequence, through: this.end.sequence, wanted })) {
      for (const event of events) {
        const at = positions.get(event.id);
        if (at === undefined) describer.observe(event);
        else found.push({ event: await describe(event), position: at });
      }
      if (found.length === count) break;
      await yieldIfDue();
    }
    return found;
  }
}
