// The fields of a word that an expression can fill, and what each holds.
import { HALF, REACH, WORD, WORD_SIGN } from "../machine/words.js";

export interface Field {
  firstBit: number;
  bits: number;
}

export interface CheckedField extends Field {
  least: number;
  most: number;
  /** Completes "5000 ...". */
  complaint: string;
  hint: string;
}

const HALF_WORD = {
  bits: 18,
  least: -HALF / 2,
  most: HALF - 1,
  complaint: "is too wide for 18 bits",
  hint: `half a word holds ${-HALF / 2} to ${HALF - 1}; for a larger number use a literal, as in =1000000`,
};

export const FIELDS = {
  upper: { ...HALF_WORD, firstBit: 0 },
  lower: { ...HALF_WORD, firstBit: 18 },
  displacement: {
    firstBit: 3,
    bits: 15,
    least: -REACH,
    most: REACH - 1,
    complaint: "is a displacement past the 16K reach of a base",
    hint: `a displacement is ${-REACH} to ${REACH - 1}; go further with an index register: ldx2 20000,du then lda sp↑0,2`,
  },
  word: {
    firstBit: 0,
    bits: 36,
    least: -WORD_SIGN,
    most: WORD - 1,
    complaint: "is too wide for 36 bits",
    hint: `a word holds ${-WORD_SIGN} to ${WORD - 1}`,
  },
  tally: {
    firstBit: 18,
    bits: 12,
    least: -2048,
    most: 4096,
    complaint: "is too wide for a tally",
    hint: "a tally has 12 bits, so it counts to 4096 at most",
  },
  tag: {
    firstBit: 30,
    bits: 6,
    least: 0,
    most: 63,
    complaint: "is too wide for 6 bits",
    hint: "this field holds 0 to 63; octal is written 0o77",
  },
  character: {
    firstBit: 33,
    bits: 3,
    least: 0,
    most: 3,
    complaint: "is not the position of a 9-bit character",
    hint: "a word holds four, numbered 0 to 3",
  },
} satisfies Record<string, CheckedField>;

/** Any other field, which holds its number signed or not. */
export function fieldAt(firstBit: number, bits: number): CheckedField {
  const [least, most] = [-(2 ** (bits - 1)), 2 ** bits - 1];
  return {
    firstBit,
    bits,
    least,
    most,
    complaint: `is too wide for ${bits} bits`,
    hint: `they hold ${least} to ${most}`,
  };
}

/** The word with the field set to `value`, in two's complement. */
export function withField(word: number, { firstBit, bits }: Field, value: number): number {
  const scale = 2 ** (36 - firstBit - bits);
  const size = 2 ** bits;
  return word + ((((value % size) + size) % size) - (Math.floor(word / scale) % size)) * scale;
}

export function fits(field: CheckedField, value: number): boolean {
  return value >= field.least && value <= field.most;
}
