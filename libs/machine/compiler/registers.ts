// Where compiled code keeps the registers. The busiest are variables, which the engine puts in the host's own.
import { CARRY, NEGATIVE, ZERO } from "../registers.js";
import { HALF_MASK, WORD, WORD_SIGN } from "../words.js";
import { AT } from "./scratchpad.js";
import {
  and,
  argument,
  type Code,
  double,
  equal,
  left,
  oneIf,
  or,
  type Place,
  right,
  type Test,
  unequal,
  unsigned32,
  type Value,
  variable,
  xor,
} from "./wasm.js";

export const VARIABLES = 18;
const variables = Array.from({ length: VARIABLES }, (_, index) => variable(index + 1));

export const [a, q, pbr] = variables;
/** Z is on if `zero` is 0, N is bit 2^35 of `sign`, and C bit 2^36 of `carry`. So a result serves as it stands. */
export const [zero, sign, carry] = variables.slice(3);
/** Instructions that may still be run, and the offset of the next. */
export const [allowed, next] = variables.slice(6);
/** The effective address, and the byte of the scratchpad at which its word lies. */
export const [segment, offset, at] = variables.slice(8);
/** For use within one instruction. */
export const [slot, word, operand, tag, scratch, linkKey, mayChange] = variables.slice(11);

export const e = unsigned32(AT.e);
export const x = (n: Value): Place => unsigned32(AT.x, left(n, 2));
/** A base's value. Its pairing is fixed when the code is compiled. */
export const base = (n: Value): Place => unsigned32(AT.bases, left(n, 2));
/** All but Z, N and C are up to date here. */
export const storedIndicators = unsigned32(AT.indicators);

export const upper = (whole: Value): Code => right(whole, 18);
export const lower = (whole: Value): Code => and(whole, HALF_MASK);
export const halves = (high: Value, low: Value = 0): Code => or(left(high, 18), low);
export const signed = (whole: Value): Code => right(left(whole, 28), 28);
export const toWord = (value: Value): Code => and(value, WORD - 1);

const SIGN_TO_NEGATIVE = Math.log2(WORD_SIGN / NEGATIVE);
const SUM_TO_CARRY = Math.log2(WORD / CARRY);

export const indicators: Code = or(
  and(storedIndicators, ~(ZERO | NEGATIVE | CARRY)),
  left(oneIf(equal(zero, 0)), Math.log2(ZERO)),
  and(right(sign, SIGN_TO_NEGATIVE), NEGATIVE),
  and(right(carry, SUM_TO_CARRY), CARRY),
);

export function setIndicators(value: Value): Code {
  return [
    [scratch.set(value), storedIndicators.set(scratch), zero.set(and(xor(scratch, ZERO), ZERO))],
    [sign.set(left(scratch, SIGN_TO_NEGATIVE)), carry.set(left(scratch, SUM_TO_CARRY))],
  ];
}

export function indicatorIs(indicator: number, on: boolean): Test {
  if (indicator === ZERO) return (on ? equal : unequal)(zero, 0);
  const lazy = indicator === NEGATIVE ? and(sign, WORD_SIGN) : indicator === CARRY ? and(carry, WORD) : undefined;
  return (on ? unequal : equal)(lazy ?? and(storedIndicators, indicator), 0);
}

const KEPT: [Place, Place][] = [
  [a, double(AT.a)],
  [q, double(AT.q)],
  [pbr, unsigned32(AT.pbr)],
  [next, unsigned32(AT.ic)],
];

export const ENTER: Code = [
  KEPT.map(([held, stored]) => held.set(stored)),
  setIndicators(storedIndicators),
  allowed.set(argument),
];
export const LEAVE: Code = [KEPT.map(([held, stored]) => stored.set(held)), storedIndicators.set(indicators)];
