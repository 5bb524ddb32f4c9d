// How many words the services hold for programs. Core does not tell, since an evicted page stays in the tab's memory.
import { DEFAULT_CONFIGURATION } from "../../../libs/events/configuration.js";
import type { Event, Header } from "../../../libs/events/event.js";
import { ownerOf } from "../../../libs/image/segments.js";
import type { Log } from "../../../libs/runtime/system.js";

const TYPES = new Set(["PageFault", "ProcessEnded", "SystemConfigured"]);

export class TouchedPages {
  /** In the pages that live processes have faulted on. */
  liveWords = 0;
  /** In the touched pages of writable segments that outlive their processes. */
  lastingWords = 0;
  private readonly byProcess = new Map<number, Set<string>>();
  private readonly lasting = new Set<string>();
  /** It changes only while no process is alive. */
  private pageWords = DEFAULT_CONFIGURATION.pageWords;
  private read = 0;

  constructor(private readonly log: Log) {}

  async catchUp(): Promise<void> {
    const wanted = ({ type }: Header): boolean => TYPES.has(type);
    for await (const { sequence, events } of this.log.read({ after: this.read, wanted })) {
      for (const event of events) this.apply(event);
      this.read = sequence;
    }
  }

  private apply({ type, process, body }: Event): void {
    if (type === "SystemConfigured") this.pageWords = body.configuration.pageWords;
    const pages = this.byProcess.get(process) ?? new Set();
    if (type === "ProcessEnded") {
      this.liveWords -= pages.size * this.pageWords;
      this.byProcess.delete(process);
    }
    if (type !== "PageFault") return;
    const page = `${body.contents} ${body.page}`;
    if (!pages.has(page)) this.liveWords += this.pageWords;
    this.byProcess.set(process, pages.add(page));
    if (body.shared?.temporaryFor !== 0 || ownerOf(body.contents) !== 0 || this.lasting.has(page)) return;
    this.lasting.add(page);
    this.lastingWords += this.pageWords;
  }
}
