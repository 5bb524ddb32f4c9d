// The filters that were used last, each with its index.
import type { CommitLog } from "../../../libs/runtime/commit-log.js";
import type { Filter } from "../schemas/events.js";
import { ViewCache } from "./cache.js";
import { EventFilter } from "./event-filter.js";
import { EventIndex, type IndexSource } from "./event-index.js";
import type { Histories, OpenHistory } from "./histories.js";
import type { ProcessIndex } from "./process-index.js";

/** Among many processes, a segment that was made known longer ago than this is shown by its number. */
const LOOKBACK_EVENTS = 4_096;
const EVENTS_PER_BATCH = 512;

export class EventIndexes {
  private readonly cache = new ViewCache<string, EventIndex>((index) => index.drop());

  constructor(
    private readonly log: CommitLog,
    private readonly processIndex: ProcessIndex,
    private readonly histories: Histories,
    private readonly closing: AbortSignal,
  ) {}

  async of(filter: Filter): Promise<EventIndex> {
    const { history, process, kind, segment, traced } = filter;
    const opened = history ? await this.histories.of(history) : undefined;
    const after = !opened && process?.length ? await this.processIndex.before(Math.min(...process)) : 0;
    const source = opened ? eventsOf(opened) : this.eventsOfLog(process ? Number.POSITIVE_INFINITY : LOOKBACK_EVENTS);
    // An index of the log is of no use once the log has been pruned.
    const key = JSON.stringify([history ?? (await this.log.prunedBefore()), process, kind, segment, traced]);
    const index = this.cache.getOrCreate(
      key,
      () => new EventIndex(source, new EventFilter(filter), after, this.closing),
    );
    // A history that was dropped and opened again is another object, and only that one grows.
    index.source = source;
    return index;
  }

  private eventsOfLog(lookback: number): IndexSource {
    const { log } = this;
    return { lookback, read: (options) => log.read(options), getBlob: (hash) => log.getBlob(hash) };
  }
}

/** An open history, read like a log whose sequence counts events. */
function eventsOf({ history: { events, blobs }, source }: OpenHistory): IndexSource {
  return {
    lookback: Number.POSITIVE_INFINITY,
    getBlob: async (hash) => blobs.get(hash) ?? source.getBlob(hash),
    async *read({ after = 0, through = events.length, wanted = () => true }) {
      for (let at = after; at < through; at += EVENTS_PER_BATCH) {
        const sequence = Math.min(at + EVENTS_PER_BATCH, through);
        yield { sequence, events: events.slice(at, sequence).filter((event) => wanted(event)) };
      }
    },
  };
}
