// When processes are to start, under either model. No clock here: the time, in microseconds, is an input.
import { maxLive, plannedProcesses, type Scenario } from "../scenario/scenario.js";

export interface Arrival {
  /** From 0. */
  number: number;
  plannedTime: number;
}

/** A start is late if the generator got round to it this long after it was due. */
export const LATE_MICROSECONDS = 20_000;

export class Schedule {
  offered = 0;
  dropped = 0;
  /** Started, and not yet seen to end. */
  live = 0;
  lateStarts = 0;
  maxLateMicroseconds = 0;
  totalLateMicroseconds = 0;
  readonly planned: number;
  readonly maxLive: number;
  private readonly closingTime: number;
  /** With a fixed number alive, the times at which slots fell free. */
  private readonly vacancies: number[] = [];
  private closed = false;

  constructor(
    private readonly scenario: Scenario,
    private readonly startTime: number,
  ) {
    this.planned = plannedProcesses(scenario);
    this.maxLive = maxLive(scenario);
    this.closingTime = startTime + (scenario.duration ?? Infinity) * 1e6;
  }

  /** No more will start. */
  get exhausted(): boolean {
    return this.closed || this.offered >= this.planned;
  }

  /** When the next arrival is due; Infinity if that depends on a process's end. */
  get nextTime(): number {
    const { rate } = this.scenario;
    return rate && !this.exhausted ? this.startTime + (this.offered * 1e6) / rate : Infinity;
  }

  /** The processes to start now. */
  due(now: number): Arrival[] {
    return this.scenario.rate ? this.arrivals(now) : this.replacements(now);
  }

  ended(time: number): void {
    this.live--;
    if (!this.scenario.rate && !this.exhausted) this.vacancies.push(time);
  }

  /** The plan never slips: an arrival that is noticed late keeps its planned time. */
  private arrivals(now: number): Arrival[] {
    const due: Arrival[] = [];
    for (let plannedTime = this.nextTime; plannedTime <= now; plannedTime = this.nextTime) {
      this.noteLateness(now - plannedTime);
      if (this.live < this.maxLive) due.push(this.admit(plannedTime));
      else {
        this.offered++;
        this.dropped++;
      }
    }
    return due;
  }

  private replacements(now: number): Arrival[] {
    if (this.offered > 0 && now >= this.closingTime) this.closed = true;
    const due: Arrival[] = [];
    while (!this.exhausted && this.live < this.maxLive) due.push(this.admit(now));
    for (const time of this.vacancies.splice(0).slice(0, due.length)) this.noteLateness(now - time);
    return due;
  }

  private admit(plannedTime: number): Arrival {
    this.live++;
    return { number: this.offered++, plannedTime };
  }

  private noteLateness(microseconds: number): void {
    if (microseconds > LATE_MICROSECONDS) this.lateStarts++;
    this.totalLateMicroseconds += Math.max(0, microseconds);
    this.maxLateMicroseconds = Math.max(this.maxLateMicroseconds, microseconds);
  }
}
