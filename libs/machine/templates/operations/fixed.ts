// Fixed-point arithmetic. As in the hardware, subtraction adds the one's complement and a carry.
import {
  add,
  and,
  atLeast,
  equal,
  keep,
  left,
  less,
  magnitude,
  multiply,
  not,
  or,
  quotient,
  right,
  select,
  subtract,
  type Value,
  xor,
} from "../../wasm/builder.js";
import { WORD_SIGN } from "../../words.js";
import { a, bitAt, giveUpIf, halves, lower, q, sign, signed, toWord, upper, zero } from "../state.js";
import type { Template, Templates } from "../template.js";
import {
  carried,
  inverse,
  isNegative,
  loadAQ,
  loadPair,
  negate,
  negatedIf,
  negateIntoAQ,
  type Operands,
  overflowIf,
  pair,
  shiftedRight,
  signedAQ,
  sum,
  test,
  withA,
  withQ,
  withX,
} from "./alu.js";

interface Sum {
  subtracts?: boolean;
  logical?: boolean;
  /** Takes the carry indicator as its carry. */
  chained?: boolean;
  /** The result replaces the operand, not the register. */
  stored?: boolean;
}

function adding(operands: Operands, { subtracts, logical, chained, stored }: Sum = {}): Template {
  return (context) => {
    const [register, operand] = operands(context);
    const term = subtracts ? inverse(operand.value) : operand.value;
    (stored ? operand : register).set(sum(register.value, term, chained ? carried : subtracts ? 1 : 0, logical));
  };
}

function addToAQ(even: Value, odd: Value, { subtracts, logical }: Sum = {}): void {
  const low = keep(subtracts ? add(q, inverse(odd), 1) : add(q, odd));
  loadAQ(sum(a, subtracts ? inverse(even) : even, right(low, 36), logical), toWord(low));
}

function multiplyIntoAQ(first: Value, second: Value): void {
  const byUpper = keep(multiply(first, upper(second)));
  loadPair(pair(upper(byUpper), add(halves(lower(byUpper)), multiply(first, lower(second)))));
}

/** The quotient, cut toward zero, and the remainder. */
function divided(dividend: Value, divisor: Value): [Value, Value] {
  const whole = keep(quotient(dividend, divisor));
  return [whole, keep(subtract(dividend, multiply(whole, divisor)))];
}

const divide: Template = ({ y }) => {
  const divisor = keep(signed(y));
  giveUpIf(or(not(y), and(equal(q, WORD_SIGN), equal(magnitude(divisor), 1))));
  const [whole, rest] = divided(signed(q), divisor);
  a.set(toWord(rest));
  q.set(test(toWord(whole)));
};

/** Long division of the magnitudes, in two digits of which the second has 18 bits. */
const divideFractions: Template = ({ y }) => {
  giveUpIf(not(y));
  const divisor = keep(magnitude(signed(y)));
  const dividend = shiftedRight(signedAQ(), 1);
  const { high, low } = negatedIf(isNegative(dividend), dividend);
  const [first, carriedOver] = divided(keep(halves(high, upper(low))), divisor);
  giveUpIf(atLeast(first, WORD_SIGN / 2 ** 18));
  const [second, rest] = divided(keep(halves(carriedOver, lower(low))), divisor);
  const withSign = (from: Value, value: Value): Value => toWord(multiply(value, select(less(from, 0), -1, 1)));
  loadAQ(withSign(xor(dividend.high, signed(y)), halves(first, second)), withSign(dividend.high, rest));
};

const nextDecimalDigit: Template = ({ y }) => {
  giveUpIf(not(y));
  const negative = keep(bitAt(a, 35));
  const dividend = keep(toWord(left(a, 3)));
  const digit = keep(add(quotient(dividend, y), multiply(negative, 6)));
  sign.set(a);
  a.set(toWord(add(dividend, multiply(digit, y, select(negative, 1, -1)))));
  q.set(or(toWord(left(q, 6)), and(digit, 0o17)));
  zero.set(a);
};

const [subtracts, logical, chained, stored] = [true, true, true, true];

export const FIXED: Templates = {
  ADA: adding(withA),
  ADQ: adding(withQ),
  ADXn: adding(withX),
  ADAQ: ({ y, cell }) => addToAQ(y, cell(1)),
  ADL: ({ y }) => addToAQ(toWord(right(signed(y), 36)), y),
  ADLA: adding(withA, { logical }),
  ADLQ: adding(withQ, { logical }),
  ADLXn: adding(withX, { logical }),
  ADLAQ: ({ y, cell }) => addToAQ(y, cell(1), { logical }),
  AWCA: adding(withA, { chained }),
  AWCQ: adding(withQ, { chained }),
  AOS: ({ y, cell }) => cell().set(sum(y, 1, 0)),
  ASA: adding(withA, { stored }),
  ASQ: adding(withQ, { stored }),
  ASXn: adding(withX, { stored }),

  SBA: adding(withA, { subtracts }),
  SBQ: adding(withQ, { subtracts }),
  SBXn: adding(withX, { subtracts }),
  SBAQ: ({ y, cell }) => addToAQ(y, cell(1), { subtracts }),
  SBLA: adding(withA, { subtracts, logical }),
  SBLQ: adding(withQ, { subtracts, logical }),
  SBLXn: adding(withX, { subtracts, logical }),
  SBLAQ: ({ y, cell }) => addToAQ(y, cell(1), { subtracts, logical }),
  SWCA: adding(withA, { subtracts, chained }),
  SWCQ: adding(withQ, { subtracts, chained }),
  SSA: adding(withA, { subtracts, stored }),
  SSQ: adding(withQ, { subtracts, stored }),
  SSXn: adding(withX, { subtracts, stored }),
  NEG: () => a.set(negate(a)),
  NEGL: () => negateIntoAQ(a, q),

  MPY: ({ y }) => multiplyIntoAQ(keep(signed(q)), keep(signed(y))),
  MPF: ({ y }) => {
    overflowIf(and(equal(a, WORD_SIGN), equal(y, WORD_SIGN)));
    multiplyIntoAQ(keep(left(signed(a), 1)), keep(signed(y)));
  },
  DIV: divide,
  DVF: divideFractions,
  BCD: nextDecimalDigit,
  GTB: () => {
    for (let places = 1; places < 36; places *= 2) a.set(xor(a, right(a, places)));
    test(a);
  },
};
