import { firstDifference } from "../../libs/launcher/service/audit.js";

/** An invariant does not hold. */
export class Violation extends Error {
  constructor(invariant, detail) {
    super(`${invariant}: ${detail}`);
    this.invariant = invariant;
  }
}

/** Runs checkers, each of which yields a line for whatever it finds wrong, and throws the first such line. */
export function check(checkers, ...subjects) {
  for (const [invariant, checker] of Object.entries(checkers)) {
    for (const detail of checker(...subjects)) throw new Violation(invariant, detail);
  }
}

export function* differences(what, expected, actual) {
  const difference = firstDifference(expected, actual, "");
  if (difference) yield `${what}, at ${difference}`;
}
