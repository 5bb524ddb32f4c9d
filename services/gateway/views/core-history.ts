// What a process's core held at each point of its history, folded from the pager's events.
import type { Event, Header } from "../../../libs/events/event.js";
import type { Configuration, PageName } from "../../../libs/events/messages.js";
import { type Writer, writerOf } from "../../../libs/events/writers.js";
import type { History } from "../../../libs/history/replay/history.js";
import type { EventSource } from "../../../libs/history/source.js";
import { ownerOf } from "../../../libs/image/segments.js";
import { LISTED_ROWS } from "../../../libs/limits.js";
import type { CoreAtPoint } from "../schemas/histories.js";
import { coalesced, yieldIfDue } from "./scheduling.js";

const PAGER: Writer[] = [{ service: "pager", partition: 0 }];
const CHANGES = new Set(["Configured", "PageLoaded", "FramesFreed"]);

interface Core {
  configuration?: Configuration;
  /** By frame, in the order of their loading. */
  pages: Map<number, PageName>;
}

export class CoreHistory {
  /** As the process found it. */
  private readonly first: Core = { pages: new Map() };
  /** Those since, whichever process they were for. */
  private readonly changes: Event[] = [];
  private readonly core: number;
  private read = 0;

  constructor(
    private readonly history: History,
    private readonly source: EventSource,
  ) {
    this.core = history.events.map(({ id }) => writerOf(id)).find(({ service }) => service === "cpu")?.partition ?? 0;
  }

  /** @param happened how many of the history's events lie behind. */
  async at(happened: number): Promise<CoreAtPoint> {
    await this.catchUp();
    const { history } = this;
    const past = history.events.slice(0, happened);
    const lastOwn = past.findLast(({ id }) => writerOf(id).service === "pager")?.id ?? 0;
    const now = past.at(-1)?.time ?? 0;
    const core: Core = { ...this.first, pages: new Map(this.first.pages) };
    let latest: CoreAtPoint["latest"];
    for (const event of this.changes) {
      // Only the clock orders another process's events among this one's.
      const isOwn = event.process === history.process;
      if (event.id > lastOwn && (isOwn || event.time > now)) break;
      this.apply(core, event);
      if (event.type !== "PageLoaded" || !isOwn || event.body.already) continue;
      const { frame, evicted } = event.body;
      latest = { frame, evicted: evicted && { segment: evicted.name, page: evicted.page } };
    }
    const frames = [...core.pages]
      .slice(-LISTED_ROWS)
      .map(([frame, { name, page, contents }]) => ({ frame, segment: name, page, owner: ownerOf(contents) }))
      .sort((a, b) => a.frame - b.frame);
    return { core: this.core, corePages: core.configuration?.corePages, usedPages: core.pages.size, frames, latest };
  }

  /** Reads no further than the history goes, so what ran after it costs nothing. */
  private readonly catchUp = coalesced(async () => {
    const { events: own, process } = this.history;
    const [began, ended] = [own[0].time, own[own.length - 1].time];
    const lastOwn = own.findLast(({ id }) => writerOf(id).service === "pager")?.id ?? 0;
    const isPast = (event: Event | undefined): boolean =>
      event !== undefined && event.id >= lastOwn && event.time > ended;
    if (isPast(this.changes.at(-1))) return;
    const wanted = ({ id, type }: Header): boolean => CHANGES.has(type) && writerOf(id).service === "pager";
    for await (const { sequence, events } of this.source.read({ after: this.read, writers: PAGER, wanted })) {
      for (const event of events) {
        const isEarlier = this.changes.length === 0 && event.time <= began && event.process !== process;
        if (isEarlier) this.apply(this.first, event);
        else this.changes.push(event);
      }
      this.read = sequence;
      if (isPast(this.changes.at(-1))) return;
      await yieldIfDue();
    }
  });

  private apply(core: Core, { type, body }: Event): void {
    if (type === "Configured") {
      core.configuration = body.configuration;
      core.pages.clear();
    } else if (type === "PageLoaded" && body.core === this.core) {
      core.pages.delete(body.frame);
      core.pages.set(body.frame, body.page);
    } else if (type === "FramesFreed" && body.core === this.core) {
      for (const frame of body.frames) core.pages.delete(frame);
    }
  }
}
