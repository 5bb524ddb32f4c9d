// Transfers. None touches its target: the next instruction fetch does.
import type { FamilyName } from "../instructions.js";
import type { Processor } from "../interpreter/processor.js";
import {
  ALL_INDICATORS,
  CARRY,
  EXPONENT_OVERFLOW,
  EXPONENT_UNDERFLOW,
  NEGATIVE,
  OVERFLOW,
  TALLY_RUNOUT,
  ZERO,
} from "../registers.js";
import { HALF_MASK, upper } from "../words.js";
import type { Operations } from "./operation.js";

/** An instruction acts only if the indicators under `mask` equal `wanted`. Otherwise it forms no address. */
export interface Condition {
  mask: number;
  wanted: number;
}

const on = (mask: number): Condition => ({ mask, wanted: mask });
const off = (mask: number): Condition => ({ mask, wanted: 0 });

export const CONDITIONS: Partial<Record<FamilyName, Condition>> = {
  TZE: on(ZERO),
  TNZ: off(ZERO),
  TMI: on(NEGATIVE),
  TPL: off(NEGATIVE),
  TRC: on(CARRY),
  TNC: off(CARRY),
  TOV: on(OVERFLOW),
  TEO: on(EXPONENT_OVERFLOW),
  TEU: on(EXPONENT_UNDERFLOW),
  TTF: off(TALLY_RUNOUT),
};

export function transfer(cpu: Processor): void {
  cpu.transfer(cpu.segment, cpu.offset);
}

function clearAndTransfer(cpu: Processor, indicator: number): void {
  cpu.indicators &= ~indicator;
  transfer(cpu);
}

export const TRANSFERS = {
  TRA: transfer,
  TSS: transfer,
  TZE: transfer,
  TNZ: transfer,
  TMI: transfer,
  TPL: transfer,
  TRC: transfer,
  TNC: transfer,
  TTF: transfer,
  TOV: (cpu) => clearAndTransfer(cpu, OVERFLOW),
  TEO: (cpu) => clearAndTransfer(cpu, EXPONENT_OVERFLOW),
  TEU: (cpu) => clearAndTransfer(cpu, EXPONENT_UNDERFLOW),
  TSXn: (cpu, _y, _at, n) => {
    cpu.x[n] = (cpu.ic + 1) & HALF_MASK;
    transfer(cpu);
  },
  RET: (cpu, y, at) => {
    cpu.indicators = y[at] & ALL_INDICATORS;
    cpu.transfer(cpu.pbr, upper(y[at]));
  },
} satisfies Operations;
