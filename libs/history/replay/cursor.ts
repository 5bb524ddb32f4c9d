// Walks forward through a history with one image, a move at a time.
import type { Body, Event } from "../../events/event.js";
import { applySlice } from "../../image/apply.js";
import type { Image } from "../../image/image.js";
import { rerunSlice } from "../../image/slice.js";
import type { Address } from "../../machine/contract.js";
import { comparePoints, type Point } from "./point.js";
import { applyStep, endsCleanly, type Timeline, type Traps } from "./timeline.js";

/** Short enough that a search can be interrupted between two moves. */
const MOVE_INSTRUCTIONS = 2 ** 20;

export interface Move {
  /** The instructions that it ran, or the part of one. */
  ran?: Body<"SliceRun">;
  /** The watched word that the last of them wrote. */
  wrote?: Address;
  /** The change from outside that it applied. */
  applied?: Event<"ChangeApplied">;
}

export class Cursor {
  readonly image: Image;
  private step: number;

  constructor(
    private readonly timeline: Timeline,
    from: Point,
  ) {
    this.image = timeline.imageAt(from);
    this.step = from.step;
  }

  get point(): Point {
    return { instructions: this.image.instructions, step: this.step };
  }

  isBefore(limit: Point): boolean {
    return comparePoints(this.point, limit) < 0;
  }

  /** Goes on towards a later point. With no traps, a whole slice is taken from the log and not run. */
  move(limit: Point, traps?: Traps): Move {
    const { image, timeline } = this;
    const step = timeline.steps[this.step];
    const untouched = image.instructions === timeline.after(this.step).instructions;
    const goal = limit.step === this.step ? limit.instructions : step.body.instructions;
    if (step.type === "ChangeApplied" || (untouched && limit.step > this.step && (!traps || step.body.count === 0))) {
      applyStep(image, step);
      this.step++;
      return step.type === "SliceRun" ? { ran: step.body } : { applied: step };
    }
    if (goal === image.instructions) {
      // The slice went on into an instruction that it did not complete.
      const ran = rerunSlice(image, timeline.blobs, step.body).body;
      applySlice(image, ran);
      this.step++;
      return { ran };
    }
    const instructions = Math.min(goal - image.instructions, MOVE_INSTRUCTIONS);
    const { body: ran, stop } = timeline.runWithin(this.step, image, instructions, traps);
    applySlice(image, ran);
    if (image.instructions === step.body.instructions && endsCleanly(step)) this.step++;
    return { ran, wrote: stop.reason === "watch" ? stop.address : undefined };
  }
}
