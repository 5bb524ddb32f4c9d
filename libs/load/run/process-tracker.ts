// Follows a run's processes through the log: which are its own, how each ends, and whether the counts agree.
import type { Event, EventType, Header } from "../../events/event.js";
import { printable } from "../../util/text.js";
import { WRONG_SUM } from "../workload/sources.js";
import type { InstalledWorkload } from "../workload/workload.js";
import type { Arrival } from "./schedule.js";
import { type Measurements, Stopwatch } from "./stopwatch.js";

/** The events whose bodies are always needed: a few for each process, and none for a fault. */
const DECODED: ReadonlySet<EventType> = new Set<EventType>([
  "ProcessCreated",
  "ProcessSuspended",
  "ProcessEnded",
  "WaitBegan",
]);

/** A process that the run started, with any daughters. */
interface Family {
  root: number;
  plannedTime: number;
  expectedLinks: number | undefined;
  living: Set<number>;
  pauses: number;
  failure?: { reason: string; process: number };
}

/** What the tracker needs done. */
export interface TrackerCallbacks {
  /** A family has ended, well or badly. */
  ended(root: number, time: number): void;
  /** A process of an upgrade waits for the new library. */
  paused(process: number): void;
  wantsInput(process: number): void;
  kill(process: number): void;
}

/** Kinds of failure that are told apart; any more are counted together. */
const REASONS_KEPT = 10;

export class ProcessTracker {
  finished = 0;
  failed = 0;
  lastEndTime = 0;
  /** Links snapped beyond those that the programs use. */
  unusedLinks = 0;
  /** By reason: how many processes, and the first of them. */
  readonly failures = new Map<string, { count: number; process: number }>();
  private readonly awaited = new Map<number, Arrival>();
  private readonly notYetRunning = new Set<number>();
  private readonly members = new Map<number, { stopwatch: Stopwatch; family: Family }>();

  constructor(
    private readonly workload: InstalledWorkload,
    private readonly measurements: Measurements,
    private readonly callbacks: TrackerCallbacks,
  ) {}

  /** The launch for an arrival. Its name carries the arrival's number, since events can outrun the reply to a start. */
  expect(arrival: Arrival): InstalledWorkload["programs"][number]["launch"] {
    this.awaited.set(arrival.number, arrival);
    const { launch } = this.programOf(arrival);
    return { ...launch, name: `${launch.name} #${arrival.number}` };
  }

  needsBody({ type, process }: Header): boolean {
    return type === "SliceRun" ? this.notYetRunning.has(process) : DECODED.has(type);
  }

  /** @param event the same event with its body, if `needsBody` asked for that. */
  observe(header: Header, event: Event | undefined, storedAt: number): void {
    if (event?.type === "ProcessCreated") this.register(event);
    const member = this.members.get(header.process);
    if (!member) return;
    member.stopwatch.observe(header, storedAt);
    if (event?.type === "SliceRun") {
      if (event.body.count > 0 && this.notYetRunning.delete(event.process)) member.stopwatch.ranInstruction(event);
    } else if (event?.type === "ProcessEnded") this.end(member.family, member.stopwatch, event, storedAt);
    else if (event?.type === "ProcessSuspended") this.suspend(member.family, event);
    else if (event?.type === "WaitBegan" && event.body.entry === "read_line") this.callbacks.wantsInput(event.process);
  }

  /** Counts what is still waiting with its age so far, and gives the processes that are alive. */
  abandon(time: number): number[] {
    const { histograms } = this.measurements;
    for (const [process, { stopwatch, family }] of this.members) {
      stopwatch.abandon(time);
      if (process === family.root) histograms.process.record(time - family.plannedTime);
    }
    for (const { plannedTime } of this.awaited.values()) {
      histograms.start.record(time - plannedTime);
      histograms.process.record(time - plannedTime);
    }
    return [...this.members.keys()];
  }

  private programOf({ number }: Arrival): InstalledWorkload["programs"][number] {
    const { programs } = this.workload;
    return programs[number % programs.length];
  }

  private register({ process, time, body }: Event<"ProcessCreated">): void {
    let family = this.members.get(body.parent)?.family;
    if (!family) {
      if (body.parent !== 0 || body.settings?.workingDirectory !== this.workload.directory) return;
      const arrival = this.awaited.get(Number(/ #(\d+)$/.exec(body.name)?.[1]));
      if (!arrival) return;
      this.awaited.delete(arrival.number);
      const { plannedTime } = arrival;
      family = {
        root: process,
        plannedTime,
        expectedLinks: this.programOf(arrival).links,
        living: new Set(),
        pauses: 0,
      };
    }
    family.living.add(process);
    this.notYetRunning.add(process);
    const stopwatch = new Stopwatch(this.measurements, process === family.root ? family.plannedTime : time);
    this.members.set(process, { stopwatch, family });
    if (family.failure) this.callbacks.kill(process);
  }

  private suspend(family: Family, { process, body }: Event<"ProcessSuspended">): void {
    if (body.reason === "pause" && this.workload.replace && family.pauses++ === 0) {
      this.callbacks.paused(process);
      return;
    }
    const why = body.problem ? `: ${printable(body.problem.message)}` : ` by a ${body.reason}`;
    family.failure ??= { reason: `suspended${why}`, process };
    // No one will resume it, and a thousand like it would stay in the system for ever.
    for (const each of family.living) this.callbacks.kill(each);
  }

  private end(family: Family, stopwatch: Stopwatch, event: Event<"ProcessEnded">, storedAt: number): void {
    const { process } = event;
    const reason = failureReason(
      event,
      stopwatch,
      family.expectedLinks,
      this.workload.programs[0].launch.settings.eager,
    );
    if (reason) family.failure ??= { reason, process };
    else this.unusedLinks += stopwatch.links - (family.expectedLinks ?? stopwatch.links);
    this.members.delete(process);
    this.notYetRunning.delete(process);
    family.living.delete(process);
    if (family.living.size > 0) return;
    this.lastEndTime = storedAt;
    if (family.failure) this.countFailure(family.failure);
    else {
      this.finished++;
      this.measurements.histograms.process.record(storedAt - family.plannedTime);
    }
    this.callbacks.ended(family.root, storedAt);
  }

  private countFailure({ reason, process }: NonNullable<Family["failure"]>): void {
    this.failed++;
    const kind = this.failures.has(reason) || this.failures.size < REASONS_KEPT ? reason : "other failures";
    const known = this.failures.get(kind) ?? { count: 0, process };
    known.count++;
    this.failures.set(kind, known);
  }
}

/** What is wrong with the way a process ended, if anything. */
function failureReason(
  { body }: Event<"ProcessEnded">,
  stopwatch: Stopwatch,
  expectedLinks: number | undefined,
  eager: boolean,
): string | undefined {
  if (body.state !== "finished") return body.state;
  if (body.exitCode === WRONG_SUM && expectedLinks !== undefined) return "a wrong sum of what it linked to";
  if (body.exitCode !== 0) return `exit code ${body.exitCode}`;
  if (body.counts.linkageFaults !== stopwatch.linkageFaults) {
    return `the CPU counted ${body.counts.linkageFaults} linkage faults, and the log holds ${stopwatch.linkageFaults}`;
  }
  if (expectedLinks !== undefined && (eager ? stopwatch.links < expectedLinks : stopwatch.links !== expectedLinks)) {
    return `its program has ${expectedLinks} links, and the log holds ${stopwatch.links} snapped`;
  }
  return undefined;
}
