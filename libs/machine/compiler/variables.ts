// The variables of a compiled function, which the engine keeps in the host's registers.
//
//   a, q              A and Q. The other registers stay in the processor.
//   zero, sign        the last result, of which Z and N are worked out only when asked for
//   carry             CARRY or 0
//   pbr, next         where to go on; `done` instructions are still to be taken from `left`
//   segment, offset   the effective address; its word is `y[at]`
import { CARRY, NEGATIVE, ZERO } from "../registers.js";
import { HALF, WORD_SIGN } from "../words.js";

export const VARIABLES = `a = 0, q = 0, zero = 0, sign = 0, carry = 0, pbr = cpu.pbr, next = cpu.ic, done = 0,
  segment = 0, offset = 0, y = held, at = 0, slot = 0, base = 0, tag = 0, half = 0, word = 0, operand = 0`;

export const upperOf = (word: string): string => `((${word} / ${HALF}) | 0)`;

export const INDICATORS = `((cpu.indicators & ${~(ZERO | NEGATIVE | CARRY)})
  | (zero === 0 ? ${ZERO} : 0) | (sign >= ${WORD_SIGN} ? ${NEGATIVE} : 0) | carry)`;

export function setIndicators(value: string): string {
  return `half = cpu.indicators = ${value};
    zero = ~half & ${ZERO}; sign = (half & ${NEGATIVE}) * ${WORD_SIGN / NEGATIVE}; carry = half & ${CARRY};`;
}

/** An expression that is true if this indicator is on. */
export function isOn(indicator: number): string {
  if (indicator === ZERO) return "(zero === 0)";
  if (indicator === NEGATIVE) return `(sign >= ${WORD_SIGN})`;
  return indicator === CARRY ? "(carry !== 0)" : `((cpu.indicators & ${indicator}) !== 0)`;
}

export const FROM_PROCESSOR = `a = +cpu.a; q = +cpu.q; ${setIndicators("cpu.indicators")}`;
export const TO_PROCESSOR = `cpu.a = a; cpu.q = q; cpu.indicators = ${INDICATORS};`;
