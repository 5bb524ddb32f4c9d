import { AB, BB, externalBase, internalBase, LB, SB } from "./bases.js";
import type { Registers } from "./contract.js";

// The indicators, as masks of a word's lower half.
export const ZERO = 0o400000;
export const NEGATIVE = 0o200000;
export const CARRY = 0o100000;
export const OVERFLOW = 0o40000;
export const EXPONENT_OVERFLOW = 0o20000;
export const EXPONENT_UNDERFLOW = 0o10000;
export const OVERFLOW_MASK = 0o4000;
export const TALLY_RUNOUT = 0o2000;
export const ALL_INDICATORS = 0o776000;

export const INDICATOR_NAMES: ReadonlyMap<number, string> = new Map([
  [ZERO, "zero"],
  [NEGATIVE, "negative"],
  [CARRY, "carry"],
  [OVERFLOW, "overflow"],
  [EXPONENT_OVERFLOW, "exponent overflow"],
  [EXPONENT_UNDERFLOW, "exponent underflow"],
  [OVERFLOW_MASK, "overflow mask"],
  [TALLY_RUNOUT, "tally runout"],
]);

const INITIAL_BASES = [AB, BB, LB, SB].flatMap((partner) => [
  internalBase(0, partner),
  externalBase(0, partner === SB),
]);

/** All zero, with each even base paired to the next, and sb locked. */
export function initialRegisters(): Registers {
  const bases = INITIAL_BASES.slice();
  return { a: 0, q: 0, e: 0, x: [0, 0, 0, 0, 0, 0, 0, 0], bases, ic: 0, pbr: 0, indicators: 0, journal: [] };
}

export function copyRegisters({ a, q, e, x, bases, ic, pbr, indicators, journal }: Registers): Registers {
  return { a, q, e, x: x.slice(), bases: bases.slice(), ic, pbr, indicators, journal: journal.slice() };
}
