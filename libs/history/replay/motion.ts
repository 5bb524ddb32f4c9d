// A debugger's ways to move, each the same forward and backward.
import type { Image } from "../../image/image.js";
import { objectOf } from "../../image/objects.js";
import { SUPERVISOR } from "../../image/segments.js";
import { activations } from "../../image/stack/traceback.js";
import { baseValue, SP } from "../../machine/bases.js";
import { firstIndex } from "../../util/binary-search.js";
import type { History } from "./history.js";
import type { Direction, Point } from "./point.js";
import { type Breakpoint, type Conditions, type Halt, haltAt, runFrom } from "./search.js";
import { Yielder } from "./yielder.js";

/**
 * - `stepi`: one instruction, into calls. `nexti`: one instruction, over calls.
 * - `step`: to the start of a source line, or to a call's transfer. It passes over the supervisor's entries.
 * - `next`: to the start of a source line, over calls.
 * - `finish`: out of the procedure; forward to the return point, backward to the caller's transfer.
 * - `continue`: until a condition holds.
 */
export type Motion = "stepi" | "nexti" | "step" | "next" | "finish" | "continue";

export interface MoveOptions extends Conditions {
  signal?: AbortSignal;
}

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
    const depth = this.depthAt(from);
    let halt = haltAt(from, "arrived");
    do {
      halt = await this.step(halt.point);
      while (halt.reason === "arrived" && this.depthAt(halt.point) > depth) {
        // An entry of the supervisor may take its error return, so it is stepped through.
        const inEntry = this.history.imageAt(halt.point).registers.pbr === SUPERVISOR;
        halt = inEntry ? await this.step(halt.point) : await this.finish(halt.point);
      }
    } while (
      wholeLine &&
      halt.reason === "arrived" &&
      this.depthAt(halt.point) === depth &&
      !this.startsLine(halt.point)
    );
    return halt;
  }

  async finish(from: Point): Promise<Halt> {
    const { history, direction, options } = this;
    const image = history.imageAt(from);
    if (image.registers.pbr === SUPERVISOR) return this.leaveSupervisor(from);
    const caller = activations(image, history.blobs)[1];
    // A deeper call of the same procedure passes the same address with a higher sp.
    const condition = (at: Image): boolean => baseValue(at.registers.bases[SP]) <= caller.frame;
    // A computed argument's procedure comes back to the instruction that needed it, and not to the next.
    const offsets = !caller ? [] : direction === "forward" ? [caller.offset, caller.offset + 1] : [caller.offset];
    const exits = offsets.map((offset): Breakpoint => ({ segment: caller.index, offset, condition }));
    const conditions = { ...options, breakpoints: [...(options.breakpoints ?? []), ...exits] };
    const halt = await runFrom(history, from, direction, conditions, options);
    halt.breakpoints = halt.breakpoints.filter((each) => !exits.includes(each));
    const nothingElse = halt.breakpoints.length + halt.writes.length + halt.marks.length === 0;
    return halt.reason === "hit" && nothingElse ? haltAt(halt.point, "arrived") : halt;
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
