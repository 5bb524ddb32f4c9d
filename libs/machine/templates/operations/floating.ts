// Floating point. A fraction is a `Pair` with its point after the sign, as AQ holds it.
import { EXPONENT_OVERFLOW, EXPONENT_UNDERFLOW, OVERFLOW } from "../../registers.js";
import {
  add,
  and,
  block,
  jump,
  jumpIf,
  keep,
  larger,
  leadingZeros,
  left,
  less,
  loop,
  not,
  or,
  quotient,
  right,
  select,
  subtract,
  unequal,
  type Value,
  variable,
  when,
  within,
  xor,
} from "../../wasm/builder.js";
import { WORD, WORD_SIGN } from "../../words.js";
import { a, carry, e, giveUpIf, isOn, lower, q, rarely, sign, signed, toWord, turnOff, upper, zero } from "../state.js";
import type { Context, Template, Templates } from "../template.js";
import {
  isNegative,
  isZero,
  loadAQ,
  loadPair,
  negatedIf,
  overflowIf,
  type Pair,
  pair,
  pairDifference,
  pairSum,
  pairTimes,
  shiftedLeft,
  shiftedRight,
  signedAQ,
  testDifference,
  testPair,
} from "./alu.js";
import { storeUpper } from "./loads.js";

interface Float extends Pair {
  exponent: Value;
}

interface Precision {
  read(context: Context): Float;
  /** Clears the bits that a float of this precision has no room for. */
  cut(fraction: Pair): Pair;
  /** The product of any fraction and one of this precision. */
  times(fraction: Pair, factor: Pair): Pair;
  /** The quotient of a fraction and a larger one of this precision. Neither is negative. */
  over(dividend: Pair, divisor: Pair): Pair;
}

const ZERO_EXPONENT = -128;
const exponentOf = (word: Value): Value => keep(right(left(word, 28), 56));
const eaq = (): Float => ({ ...signedAQ(), exponent: keep(signed(e, 8)) });
const firstWord = (exponent: Value, high: Value): Value => or(left(and(exponent, 0xff), 28), right(toWord(high), 8));

/** How far a fraction must go left for its first two bits to differ. */
function spareBits({ high, low }: Pair): Value {
  const signs = keep(right(high, 63));
  const top = keep(xor(high, signs));
  return keep(select(top, subtract(leadingZeros(top), 29), add(leadingZeros(toWord(xor(low, signs))), 7)));
}

const SINGLE: Precision = {
  read: ({ y }) => ({ high: keep(right(left(y, 36), 28)), low: 0, exponent: exponentOf(y) }),
  cut: ({ high }) => ({ high: keep(and(high, ~0xff)), low: 0 }),
  times: (fraction, { high }) => shiftedRight(pairTimes(fraction, keep(right(high, 8))), 27),
  // A single quotient fills A.
  over: ({ high, low }, divisor) => ({
    high: keep(quotient(or(left(high, 27), right(low, 9)), right(divisor.high, 8))),
    low: 0,
  }),
};

/** Long division, in three digits of 21 bits. Guessed from the high words, a digit is right or one too large. */
function longQuotient(dividend: Pair, divisor: Pair): Pair {
  const places = keep(larger(spareBits(divisor), 0));
  const scaled = (fraction: Pair): Pair => {
    const float = { ...fraction, exponent: 0 };
    return either(
      places,
      () => ({ ...float, ...shiftedLeft(fraction, places) }),
      () => float,
    );
  };
  const by = scaled(divisor);
  let rest = scaled(dividend);
  let digits: Value = 0;
  for (let round = 0; round < 3; round++) {
    rest = pairTimes(rest, 2 ** 21);
    const guess = keep(quotient(rest.high, by.high));
    rest = pairDifference(rest, pairTimes(by, guess));
    const tooLarge = keep(right(rest.high, 63));
    rest = pairSum(rest, { high: and(by.high, tooLarge), low: and(by.low, tooLarge) });
    digits = keep(add(left(digits, 21), guess, tooLarge));
  }
  return { high: keep(right(digits, 28)), low: keep(toWord(left(digits, 8))) };
}

const DOUBLE: Precision = {
  read: ({ y, cell }) => {
    const odd = keep(cell(1));
    return {
      high: keep(signed(or(left(y, 8), right(odd, 28)))),
      low: keep(toWord(left(odd, 8))),
      exponent: exponentOf(y),
    };
  },
  cut: ({ high, low }) => ({ high, low: keep(and(low, ~0xff)) }),
  // The factor's 64 bits go in three parts, the least first.
  times: (fraction, { high, low }) => {
    const lowest = keep(or(left(and(high, 0xff), 28), right(low, 8)));
    let product = pairTimes(fraction, keep(lower(lowest)));
    for (const part of [upper(lowest), right(high, 8)])
      product = pairSum(shiftedRight(product, 18), pairTimes(fraction, keep(part)));
    return shiftedRight(product, 27);
  },
  over: longQuotient,
};

/** Halves a fraction that has left [-1, 1). */
function fitted({ high, low }: Pair, exponent: Value): Float {
  const over = keep(unequal(signed(high), high));
  return {
    high: keep(right(high, over)),
    low: keep(or(right(low, over), left(and(high, over), 35))),
    exponent: keep(add(exponent, over)),
  };
}

/** Results of branches, which join again. */
function either(condition: Value, then: () => Float, otherwise: () => Float): Float {
  const joined = { high: variable(0), low: variable(0), exponent: variable(0) };
  const take = (part: () => Float) => (): void => {
    const { high, low, exponent } = part();
    joined.high.set(high);
    joined.low.set(low);
    joined.exponent.set(exponent);
  };
  when(condition, take(then), take(otherwise));
  return joined;
}

/** Shifts a fraction of up to 73 bits until it fits and its first two bits differ. */
function normalised(fraction: Pair, exponent: Value): Float {
  const { high, low } = fraction;
  const top = keep(xor(high, right(high, 63)));
  // To go left by one place too many, and then right by one, serves also for a fraction that has left [-1, 1).
  const usual = (): Float => {
    const places = keep(subtract(leadingZeros(top), 28));
    const last = right(left(or(left(high, 36), low), places), 1);
    const first = right(or(left(high, places), right(low, subtract(36, places))), 1);
    return { high: first, low: toWord(last), exponent: subtract(add(exponent, 1), places) };
  };
  const tiny = (): Float => {
    const places = spareBits(fraction);
    return { ...shiftedLeft(fraction, places), exponent: subtract(exponent, select(isZero(fraction), 0, places)) };
  };
  return either(top, usual, tiny);
}

const negated = (float: Float): Float => fitted(negatedIf(1, float), float.exponent);

function checkExponent(exponent: Value): void {
  rarely(not(within(add(exponent, 128), 256)), () => {
    overflowIf(less(0, exponent), EXPONENT_OVERFLOW);
    overflowIf(less(exponent, 0), EXPONENT_UNDERFLOW);
  });
}

function setResult(float: Float): void {
  checkExponent(float.exponent);
  e.set(and(select(isZero(float), ZERO_EXPONENT, float.exponent), 0xff));
  loadPair(float);
}

/** The two fractions as they stand at the larger exponent, and that exponent. */
function aligned(first: Float, second: Float): [Pair, Pair, Value] {
  const exponent = keep(larger(first.exponent, second.exponent));
  const moved = (float: Float): Pair => {
    const places = keep(subtract(exponent, float.exponent));
    const near = (): Float => ({
      high: right(float.high, places),
      low: toWord(or(left(float.high, subtract(36, places)), float.low === 0 ? 0 : right(float.low, places))),
      exponent,
    });
    const far = (): Float => {
      const rest = keep(select(less(places, 72), right(float.high, subtract(places, 36)), 0));
      return { high: right(rest, 63), low: toWord(rest), exponent };
    };
    return either(less(places, 36), near, far);
  };
  return [moved(first), moved(second), exponent];
}

function adding({ read }: Precision, subtracts: boolean, finish = normalised): Template {
  return (context) => {
    const term = read(context);
    const [first, second, exponent] = aligned(eaq(), subtracts ? negated(term) : term);
    setResult(finish(pairSum(first, second), exponent));
    const total = add(toWord(first.high), toWord(second.high), right(add(first.low, second.low), 36));
    // Negating zero itself carries.
    carry.set(subtracts ? select(isZero(term), WORD, total) : total);
  };
}

function multiplying({ read, times }: Precision, finish = normalised): Template {
  return (context) => {
    const [own, factor] = [eaq(), read(context)];
    const exponent = select(
      isZero(own),
      ZERO_EXPONENT,
      select(isZero(factor), ZERO_EXPONENT, add(own.exponent, factor.exponent)),
    );
    setResult(finish(times(own, factor), keep(exponent)));
  };
}

function divide(dividend: Float, divisor: Float, { over }: Precision): void {
  giveUpIf(isZero(divisor));
  // Only a negative divisor is fitted: one that was rounded up to 1 stays so.
  const [top, by] = [dividend, divisor].map((float) =>
    either(
      isNegative(float),
      () => negated(float),
      () => float,
    ),
  );
  const rest = { high: variable(top.high), low: variable(top.low), exponent: variable(top.exponent) };
  block((done) =>
    loop((again) => {
      jumpIf(isNegative(pairDifference(rest, by)), done);
      const half = shiftedRight(rest, 1);
      rest.high.set(half.high);
      rest.low.set(half.low);
      rest.exponent.set(add(rest.exponent, 1));
      jump(again);
    }),
  );
  setResult({
    ...negatedIf(less(xor(dividend.high, divisor.high), 0), over(rest, by)),
    exponent: keep(select(isZero(dividend), ZERO_EXPONENT, subtract(rest.exponent, by.exponent))),
  });
}

const dividing =
  (precision: Precision): Template =>
  (context) =>
    divide(eaq(), precision.read(context), precision);

/** As a divisor, EAQ is first rounded away from zero to the operand's precision. */
function dividingInverted(precision: Precision): Template {
  return (context) => {
    const own = eaq();
    const positive = keep(not(isNegative(own)));
    const rounded = negatedIf(positive, precision.cut(negatedIf(positive, own)));
    divide(precision.read(context), { ...rounded, exponent: own.exponent }, precision);
  };
}

const magnitudeOf = (fraction: Pair): Pair => negatedIf(isNegative(fraction), fraction);

function comparing({ read, cut }: Precision, measure = (fraction: Pair) => fraction): Template {
  return (context) => {
    const own = eaq();
    const [first, second] = aligned({ ...cut(own), exponent: own.exponent }, read(context));
    const { high, low } = pairDifference(measure(first), measure(second));
    testDifference(high);
    zero.set(or(high, low));
  };
}

function loading({ read }: Precision): Template {
  return (context) => {
    const { high, low } = read(context);
    e.set(right(context.y, 28));
    loadAQ(toWord(high), low);
  };
}

/** Halves go away from zero, so that a number and its negative round alike. */
const storeRounded: Template = ({ cell }) => {
  const own = eaq();
  const raised = pair(add(own.high, 0x80), subtract(own.low, isNegative(own)));
  const result = normalised(SINGLE.cut(raised), own.exponent);
  const exponent = keep(select(isZero(result), ZERO_EXPONENT, result.exponent));
  checkExponent(exponent);
  testPair(result.high, result.low);
  cell().set(firstWord(exponent, result.high));
};

/** With overflow on, AQ is a fixed-point sum whose true sign was lost. */
function normalise(): void {
  const own = eaq();
  const repaired = (): void => {
    const { high, low } = shiftedRight(own, 1);
    setResult({ high: keep(signed(xor(high, WORD_SIGN))), low, exponent: keep(add(own.exponent, 1)) });
    turnOff(OVERFLOW);
  };
  when(isOn(OVERFLOW), repaired, () => setResult(normalised(own, own.exponent)));
}

function setExponent(exponent: Value): void {
  checkExponent(exponent);
  e.set(and(exponent, 0xff));
  zero.set(1);
  sign.set(0);
}

export const FLOATING: Templates = {
  FLD: loading(SINGLE),
  DFLD: loading(DOUBLE),
  FST: ({ cell }) => cell().set(firstWord(e, a)),
  DFST: ({ cell }) => {
    cell(0).set(firstWord(e, a));
    cell(1).set(firstWord(a, q));
  },
  FSTR: storeRounded,
  LDE: ({ y }) => setExponent(exponentOf(y)),
  ADE: ({ y }) => setExponent(keep(add(signed(e, 8), exponentOf(y)))),
  STE: (context) => storeUpper(context, left(e, 10)),

  FAD: adding(SINGLE, false),
  DFAD: adding(DOUBLE, false),
  UFA: adding(SINGLE, false, fitted),
  DUFA: adding(DOUBLE, false, fitted),
  FSB: adding(SINGLE, true),
  DFSB: adding(DOUBLE, true),
  UFS: adding(SINGLE, true, fitted),
  DUFS: adding(DOUBLE, true, fitted),
  FMP: multiplying(SINGLE),
  DFMP: multiplying(DOUBLE),
  UFM: multiplying(SINGLE, fitted),
  DUFM: multiplying(DOUBLE, fitted),
  FDV: dividing(SINGLE),
  DFDV: dividing(DOUBLE),
  FDI: dividingInverted(SINGLE),
  DFDI: dividingInverted(DOUBLE),
  FNEG: () => {
    const own = eaq();
    setResult(normalised(negatedIf(1, own), own.exponent));
  },
  FNO: normalise,

  FCMP: comparing(SINGLE),
  DFCMP: comparing(DOUBLE),
  FCMG: comparing(SINGLE, magnitudeOf),
  DFCMG: comparing(DOUBLE, magnitudeOf),
  FSZN: ({ y }) => testDifference(signed(y, 28)),
};
