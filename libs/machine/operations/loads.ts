// Loads and stores.
import type { Processor } from "../interpreter/processor.js";
import { ALL_INDICATORS, TALLY_RUNOUT, ZERO } from "../registers.js";
import { HALF, halves, lower, toWord, upper, WORD } from "../words.js";
import { loadAQ, negate, negateHalf, negateIntoAQ, test, testHalf, withLower, withUpper } from "./alu.js";
import type { Operations } from "./operation.js";

/** E lies in bits 0-7 of a word. */
export const EXPONENT_SCALE = 2 ** 28;
const TIMER_PERIOD = 2 ** 27;

/** Tally runout is stored as it was before the instruction's own address was formed. */
function storedIndicators(cpu: Processor): number {
  return (cpu.indicators & ~TALLY_RUNOUT) | (cpu.indicatorsBeforeAddress & TALLY_RUNOUT);
}

export const LOADS = {
  LDA: (cpu, y, at) => (cpu.a = test(cpu, y[at])),
  LDQ: (cpu, y, at) => (cpu.q = test(cpu, y[at])),
  LDAQ: (cpu, y, at) => loadAQ(cpu, y[at], y[at + 1]),
  LDXn: (cpu, y, at, n) => (cpu.x[n] = testHalf(cpu, upper(y[at]))),
  LXLn: (cpu, y, at, n) => (cpu.x[n] = testHalf(cpu, lower(y[at]))),
  LCA: (cpu, y, at) => (cpu.a = negate(cpu, y[at])),
  LCQ: (cpu, y, at) => (cpu.q = negate(cpu, y[at])),
  LCAQ: (cpu, y, at) => negateIntoAQ(cpu, y[at], y[at + 1]),
  LCXn: (cpu, y, at, n) => (cpu.x[n] = negateHalf(cpu, upper(y[at]))),
  EAA: (cpu) => (cpu.a = test(cpu, cpu.offset * HALF)),
  EAQ: (cpu) => (cpu.q = test(cpu, cpu.offset * HALF)),
  EAXn: (cpu, _y, _at, n) => (cpu.x[n] = testHalf(cpu, cpu.offset)),
  LDI: (cpu, y, at) => (cpu.indicators = y[at] & ALL_INDICATORS),
  LREG: (cpu, y, at) => {
    const { x } = cpu;
    for (let i = 0; i < 4; i++) {
      x[2 * i] = upper(y[at + i]);
      x[2 * i + 1] = lower(y[at + i]);
    }
    cpu.a = y[at + 4];
    cpu.q = y[at + 5];
    cpu.e = (y[at + 6] / EXPONENT_SCALE) | 0;
  },

  STA: (cpu, y, at) => (y[at] = cpu.a),
  STQ: (cpu, y, at) => (y[at] = cpu.q),
  STAQ: (cpu, y, at) => {
    y[at] = cpu.a;
    y[at + 1] = cpu.q;
  },
  STXn: (cpu, y, at, n) => (y[at] = withUpper(y[at], cpu.x[n])),
  SXLn: (cpu, y, at, n) => (y[at] = withLower(y[at], cpu.x[n])),
  STZ: (_cpu, y, at) => (y[at] = 0),
  STI: (cpu, y, at) => (y[at] = withLower(y[at], storedIndicators(cpu))),
  STC1: (cpu, y, at) => (y[at] = halves(cpu.ic + 1, storedIndicators(cpu))),
  STC2: (cpu, y, at) => (y[at] = withUpper(y[at], cpu.ic + 2)),
  SREG: (cpu, y, at) => {
    const { x } = cpu;
    for (let i = 0; i < 4; i++) y[at + i] = x[2 * i] * HALF + x[2 * i + 1];
    y[at + 4] = cpu.a;
    y[at + 5] = cpu.q;
    y[at + 6] = cpu.e * EXPONENT_SCALE;
    y[at + 7] = 0;
  },
  STAC: (cpu, y, at) => {
    cpu.indicate(ZERO, y[at] === 0);
    if (y[at] === 0) y[at] = cpu.a;
  },

  NOP: () => {},
  RSW: (cpu) => (cpu.a = test(cpu, 0)),
  RCCL: (cpu) => {
    const microseconds = cpu.host.clock(cpu.options.before + cpu.completed);
    cpu.a = Math.floor(microseconds / WORD);
    cpu.q = toWord(Math.floor(microseconds));
  },
  // The timer fills bits 0-26.
  STT: (cpu, y, at) => (y[at] = (-(cpu.options.before + cpu.completed) & (TIMER_PERIOD - 1)) * 2 ** 9),
} satisfies Operations;
