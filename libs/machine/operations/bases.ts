// The base instructions, of which CALL, SAVE and RETURN are made.
import {
  baseOffset,
  basePartner,
  baseSegment,
  baseToWord,
  baseValue,
  externalBase,
  internalBase,
  isExternal,
  ldcfPairing,
  SB,
  unlockedBaseFromWord,
  withBaseValue,
} from "../bases.js";
import type { Processor } from "../interpreter/processor.js";
import { ALL_INDICATORS } from "../registers.js";
import { TAG } from "../tags.js";
import { HALF, HALF_MASK, halves, octal, upper } from "../words.js";
import type { Operation, Operations } from "./operation.js";
import { transfer } from "./transfers.js";

const SB_IS_LOCKED = "sb is locked";

function setBase(cpu: Processor, n: number, value: number): void {
  if (n === SB) cpu.illegal(SB_IS_LOCKED);
  else cpu.bases[n] = withBaseValue(cpu.bases[n], value);
}

/** Makes `n↑0` name this address. An external base has no room for the offset, and takes the segment alone. */
function point(cpu: Processor, n: number, segment: number, offset: number): void {
  const { bases } = cpu;
  const partner = basePartner(bases[n]);
  if (isExternal(bases[n])) {
    setBase(cpu, n, segment);
  } else if (partner === SB && segment !== baseValue(bases[SB])) {
    cpu.illegal(`${SB_IS_LOCKED}, so a base paired with it can point only into the stack`);
  } else {
    bases[partner] = withBaseValue(bases[partner], segment);
    bases[n] = withBaseValue(bases[n], offset);
  }
}

/** SAVE's `ADBsp lp↑0`. Any other ADB wraps round, as RETURN's must to add -T. */
export const pushFrame: Operation = (cpu, y, at, n) => {
  const value = baseValue(cpu.bases[n]) + upper(y[at]);
  if (value >= HALF) cpu.fault("stack-overflow", "the stack has no room for another frame");
  else setBase(cpu, n, value);
};

export const BASES = {
  LBRn: (cpu, y, at, n) => setBase(cpu, n, upper(y[at])),
  SBRn: (cpu, y, at, n) => (y[at] = baseToWord(cpu.bases[n])),
  ADBn: (cpu, y, at, n) => setBase(cpu, n, baseValue(cpu.bases[n]) + upper(y[at])),
  EABn: (cpu, _y, _at, n) => setBase(cpu, n, cpu.offset),
  EAPn: (cpu, _y, _at, n) => point(cpu, n, cpu.segment, cpu.offset),
  STPn: (cpu, y, at, n) => {
    y[at] = baseSegment(cpu.bases, n) * HALF + TAG.ITS;
    y[at + 1] = baseOffset(cpu.bases, n) * HALF;
  },
  TSBn: (cpu, _y, _at, n) => {
    point(cpu, n, cpu.pbr, (cpu.ic + 1) & HALF_MASK);
    if (cpu.stop === undefined) transfer(cpu);
  },
  LDB: ({ bases }, y, at) => {
    for (let n = 0; n < SB; n++) bases[n] = unlockedBaseFromWord(y[at + n]);
  },
  STB: ({ bases }, y, at) => {
    for (let n = 0; n < 8; n++) y[at + n] = baseToWord(bases[n]);
  },
  LDCF: (cpu) => {
    const pairing = ldcfPairing(cpu.offset);
    if (pairing === undefined) return cpu.illegal(`0o${octal(cpu.offset, 6)} names no pairing for LDCF`);
    if (pairing.base === SB) return cpu.illegal(SB_IS_LOCKED);
    const value = baseValue(cpu.bases[pairing.base]);
    cpu.bases[pairing.base] =
      pairing.partner === undefined ? externalBase(value) : internalBase(value, pairing.partner);
  },
  STCD: (cpu, y, at) => {
    y[at] = cpu.pbr * HALF + TAG.ITS;
    y[at + 1] = halves(cpu.ic + 2, cpu.indicators);
  },
  RTCD: (cpu, y, at) => {
    cpu.indicators = y[at + 1] & ALL_INDICATORS;
    cpu.transfer(upper(y[at]), upper(y[at + 1]));
  },
} satisfies Operations;
