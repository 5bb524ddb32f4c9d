// A tab has far less room than a server, and the browser ends one that takes too much. So work stops at stated limits.
import { Client, type ProcessSummary } from "../../../libs/client/client.js";
import { SITE_LIVE_PROCESSES, SITE_LOG_BYTES, SITE_RUN_BYTES, SITE_TOUCHED_WORDS } from "../../../libs/limits.js";
import { UserError } from "../../../libs/util/errors.js";
import { sleep } from "../../../libs/util/waiting.js";
import type { LoadTests } from "../../gateway/load-tests.js";
import type { StoredLog } from "./stored-log.js";
import type { WorkerSystem } from "./system.js";
import { TouchedPages } from "./touched-pages.js";

const CHECK_MS = 50;
const mebibytes = (bytes: number): string => `${bytes / 2 ** 20} MiB`;
const isLive = ({ state }: ProcessSummary): boolean => state !== "finished" && state !== "killed";

const LOG_FULL = `this site's log holds ${mebibytes(SITE_LOG_BYTES)}, and is full. Save any history that you want, then start afresh`;
const TOO_MANY = `this site has room for ${SITE_LIVE_PROCESSES} live processes`;
const TOO_WIDE = `this site has room for ${SITE_TOUCHED_WORDS.toLocaleString("en")} words in the pages of live processes`;
const TOO_LONG = `on this site a run may log ${mebibytes(SITE_RUN_BYTES)} at a time`;

export class Watchdog {
  /** Why everything was last suspended, until the user goes on. */
  reason = "";
  live = 0;
  running = 0;
  private readonly client: Client;
  private readonly touched: TouchedPages;
  private endsWithProcesses = false;
  private bytesAtCommand: number;

  constructor(
    system: WorkerSystem,
    private readonly log: StoredLog,
    private readonly loadTests: LoadTests,
  ) {
    this.client = new Client(system);
    this.touched = new TouchedPages(log);
    this.bytesAtCommand = log.bytes;
    system.admit = (method, request) => this.admit(method, request);
  }

  async watch(signal: AbortSignal): Promise<void> {
    for (let checkedBytes = -1; !signal.aborted; await sleep(CHECK_MS)) {
      if (this.log.bytes === checkedBytes) continue;
      checkedBytes = this.log.bytes;
      // A service that has stopped is reported by its health.
      await this.check().catch(() => {});
    }
  }

  private admit(method: string, request: { launches?: unknown[] }): void {
    if (!["install", "start", "resume", "type"].includes(method)) return;
    if (this.isFull) throw new UserError(LOG_FULL);
    if (request.launches && this.live + request.launches.length > SITE_LIVE_PROCESSES) {
      throw new UserError(`${TOO_MANY}; end some first`);
    }
    // A user's command may log a run's worth anew. A load test is one run, however many processes it starts.
    if (method !== "install" && this.loadTests.latest.state === "running") return;
    this.bytesAtCommand = this.log.bytes;
    this.reason = "";
  }

  private async check(): Promise<void> {
    await this.touched.catchUp();
    const live = (await this.client.process("listProcesses", {})).processes.filter(isLive);
    const running = live.filter(({ state }) => state === "running");
    [this.live, this.running] = [live.length, running.length];
    const isLoadTest = this.loadTests.latest.state === "running";
    if (live.length === 0 && this.endsWithProcesses) this.reason = "";
    if (running.length === 0 && !isLoadTest) return;
    const reason = this.limitPassed();
    if (!reason) return;
    // A load test ends its own processes as it stops, and the page must still say why it stopped.
    if (!this.reason) this.endsWithProcesses = !isLoadTest && reason !== LOG_FULL;
    this.reason = reason;
    // One that has ended meanwhile refuses, which does no harm.
    const stops = running.map(({ id }) => this.client.process("stop", { process: id }));
    await Promise.allSettled([...stops, this.loadTests.stop()]);
  }

  private get isFull(): boolean {
    return this.log.bytes + this.touched.lastingWords * Float64Array.BYTES_PER_ELEMENT > SITE_LOG_BYTES;
  }

  private limitPassed(): string {
    if (this.isFull) return LOG_FULL;
    if (this.live > SITE_LIVE_PROCESSES) return TOO_MANY;
    if (this.touched.liveWords > SITE_TOUCHED_WORDS) return TOO_WIDE;
    return this.log.bytes - this.bytesAtCommand > SITE_RUN_BYTES ? TOO_LONG : "";
  }
}
