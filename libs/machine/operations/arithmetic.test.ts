// Cases that the vectors leave out. The expected values come from BigInt arithmetic or are worked out in the test.
import { describe, expect, test } from "vitest";
import { execute, op } from "../../../test/support/machine.js";
import { floatValue, floatWord } from "../index.js";
import { CARRY, EXPONENT_OVERFLOW, EXPONENT_UNDERFLOW, NEGATIVE, OVERFLOW, OVERFLOW_MASK, ZERO } from "../registers.js";
import { joinPair, splitPair, WORD } from "../words.js";

const SIGN = WORD / 2;
const EDGES = [0, 1, SIGN - 1, SIGN, SIGN + 1, WORD - 1, 0o123456701234, 0o765432107654];
const PAIRS = EDGES.flatMap((even) => EDGES.map((odd) => [even, odd]));
const flags = (zero, negative, carry = false) => (zero ? ZERO : 0) | (negative ? NEGATIVE : 0) | (carry ? CARRY : 0);
const on = (name, operand, setup) => execute(op(name, 100), { ...setup, memory: { 100: operand } });

describe("shifts by every count up to 127", () => {
  const exact = {
    LS: (value, count) => value << count,
    RS: (value, count) => value >> count,
    RL: (value, count, bits) => BigInt.asUintN(bits, value) >> count,
    LR: (value, count, bits) =>
      (BigInt.asUintN(bits, value) * ((1n << BigInt(bits)) + 1n)) >> (BigInt(bits) - (count % BigInt(bits))),
  };
  test.each(["A", "Q", "L"].flatMap((r) => Object.keys(exact).map((kind) => [r, kind])))("%s%s", (r, kind) => {
    const bits = r === "L" ? 72 : 36;
    const shifted = ({ a, q }) => BigInt.asIntN(bits, { A: BigInt(a), Q: BigInt(q), L: joinPair(a, q) }[r]);
    for (const [a, q] of EDGES.map((word, i) => [word, EDGES[(3 * i + 1) % 8]]).concat([
      [0, 0],
      [SIGN, 0],
      [WORD - 1, WORD - 1],
    ])) {
      const [found, wanted] = [[], []];
      for (let count = 0; count < 128; count++) {
        const result = exact[kind](shifted({ a, q }), BigInt(count), bits);
        const kept = BigInt.asIntN(bits, result);
        wanted.push([kept, flags(kept === 0n, kept < 0n, kind === "LS" && kept !== result)].join());
        // Only the low seven bits of the offset count.
        const after = execute(op(r + kind, count + 128), { a, q });
        found.push([shifted(after), after.indicators].join());
      }
      expect(found).toEqual(wanted);
    }
  });
});

test("CMPAQ sets negative by the signed comparison and carry by the unsigned", () => {
  for (const [a, q] of PAIRS.filter((_, i) => i % 3 === 0)) {
    const wanted = PAIRS.map((pair) => {
      const [left, right] = [joinPair(a, q), joinPair(...pair)];
      return flags(left === right, BigInt.asIntN(72, left) < BigInt.asIntN(72, right), left >= right);
    });
    expect(PAIRS.map((pair) => on("cmpaq", pair, { a, q }).indicators)).toEqual(wanted);
  }
});

test("MPY and DIV agree with exact arithmetic at the edges", () => {
  for (const [q, y] of PAIRS) {
    const [left, right] = [q, y].map((word) => BigInt.asIntN(36, BigInt(word)));
    const product = on("mpy", y, { q });
    expect([product.a, product.q]).toEqual(splitPair(left * right));
    const { fault, ...after } = on("div", y, { q });
    if (y === 0 || (q === SIGN && (y === 1 || y === WORD - 1))) expect(fault).toBe("divide-check");
    else expect([after.q, after.a]).toEqual([left / right, left % right].map((value) => splitPair(value)[1]));
  }
});

test("DVF by -1.0 negates, and -1.0 can be divided by nothing", () => {
  expect(on("dvf", SIGN, { a: SIGN / 2 })).toMatchObject({ fault: undefined, a: WORD - SIGN / 2, q: 0 });
  expect(EDGES.map((y) => on("dvf", y, { a: SIGN }).fault)).toEqual(EDGES.map(() => "divide-check"));
});

describe("floats", () => {
  /** A float from its exponent, and its fraction as a number in [-1, 1). */
  const float = (exponent, fraction) => (exponent & 0xff) * 2 ** 28 + ((fraction * 2 ** 27) & (2 ** 28 - 1));
  const FLOAT_ZERO = float(-128, 0);

  /** Loads a float, applies an operation, and stores the result. */
  function calculate(left, name, right, indicators = 0) {
    const code = [op("fld", 100), op(name, 102), op("fst", 104)];
    const after = execute(code, { memory: { 100: [left, 0, right] }, indicators, instructions: 3 });
    return { ...after, result: after.word(104) };
  }

  test.each([
    [1.5, "fad", 2.25, 3.75],
    [1.5, "fsb", 2.25, -0.75],
    [-1, "fmp", -1, 1],
    [1.5, "dfmp", -4, -6],
    [-3, "fdv", 8, -0.375],
    [8, "dfdi", -3, -0.375],
    [5, "dfsb", 5, 0],
  ])("%d %s %d is %d, whether or not overflow is on already", (left, name, right, value) => {
    for (const overflow of [0, OVERFLOW]) {
      const { result, indicators } = calculate(floatWord(left), name, floatWord(right), overflow);
      expect([floatValue(result), indicators & ~CARRY]).toEqual([value, flags(value === 0, value < 0) | overflow]);
    }
  });

  test.each(["fdv", "fdi", "dfdv", "dfdi"])("%s of zero by zero is a divide check", (name) => {
    expect(calculate(FLOAT_ZERO, name, FLOAT_ZERO).fault).toBe("divide-check");
  });

  test.each([
    [float(127, 0.5), "fad", float(127, 0.5), EXPONENT_OVERFLOW, float(-128, 0.5)],
    [float(127, -1), "fneg", 0, EXPONENT_OVERFLOW, float(-128, 0.5)],
    [float(64, -1), "ufm", float(63, -1), EXPONENT_OVERFLOW, float(-128, 0.5)],
    [float(-128, 0.75), "fsb", float(-128, 0.5), EXPONENT_UNDERFLOW, float(127, 0.5)],
    [float(-100, 0.5), "fdv", float(30, 0.5), EXPONENT_UNDERFLOW, float(127, 0.5)],
    // The exponents' sum is too large, but normalising brings it back.
    [float(64, 0.5), "fmp", float(64, 0.5), 0, float(127, 0.5)],
  ])(
    "an exponent out of range wraps round, and faults unless masked: %i %s %i",
    (left, name, right, indicator, result) => {
      const masked = calculate(left, name, right, OVERFLOW_MASK);
      expect([masked.result, masked.indicators & (EXPONENT_OVERFLOW | EXPONENT_UNDERFLOW)]).toEqual([
        result,
        indicator,
      ]);
      expect(calculate(left, name, right).fault).toBe(indicator ? "overflow" : undefined);
    },
  );

  test("a negative term shifted 72 places or more is zero, and 71 places leave its sign", () => {
    const sum = (places) => calculate(float(places, 0.5), "ufa", float(0, -1));
    expect([sum(71).q, sum(72).q, sum(127).q]).toEqual([WORD - 1, 0, 0]);
  });

  test("FNO normalises, makes any zero the true one, and undoes a fixed-point overflow", () => {
    expect(execute(op("fno"), { a: 0, q: 1, e: 71 })).toMatchObject({ a: SIGN / 2, q: 0, e: 1 });
    expect(execute(op("fno"), { a: WORD - 1, q: WORD - 1, e: 71 })).toMatchObject({ a: SIGN, q: 0, e: 0 });
    expect(execute(op("fno"), { e: 5 })).toMatchObject({ e: 0o200, indicators: ZERO });
    expect(execute(op("fno"), { a: SIGN, e: 35, indicators: OVERFLOW })).toMatchObject({
      a: SIGN / 2,
      e: 36,
      indicators: 0,
    });
  });

  test("FSTR rounds halves away from zero, carries into the exponent, and leaves EAQ alone", () => {
    const stored = (a) => {
      const after = execute(op("fstr", 100), { a, e: 1 });
      expect([after.a, after.e]).toEqual([a, 1]);
      return floatValue(after.word(100));
    };
    const [oneAndAHalf, lastPlace] = [0.75 * SIGN, 2 ** -26];
    expect([127, 128].map((extra) => stored(oneAndAHalf + extra))).toEqual([1.5, 1.5 + lastPlace]);
    expect([127, 128].map((extra) => stored(WORD - oneAndAHalf - extra))).toEqual([-1.5, -1.5 - lastPlace]);
    expect(stored(SIGN - 1)).toBe(2);
  });

  test.each(["fcmg", "dfcmg"])("%s finds a number and its negative equal", (name) => {
    expect(calculate(floatWord(3), name, floatWord(-3)).indicators).toBe(ZERO);
  });
});
