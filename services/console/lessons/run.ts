// A lesson's process: driving it, and reading its history.
import { LESSON_WAIT_MS, LISTED_ROWS } from "../../../libs/limits.js";
import { sleep } from "../../../libs/util/waiting.js";
import type { DescribedEvent, EventWindow } from "../../gateway/schemas/events.js";
import type { Arrival, CoreAtPoint, Moment, PointName, Section } from "../../gateway/schemas/histories.js";
import type { ProcessList, ProcessSummary, ResumeRequest, SourceFile } from "../../gateway/schemas/programs.js";
import { fetchJson, post, url } from "../api.js";
import { runProgram } from "../write/run-program.js";
import type { Step } from "./lesson.js";

const POLL_MS = 30;

/** A lesson says nothing that its run did not do. */
export function found<Value>(value: Value | undefined, what: string): Value {
  if (value === undefined) throw new Error(`the run has no ${what}, which this lesson is about`);
  return value;
}

export class Run {
  /** Those of its trace, as far as it has gone. */
  events: DescribedEvent[] = [];
  workingDirectory = "";
  private pausedAt = -1;

  private constructor(readonly process: number) {}

  /** Runs a program, in a directory of its own, until it pauses or ends. It links on first use whatever the set-up. */
  static async start(title: string, files: SourceFile[]): Promise<Run> {
    return new Run(await runProgram(`Lesson: ${title}`, files, false)).settle();
  }

  /** Its first daughter, once she has paused or ended. */
  async daughter(): Promise<Run> {
    const family = await this.family();
    const daughter = family.find(({ parent }) => parent === this.process);
    return new Run(found(daughter, "daughter").id).settle();
  }

  /** Goes on until it pauses again, or ends. */
  async resume(request: ResumeRequest = {}): Promise<void> {
    await post(`processes/${this.process}/resume`, request);
    await this.settle();
  }

  /** The events of a type, and about a segment if one is named. */
  all(type: string, segment?: string): DescribedEvent[] {
    return this.events.filter((event) => event.type === type && (!segment || event.segments.includes(segment)));
  }

  first(type: string, segment?: string): DescribedEvent {
    return found(this.all(type, segment).at(0), type);
  }

  last(type: string, segment?: string): DescribedEvent {
    return found(this.all(type, segment).at(-1), type);
  }

  after(event: DescribedEvent): DescribedEvent[] {
    return this.events.slice(this.events.indexOf(event) + 1);
  }

  before(event: DescribedEvent): DescribedEvent[] {
    return this.events.slice(0, this.events.indexOf(event));
  }

  /** Where a step stands: at an event, or at a moment's count. */
  at(place: DescribedEvent | Pick<Moment, "at">): Pick<Step, "process" | "point"> {
    return { process: this.process, point: "id" in place ? { event: place.id } : { at: place.at } };
  }

  moment(event: DescribedEvent): Promise<Moment> {
    return this.read("moment", { event: event.id });
  }

  core(event: DescribedEvent): Promise<CoreAtPoint> {
    return this.read("core", { event: event.id });
  }

  /** The process as it reaches each source line in turn. */
  async lines(): Promise<Moment[]> {
    const moments: Moment[] = [];
    for (let from: PointName = { at: 0 }; from.at !== undefined || from.event; ) {
      moments.push(await this.read("moment", from));
      from = (await post<Arrival>(`histories/${this.process}/moves`, { from, by: "step" })).point;
    }
    return moments;
  }

  private read<Answer>(what: string, point: PointName): Promise<Answer> {
    return fetchJson(url(`histories/${this.process}/${what}`, point));
  }

  private async family(): Promise<ProcessSummary[]> {
    return (await fetchJson<ProcessList>(url("processes", { family: this.process }))).processes;
  }

  private async settle(): Promise<this> {
    for (const deadline = performance.now() + LESSON_WAIT_MS; !(await this.hasSettled()); await sleep(POLL_MS)) {
      if (performance.now() > deadline) throw new Error(`the system is too busy to run process ${this.process}`);
    }
    const filter = { history: this.process, traced: true, limit: LISTED_ROWS };
    this.events = (await fetchJson<EventWindow>(url("events", filter))).events;
    return this;
  }

  private async hasSettled(): Promise<boolean> {
    const own = (await this.family()).find(({ id }) => id === this.process);
    const { state, suspendedFor, problem, counts, workingDirectory } = found(own, "process");
    if (state === "killed" || suspendedFor === "stop") throw new Error(`someone stopped process ${this.process}`);
    if (problem) throw new Error(`process ${this.process} met an error: ${problem.message}`);
    // Just after a resume it may still show the pause that it is leaving.
    if (state !== "finished" && (state !== "suspended" || counts.instructions <= this.pausedAt)) return false;
    [this.pausedAt, this.workingDirectory] = [counts.instructions, workingDirectory];
    return true;
  }
}

/** The link to a segment, with the anchors of its row in the figure and of the descriptor that it leads to. */
export function linkTo(segment: string, { sections }: Moment): Section["links"][number] & { anchors: string[] } {
  const links = sections.flatMap(({ index, links }) =>
    links.map((link) => ({ ...link, anchors: [`link-${index}-${link.displacement}`, `descriptor-${link.target}`] })),
  );
  const link = links.find(({ reference }) => reference.startsWith(`<${segment}>`));
  return found(link, `link to ${segment}`);
}
