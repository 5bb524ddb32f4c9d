// The filters that were used last, each with its index.
import type { NatsLog } from "../../../libs/log/log.js";
import type { Filter } from "../schemas/events.js";
import type { Births } from "./births.js";
import type { Histories, Opened } from "./histories.js";
import { Recent } from "./keeping.js";
import { Selection, type SelectionSource } from "./selection.js";
import { Sieve } from "./telling.js";

/** Among many processes, a segment that was made known longer ago than this is told by its number. */
const RUN_UP_EVENTS = 4_096;
const EVENTS_PER_BATCH = 512;

export class Selections {
  private readonly recent = new Recent<string, Selection>((selection) => selection.drop());

  constructor(
    private readonly log: NatsLog,
    private readonly births: Births,
    private readonly histories: Histories,
    private readonly closing: AbortSignal,
  ) {}

  async of(filter: Filter): Promise<Selection> {
    const { history, process, kind, segment, traced } = filter;
    const opened = history ? await this.histories.of(history) : undefined;
    const after = !opened && process?.length ? await this.births.before(Math.min(...process)) : 0;
    const source = opened ? eventsOf(opened) : this.eventsOfLog(process ? Number.POSITIVE_INFINITY : RUN_UP_EVENTS);
    // An index of the log is of no use once the log has been pruned.
    const key = JSON.stringify([history ?? (await this.log.archive()).before, process, kind, segment, traced]);
    const selection = this.recent.obtain(key, () => new Selection(source, new Sieve(filter), after, this.closing));
    // A history that was dropped and opened again is another object, and only that one grows.
    selection.source = source;
    return selection;
  }

  private eventsOfLog(runUp: number): SelectionSource {
    const { log } = this;
    return { runUp, read: (options) => log.read(options), getBlob: (hash) => log.getBlob(hash) };
  }
}

/** An open history, read like a log whose sequence counts events. */
function eventsOf({ history: { events, blobs }, source }: Opened): SelectionSource {
  return {
    runUp: Number.POSITIVE_INFINITY,
    getBlob: async (hash) => blobs.get(hash) ?? source.getBlob(hash),
    async *read({ after = 0, through = events.length, wanted = () => true }) {
      for (let at = after; at < through; at += EVENTS_PER_BATCH) {
        const sequence = Math.min(at + EVENTS_PER_BATCH, through);
        yield { sequence, events: events.slice(at, sequence).filter((event) => wanted(event)) };
      }
    },
  };
}
