// One process's history: its events, and the process as it was at any point.

import type { Body, Event, EventType } from "../../events/event.js";
import type { Segment } from "../../events/messages.js";
import { formatEventId } from "../../events/writers.js";
import { type Image, imageFrom } from "../../image/image.js";
import { firstIndex } from "../../util/binary-search.js";
import { messageOf, UserError } from "../../util/errors.js";
import { comparePoints, type Point } from "./point.js";
import { Timeline } from "./timeline.js";

export const MARK_KINDS = ["linkage", "segment", "page", "transfer", "call", "error"] as const;
export type MarkKind = (typeof MARK_KINDS)[number];

/** A point where the process left the CPU for the supervisor. */
export interface Mark {
  kind: MarkKind;
  point: Point;
  event: Event;
}

export type ProcessState = "running" | "suspended" | "finished" | "killed";

export const MARK_KIND_BY_EVENT: Partial<Record<EventType, MarkKind>> = {
  LinkageFault: "linkage",
  SegmentFault: "segment",
  PageFault: "page",
  PageWanted: "transfer",
  SupervisorCalled: "call",
};

/** The changes that the CPU decides itself. Any other is a copy of what its cause says. */
export const OWN_CHANGES: ReadonlySet<string> = new Set(["returned", "stackShared", "resized", "rewound"]);

export class History {
  /** Every event of the process, whichever service wrote it, in log order. */
  readonly events: Event[] = [];
  readonly marks: Mark[] = [];
  /** Every descriptor that it ever had, as it was made known. An index may come twice. */
  readonly segments: Segment[] = [];
  /** Each time that a segment got a descriptor or a further name. */
  readonly namings: { instructions: number; segment: Segment }[] = [];
  created: Body<"ProcessCreated"> | undefined;
  state: ProcessState = "running";
  /** The sequence in its source up to which it has been read. */
  sequence = 0;

  private loaded: Timeline | undefined;
  /** For each event, how many steps lie at or before it. */
  private readonly stepsThrough: number[] = [];
  private readonly indexById = new Map<number, number>();
  /** For an event that the CPU applied, how many steps lie behind once it has. */
  private readonly appliedAt = new Map<number, number>();
  /** Calls that lie inside a slice are logged before it. These wait for theirs. */
  private readonly innerCalls: Event<"SupervisorCalled">[] = [];
  private readonly innerPoints = new Map<number, Point>();
  private readonly typed: { instructions: number; length: number }[] = [];
  private readonly latestIds: string[] = [];
  private output = "";
  private seen: { point: Point; image: Image } | undefined;

  /** @param blobs must hold each blob that an event names, by the time that it is used. */
  constructor(
    readonly process: number,
    readonly blobs: Map<string, Uint8Array>,
  ) {}

  /** Adds the process's next event. Points taken earlier stay valid. */
  append(event: Event): void {
    try {
      this.fold(event);
    } catch (error) {
      const where = `event ${formatEventId(event.id)} (${event.type})`;
      throw new UserError(`the history of process ${this.process} makes no sense at ${where}: ${messageOf(error)}`, 1);
    }
    this.indexById.set(event.id, this.events.length);
    this.events.push(event);
    this.stepsThrough.push(this.loaded?.steps.length ?? 0);
  }

  /** Whether a CPU has loaded the process. Until then it has no points. */
  get hasRun(): boolean {
    return this.loaded !== undefined;
  }

  get timeline(): Timeline {
    if (this.loaded) return this.loaded;
    throw new UserError(`process ${this.process} has nothing to replay: its history does not show a CPU loading it`);
  }

  /** A what-if starts at the count where it left its original. Any other process starts at 0. */
  get start(): Point {
    return this.timeline.after(0);
  }

  get end(): Point {
    return this.timeline.after(this.timeline.steps.length);
  }

  /** The moment that this instruction completed, before any fault of the next. */
  pointAt(instructions: number): Point {
    const [first, last] = [this.start.instructions, this.end.instructions];
    if (Number.isInteger(instructions) && instructions >= first && instructions <= last) {
      return this.timeline.completing(instructions);
    }
    throw new UserError(`process ${this.process} has instruction counts from ${first} to ${last}, not ${instructions}`);
  }

  event(id: number): Event | undefined {
    return this.events[this.indexById.get(id) ?? -1];
  }

  /** The process just after an event of any service; for one that changes it, once the CPU has applied the change. */
  pointOfEvent(id: number): Point {
    const index = this.indexById.get(id);
    if (index === undefined) throw new UserError(`process ${this.process} has no event ${formatEventId(id)}`);
    return this.innerPoints.get(id) ?? this.timeline.after(this.appliedAt.get(id) ?? this.stepsThrough[index]);
  }

  /** How many of `events` have happened at a point. The last of them is never a change that is yet to be applied. */
  eventsBefore(point: Point): number {
    let count = firstIndex(this.stepsThrough, (steps) => steps > point.step);
    while (count > 0 && this.isYetToCome(this.events[count - 1], point)) count--;
    return count;
  }

  /** The process at a point. Do not change it: `timeline.imageAt` gives one of your own. */
  imageAt(point: Point): Image {
    if (!this.seen || comparePoints(this.seen.point, point) !== 0) {
      this.seen = { point, image: this.timeline.imageAt(point) };
    }
    return this.seen.image;
  }

  /** What the process itself had typed by then; for a what-if, what its original had typed comes first. */
  outputAt({ instructions }: Point): string {
    const before = this.typed[firstIndex(this.typed, (each) => each.instructions > instructions) - 1];
    return (this.created?.origin?.output ?? "") + this.output.slice(0, before?.length ?? 0);
  }

  private isYetToCome({ id }: Event, point: Point): boolean {
    const inner = this.innerPoints.get(id);
    return inner ? comparePoints(inner, point) > 0 : (this.appliedAt.get(id) ?? 0) > point.step;
  }

  private fold(event: Event): void {
    switch (event.type) {
      case "ProcessCreated":
        this.created = event.body;
        break;
      case "ProcessLoaded":
        this.loaded = new Timeline(imageFrom(event.body.image), this.blobs);
        for (const segment of event.body.image.segments) this.remember(segment, -1);
        break;
      case "SliceRun":
        this.foldSlice(event);
        break;
      case "ChangeApplied":
        this.foldChange(event);
        break;
      case "SupervisorCalled":
        if (event.body.site.instructions > this.end.instructions) this.innerCalls.push(event);
        else this.foldCall(event, this.end);
        return;
      case "ProcessSuspended":
        this.state = "suspended";
        break;
      case "ProcessResumed":
        this.state = "running";
        break;
      case "ProcessEnded":
        this.state = event.body.state === "killed" ? "killed" : "finished";
        break;
    }
    const kind = event.type === "ProcessHalted" && event.body.problem ? "error" : MARK_KIND_BY_EVENT[event.type];
    if (kind) this.marks.push({ kind, point: this.end, event });
  }

  private foldSlice(event: Event<"SliceRun">): void {
    this.timeline.append(event);
    for (const call of this.innerCalls.splice(0)) {
      const point = this.timeline.completing(call.body.site.instructions);
      this.innerPoints.set(call.id, point);
      this.foldCall(call, point);
    }
  }

  private foldCall(event: Event<"SupervisorCalled">, point: Point): void {
    this.marks.push({ kind: "call", point, event });
    if (event.body.refused || !event.body.typed) return;
    this.output += event.body.typed;
    this.typed.push({ instructions: point.instructions, length: this.output.length });
  }

  private foldChange(event: Event<"ChangeApplied">): void {
    const { change } = event.body;
    this.timeline.append(event);
    if (change && !OWN_CHANGES.has(change.$case)) this.appliedAt.set(event.cause, this.timeline.steps.length);
    if (change?.$case === "madeKnown") this.remember(change.value, event.body.instructions);
  }

  /** @param instructions -1 for a segment that it knew from the start. */
  private remember(segment: Segment, instructions: number): void {
    this.namings.push({ instructions, segment });
    // A segment that has a descriptor is made known again when it gains a name.
    if (this.latestIds[segment.index] === segment.id) return;
    this.latestIds[segment.index] = segment.id;
    this.segments.push(segment);
  }
}
