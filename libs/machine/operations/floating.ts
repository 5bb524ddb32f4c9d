// Floating point. A fraction is a signed 72-bit BigInt with its point after the sign, as AQ holds it.
import type { Processor } from "../interpreter/processor.js";
import { CARRY, EXPONENT_OVERFLOW, EXPONENT_UNDERFLOW, OVERFLOW } from "../registers.js";
import { joinPair, splitPair, toWord, upper } from "../words.js";
import { loadAQ, setZeroNegative, withUpper } from "./alu.js";
import { divideCheck } from "./fixed.js";
import { EXPONENT_SCALE } from "./loads.js";
import type { Operations } from "./operation.js";

interface Float {
  fraction: bigint;
  exponent: number;
}

const ONE = 1n << 71n;
const ZERO_EXPONENT = -128;
/** The bits of AQ that a single and a double float have no room for. */
const SINGLE_SPARE = 44n;
const DOUBLE_SPARE = 8n;

const signedExponent = (bits: number): number => (bits << 24) >> 24;
const exponentOf = (word: number): number => signedExponent(word / EXPONENT_SCALE);
const magnitude = (value: bigint): bigint => (value < 0n ? -value : value);
const cut = (fraction: bigint, spare: bigint): bigint => (fraction >> spare) << spare;

function single(word: number): Float {
  return { fraction: BigInt((word << 4) >> 4) << SINGLE_SPARE, exponent: exponentOf(word) };
}

function double(y: Float64Array, at: number): Float {
  return { fraction: BigInt.asIntN(64, joinPair(y[at], y[at + 1])) << DOUBLE_SPARE, exponent: exponentOf(y[at]) };
}

function eaq(cpu: Processor): Float {
  return { fraction: BigInt.asIntN(72, joinPair(cpu.a, cpu.q)), exponent: signedExponent(cpu.e) };
}

/** Halves a fraction that has left [-1, 1). */
function fitted({ fraction, exponent }: Float): Float {
  const fits = fraction < ONE && fraction >= -ONE;
  return fits ? { fraction, exponent } : { fraction: fraction >> 1n, exponent: exponent + 1 };
}

/** Shifts the fraction left until its first two bits differ. */
function normalised({ fraction, exponent }: Float): Float {
  if (fraction === 0n) return { fraction, exponent };
  const bits = fraction < 0n ? ~fraction : fraction;
  const top = Number(bits >> 40n);
  const places = top > 0 ? Math.clz32(top) - 1 : 71 - (bits === 0n ? 0 : bits.toString(2).length);
  return { fraction: fraction << BigInt(places), exponent: exponent - places };
}

/** The 8 bits that hold an exponent. One out of range wraps round, and turns its indicator on. */
function exponentBits(cpu: Processor, exponent: number): number {
  if (exponent > 127) cpu.overflow(EXPONENT_OVERFLOW);
  if (exponent < -128) cpu.overflow(EXPONENT_UNDERFLOW);
  return exponent & 0xff;
}

function setResult(cpu: Processor, { fraction, exponent }: Float): void {
  const bits = exponentBits(cpu, exponent);
  cpu.e = fraction === 0n ? ZERO_EXPONENT & 0xff : bits;
  loadAQ(cpu, ...splitPair(fraction));
}

function load(cpu: Processor, even: number, odd: number): void {
  cpu.e = exponentOf(even) & 0xff;
  loadAQ(cpu, toWord(even * 2 ** 8) + Math.floor(odd / EXPONENT_SCALE), toWord(odd * 2 ** 8));
}

function firstWord(e: number, a: number): number {
  return e * EXPONENT_SCALE + Math.floor(a / 2 ** 8);
}

/** The fraction as it stands beside a float of this exponent, if that is the larger. */
function aligned({ fraction, exponent }: Float, other: number): bigint {
  const places = Math.max(other - exponent, 0);
  return places >= 72 ? 0n : fraction >> BigInt(places);
}

function sum(cpu: Processor, term: Float): Float {
  const own = eaq(cpu);
  const left = aligned(own, term.exponent);
  const right = aligned(term, own.exponent);
  cpu.indicate(CARRY, BigInt.asUintN(72, left) + BigInt.asUintN(72, right) >= 2n * ONE);
  return fitted({ fraction: left + right, exponent: Math.max(own.exponent, term.exponent) });
}

function negated({ fraction, exponent }: Float): Float {
  return fitted({ fraction: -fraction, exponent });
}

function difference(cpu: Processor, term: Float): Float {
  const result = sum(cpu, negated(term));
  // Negating zero itself carries.
  if (term.fraction === 0n) cpu.indicate(CARRY, true);
  return result;
}

function product(cpu: Processor, factor: Float): Float {
  const own = eaq(cpu);
  if (own.fraction === 0n || factor.fraction === 0n) return { fraction: 0n, exponent: ZERO_EXPONENT };
  return fitted({ fraction: (own.fraction * factor.fraction) >> 71n, exponent: own.exponent + factor.exponent });
}

function divide(cpu: Processor, dividend: Float, divisor: Float, spare: bigint): void {
  if (divisor.fraction === 0n) {
    divideCheck(cpu, true);
    return;
  }
  let { fraction, exponent } = dividend.fraction < 0n ? negated(dividend) : dividend;
  const by = divisor.fraction < 0n ? negated(divisor) : divisor;
  for (; fraction >= by.fraction; exponent++) fraction >>= 1n;
  // A single quotient fills A.
  const quotient = cut((fraction << 71n) / by.fraction, spare === SINGLE_SPARE ? 36n : spare);
  setResult(cpu, {
    fraction: dividend.fraction < 0n === divisor.fraction < 0n ? quotient : -quotient,
    exponent: dividend.fraction === 0n ? ZERO_EXPONENT : exponent - by.exponent,
  });
}

/** As a divisor, EAQ is first rounded away from zero to the operand's precision. */
function divideInverted(cpu: Processor, dividend: Float, spare: bigint): void {
  const { fraction, exponent } = eaq(cpu);
  divide(cpu, dividend, { fraction: fraction < 0n ? cut(fraction, spare) : -cut(-fraction, spare), exponent }, spare);
}

function compare(cpu: Processor, other: Float, spare: bigint, measure = (value: bigint) => value): void {
  const own = eaq(cpu);
  own.fraction = cut(own.fraction, spare);
  const left = measure(aligned(own, other.exponent));
  const right = measure(aligned(other, own.exponent));
  setZeroNegative(cpu, left === right, left < right);
}

/** Halves go away from zero, so that a number and its negative round alike. */
function rounded(cpu: Processor): number {
  const { fraction, exponent } = eaq(cpu);
  const half = (1n << (SINGLE_SPARE - 1n)) - (fraction < 0n ? 1n : 0n);
  const result = normalised(fitted({ fraction: cut(fraction + half, SINGLE_SPARE), exponent }));
  setZeroNegative(cpu, result.fraction === 0n, result.fraction < 0n);
  const bits = exponentBits(cpu, result.fraction === 0n ? ZERO_EXPONENT : result.exponent);
  return firstWord(bits, splitPair(result.fraction)[0]);
}

/** With overflow on, AQ is a fixed-point sum whose true sign was lost. */
function normalise(cpu: Processor): void {
  const { fraction, exponent } = eaq(cpu);
  const overflowed = (cpu.indicators & OVERFLOW) !== 0;
  cpu.indicate(OVERFLOW, false);
  if (overflowed) setResult(cpu, { fraction: (fraction >> 1n) + (fraction < 0n ? ONE : -ONE), exponent: exponent + 1 });
  else setResult(cpu, normalised({ fraction, exponent }));
}

function setExponent(cpu: Processor, exponent: number): void {
  cpu.e = exponentBits(cpu, exponent);
  setZeroNegative(cpu, false, false);
}

export const FLOATING = {
  FLD: (cpu, y, at) => load(cpu, y[at], 0),
  DFLD: (cpu, y, at) => load(cpu, y[at], y[at + 1]),
  FST: (cpu, y, at) => (y[at] = firstWord(cpu.e, cpu.a)),
  DFST: (cpu, y, at) => {
    y[at] = firstWord(cpu.e, cpu.a);
    y[at + 1] = firstWord(cpu.a & 0xff, cpu.q);
  },
  FSTR: (cpu, y, at) => (y[at] = rounded(cpu)),
  LDE: (cpu, y, at) => setExponent(cpu, exponentOf(y[at])),
  ADE: (cpu, y, at) => setExponent(cpu, signedExponent(cpu.e) + exponentOf(y[at])),
  STE: (cpu, y, at) => (y[at] = withUpper(y[at], upper(cpu.e * EXPONENT_SCALE))),

  FAD: (cpu, y, at) => setResult(cpu, normalised(sum(cpu, single(y[at])))),
  DFAD: (cpu, y, at) => setResult(cpu, normalised(sum(cpu, double(y, at)))),
  UFA: (cpu, y, at) => setResult(cpu, sum(cpu, single(y[at]))),
  DUFA: (cpu, y, at) => setResult(cpu, sum(cpu, double(y, at))),
  FSB: (cpu, y, at) => setResult(cpu, normalised(difference(cpu, single(y[at])))),
  DFSB: (cpu, y, at) => setResult(cpu, normalised(difference(cpu, double(y, at)))),
  UFS: (cpu, y, at) => setResult(cpu, difference(cpu, single(y[at]))),
  DUFS: (cpu, y, at) => setResult(cpu, difference(cpu, double(y, at))),
  FMP: (cpu, y, at) => setResult(cpu, normalised(product(cpu, single(y[at])))),
  DFMP: (cpu, y, at) => setResult(cpu, normalised(product(cpu, double(y, at)))),
  UFM: (cpu, y, at) => setResult(cpu, product(cpu, single(y[at]))),
  DUFM: (cpu, y, at) => setResult(cpu, product(cpu, double(y, at))),
  FDV: (cpu, y, at) => divide(cpu, eaq(cpu), single(y[at]), SINGLE_SPARE),
  DFDV: (cpu, y, at) => divide(cpu, eaq(cpu), double(y, at), DOUBLE_SPARE),
  FDI: (cpu, y, at) => divideInverted(cpu, single(y[at]), SINGLE_SPARE),
  DFDI: (cpu, y, at) => divideInverted(cpu, double(y, at), DOUBLE_SPARE),
  FNEG: (cpu) => setResult(cpu, normalised(negated(eaq(cpu)))),
  FNO: normalise,

  FCMP: (cpu, y, at) => compare(cpu, single(y[at]), SINGLE_SPARE),
  DFCMP: (cpu, y, at) => compare(cpu, double(y, at), DOUBLE_SPARE),
  FCMG: (cpu, y, at) => compare(cpu, single(y[at]), SINGLE_SPARE, magnitude),
  DFCMG: (cpu, y, at) => compare(cpu, double(y, at), DOUBLE_SPARE, magnitude),
  FSZN: (cpu, y, at) => setZeroNegative(cpu, y[at] << 4 === 0, y[at] << 4 < 0),
} satisfies Operations;
