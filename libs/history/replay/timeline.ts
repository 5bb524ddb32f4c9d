// A process's slices and changes in order, indexed so that the image at any point is quick to make.

import { LRUCache } from "lru-cache";
import type { Blobs } from "../../events/blobs.js";
import type { Body, Event } from "../../events/event.js";
import type { Words } from "../../events/messages.js";
import { formatEventId } from "../../events/writers.js";
import { applyChange, applySlice } from "../../image/apply.js";
import { copyImage, type Image } from "../../image/image.js";
import { onlyTypes, runSlice, type Slice, type SliceOptions } from "../../image/slice.js";
import { HISTORY_KEYFRAME_WORDS, HISTORY_PIECE_WORDS } from "../../limits.js";
import { BLOCK_WORDS } from "../../machine/contract.js";
import { firstIndex } from "../../util/binary-search.js";
import { UserError } from "../../util/errors.js";
import type { Point } from "./point.js";

export type Step = Event<"SliceRun" | "ChangeApplied">;

export type Traps = Pick<SliceOptions, "breakpoints" | "watches" | "transfers">;

const always = (): boolean => true;

/** Part of a slice, as a seek ran it: from the end of another piece, or else from the slice's start. */
interface Piece {
  previous: Piece | undefined;
  body: Body<"SliceRun">;
}

/**
 * A seek into a slice stops on its way at the last multiple of each stride, so that the next seek nearby has little to
 * run. In a large image it stops only once, since every piece may have to copy and compare most of a table.
 */
const STRIDE_INSTRUCTIONS = { small: [2 ** 18, 2 ** 15], large: [2 ** 15] };
const LARGE_IMAGE_WORDS = 2 ** 16;
/** Longer than the default quantum. */
const LONGEST_PIECE_INSTRUCTIONS = 2 ** 21;
const WARM_UP_INSTRUCTIONS = 2 ** 19;
/** A step, and each of its runs of words, costs about as much time and memory as this many words. */
const STEP_WORDS = 32;
const RUN_WORDS = 8;
const LEAST_WORDS_BETWEEN_KEYFRAMES = 2 ** 14;

export class Timeline {
  readonly steps: Step[] = [];
  private keyframes: { step: number; image: Image }[];
  private readonly last: Image;
  private wordsSinceKeyframe = 0;
  /** Doubled whenever the keyframes are thinned out. */
  private keyframeSpacing = 2;
  private keyframeWords = 0;
  /** By step, in the order of their ends. */
  private readonly pieces = new LRUCache<number, Piece[]>({
    maxSize: HISTORY_PIECE_WORDS,
    sizeCalculation: (pieces) => pieces.reduce((sum, { body }) => sum + wordsIn(body.words), 1),
  });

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
    this.wordsSinceKeyframe += wordsIn(runsIn(step));
    const wordsBetween = Math.max(LEAST_WORDS_BETWEEN_KEYFRAMES, this.keyframeSpacing * sizeOf(this.last));
    if (this.wordsSinceKeyframe >= wordsBetween) this.keepKeyframe();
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
    if (instructions > image.instructions) this.runTo(instructions, step, image);
    return image;
  }

  /** A first seek into a long slice also has to compile the program and the processor. This does that beforehand. */
  warmUp(): void {
    const step = this.steps.findIndex(({ type, body }) => type === "SliceRun" && body.count > WARM_UP_INSTRUCTIONS);
    if (step < 0) return;
    const image = this.imageAt(this.after(step));
    // Twice, since the processor chooses its interpreter by what earlier runs have met.
    // A slice that does not run as it was logged is reported by the seek that needs it.
    for (let runs = 0; runs < 2; runs++) {
      runSlice(image, this.blobs, { instructions: WARM_UP_INSTRUCTIONS, goesOnAfter: always });
    }
  }

  /** Runs part of a logged slice again. With breakpoints, watches or a log of transfers, it may stop early. */
  runWithin(step: number, image: Image, instructions: number, traps?: Traps): Slice {
    const slice = runSlice(
      image,
      this.blobs,
      traps ? { instructions, ...traps } : { instructions, goesOnAfter: always },
    );
    const { reason } = slice.stop;
    if (slice.body.count === instructions || reason === "breakpoint" || reason === "watch") return slice;
    if (slice.call ? onlyTypes(slice.call) : traps?.transfers && reason === "limit") return slice;
    const event = formatEventId(this.steps[step].id);
    throw new UserError(`the slice in event ${event} does not run as it was logged; ge636 verify shows how`, 1);
  }

  private keepKeyframe(): void {
    this.keyframes.push({ step: this.steps.length, image: copyImage(this.last) });
    this.wordsSinceKeyframe = 0;
    this.keyframeWords += sizeOf(this.last);
    if (this.keyframeWords <= HISTORY_KEYFRAME_WORDS) return;
    this.keyframes = this.keyframes.filter((_, at) => at % 2 === 0);
    this.keyframeWords = this.keyframes.reduce((sum, { image }) => sum + sizeOf(image), 0);
    this.keyframeSpacing *= 2;
  }

  /** Moves an image on from the start of a slice to a count within it. */
  private runTo(instructions: number, step: number, image: Image): void {
    const start = image.instructions;
    const known = this.pieces.get(step) ?? [];
    const place = firstIndex(known, ({ body }) => body.instructions > instructions);
    let last: Piece | undefined = known[place - 1];
    const way: Piece[] = [];
    for (let piece: Piece | undefined = last; piece; piece = piece.previous) way.push(piece);
    for (const { body } of way.reverse()) applySlice(image, body);

    const added: Piece[] = [];
    for (const stride of STRIDE_INSTRUCTIONS[sizeOf(image) < LARGE_IMAGE_WORDS ? "small" : "large"]) {
      const stop = instructions - ((instructions - start) % stride);
      while (image.instructions < stop) {
        const count = Math.min(stop - image.instructions, LONGEST_PIECE_INSTRUCTIONS);
        last = { previous: last, body: this.runWithin(step, image, count).body };
        applySlice(image, last.body);
        added.push(last);
      }
    }
    if (added.length > 0) this.pieces.set(step, [...known.slice(0, place), ...added, ...known.slice(place)]);
    const rest = instructions - image.instructions;
    if (rest > 0) applySlice(image, this.runWithin(step, image, rest).body);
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

function runsIn({ type, body }: Step): Words[] {
  return type === "SliceRun" ? body.words : body.change?.$case === "granted" ? body.change.value.words : [];
}

function wordsIn(runs: Words[]): number {
  return runs.reduce((sum, run) => sum + RUN_WORDS + run.values.length, STEP_WORDS);
}
