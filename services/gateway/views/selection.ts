// An index of the events that pass one filter: a bit for each event, and a mark every so often to start reading from.
// A million events take about 200 kB. The events themselves stay in the log, and are read when they are shown.
import type { Event, Header } from "../../../libs/events/event.js";
import { serialOf } from "../../../libs/events/writers.js";
import { type BlobSource, EventDescriber } from "../../../libs/history/describe/describer.js";
import type { Batch, ReadOptions } from "../../../libs/runtime/system.js";
import { deferred } from "../../../libs/util/waiting.js";
import type { EventWindow, FoundEvent, ToldEvent } from "../schemas/events.js";
import { breathe, inTurns } from "./keeping.js";
import { type Sieve, toldEvent } from "./telling.js";

/** The log, or an open history. */
export interface SelectionSource extends BlobSource {
  read(options: ReadOptions): AsyncIterable<Pick<Batch, "sequence" | "events">>;
  /** How many events before a window to read as well, to learn the names of segments. */
  runUp: number;
}

/** The counts after a commit. */
interface Mark {
  sequence: number;
  seen: number;
  chosen: number;
  /** The latest event of each writer. */
  lastIds: number[];
}

const EVENTS_PER_MARK = 2_048;
const writerNumber = (id: number): number => id - serialOf(id) * 1024;

export class Selection {
  private readonly marks: Mark[];
  private end: Mark;
  private bits = new Uint8Array(EVENTS_PER_MARK);
  private progress = deferred();
  private readonly blobs = new Map<string, Uint8Array>();
  private readonly narrator = new EventDescriber(this.blobs);
  private readonly dropped = new AbortController();
  private readonly signal: AbortSignal;

  constructor(
    public source: SelectionSource,
    private readonly sieve: Sieve,
    after: number,
    closing: AbortSignal,
  ) {
    this.end = { sequence: after, seen: 0, chosen: 0, lastIds: [] };
    this.marks = [this.end];
    this.signal = AbortSignal.any([closing, this.dropped.signal]);
  }

  drop(): void {
    this.dropped.abort();
  }

  /** Answers as soon as the window is indexed. The counting goes on, and later answers have a larger total. */
  async window(from: number, limit: number): Promise<EventWindow> {
    const counting = this.startCounting();
    await counting.until(() => this.end.chosen >= from + limit);
    const last = Math.min(from + limit, this.end.chosen);
    const start = this.marks.findLast((mark) => mark.chosen <= from) ?? this.marks[0];
    const picked = from < last ? await this.tell(start, last - from, (_, at, chosen) => chosen && at >= from) : [];
    return { from, total: this.end.chosen, complete: counting.done(), events: picked.map(({ event }) => event) };
  }

  /** Finds an event, whether or not it passes the filter. */
  async find(id: number): Promise<FoundEvent | undefined> {
    const has = (mark: Mark): boolean =>
      mark.lastIds.some((last) => last >= id && writerNumber(last) === writerNumber(id));
    if (!has(this.end)) await this.startCounting().until(() => has(this.end));
    if (!has(this.end)) return undefined;
    const start = this.marks.findLast((mark) => !has(mark)) ?? this.marks[0];
    return (await this.tell(start, 1, (header) => header.id === id))[0];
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

  private readonly count = inTurns(async () => {
    const { sieve, narrator, source, signal } = this;
    let { seen, chosen } = this.end;
    const lastIds = new Map(this.end.lastIds.map((id) => [writerNumber(id), id]));
    const asked = new Map<number, number>();
    const choose = (order: number): void => {
      this.setBit(order);
      chosen++;
    };
    const wanted = (header: Header): boolean => {
      const verdict = sieve.judge(header);
      if (verdict === "yes") choose(seen);
      else if (verdict === "ask") asked.set(header.id, seen);
      seen++;
      lastIds.set(writerNumber(header.id), header.id);
      return verdict === "ask" || (sieve.needsNames && EventDescriber.needs(header) && sieve.concerns(header));
    };
    for await (const { sequence, events } of source.read({ after: this.end.sequence, signal, wanted })) {
      for (const event of events) {
        const order = asked.get(event.id);
        if (order === undefined) narrator.observe(event);
        else if (sieve.passes(event, await narrator.describe(event, source))) choose(order);
      }
      asked.clear();
      this.advance({ sequence, seen, chosen, lastIds: [...lastIds.values()] });
      await breathe();
    }
  });

  private advance(end: Mark): void {
    this.end = end;
    if (end.seen - this.marks[this.marks.length - 1].seen < EVENTS_PER_MARK) return;
    this.marks.push(end);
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

  /** Reads from a mark, and tells the first `count` events that are picked. */
  private async tell(
    start: Mark,
    count: number,
    pick: (header: Header, position: number, chosen: boolean) => boolean,
  ): Promise<FoundEvent[]> {
    const { source, sieve } = this;
    const runUp = this.marks.findLast((mark) => mark.seen <= start.seen - source.runUp) ?? this.marks[0];
    let order = runUp.seen;
    let position = runUp.chosen - 1;
    const positions = new Map<number, number>();
    const wanted = (header: Header): boolean => {
      if (positions.size === count) return false;
      const chosen = (this.bits[Math.floor(order / 8)] & (1 << (order++ % 8))) !== 0;
      if (chosen) position++;
      if (!pick(header, position, chosen)) return EventDescriber.needs(header) && sieve.concerns(header);
      positions.set(header.id, position);
      return true;
    };
    const narrator = new EventDescriber(this.blobs);
    const told = async (event: Event): Promise<ToldEvent> => toldEvent(event, await narrator.describe(event, source));
    const found: FoundEvent[] = [];
    for await (const { events } of source.read({ after: runUp.sequence, through: this.end.sequence, wanted })) {
      for (const event of events) {
        const at = positions.get(event.id);
        if (at === undefined) narrator.observe(event);
        else found.push({ event: await told(event), position: at });
      }
      if (found.length === count) break;
      await breathe();
    }
    return found;
  }
}
