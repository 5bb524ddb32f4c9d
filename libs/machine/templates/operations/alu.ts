// Arithmetic on words and on 72-bit pairs, with the indicators that each sets.
import { CARRY, OVERFLOW, OVERFLOW_MASK } from "../../registers.js";
import {
  add,
  and,
  complement,
  equal,
  isConstant,
  keep,
  left,
  less,
  multiply,
  not,
  or,
  right,
  select,
  smaller,
  subtract,
  type Value,
  xor,
} from "../../wasm/builder.js";
import { HALF, WORD, WORD_SIGN } from "../../words.js";
import {
  a,
  bitAt,
  carry,
  giveUpIf,
  halves,
  isOn,
  ONES,
  overflowIgnored,
  q,
  rarely,
  sign,
  signed,
  storedIndicators,
  toWord,
  turnOn,
  upper,
  x,
  zero,
} from "../state.js";
import type { Context } from "../template.js";

/** A register or an operand as a whole word. An index register is an upper half, so a word's arithmetic serves for it. */
export interface Accumulator {
  value: Value;
  set(word: Value): void;
}

/** The register that an instruction works on, and the part of the operand that goes with it. */
export type Operands = (context: Context) => [register: Accumulator, operand: Accumulator];

const whole = ({ y, cell }: Context): Accumulator => ({ value: y, set: (word) => cell().set(word) });
export const withA: Operands = (context) => [{ value: a, set: a.set }, whole(context)];
export const withQ: Operands = (context) => [{ value: q, set: q.set }, whole(context)];
export const withX: Operands = ({ n, y, cell }) => [
  { value: keep(halves(x(n))), set: (word) => x(n).set(upper(word)) },
  { value: keep(and(y, WORD - HALF)), set: (word) => cell().set(or(word, and(y, HALF - 1))) },
];

/** Sets zero and negative from a word, and returns it. */
export function test(value: Value): Value {
  const word = keep(value);
  zero.set(word);
  sign.set(word);
  return word;
}

/** Sets zero and negative from a difference of up to 63 bits. */
export function testDifference(value: Value): void {
  zero.set(value);
  sign.set(right(zero, 28));
}

/** Comes before any other change, since without the mask it gives up. */
export function overflowIf(condition: Value, indicator = OVERFLOW): void {
  rarely(condition, () => {
    giveUpIf(not(or(overflowIgnored, and(storedIndicators, OVERFLOW_MASK))));
    turnOn(indicator === OVERFLOW ? select(overflowIgnored, 0, OVERFLOW) : indicator);
  });
}

/** A sum of two words and a carry. A logical sum cannot overflow. */
export function sum(first: Value, second: Value, carried: Value, logical = false): Value {
  const term = keep(second);
  const total = keep(add(first, add(term, carried)));
  // The terms agree in sign and the sum does not. A constant term's sign need not be looked at.
  const [from, to] = isConstant(term) && term >= WORD_SIGN ? [total, first] : [first, total];
  const changed = isConstant(term) ? and(complement(from), to) : and(xor(first, total), xor(term, total));
  if (!logical) overflowIf(bitAt(changed, 35));
  carry.set(total);
  return test(toWord(total));
}

export const carried = isOn(CARRY);
export const inverse = (word: Value): Value => xor(word, ONES);

export function negate(word: Value): Value {
  overflowIf(equal(word, WORD_SIGN));
  return test(toWord(subtract(0, word)));
}

/** `borrow` is -1 if these are the even words of pairs, of which the first has the smaller odd word. */
export function compare(first: Value, second: Value, borrow: Value = 0): void {
  zero.set(xor(first, second));
  sign.set(right(add(subtract(signed(first), signed(second)), borrow), 2));
  carry.set(complement(add(subtract(first, second), borrow)));
}

/** The number high × 2^36 + low. `low` is a word, and `high` has a sign and room to spare. */
export interface Pair {
  high: Value;
  low: Value;
}

/** Carries whatever of `low` is not a word into `high`. */
export function pair(high: Value, low: Value): Pair {
  const kept = keep(low);
  return { high: keep(add(high, right(kept, 36))), low: keep(toWord(kept)) };
}

export const signedAQ = (): Pair => ({ high: keep(signed(a)), low: keep(q) });
export const pairSum = (first: Pair, second: Pair): Pair =>
  pair(add(first.high, second.high), add(first.low, second.low));
export const pairDifference = (first: Pair, second: Pair): Pair =>
  pair(subtract(first.high, second.high), subtract(first.low, second.low));
/** The factor has at most 28 bits, its sign among them. */
export const pairTimes = ({ high, low }: Pair, factor: Value): Pair =>
  pair(multiply(high, factor), multiply(low, factor));
export const isZero = ({ high, low }: Pair): Value => not(or(high, low));
export const isNegative = ({ high }: Pair): Value => less(high, 0);

export function negatedIf(condition: Value, { high, low }: Pair): Pair {
  if (condition === 1) return pair(subtract(0, high), subtract(0, low));
  const factor = keep(select(condition, -1, 1));
  return pair(multiply(high, factor), multiply(low, factor));
}

/** By any count from 0 up, keeping the sign. */
export function shiftedRight({ high, low }: Pair, places: Value): Pair {
  const near = or(left(high, subtract(36, places)), right(low, places));
  const far = right(high, smaller(subtract(places, 36), 63));
  return { high: keep(right(high, smaller(places, 63))), low: keep(toWord(select(less(places, 36), near, far))) };
}

/** By any count from 0 up, modulo 2^72. */
export function shiftedLeft({ high, low }: Pair, places: Value): Pair {
  const near = or(left(high, places), right(low, subtract(36, places)));
  const far = left(low, smaller(subtract(places, 36), 36));
  return { high: keep(signed(select(less(places, 36), near, far))), low: keep(toWord(left(low, smaller(places, 36)))) };
}

export function testPair(even: Value, odd: Value): void {
  zero.set(or(even, odd));
  sign.set(even);
}

export function loadAQ(even: Value, odd: Value): void {
  const second = keep(odd);
  a.set(even);
  q.set(second);
  testPair(a, q);
}

export const loadPair = ({ high, low }: Pair): void => loadAQ(toWord(high), low);

export function negateIntoAQ(even: Value, odd: Value): void {
  overflowIf(and(equal(even, WORD_SIGN), not(odd)));
  loadPair(negatedIf(1, { high: even, low: odd }));
}
