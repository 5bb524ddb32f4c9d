// The eight base registers, each held as bits 0-22 of its stored form: value, partner, external, locked.
import type { Address } from "./contract.js";
import { HALF_MASK } from "./words.js";

export const AP = 0;
export const AB = 1;
export const BP = 2;
export const BB = 3;
export const LP = 4;
export const LB = 5;
export const SP = 6;
export const SB = 7;
export const BASE_NAMES: readonly string[] = ["ap", "ab", "bp", "bb", "lp", "lb", "sp", "sb"];

const LOCKED = 1;
const EXTERNAL = 2;
const CONTROL_BITS = 0o37;
const STORED_SCALE = 2 ** 13;

/** A base that holds an offset in the segment that its partner holds. */
export function internalBase(value: number, partner: number): number {
  return ((value & HALF_MASK) << 5) | (partner << 2);
}

/** A base that holds a descriptor index. */
export function externalBase(value: number, locked = false): number {
  return ((value & HALF_MASK) << 5) | EXTERNAL | (locked ? LOCKED : 0);
}

export function baseValue(base: number): number {
  return base >> 5;
}

export function basePartner(base: number): number {
  return (base >> 2) & 7;
}

export function isExternal(base: number): boolean {
  return (base & EXTERNAL) !== 0;
}

export function isLocked(base: number): boolean {
  return (base & LOCKED) !== 0;
}

/** The same pairing and lock, with another value modulo 2^18. */
export function withBaseValue(base: number, value: number): number {
  return ((value & HALF_MASK) << 5) | (base & CONTROL_BITS);
}

/** The segment of `n↑0`. */
export function baseSegment(bases: ArrayLike<number>, n: number): number {
  const base = bases[n];
  return (base & EXTERNAL ? base : bases[(base >> 2) & 7]) >> 5;
}

/** The offset of `n↑0`. */
export function baseOffset(bases: ArrayLike<number>, n: number): number {
  const base = bases[n];
  return base & EXTERNAL ? 0 : base >> 5;
}

export function baseAddress(bases: ArrayLike<number>, n: number): Address {
  return { segment: baseSegment(bases, n), offset: baseOffset(bases, n) };
}

export function baseFromWord(word: number): number {
  return (word / STORED_SCALE) | 0;
}

export function baseToWord(base: number): number {
  return base * STORED_SCALE;
}

/** As LDB loads a base: no instruction sets a lock. */
export function unlockedBaseFromWord(word: number): number {
  return baseFromWord(word) & ~LOCKED;
}

/** LDCF's address field, in octal 000BEP: the base, 1 to make it external, or else its partner. */
export function ldcfOperand(base: number, partner: number | undefined): number {
  return (base << 6) | (partner ?? 0o10);
}

/** The inverse of `ldcfOperand`, or undefined for a field that it never gives. */
export function ldcfPairing(y: number): { base: number; partner: number | undefined } | undefined {
  const pairing = y & 0o77;
  if (y > 0o777 || pairing > 0o10) return undefined;
  return { base: y >> 6, partner: pairing === 0o10 ? undefined : pairing };
}
