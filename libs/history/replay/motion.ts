// A debugger's ways to move, each the same forward and backward.
import type { Image } from "../../image/image.js";
import { objectOf } from "../../image/objects.js";
import { SUPERVISOR } from "../../image/segments.js";
import { POP_FRAME, spMovedBy } from "../../image/stack/running-frame.js";
import { activations } from "../../image/stack/traceback.js";
import { baseValue, SP } from "../../machine/bases.js";
import { opcodeOf } from "../../machine/words.js";
import { isCall } from "../../object/flow.js";
import { wordOf } from "../../object/frames.js";
import { firstIndex } from "../../util/binary-search.js";
import { UserError } from "../../util/errors.js";
import type { History } from "./history.js";
import type { Direction, Point } from "./point.js";
import { type Breakpoint, type Conditions, type Halt, haltAt, runFrom } from "./search.js";
import { Yielder } from "./yielder.js";

/**
 * - `stepi`: one instruction, into calls. `nexti`: one instruction, over calls.
 * - `step`: to the start of a source line, or to a call's transfer. It passes over the supervisor's entries.
 * - `next`: to the start of a source line, over calls.
 * - `finish`: out of the procedure; forward to where its return or its error return goes on, backward to the caller's transfer.
 * - `continue`: until a condition holds.
 */
export type Motion = "stepi" | "nexti" | "step" | "next" | "finish" | "continue";

export interface MoveOptions extends Conditions {
  signal?: AbortSignal;
}

const RTCD = opcodeOf(wordOf("rtcd", undefined, 0));
/** How far, each way, to look for a point at which a frame can be read. */
const SOUGHT_INSTRUCTIONS = 10_000;

/** The conditions cut every motion short. Either end of the history is a stop like any other. */
export function moveFrom(
  history: History,
  from: Point,
  motion: Motion,
  direction: Direction,
  options: MoveOptions = {},
): Promise<Halt> {
  const mover = new Mover(history, direction, options);
  if (motion === "stepi") return mover.step(from);
  if (motion === "step") return mover.stepLine(from);
  if (motion === "continue") return runFrom(history, from, direction, options, options);
  return motion === "finish" ? mover.finish(from) : mover.next(from, motion === "next");
}

/** Moves by a number of instructions, back if it is negative. */
export function stepFrom(history: History, from: Point, instructions: number): Halt {
  const count = from.instructions + instructions;
  if (count > history.end.instructions) return haltAt(history.end, "end");
  if (count < history.start.instructions) return haltAt(history.start, "start");
  return haltAt(history.pointAt(count), "arrived");
}

class Mover {
  private readonly yielder = new Yielder(undefined);

  constructor(
    private readonly history: History,
    private readonly direction: Direction,
    private readonly options: MoveOptions,
  ) {}

  async stepLine(from: Point): Promise<Halt> {
    let halt = await this.step(from);
    while (halt.reason === "arrived" && !this.isLineStop(halt.point)) halt = await this.step(halt.point);
    return halt;
  }

  async next(from: Point, wholeLine: boolean): Promise<Halt> {
    const depth = this.depthAt(await this.readablePoint(from));
    // A frame that cannot be read is taken for this one: a call into another can be seen as it is made.
    const depthAt = (point: Point): number => (this.isReadable(point) ? this.depthAt(point) : depth);
    let halt = haltAt(from, "arrived");
    do {
      halt = await this.step(halt.point);
      while (halt.reason === "arrived" && depthAt(halt.point) > depth) {
        // An entry of the supervisor may take its error return, so it is stepped through.
        const inEntry = this.history.imageAt(halt.point).registers.pbr === SUPERVISOR;
        halt = inEntry ? await this.step(halt.point) : await this.finish(halt.point);
      }
    } while (wholeLine && halt.reason === "arrived" && depthAt(halt.point) === depth && !this.startsLine(halt.point));
    return halt;
  }

  async finish(from: Point): Promise<Halt> {
    const { history, direction, options } = this;
    if (history.imageAt(from).registers.pbr === SUPERVISOR) return this.leaveSupervisor(from);
    const readable = await this.readablePoint(from);
    const depth = this.depthAt(readable);
    const exits = this.exitsFrom(history.imageAt(readable));
    const conditions = { ...options, breakpoints: [...(options.breakpoints ?? []), ...exits] };
    let halt = haltAt(from, "arrived");
    if (direction === "backward" || exits.length === 0 || !this.hasPoppedFrame(from)) {
      halt = await runFrom(history, from, direction, conditions, options);
      halt.breakpoints = halt.breakpoints.filter((each) => !exits.includes(each));
      if (halt.reason !== "hit" || halt.breakpoints.length + halt.writes.length + halt.marks.length > 0) return halt;
      halt = haltAt(halt.point, "arrived");
    }
    const isInside = (point: Point): boolean => !this.isReadable(point) || this.depthAt(point) >= depth;
    while (direction === "forward" && halt.reason === "arrived" && isInside(halt.point))
      halt = await this.step(halt.point);
    return halt;
  }

  /** Where the running procedure is left. An error return can go anywhere, so it is caught as it takes its frame down. */
  private exitsFrom(image: Image): Breakpoint[] {
    const [callee, caller] = activations(image, this.history.blobs);
    if (!caller) return [];
    // A deeper call of the same procedure passes the same address with a higher sp.
    const condition = (at: Image): boolean => baseValue(at.registers.bases[SP]) <= caller.frame;
    const exit = (segment: number, offset: number): Breakpoint => ({ segment, offset, condition });
    if (this.direction === "backward") return [exit(caller.index, caller.offset)];
    const words = objectOf(this.history.blobs, image.segments[callee.index])?.words ?? [];
    const unwindings = [...words.keys()].filter((offset) => words[offset - 1] === POP_FRAME);
    // A computed argument's procedure comes back to the instruction that needed it, and not to the next.
    const returns = [caller.offset, caller.offset + 1].map((offset) => exit(caller.index, offset));
    return [...returns, ...unwindings.map((offset) => exit(callee.index, offset))];
  }

  private isReadable(point: Point): boolean {
    return !activations(this.history.imageAt(point), this.history.blobs)[0]?.unreadable;
  }

  /** The nearest point in the same call at which its frame can be read: a procedure borrows sp only between calls. */
  private async readablePoint(from: Point): Promise<Point> {
    if (this.isReadable(from)) return from;
    for (const distance of [-1, 1]) {
      for (let point = from, steps = 0; steps < SOUGHT_INSTRUCTIONS; steps++) {
        if (this.yielder.due) await this.yielder.yield();
        const next = stepFrom(this.history, point, distance);
        if (next.reason !== "arrived" || this.callsOrReturnsAt(distance > 0 ? point : next.point)) break;
        point = next.point;
        if (this.isReadable(point)) return point;
      }
    }
    throw new UserError("this procedure's frame cannot be read, so its caller is unknown: use step or stepi");
  }

  private hasPoppedFrame(point: Point): boolean {
    const { segments, registers } = this.history.imageAt(point);
    const object = objectOf(this.history.blobs, segments[registers.pbr]);
    return object !== undefined && spMovedBy(object, registers.ic)?.word === POP_FRAME;
  }

  private callsOrReturnsAt(point: Point): boolean {
    const { segments, registers } = this.history.imageAt(point);
    const object = objectOf(this.history.blobs, segments[registers.pbr]);
    return !object || isCall(object, registers.ic) || opcodeOf(object.words[registers.ic] ?? 0) === RTCD;
  }

  private async leaveSupervisor(from: Point): Promise<Halt> {
    const depth = this.depthAt(from);
    let halt = await this.step(from);
    while (halt.reason === "arrived" && this.depthAt(halt.point) >= depth) {
      const inEntry = this.history.imageAt(halt.point).registers.pbr === SUPERVISOR;
      halt = inEntry ? await this.step(halt.point) : await this.finish(halt.point);
    }
    return halt;
  }

  async step(from: Point): Promise<Halt> {
    const { history, direction, options, yielder } = this;
    if (yielder.due) await yielder.yield();
    if (options.signal?.aborted) return haltAt(from, "interrupted");
    const target = stepFrom(history, from, direction === "forward" ? 1 : -1);
    const halt = await runFrom(history, from, direction, options, { limit: target.point, signal: options.signal });
    return halt.reason === "arrived" ? target : halt;
  }

  /** An entry of the supervisor counts as a call, though it makes no frame. */
  private depthAt(point: Point): number {
    const image = this.history.imageAt(point);
    return activations(image, this.history.blobs).length + (image.registers.pbr === SUPERVISOR ? 1 : 0);
  }

  /** Going back out of a procedure has to stop at its call's transfer, so going forward stops there too. */
  private isLineStop(point: Point): boolean {
    const { history } = this;
    if (history.imageAt(point).registers.pbr === SUPERVISOR) return false;
    if (this.startsLine(point)) return true;
    const depth = this.depthAt(point);
    const next = stepFrom(history, point, 1).point;
    return history.imageAt(next).registers.pbr !== SUPERVISOR && this.depthAt(next) > depth;
  }

  private startsLine(point: Point): boolean {
    const { segments, registers } = this.history.imageAt(point);
    const lines = objectOf(this.history.blobs, segments[registers.pbr])?.lines ?? [];
    const span = lines[firstIndex(lines, (each) => each.offset + each.length > registers.ic)];
    return !span || span.offset >= registers.ic;
  }
}
