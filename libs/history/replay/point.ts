// A moment in a process's history.

/**
 * A count alone does not name a moment: a fault, a snapped link and a granted page can all come between two
 * instructions. So a point also says how many of the process's slices and changes lie wholly behind it.
 */
export interface Point {
  /** Instructions completed. */
  instructions: number;
  /** Slices and changes applied. */
  step: number;
}

export type Direction = "forward" | "backward";

/** Negative if `a` comes first. */
export function comparePoints(a: Point, b: Point): number {
  return a.step - b.step || a.instructions - b.instructions;
}
