// Times one process's faults from the headers of its events. A process has one fault outstanding at a time,
// so no body need be decoded: the generator shares its machine with the system that it measures.
//
// A fault runs from the CPU's report of it until the process runs again. Its phases add up to that:
//   commit    from deciding the fault, and the answer, until the log had stored each
//   search    from SearchRequested until the linker took up the directory's answer
//   the work  what the answering service spent deciding
//   waiting   the rest: in the log, in a service's input, in the ready queue
import type { Header } from "../../events/event.js";
import type { Report } from "../report/report.js";
import type { Histogram, Histograms } from "./histogram.js";
import { SlowestLinks } from "./slowest.js";

type TimedFault = keyof Report["faults"];

const CLOCK_SLACK_MICROSECONDS = 2_000;

/** Where every process's stopwatch adds what it finds. */
export class Measurements {
  readonly faults: Report["faults"] = { linkage: 0, segment: 0, page: 0, transfer: 0 };
  links = 0;
  searches = 0;
  evictions = 0;
  readonly slowest = new SlowestLinks();
  events = 0;
  /** Faults that seemed to end before they were stored, which means that the hosts' clocks differ. */
  backwards = 0;

  /**
   * @param recent takes each link's time too, for the timeline.
   * @param fromPlan whether a link's time includes its process's delay in starting, as the arrivals model needs.
   */
  constructor(
    readonly histograms: Histograms,
    readonly recent: Histogram,
    readonly fromPlan: boolean,
  ) {}
}

/** All times are microseconds. */
export class Stopwatch {
  linkageFaults = 0;
  links = 0;
  /** From the planned start to the first instruction; negative until that has run. */
  private startDelay = -1;
  private fault: TimedFault | undefined;
  private faultTime = 0;
  private answered = false;
  private commit = 0;
  private work = 0;
  private searchTime = 0;
  private search = -1;
  private makingKnown = -1;
  private process = 0;
  /** The fault's event, and then its answer's. */
  private event = 0;
  /** The snaps since eager linking began. Each has kept the process waiting until it runs again. */
  private eager: { time: number; snaps: number[]; ended: boolean } | undefined;
  hasRunInstruction = false;

  constructor(
    private readonly measurements: Measurements,
    readonly plannedTime: number,
  ) {}

  observe(header: Header, storedAt: number): void {
    this.measurements.events++;
    this.process = header.process;
    switch (header.type) {
      case "SliceRun":
        this.runsAgain(header.time - header.took);
        break;
      case "LinkageFault":
        this.linkageFaults++;
        this.begin("linkage", header, storedAt);
        break;
      case "SegmentFault":
        this.begin("segment", header, storedAt);
        break;
      case "PageFault":
        this.begin("page", header, storedAt);
        break;
      case "PageWanted":
        this.begin("transfer", header, storedAt);
        break;
      case "SearchRequested":
        this.measurements.searches++;
        this.searchTime = header.time;
        break;
      case "SegmentMadeKnown":
        if (this.searchTime > 0) this.search = Math.max(0, header.time - header.took - this.searchTime);
        this.makingKnown = header.took;
        break;
      case "LinkSnapped":
        this.links++;
        this.measurements.links++;
        if (this.eager?.ended === false) this.eager.snaps.push(header.id);
        else this.answer("linkage", header, storedAt);
        break;
      case "EagerLinkingBegan":
        this.eager = { time: header.time - header.took, snaps: [], ended: false };
        break;
      case "EagerLinkingEnded":
        if (this.eager) this.eager.ended = true;
        break;
      case "PageEvicted":
        this.measurements.evictions++;
        break;
      case "SegmentConnected":
        this.answer("segment", header, storedAt);
        break;
      case "PageLoaded":
        this.answer("page", header, storedAt);
        break;
      case "PageGranted":
        this.answer("transfer", header, storedAt);
        break;
      case "ProcessHalted":
      case "ProcessUnloaded":
        // Time spent suspended is not the fault's.
        this.runsAgain(header.time);
        break;
    }
  }

  /** For the first slice that completes an instruction. Those before it met page faults. */
  ranInstruction({ time, took }: Header): void {
    this.hasRunInstruction = true;
    this.measurements.histograms.firstInstruction.record(time - took - this.plannedTime);
  }

  /** When a run is cut short, a fault that is still waiting counts with its age: it may be the worst of all. */
  abandon(time: number): void {
    this.answered = true;
    this.runsAgain(time);
    if (!this.hasRunInstruction) this.measurements.histograms.firstInstruction.record(time - this.plannedTime);
  }

  private begin(fault: TimedFault, header: Header, storedAt: number): void {
    this.runsAgain(header.time - header.took);
    this.measurements.faults[fault]++;
    this.fault = fault;
    this.faultTime = header.time;
    this.event = header.id;
    this.answered = false;
    this.commit = Math.max(0, storedAt - header.time);
    this.work = 0;
    this.searchTime = 0;
    this.search = -1;
    this.makingKnown = -1;
  }

  private answer(fault: TimedFault, header: Header, storedAt: number): void {
    if (this.fault !== fault || this.answered) return;
    this.answered = true;
    this.commit += Math.max(0, storedAt - header.time);
    this.work = header.took;
    this.event = header.id;
  }

  private runsAgain(time: number): void {
    const { histograms } = this.measurements;
    if (this.startDelay < 0) {
      this.startDelay = Math.max(0, time - this.plannedTime);
      histograms.start.record(this.startDelay);
    }
    if (this.eager) for (const event of this.eager.snaps) this.recordWholeLink(event, time - this.eager.time);
    this.eager = undefined;
    const { fault } = this;
    this.fault = undefined;
    if (!fault || !this.answered) return;
    const whole = time - this.faultTime;
    if (whole + CLOCK_SLACK_MICROSECONDS < this.commit) this.measurements.backwards++;
    if (fault === "linkage") {
      this.recordLink(whole);
      return;
    }
    histograms[fault].record(whole);
    if (fault === "transfer") return;
    histograms[`${fault}.waiting`].record(whole - this.commit - this.work);
    histograms[fault === "page" ? "page.loading" : "segment.connecting"].record(this.work);
    histograms[`${fault}.commit`].record(this.commit);
  }

  private recordWholeLink(event: number, microseconds: number): void {
    const { histograms, recent, slowest } = this.measurements;
    histograms.link.record(microseconds);
    recent.record(microseconds);
    slowest.record(event, this.process, microseconds);
  }

  private recordLink(whole: number): void {
    const { histograms, fromPlan } = this.measurements;
    // Had the process started as planned, each of its links would have been asked for that much sooner. Without
    // this, a stall would hold new processes back from their links and so hide itself.
    const late = fromPlan ? this.startDelay : 0;
    this.recordWholeLink(this.event, whole + late);
    if (fromPlan) {
      histograms["link.start"].record(late);
      histograms.linkFromFault.record(whole);
    }
    if (this.search >= 0) histograms["link.search"].record(this.search);
    if (this.makingKnown >= 0) histograms["link.makingKnown"].record(this.makingKnown);
    // The linker makes a segment known and snaps the link for one input, so `took` covers both.
    histograms["link.lookUp"].record(this.work - Math.max(0, this.makingKnown));
    histograms["link.commit"].record(this.commit);
    histograms["link.waiting"].record(whole - this.commit - this.work - Math.max(0, this.search));
  }
}
