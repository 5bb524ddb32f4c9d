// Fixed-point arithmetic. As in the hardware, subtraction adds the one's complement and a carry.
import type { Processor } from "../interpreter/processor.js";
import { OVERFLOW } from "../registers.js";
import { HALF, HALF_MASK, joinPair, signed, splitPair, toWord, upper, WORD, WORD_SIGN } from "../words.js";
import {
  add,
  addHalves,
  addToAQ,
  carryOf,
  loadAQ,
  negate,
  negateIntoAQ,
  ONES,
  setZeroNegative,
  test,
  withUpper,
  wrap,
  wrapHalf,
  xor,
} from "./alu.js";
import type { Operations } from "./operation.js";

function multiply(cpu: Processor, left: number, right: number): void {
  const product = left * right;
  // Adding 0 turns JavaScript's -0 into 0.
  if (Number.isSafeInteger(product)) loadAQ(cpu, toWord(Math.floor(product / WORD) + 0), toWord(product + 0));
  else loadAQ(cpu, ...splitPair(BigInt(left) * BigInt(right)));
}

export function divideCheck(cpu: Processor, byZero: boolean): void {
  cpu.fault("divide-check", byZero ? "division by zero" : "the quotient does not fit");
}

function divide(cpu: Processor, divisor: number): void {
  const dividend = signed(cpu.q);
  if (divisor === 0 || (dividend === -WORD_SIGN && Math.abs(divisor) === 1)) {
    divideCheck(cpu, divisor === 0);
    return;
  }
  const quotient = Math.trunc(dividend / divisor) + 0;
  cpu.a = toWord(dividend - quotient * divisor);
  cpu.q = test(cpu, toWord(quotient));
}

function divideFractions(cpu: Processor, divisor: bigint): void {
  // Bit 71 takes no part.
  const dividend = BigInt.asIntN(72, joinPair(cpu.a, cpu.q)) >> 1n;
  const quotient = divisor === 0n ? undefined : Number(dividend / divisor);
  if (quotient === undefined || Math.abs(quotient) >= WORD_SIGN) {
    divideCheck(cpu, divisor === 0n);
    return;
  }
  loadAQ(cpu, toWord(quotient), toWord(Number(dividend % divisor)));
}

function nextDecimalDigit(cpu: Processor, divisor: number): void {
  if (divisor === 0) {
    divideCheck(cpu, true);
    return;
  }
  const negative = cpu.a >= WORD_SIGN;
  const dividend = toWord(cpu.a * 8);
  // The instruction is meant for a positive A. This is what the later machines make of a negative one.
  const digit = Math.floor(dividend / divisor) + (negative ? 6 : 0);
  cpu.a = toWord(dividend + (negative ? digit : -digit) * divisor);
  cpu.q = toWord(cpu.q * 64) + (digit & 0o17);
  setZeroNegative(cpu, cpu.a === 0, negative);
}

export const FIXED = {
  ADA: (cpu, y, at) => (cpu.a = add(cpu, cpu.a, y[at], 0)),
  ADQ: (cpu, y, at) => (cpu.q = add(cpu, cpu.q, y[at], 0)),
  ADAQ: (cpu, y, at) => addToAQ(cpu, y[at], y[at + 1], 0, true),
  ADXn: (cpu, y, at, n) => (cpu.x[n] = addHalves(cpu, cpu.x[n], upper(y[at]), 0)),
  ADL: (cpu, y, at) => addToAQ(cpu, y[at] >= WORD_SIGN ? ONES : 0, y[at], 0, true),
  ADLA: (cpu, y, at) => (cpu.a = wrap(cpu, cpu.a + y[at])),
  ADLQ: (cpu, y, at) => (cpu.q = wrap(cpu, cpu.q + y[at])),
  ADLAQ: (cpu, y, at) => addToAQ(cpu, y[at], y[at + 1], 0, false),
  ADLXn: (cpu, y, at, n) => (cpu.x[n] = wrapHalf(cpu, cpu.x[n] + upper(y[at]))),
  AWCA: (cpu, y, at) => (cpu.a = add(cpu, cpu.a, y[at], carryOf(cpu))),
  AWCQ: (cpu, y, at) => (cpu.q = add(cpu, cpu.q, y[at], carryOf(cpu))),
  AOS: (cpu, y, at) => (y[at] = add(cpu, 1, y[at], 0)),
  ASA: (cpu, y, at) => (y[at] = add(cpu, cpu.a, y[at], 0)),
  ASQ: (cpu, y, at) => (y[at] = add(cpu, cpu.q, y[at], 0)),
  ASXn: (cpu, y, at, n) => (y[at] = withUpper(y[at], addHalves(cpu, cpu.x[n], upper(y[at]), 0))),

  SBA: (cpu, y, at) => (cpu.a = add(cpu, cpu.a, ONES - y[at], 1)),
  SBQ: (cpu, y, at) => (cpu.q = add(cpu, cpu.q, ONES - y[at], 1)),
  SBAQ: (cpu, y, at) => addToAQ(cpu, ONES - y[at], ONES - y[at + 1], 1, true),
  SBXn: (cpu, y, at, n) => (cpu.x[n] = addHalves(cpu, cpu.x[n], HALF_MASK - upper(y[at]), 1)),
  SBLA: (cpu, y, at) => (cpu.a = wrap(cpu, cpu.a + (WORD - y[at]))),
  SBLQ: (cpu, y, at) => (cpu.q = wrap(cpu, cpu.q + (WORD - y[at]))),
  SBLAQ: (cpu, y, at) => addToAQ(cpu, ONES - y[at], ONES - y[at + 1], 1, false),
  SBLXn: (cpu, y, at, n) => (cpu.x[n] = wrapHalf(cpu, cpu.x[n] + HALF - upper(y[at]))),
  SWCA: (cpu, y, at) => (cpu.a = add(cpu, cpu.a, ONES - y[at], carryOf(cpu))),
  SWCQ: (cpu, y, at) => (cpu.q = add(cpu, cpu.q, ONES - y[at], carryOf(cpu))),
  SSA: (cpu, y, at) => (y[at] = add(cpu, cpu.a, ONES - y[at], 1)),
  SSQ: (cpu, y, at) => (y[at] = add(cpu, cpu.q, ONES - y[at], 1)),
  SSXn: (cpu, y, at, n) => (y[at] = withUpper(y[at], addHalves(cpu, cpu.x[n], HALF_MASK - upper(y[at]), 1))),
  NEG: (cpu) => (cpu.a = negate(cpu, cpu.a)),
  NEGL: (cpu) => negateIntoAQ(cpu, cpu.a, cpu.q),

  MPY: (cpu, y, at) => multiply(cpu, signed(cpu.q), signed(y[at])),
  MPF: (cpu, y, at) => {
    if (cpu.a === WORD_SIGN && y[at] === WORD_SIGN) cpu.overflow(OVERFLOW);
    multiply(cpu, 2 * signed(cpu.a), signed(y[at]));
  },
  DIV: (cpu, y, at) => divide(cpu, signed(y[at])),
  DVF: (cpu, y, at) => divideFractions(cpu, BigInt(signed(y[at]))),
  BCD: (cpu, y, at) => nextDecimalDigit(cpu, y[at]),
  GTB: (cpu) => {
    // Each bit becomes the parity of itself and all to its left.
    for (let places = 1; places < 36; places *= 2) cpu.a = xor(cpu.a, Math.floor(cpu.a / 2 ** places));
    test(cpu, cpu.a);
  },
} satisfies Operations;
