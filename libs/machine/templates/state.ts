// The processor's state, as templates see it. The busiest registers are variables, and the rest lie in the scratchpad.
import { CARRY, NEGATIVE, ZERO } from "../registers.js";
import {
  add,
  and,
  type Body,
  block,
  cell64,
  equal,
  fixedVariable,
  jump,
  jumpIf,
  keep,
  type Label,
  left,
  not,
  or,
  type Place,
  right,
  subtract,
  type Value,
  when,
  xor,
} from "../wasm/builder.js";
import { AT, Status } from "../wasm/layout.js";
import { HALF_MASK, WORD, WORD_SIGN } from "../words.js";

export const ONES = WORD - 1;
export const upper = (word: Value): Value => right(word, 18);
export const lower = (word: Value): Value => and(word, HALF_MASK);
export const halves = (high: Value, low: Value = 0): Value => or(left(high, 18), low);
export const toWord = (value: Value): Value => and(value, ONES);
/** The low bits of a value, with their sign extended. */
export const signed = (value: Value, bits = 36): Value => right(left(value, 64 - bits), 64 - bits);
/** 1 if a mask has the bit for this offset's place in its block. */
export const bitAt = (mask: Value, offset: Value): Value => and(right(mask, offset), 1);

export const [a, q, ic] = [fixedVariable(), fixedVariable(), fixedVariable()];
/** Z is on if `zero` is 0, N is bit 2^35 of `sign`, and C bit 2^36 of `carry`. So a result serves as it stands. */
export const [zero, sign, carry] = [fixedVariable(), fixedVariable(), fixedVariable()];
/** IC plus the instructions left in the burst. Only a transfer changes it, so nothing else needs counting. */
export const deadline = fixedVariable();
/** The copy of the block that IC is in. */
export const running = fixedVariable();

export const e = cell64(AT.e);
export const pbr = cell64(AT.pbr);
export const x = (n: Value): Place => cell64(AT.x, left(n, 3));
/** All but Z, N and C are up to date here. */
export const storedIndicators = cell64(AT.indicators);
export const status = cell64(AT.status);
export const overflowIgnored = cell64(AT.overflowIgnored);

export const journal = (index: number): Place => cell64(AT.journal + 8 * index);
export const journalled = cell64(AT.journalled);

export const instructionsLeft = subtract(deadline, ic);
/** Instructions completed in this run, before the one at IC. */
export const completed = subtract(cell64(AT.completedAtEnd), instructionsLeft);
export const following = (words: number): Value => lower(add(ic, words));

export interface Address {
  segment: Value;
  offset: Value;
  /** The segment's table of copies, if it has been looked up already. */
  table?: Value;
}

const SIGN_TO_NEGATIVE = Math.log2(WORD_SIGN / NEGATIVE);
const SUM_TO_CARRY = Math.log2(WORD / CARRY);

export const indicators = or(
  and(storedIndicators, ~(ZERO | NEGATIVE | CARRY)),
  left(equal(zero, 0), Math.log2(ZERO)),
  and(right(sign, SIGN_TO_NEGATIVE), NEGATIVE),
  and(right(carry, SUM_TO_CARRY), CARRY),
);

export function setIndicators(value: Value): void {
  const all = keep(value);
  storedIndicators.set(all);
  zero.set(and(xor(all, ZERO), ZERO));
  sign.set(left(all, SIGN_TO_NEGATIVE));
  carry.set(left(all, SUM_TO_CARRY));
}

/** 1 if the indicator is on. */
export function isOn(indicator: number): Value {
  if (indicator === ZERO) return not(zero);
  if (indicator === NEGATIVE) return bitAt(sign, 35);
  return indicator === CARRY ? bitAt(carry, 36) : bitAt(storedIndicators, Math.log2(indicator));
}

export const turnOn = (indicator: Value): void => storedIndicators.set(or(storedIndicators, indicator));
export const turnOff = (indicator: number): void => storedIndicators.set(and(storedIndicators, ~indicator));

/** Each variable with the cell that holds it between functions. */
export const HOMES: readonly (readonly [Place, number])[] = [
  [a, AT.a],
  [q, AT.q],
  [zero, AT.zero],
  [sign, AT.sign],
  [carry, AT.carry],
  [ic, AT.ic],
  [deadline, AT.deadline],
];

const GIVE_UP: Label = Symbol("give up");
/** Returns from `withRegisters`, between two instructions. */
export const LEAVE: Label = Symbol("leave");

/**
 * Leaves the instruction at IC to a slower tier. Templates never fault and never ask the host for a block: they give up,
 * before they change anything that undo.ts cannot put back.
 */
export const giveUpIf = (condition: Value): void => jumpIf(condition, GIVE_UP);
export const giveUp = (): void => jump(GIVE_UP);

/** What becomes of the rare cases of the instruction being built: long chains, overflows and such. */
let onRareCase: Body | undefined;

/** Builds instructions whose rare cases start with `notice`. Without it they give up, and so need no code. */
export function withRareCases(notice: Body | undefined, body: Body): void {
  onRareCase = notice;
  body();
}

export const hasRareCases = (): boolean => onRareCase !== undefined;

export function rarely(condition: Value, body: Body): void {
  if (onRareCase === undefined) {
    giveUpIf(condition);
    return;
  }
  when(condition, () => {
    onRareCase?.();
    body();
  });
}

/** The whole of a function that runs instructions. */
export function withRegisters(body: Body): void {
  for (const [held, home] of HOMES) held.set(cell64(home));
  running.set(cell64(AT.running));
  block(() => {
    block(() => {
      body();
      jump(LEAVE);
    }, GIVE_UP);
    status.set(Status.GAVE_UP);
  }, LEAVE);
  for (const [held, home] of HOMES) cell64(home).set(held);
}
