// Passes quickly over the breakpoints and writes whose conditions fail. It runs ahead of the cursor to find the counts
// at which one may hold, so that the cursor makes an image only at those.
import type { Image } from "../../image/image.js";
import type { Cursor, Move } from "../replay/cursor.js";
import type { Point } from "../replay/point.js";
import { endsCleanly, type Timeline } from "../replay/timeline.js";
import { type Inspector, inspect, type Outlook } from "./inspection.js";
import type { ProbeSite } from "./probe.js";
import { ProbedProgram } from "./probed-program.js";

/** Longer than the default quantum, and short enough that a search can be interrupted between two. */
const INSPECTED_INSTRUCTIONS = 2 ** 21;
/** A shorter slice is not worth probes, and a longer one would keep the thread too long. */
const PROBED_INSTRUCTIONS = { least: 2 ** 6, most: 2 ** 24 };
const MOST_STOPS_AHEAD = 2 ** 14;

export interface Skimmed extends Inspector {
  /** False if no condition can hold at any count from the first to the last. */
  mayStopBetween(image: Image, first: number, last: number): boolean;
  /** Every breakpoint in the image's segments, if each has a condition that simple and nothing is watched. */
  probeSites(image: Image): ProbeSite[] | undefined;
}

export interface Skim extends Move {
  /** Whatever it wrote to watched words, their conditions failed. */
  passedWrites?: boolean;
}

export class Skimmer {
  /** Its stops are those still to come, the nearest last. */
  private outlook: Outlook = { stops: [], until: -1 };
  /** It doubles, since a debugger wants only the first stop and `find` wants them all. */
  private stopsWanted = 1;
  private probed: { program: ProbedProgram | undefined } | undefined;

  constructor(
    private readonly timeline: Timeline,
    private readonly skimmed: Skimmed,
  ) {}

  /** After a change from outside, or for another cursor. */
  forget(): void {
    this.outlook = { stops: [], until: -1 };
    this.probed = undefined;
  }

  /** Moves the cursor on, but not past a stop. Undefined if it cannot tell how far that is. */
  move(cursor: Cursor, to: Point): Skim | undefined {
    const { instructions, step } = cursor.point;
    const { traps } = this.skimmed;
    const slice = this.timeline.steps[step];
    const goal = to.step === step ? to.instructions : slice.body.instructions;
    if (goal === instructions) return undefined;
    if (this.outlook.until <= instructions) {
      this.outlook = this.lookAhead(cursor, goal);
      this.outlook.stops.reverse();
      // A run ahead could not even begin.
      if (this.outlook.until <= instructions) return undefined;
    }
    const { stops, until } = this.outlook;
    while ((stops.at(-1) ?? Number.POSITIVE_INFINITY) <= instructions) stops.pop();
    const stop = stops.at(-1);
    // An instruction that writes is a move of its own, which shows the word before and after.
    if (traps.watches && stop === instructions + 1) return cursor.move({ instructions: stop, step }, traps);
    const next = Math.min(stop === undefined ? until : stop - (traps.watches ? 1 : 0), goal);
    // A whole slice is taken from the log, unless it goes on into an instruction that a breakpoint should come before.
    const move: Skim = cursor.move(next === goal && endsCleanly(slice) ? to : { instructions: next, step });
    move.passedWrites = true;
    return move;
  }

  private lookAhead({ image, point }: Cursor, goal: number): Outlook {
    const { skimmed } = this;
    const { blobs, steps } = this.timeline;
    const { type, body } = steps[point.step];
    if (!skimmed.mayStopBetween(image, point.instructions, goal)) return { stops: [], until: goal };
    const length = goal - point.instructions;
    const isWorthProbing = length >= PROBED_INSTRUCTIONS.least && length <= PROBED_INSTRUCTIONS.most;
    if (type === "SliceRun" && length === body.count && isWorthProbing) {
      this.probed ??= { program: ProbedProgram.of(image, blobs, skimmed.probeSites(image)) };
      const stops = this.probed.program?.stopsIn(image, blobs, body);
      if (stops) return { stops, until: goal };
    }
    const most = { instructions: Math.min(length, INSPECTED_INSTRUCTIONS), stops: this.stopsWanted };
    const outlook = inspect(image, blobs, skimmed, most);
    if (outlook.stops.length >= most.stops) this.stopsWanted = Math.min(2 * most.stops, MOST_STOPS_AHEAD);
    return outlook;
  }
}
