// Passes quickly over breakpoints whose conditions fail. Ending a slice at each would cost far more than the test.
import type { Blobs } from "../../events/blobs.js";
import type { Image } from "../../image/image.js";
import { SliceMemory } from "../../image/memory/memory.js";
import { type Address, BLOCK_WORDS, type Host } from "../../machine/contract.js";
import { run } from "../../machine/index.js";
import { copyRegisters } from "../../machine/registers.js";
import type { Moment } from "../names/frame.js";
import type { Cursor, Move } from "./cursor.js";
import type { Point } from "./point.js";
import { type Comparison, Probe } from "./probe.js";
import { endsCleanly, type Timeline } from "./timeline.js";

/** Short enough that a search can be interrupted between two. */
const SKIMMED_INSTRUCTIONS = 2 ** 18;
/** A shorter slice is not worth a probe, and a longer one would keep the thread too long. */
const PROBED_INSTRUCTIONS = { least: 2 ** 6, most: 2 ** 24 };

export interface Breakpoints {
  /** As the processor takes them. */
  addresses: ReadonlySet<number>;
  mayStop(moment: Moment): boolean;
  /** If there is only one breakpoint in the image's segments, and its condition is that simple. */
  soleComparison(image: Image): { site: Address; comparison: Comparison } | undefined;
}

export class Skimmer {
  /** The counts ahead at which a breakpoint may stop, the nearest last. There is none between them. */
  private ahead: number[] = [];
  private probe: { made: Probe | undefined } | undefined;

  constructor(
    private readonly timeline: Timeline,
    private readonly breakpoints: Breakpoints,
  ) {}

  /** After a change from outside, or for another cursor. */
  forget(): void {
    this.ahead = [];
    this.probe = undefined;
  }

  /** Moves the cursor on, but not past a stop. Undefined if it cannot tell how far that is. */
  move(cursor: Cursor, to: Point): Move | undefined {
    const { instructions, step } = cursor.point;
    const slice = this.timeline.steps[step];
    const goal = to.step === step ? to.instructions : slice.body.instructions;
    while ((this.ahead.at(-1) ?? Number.POSITIVE_INFINITY) <= instructions) this.ahead.pop();
    if (goal === instructions) return undefined;
    if (this.ahead.length === 0)
      this.ahead = this.lookAhead(cursor, goal)
        .filter((count) => count > instructions)
        .reverse();
    const next = this.ahead.at(-1);
    if (next === undefined) return undefined;
    // A whole slice is taken from the log, unless it goes on into an instruction that a breakpoint should come before.
    return cursor.move(next >= goal && endsCleanly(slice) ? to : { instructions: Math.min(next, goal), step });
  }

  private lookAhead({ image, point }: Cursor, goal: number): number[] {
    const { blobs, steps } = this.timeline;
    const { type, body } = steps[point.step];
    const length = goal - point.instructions;
    const isWorthProbing = length >= PROBED_INSTRUCTIONS.least && length <= PROBED_INSTRUCTIONS.most;
    if (type === "SliceRun" && length === body.count && isWorthProbing) {
      const sole = this.breakpoints.soleComparison(image);
      this.probe ??= { made: sole && Probe.at(image, blobs, sole.site, sole.comparison) };
      const stops = this.probe.made?.stopsIn(image, blobs, body);
      if (stops) return [...stops, goal];
    }
    const { addresses, mayStop } = this.breakpoints;
    return [point.instructions + skim(image, blobs, Math.min(length, SKIMMED_INSTRUCTIONS), addresses, mayStop)];
  }
}

/**
 * How many of the next instructions can run before a breakpoint may stop them. It changes nothing, and gives up at
 * whatever needs the supervisor or the clock.
 */
function skim(
  image: Image,
  blobs: Blobs,
  most: number,
  breakpoints: ReadonlySet<number>,
  mayStop: (moment: Moment) => boolean,
): number {
  const memory = new SliceMemory(image, blobs, undefined);
  let isSure = true;
  let readsClock = false;
  const host: Host = {
    block: (segment, offset, access) => memory.block(segment, offset, access),
    masterModeEntry: () => "refuse",
    executePair: () => "refuse",
    clock() {
      readsClock = true;
      return 0;
    },
  };
  const read = (segment: number, offset: number): number | undefined => {
    const block = memory.block(segment, offset, "read");
    isSure &&= block !== undefined;
    return block?.words[offset % BLOCK_WORDS];
  };
  const moment: Moment = {
    image,
    blobs,
    registers: copyRegisters(image.registers),
    instructions: image.instructions,
    read,
  };
  const options = { instructions: most, before: image.instructions, breakpoints };
  for (let goesOn = true; goesOn && options.instructions > 0; ) {
    const { instructions, stop } = run(moment.registers, host, options);
    if (readsClock) break;
    options.instructions -= instructions;
    moment.instructions += instructions;
    options.before = moment.instructions;
    goesOn = stop.reason === "breakpoint" && !mayStop(moment) && isSure;
  }
  memory.close();
  return most - options.instructions;
}
