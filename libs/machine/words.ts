// 36-bit words, held as whole numbers in doubles. Bit 0 is the most significant.

export const HALF = 2 ** 18;
export const HALF_MASK = HALF - 1;
export const HALF_SIGN = 2 ** 17;
export const WORD = 2 ** 36;
export const WORD_SIGN = 2 ** 35;
/** A displacement from a base lies in -REACH … REACH - 1: the memo's 16K. */
export const REACH = 2 ** 14;
/** Bit 29, as a mask of a word's lower half. */
export const THROUGH_BASE = 0o100;
/** Bits 27 and 28, which are zero in user programs. */
export const RESERVED_BITS = 0o600;

export function upper(word: number): number {
  return (word / HALF) | 0;
}

export function lower(word: number): number {
  return word & HALF_MASK;
}

/** Each half is taken modulo 2^18, so either may be negative. */
export function halves(upperHalf: number, lowerHalf: number): number {
  return (upperHalf & HALF_MASK) * HALF + (lowerHalf & HALF_MASK);
}

export function signed(word: number): number {
  return word < WORD_SIGN ? word : word - WORD;
}

export function signedHalf(half: number): number {
  return (half << 14) >> 14;
}

/** Any whole number, modulo 2^36. */
export function toWord(value: number): number {
  return value - Math.floor(value / WORD) * WORD;
}

export function octal(value: number, digits = 12): string {
  return value.toString(8).padStart(digits, "0");
}

/** An instruction or an indirect word. With a base, bit 29 is on and y is a signed displacement. */
export interface InstructionFields {
  y: number;
  opcode: number;
  tag: number;
  base?: number | undefined;
}

export function instructionWord({ y, opcode, tag, base }: InstructionFields): number {
  const rest = (opcode << 9) | tag;
  return base === undefined ? halves(y, rest) : halves((base << 15) | (y & 0o77777), rest | THROUGH_BASE);
}

/** The inverse of `instructionWord`, for a word whose `RESERVED_BITS` are zero. */
export function instructionFields(word: number): InstructionFields {
  const y = upper(word);
  const fields = { y, opcode: opcodeOf(word), tag: tagOf(word) };
  return word & THROUGH_BASE ? { ...fields, y: displacementOf(y), base: baseOf(y) } : fields;
}

export function opcodeOf(word: number): number {
  return (word >> 9) & 0o777;
}

export function tagOf(word: number): number {
  return word & 0o77;
}

/** The base that an address field names when bit 29 is on. */
export function baseOf(y: number): number {
  return y >> 15;
}

export function displacementOf(y: number): number {
  return (y << 17) >> 17;
}

/** An even/odd pair as one unsigned 72-bit number. */
export function joinPair(even: number, odd: number): bigint {
  return (BigInt(even) << 36n) | BigInt(odd);
}

/** Any whole number modulo 2^72, as an even/odd pair. */
export function splitPair(value: bigint): [number, number] {
  return [Number(BigInt.asUintN(36, value >> 36n)), Number(BigInt.asUintN(36, value))];
}
