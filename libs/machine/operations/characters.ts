// Parts of a word: the character that a tally word picks, and those that a mask picks.
import { NINE_BIT } from "../interpreter/addressing.js";
import type { Operations } from "./operation.js";

function fieldOf(word: number, bits: number, position: number): number {
  return (word / 2 ** (36 - bits * (position + 1))) & (2 ** bits - 1);
}

function withField(word: number, bits: number, position: number, value: number): number {
  return word + ((value & (2 ** bits - 1)) - fieldOf(word, bits, position)) * 2 ** (36 - bits * (position + 1));
}

/** `character` is a tally word's six-bit field. */
export function characterOf(word: number, character: number): number {
  return fieldOf(word, character & NINE_BIT ? 9 : 6, character & 7);
}

export function withCharacter(word: number, character: number, value: number): number {
  return withField(word, character & NINE_BIT ? 9 : 6, character & 7, value);
}

function merged(word: number, source: number, bits: number, mask: number): number {
  let result = word;
  for (let position = 0; position * bits < 36; position++) {
    if (mask & (0o40 >> position)) result = withField(result, bits, position, fieldOf(source, bits, position));
  }
  return result;
}

/** These get their tag field where other operations get a register. */
export const CHARACTER_STORES = {
  STCA: (cpu, y, at, mask) => (y[at] = merged(y[at], cpu.a, 6, mask)),
  STCQ: (cpu, y, at, mask) => (y[at] = merged(y[at], cpu.q, 6, mask)),
  STBA: (cpu, y, at, mask) => (y[at] = merged(y[at], cpu.a, 9, mask)),
  STBQ: (cpu, y, at, mask) => (y[at] = merged(y[at], cpu.q, 9, mask)),
} satisfies Operations;
