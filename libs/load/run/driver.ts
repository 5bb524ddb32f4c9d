// Drives one run: starts processes as the schedule says, and reads the log to learn what became of them.
import type { Client } from "../../client/client.js";
import type { Header } from "../../events/event.js";
import { nowMicroseconds } from "../../util/clock.js";
import { messageOf } from "../../util/errors.js";
import { deferred, settlesWithin } from "../../util/waiting.js";
import type { Interval } from "../report/report.js";
import type { Scenario } from "../scenario/scenario.js";
import type { InstalledWorkload } from "../workload/workload.js";
import { forEachTiming, Histogram } from "./histogram.js";
import { ProcessTracker } from "./process-tracker.js";
import { RequestQueue } from "./request-queue.js";
import { Schedule } from "./schedule.js";
import { Measurements } from "./stopwatch.js";
import { Timeline } from "./timeline.js";

/** A run so far, and its latest interval. */
export interface Progress extends Interval {
  /** From 0 to 1. */
  fraction: number;
  offered: number;
  dropped: number;
  finished: number;
  failed: number;
  links: number;
}

export interface DriverOptions {
  onProgress?(progress: Progress): void;
  /** Stops the run early. It still gives a report, which fails, and its processes are killed. */
  signal?: AbortSignal;
}

/** Times come from the events, so reading them a little late changes no figure, and leaves the cores to the system. */
const REST_MS = 20;
const TICK_MS = 250;
const MEMORY_SAMPLE_MS = 1_000;
const CLEAN_UP_MS = 20_000;

export class Driver {
  readonly startTime = nowMicroseconds();
  endTime = 0;
  /** Why the run was cut short, if it was. */
  cutShort = "";
  /** Whether processes may have been left behind. */
  cleanupFailed = false;
  peakLive = 0;
  peakResidentBytes = 0;
  maxReadLagMicroseconds = 0;
  readonly schedule: Schedule;
  readonly timeline: Timeline;
  readonly measurements: Measurements;
  readonly tracker: ProcessTracker;
  private readonly requests: RequestQueue;
  private readonly over = deferred();
  private readonly stop = new AbortController();
  private arrivalTimer: ReturnType<typeof setTimeout> | undefined;
  private quietSince = Infinity;
  /** An upgrade's processes that wait for the new library. */
  private readonly paused: number[] = [];
  private replacing: Promise<unknown> | undefined;

  constructor(
    private readonly client: Client,
    private readonly scenario: Scenario,
    private readonly workload: InstalledWorkload,
    private readonly options: DriverOptions,
  ) {
    const onInterval = (interval: Interval): void => options.onProgress?.(this.progress(interval));
    this.schedule = new Schedule(scenario, this.startTime);
    this.timeline = new Timeline(this.startTime, () => this.schedule.live, onInterval);
    const histograms = forEachTiming(() => new Histogram());
    this.measurements = new Measurements(histograms, this.timeline.recent, scenario.rate !== undefined);
    this.requests = new RequestQueue(client, (error) => this.abort(messageOf(error)));
    this.tracker = new ProcessTracker(workload, this.measurements, {
      ended: (process, time) => {
        this.requests.forget(process);
        this.schedule.ended(time);
      },
      paused: (process) => this.paused.push(process),
      wantsInput: (process) => this.requests.endInput(process),
      kill: (process) => this.requests.kill(process),
    });
  }

  /** @param after the log's last sequence before any of the run's processes is started. */
  async run(after: number): Promise<void> {
    const { signal } = this.options;
    const { timeout } = this.scenario;
    const interrupt = (): void => this.abort("it was interrupted");
    const timers = [
      setInterval(() => this.tick(), TICK_MS),
      setInterval(() => this.sampleMemory(), MEMORY_SAMPLE_MS),
      timeout && setTimeout(() => this.abort(`its timeout of ${timeout} s ran out`), timeout * 1000),
    ];
    signal?.addEventListener("abort", interrupt);
    this.follow(after).catch((error) => this.abort(messageOf(error)));
    if (signal?.aborted) interrupt();
    else this.step();
    await this.over.promise;
    signal?.removeEventListener("abort", interrupt);
    for (const timer of [...timers, this.arrivalTimer]) clearTimeout(timer || undefined);

    this.endTime = this.cutShort ? nowMicroseconds() : this.tracker.lastEndTime;
    const alive = this.cutShort ? this.tracker.abandon(this.endTime) : undefined;
    this.timeline.finish(this.endTime);
    this.cleanupFailed =
      !(await settlesWithin(this.requests.finish(alive), CLEAN_UP_MS)) || this.requests.killsLost > 0;
    await this.sampleMemory();
  }

  private async follow(after: number): Promise<void> {
    const headers: Header[] = [];
    const wanted = (header: Header): boolean => {
      headers.push(header);
      return this.tracker.needsBody(header);
    };
    const restMs = this.waitsOnEvents ? 0 : REST_MS;
    const batches = this.client.system.log.read({ after, follow: true, restMs, signal: this.stop.signal, wanted });
    for await (const { events, storedAt } of batches) {
      if (this.stop.signal.aborted) break;
      this.quietSince = Infinity;
      this.maxReadLagMicroseconds = Math.max(this.maxReadLagMicroseconds, nowMicroseconds() - storedAt);
      this.timeline.reach(storedAt);
      let next = 0;
      for (const header of headers) {
        this.tracker.observe(header, header.id === events[next]?.id ? events[next++] : undefined, storedAt);
      }
      headers.length = 0;
      this.step();
    }
    this.abort("the system went away");
  }

  /** Whether the run's next move can depend on an event: a process's end makes room for another, or it pauses. */
  private get waitsOnEvents(): boolean {
    return this.schedule.maxLive < this.schedule.planned || this.workload.replace !== undefined;
  }

  /** Does whatever has fallen due. */
  private step(): void {
    const { schedule } = this;
    if (this.stop.signal.aborted) return;
    const now = nowMicroseconds();
    const due = schedule.due(now);
    if (due.length > 0) this.requests.start(due.map((arrival) => this.tracker.expect(arrival)));
    this.peakLive = Math.max(this.peakLive, schedule.live);
    if (this.paused.length > 0) this.upgrade();
    if (schedule.exhausted && schedule.live === 0) this.end();
    else if (schedule.nextTime < Infinity) {
      this.arrivalTimer ??= setTimeout(
        () => {
          this.arrivalTimer = undefined;
          this.step();
        },
        (schedule.nextTime - now) / 1000,
      );
    }
  }

  /** The library is replaced once half the processes wait for it, or as many as can. Each then unsnaps and goes on. */
  private upgrade(): void {
    const { planned, maxLive, exhausted, live } = this.schedule;
    const enough = Math.min(Math.ceil(planned / 2), exhausted ? live : maxLive);
    if (!this.replacing && this.paused.length < enough) return;
    this.replacing ??= this.workload.replace?.();
    const processes = this.paused.splice(0);
    this.replacing?.then(
      () => this.requests.resumeUnsnapped(processes),
      (error) => this.abort(messageOf(error)),
    );
  }

  /** A stalled system writes nothing, and its empty intervals must be reported while it lasts. */
  private tick(): void {
    if (this.quietSince < Infinity) this.timeline.reach(this.quietSince);
    this.quietSince = nowMicroseconds();
  }

  private async sampleMemory(): Promise<void> {
    const services = await this.client.system.health().catch(() => []);
    const byProcess = new Map(services.map(({ host, pid, residentBytes }) => [`${host} ${pid}`, residentBytes]));
    const total = [...byProcess.values()].reduce((sum, bytes) => sum + bytes, 0);
    this.peakResidentBytes = Math.max(this.peakResidentBytes, total);
  }

  private progress(interval: Interval): Progress {
    const { offered, dropped, planned, exhausted, live } = this.schedule;
    const { finished, failed } = this.tracker;
    const { links } = this.measurements;
    const linksEach = this.workload.programs[0].links;
    const done = Math.max(
      (finished + failed + dropped) / planned,
      linksEach ? links / (linksEach * planned) : 0,
      planned === Infinity ? interval.seconds / (this.scenario.duration ?? Infinity) : 0,
    );
    const fraction = exhausted && live === 0 ? 1 : Math.min(done, 0.99);
    return { ...interval, fraction, offered, dropped, finished, failed, links };
  }

  private abort(reason: string): void {
    if (this.stop.signal.aborted) return;
    this.cutShort = reason;
    this.end();
  }

  private end(): void {
    this.stop.abort();
    this.over.resolve();
  }
}
