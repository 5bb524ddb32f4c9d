// A process's slices and changes in order, indexed so that the image at any point is quick to make.

import { LRUCache } from "lru-cache";
import type { Blobs } from "../../events/blobs.js";
import type { Body, Event } from "../../events/event.js";
import { formatEventId } from "../../events/writers.js";
import { applyChange, applySlice } from "../../image/apply.js";
import { copyImage, type Image } from "../../image/image.js";
import { runSlice, type Slice, type SliceOptions } from "../../image/slice.js";
import { BLOCK_WORDS } from "../../machine/contract.js";
import { firstIndex } from "../../util/binary-search.js";
import { UserError } from "../../util/errors.js";
import type { Point } from "./point.js";

export type Step = Event<"SliceRun" | "ChangeApplied">;

/** A seek into a slice leaves it cut into pieces this long, so that the next seek nearby runs only one of them. */
const PIECE_INSTRUCTIONS = 2 ** 15;
const WARM_UP_INSTRUCTIONS = 2 ** 19;
const CUT_SLICES = 16;
/** Folding a step costs about as much as copying this many words, besides its own. */
const STEP_WORDS = 32;
const KEYFRAME_WORDS = 2 ** 14;

export class Timeline {
  readonly steps: Step[] = [];
  private readonly keyframes: { step: number; image: Image }[];
  private readonly last: Image;
  private wordsSinceKeyframe = 0;
  /** By step. */
  private readonly pieces = new LRUCache<number, Body<"SliceRun">[]>({ max: CUT_SLICES });

  constructor(
    private readonly first: Image,
    readonly blobs: Blobs,
  ) {
    this.keyframes = [{ step: 0, image: first }];
    this.last = copyImage(first);
  }

  append(step: Step): void {
    if (step.body.instructions < this.last.instructions) throw new RangeError("its instruction count goes back");
    applyStep(this.last, step);
    this.steps.push(step);
    // A keyframe is kept once folding to here would cost more than twice copying one, so they take less room than the log.
    this.wordsSinceKeyframe += wordsIn(step);
    if (this.wordsSinceKeyframe < Math.max(KEYFRAME_WORDS, 2 * sizeOf(this.last))) return;
    this.keyframes.push({ step: this.steps.length, image: copyImage(this.last) });
    this.wordsSinceKeyframe = 0;
  }

  /** The point just after this many steps. */
  after(step: number): Point {
    return { instructions: step === 0 ? this.first.instructions : this.steps[step - 1].body.instructions, step };
  }

  /** The moment that an instruction completed, before the next had begun or faulted. */
  completing(instructions: number): Point {
    if (instructions <= this.first.instructions) return this.after(0);
    const step = firstIndex(this.steps, (each) => each.body.instructions >= instructions);
    const slice = this.steps[step];
    if (!slice) return this.after(step);
    return { instructions, step: slice.body.instructions === instructions && endsCleanly(slice) ? step + 1 : step };
  }

  /** A fresh image, which the caller may change. */
  imageAt({ step, instructions }: Point): Image {
    const keyframe = this.keyframes[firstIndex(this.keyframes, (each) => each.step > step) - 1];
    const image = copyImage(keyframe.image);
    for (let at = keyframe.step; at < step; at++) applyStep(image, this.steps[at]);
    if (instructions === image.instructions) return image;

    const pieces = this.piecesOf(step);
    for (let at = 0; instructions - image.instructions >= PIECE_INSTRUCTIONS; at++) {
      pieces[at] ??= this.runWithin(step, image, { instructions: PIECE_INSTRUCTIONS }).body;
      applySlice(image, pieces[at]);
    }
    const rest = instructions - image.instructions;
    if (rest > 0) applySlice(image, this.runWithin(step, image, { instructions: rest }).body);
    return image;
  }

  /** A first seek into a long slice also has to compile the program and the processor. This does that beforehand. */
  warmUp(): void {
    const step = this.steps.findIndex(({ type, body }) => type === "SliceRun" && body.count > WARM_UP_INSTRUCTIONS);
    if (step < 0) return;
    // A slice that does not run as it was logged is reported by the seek that needs it.
    runSlice(this.imageAt(this.after(step)), this.blobs, { instructions: WARM_UP_INSTRUCTIONS });
  }

  /** Runs part of a logged slice again. Only a breakpoint or a watch may stop it early. */
  runWithin(step: number, image: Image, options: SliceOptions): Slice {
    const slice = runSlice(image, this.blobs, options);
    const { reason } = slice.stop;
    if (slice.body.count === options.instructions || reason === "breakpoint" || reason === "watch") return slice;
    const event = formatEventId(this.steps[step].id);
    throw new UserError(`the slice in event ${event} does not run as it was logged; ge636 verify shows how`, 1);
  }

  private piecesOf(step: number): Body<"SliceRun">[] {
    const pieces = this.pieces.get(step) ?? [];
    this.pieces.set(step, pieces);
    return pieces;
  }
}

export function applyStep(image: Image, { type, body }: Step): void {
  if (type === "SliceRun") applySlice(image, body);
  else if (body.change) applyChange(image, body.change);
}

/** Whether a slice ends just as its last instruction completes, with nothing of the next one done. */
export function endsCleanly({ type, body }: Step): boolean {
  return type === "SliceRun" && body.end !== "fault" && (body.end !== "memory" || body.registers.journal.length === 0);
}

function sizeOf(image: Image): number {
  return (image.blocks.size + image.links.size + image.segments.length) * BLOCK_WORDS;
}

function wordsIn({ type, body }: Step): number {
  const runs = type === "SliceRun" ? body.words : body.change?.$case === "granted" ? body.change.value.words : [];
  return runs.reduce((sum, run) => sum + run.values.length, STEP_WORDS);
}
