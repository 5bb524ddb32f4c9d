// Arithmetic and logic on words, halves and AQ, with the indicators that each sets.
import type { Processor } from "../interpreter/processor.js";
import { CARRY, NEGATIVE, OVERFLOW, ZERO } from "../registers.js";
import { HALF, HALF_MASK, HALF_SIGN, halves, lower, signed, signedHalf, upper, WORD, WORD_SIGN } from "../words.js";

export const ONES = WORD - 1;
const ZN = ZERO | NEGATIVE;
const ZNC = ZN | CARRY;

export function setZeroNegative(cpu: Processor, zero: boolean, negative: boolean): void {
  cpu.indicators = (cpu.indicators & ~ZN) | (zero ? ZERO : 0) | (negative ? NEGATIVE : 0);
}

/** Sets zero and negative from a word, and returns it. */
export function test(cpu: Processor, word: number): number {
  cpu.indicators = (cpu.indicators & ~ZN) | (word === 0 ? ZERO : word >= WORD_SIGN ? NEGATIVE : 0);
  return word;
}

export function testHalf(cpu: Processor, half: number): number {
  setZeroNegative(cpu, half === 0, half >= HALF_SIGN);
  return half;
}

export function testPair(cpu: Processor, even: number, odd: number): void {
  setZeroNegative(cpu, even === 0 && odd === 0, even >= WORD_SIGN);
}

export function loadAQ(cpu: Processor, a: number, q: number): void {
  cpu.a = a;
  cpu.q = q;
  testPair(cpu, a, q);
}

/** Takes a sum of up to 37 bits to a word, with its carry. A difference is a sum with 2^36 added. */
export function wrap(cpu: Processor, sum: number): number {
  const word = sum >= WORD ? sum - WORD : sum;
  const sign = word === 0 ? ZERO : word >= WORD_SIGN ? NEGATIVE : 0;
  cpu.indicators = (cpu.indicators & ~ZNC) | (sum >= WORD ? CARRY : 0) | sign;
  return word;
}

/** A signed sum overflows when its terms agree in sign and it does not. */
export function add(cpu: Processor, left: number, right: number, carry: number): number {
  const word = wrap(cpu, left + right + carry);
  if (left < WORD_SIGN ? right < WORD_SIGN && word >= WORD_SIGN : right >= WORD_SIGN && word < WORD_SIGN) {
    cpu.overflow(OVERFLOW);
  }
  return word;
}

export function carryOf(cpu: Processor): number {
  return cpu.indicators & CARRY ? 1 : 0;
}

export function wrapHalf(cpu: Processor, sum: number): number {
  cpu.indicate(CARRY, sum >= HALF);
  return testHalf(cpu, sum & HALF_MASK);
}

export function addHalves(cpu: Processor, left: number, right: number, carry: number): number {
  const half = wrapHalf(cpu, left + right + carry);
  if ((left ^ half) & (right ^ half) & HALF_SIGN) cpu.overflow(OVERFLOW);
  return half;
}

export function addToAQ(cpu: Processor, even: number, odd: number, carry: number, mayOverflow: boolean): void {
  const q = wrap(cpu, cpu.q + odd + carry);
  loadAQ(cpu, mayOverflow ? add(cpu, cpu.a, even, carryOf(cpu)) : wrap(cpu, cpu.a + even + carryOf(cpu)), q);
}

export function negate(cpu: Processor, word: number): number {
  if (word === WORD_SIGN) cpu.overflow(OVERFLOW);
  return test(cpu, word === 0 ? 0 : WORD - word);
}

export function negateHalf(cpu: Processor, half: number): number {
  if (half === HALF_SIGN) cpu.overflow(OVERFLOW);
  return testHalf(cpu, -half & HALF_MASK);
}

export function negateIntoAQ(cpu: Processor, even: number, odd: number): void {
  if (odd === 0) loadAQ(cpu, negate(cpu, even), 0);
  else loadAQ(cpu, ONES - even, WORD - odd);
}

function setComparison(cpu: Processor, equal: boolean, signedLess: boolean, unsignedLess: boolean): void {
  const found = (equal ? ZERO : 0) | (signedLess ? NEGATIVE : 0) | (unsignedLess ? 0 : CARRY);
  cpu.indicators = (cpu.indicators & ~ZNC) | found;
}

export function compare(cpu: Processor, left: number, right: number): void {
  setComparison(cpu, left === right, signed(left) < signed(right), left < right);
}

export function compareHalves(cpu: Processor, left: number, right: number): void {
  setComparison(cpu, left === right, signedHalf(left) < signedHalf(right), left < right);
}

export function compareAQ(cpu: Processor, even: number, odd: number): void {
  if (cpu.a !== even) compare(cpu, cpu.a, even);
  else setComparison(cpu, cpu.q === odd, cpu.q < odd, cpu.q < odd);
}

// JavaScript's bitwise operators see 32 bits, so a word goes through them in halves.

export function and(left: number, right: number): number {
  return halves(upper(left) & upper(right), left & right);
}

export function or(left: number, right: number): number {
  return halves(upper(left) | upper(right), left | right);
}

export function xor(left: number, right: number): number {
  return halves(upper(left) ^ upper(right), left ^ right);
}

export function withUpper(word: number, half: number): number {
  return halves(half, lower(word));
}

export function withLower(word: number, half: number): number {
  return halves(upper(word), half);
}
