// Throughput and latency over time. It goes by the log's clock, so a generator that reads late still draws it right.

import type { Interval } from "../report/report.js";
import { Histogram } from "./histogram.js";

const FIRST_INTERVAL_MICROSECONDS = 250_000;
/** The interval doubles after each so many, which bounds the report of a long run. */
const INTERVALS_OF_ONE_LENGTH = 480;

export class Timeline {
  readonly intervals: Interval[] = [];
  /** The links of the open interval. */
  readonly recent = new Histogram();
  private length = FIRST_INTERVAL_MICROSECONDS;
  private opened: number;

  constructor(
    private readonly startTime: number,
    private readonly live: () => number,
    private readonly onInterval: (interval: Interval) => void,
  ) {
    this.opened = startTime;
  }

  /** Closes every interval that ended by this time, the empty ones of a stall too. */
  reach(time: number): void {
    while (time >= this.opened + this.length) {
      this.close(this.opened + this.length);
      if (this.intervals.length % INTERVALS_OF_ONE_LENGTH === 0) this.length *= 2;
    }
  }

  finish(time: number): void {
    this.reach(time);
    if (time > this.opened || this.recent.count > 0) this.close(Math.max(time, this.opened + 1000));
  }

  private close(time: number): void {
    const interval = {
      seconds: Math.round((time - this.startTime) / 1000) / 1000,
      linksPerSecond: Math.round((this.recent.count * 1e6) / (time - this.opened)),
      latencyMs: this.recent.percentiles(),
      live: this.live(),
    };
    this.recent.reset();
    this.opened = time;
    this.intervals.push(interval);
    this.onInterval(interval);
  }
}
