// The generator's commands to the process service: a few in flight, and starts sent many to a call.
import type { Client, Launch } from "../../client/client.js";
import { UserError } from "../../util/errors.js";

const LAUNCHES_PER_CALL = 250;
const CALLS_IN_FLIGHT = 32;
/** With few in flight, arrivals that come close together share a call. */
const STARTS_IN_FLIGHT = 2;

export class RequestQueue {
  /** Kills that the system never answered. */
  killsLost = 0;
  private readonly launches: Launch[] = [];
  private calls: (() => Promise<unknown>)[] = [];
  private readonly kills: number[] = [];
  private readonly inFlight = new Set<Promise<unknown>>();
  private startsInFlight = 0;
  /** Started and not seen to end. If the run is cut short, the log may not have shown some of them at all. */
  private readonly started = new Set<number>();
  private finishing = false;

  constructor(
    private readonly client: Client,
    private readonly onFailure: (error: unknown) => void,
  ) {}

  start(launches: Launch[]): void {
    for (const launch of launches) this.launches.push(launch);
    this.send();
  }

  resumeUnsnapped(processes: number[]): void {
    if (this.finishing) return;
    for (const process of processes) this.calls.push(() => this.client.process("resume", { process, unsnap: true }));
    this.send();
  }

  /** Nobody types at a load test, so a program that reads finds the end of its input. */
  endInput(process: number): void {
    this.calls.push(() => this.client.process("type", { process, lines: [], end: true }).catch(unlessRefused));
    this.send();
  }

  kill(process: number): void {
    this.kills.push(process);
    this.send();
  }

  /** The log has shown this process's end. */
  forget(process: number): void {
    this.started.delete(process);
  }

  /** Drops what has not been sent. After a run that was cut short, kills those `alive` and all that it started. */
  async finish(alive: number[] | undefined): Promise<void> {
    this.finishing = true;
    this.launches.length = 0;
    this.calls = [];
    await this.drain();
    if (!alive) return;
    for (const process of new Set([...alive, ...this.started])) this.kills.push(process);
    this.send();
    await this.drain();
  }

  private async drain(): Promise<void> {
    while (this.inFlight.size > 0) await Promise.all(this.inFlight);
  }

  private send(): void {
    while (this.launches.length > 0 && this.startsInFlight < STARTS_IN_FLIGHT) {
      this.track(this.sendStart(this.launches.splice(0, LAUNCHES_PER_CALL)));
    }
    while (this.inFlight.size < CALLS_IN_FLIGHT) {
      const process = this.kills.pop();
      const call = process === undefined ? this.calls.pop()?.() : this.sendKill(process);
      if (!call) return;
      this.track(call);
    }
  }

  private async sendStart(launches: Launch[]): Promise<void> {
    this.startsInFlight++;
    try {
      for (const process of await this.client.start(launches)) this.started.add(process);
    } finally {
      this.startsInFlight--;
    }
  }

  private async sendKill(process: number): Promise<void> {
    await this.client
      .process("kill", { process })
      .catch(unlessRefused)
      .catch(() => this.killsLost++);
  }

  private track(call: Promise<unknown>): void {
    const settled: Promise<unknown> = call.catch(this.onFailure).then(() => {
      this.inFlight.delete(settled);
      this.send();
    });
    this.inFlight.add(settled);
  }
}

/** A process that has ended meanwhile needs nothing more. */
function unlessRefused(error: unknown): void {
  if (!(error instanceof UserError && error.exitStatus === 2)) throw error;
}
