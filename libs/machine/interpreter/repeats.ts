// RPT, RPD and RPL. A whole repeat is one instruction, with one journal.

import type { FamilyName } from "../instructions.js";
import type { Operation } from "../operations/operation.js";
import { CONDITIONS, type Condition } from "../operations/transfers.js";
import { TALLY_RUNOUT } from "../registers.js";
import {
  REPEAT_CONDITIONS,
  REPEAT_COUNT_SHIFT,
  REPEAT_LOADS_X0,
  REPEAT_STEPS_FIRST,
  REPEAT_STEPS_SECOND,
} from "../repeat-word.js";
import { TAG } from "../tags.js";
import { HALF_MASK, instructionFields, instructionWord, lower, tagOf, upper } from "../words.js";
import { Formed, startAddress } from "./addressing.js";
import { EXECUTE, IN_BLOCK, READ } from "./associative-memory.js";
import { type Decoded, decode, whyIllegal } from "./decoder.js";
import { reference } from "./memory.js";
import { held, operate } from "./operands.js";
import type { Processor } from "./processor.js";

interface Repeated {
  instruction: Decoded;
  operation: Operation;
  /** The instruction with a zero address field: its y is added to the index register once, in the first round. */
  origin: number;
  y: number;
  index: number;
  indirect: boolean;
}

export const STOPS = Object.entries(REPEAT_CONDITIONS).map(([name, bit]) => ({
  bit,
  ...(CONDITIONS[name.toUpperCase() as FamilyName] as Condition),
}));
const REPEATABLE = new Set(["read", "store", "rewrite", "read-pair", "store-pair", "address"]);

export function canRepeat({ operand, family, mnemonic }: Decoded, linked: boolean): boolean {
  const fits = linked ? operand === "read" || operand === "read-pair" : REPEATABLE.has(operand);
  // X0 holds the count, so an instruction that loaded it could go on for ever.
  const loadsCount = /^(LDX|LXL|LCX|EAX|ADL?X|SBL?X|ANX|ORX|ERX)0$/.test(mnemonic);
  return fits && !loadsCount && family !== "RET" && family !== "RTCD";
}

function fetchRepeated(cpu: Processor, distance: number, linked: boolean): Repeated | undefined {
  const offset = (cpu.ic + distance) & HALF_MASK;
  const word = reference(cpu, cpu.pbr, offset, 1, EXECUTE)?.[offset & IN_BLOCK];
  if (word === undefined) return undefined;
  const instruction = decode(word);
  if (instruction === undefined) return cpu.illegal(whyIllegal(word));

  const { operation, mnemonic } = instruction;
  if (!operation || !canRepeat(instruction, linked)) {
    return cpu.illegal(`${mnemonic} cannot be repeated${linked ? " by RPL" : ""}`);
  }
  const { y, tag, base } = instructionFields(word);
  const indirect = !linked && (tag & TAG.IR) === TAG.RI;
  const index = tag - TAG.X0 - (indirect ? TAG.RI : 0);
  if (index < 1 || index > 7) return cpu.illegal("a repeated instruction needs one of X1-X7 as its tag");
  return { instruction, operation, origin: instructionWord({ y: 0, opcode: 0, tag: 0, base }), y, index, indirect };
}

function formAddress(cpu: Processor, { origin, y, index, indirect }: Repeated, firstRound: boolean): void {
  if (firstRound) cpu.x[index] = (cpu.x[index] + y) & HALF_MASK;
  cpu.indicatorsBeforeAddress = cpu.indicators;
  startAddress(cpu, origin, cpu.pbr);
  cpu.offset = (cpu.offset + cpu.x[index]) & HALF_MASK;
  if (!indirect) return;
  // One indirect word, whose tag counts for nothing.
  const word = reference(cpu, cpu.segment, cpu.offset, 1, READ)?.[cpu.offset & IN_BLOCK];
  if (word !== undefined) startAddress(cpu, word, cpu.segment);
}

/** Counts a round down in X0, and tells whether it was the last. */
function endsAfterRound(cpu: Processor, listEnded: boolean): boolean {
  const control = (cpu.x[0] - (1 << REPEAT_COUNT_SHIFT)) & HALF_MASK;
  cpu.x[0] = control;
  let runout = control >> REPEAT_COUNT_SHIFT === 0 || listEnded;
  let met = false;
  for (const { bit, mask, wanted } of STOPS) {
    if (!(control & bit) || (cpu.indicators & mask) !== wanted) continue;
    met = true;
    // Overflow is looked at last, and counts as running out.
    runout = bit === REPEAT_CONDITIONS.tov;
  }
  cpu.indicate(TALLY_RUNOUT, runout);
  return met || runout;
}

function repeatStepping(cpu: Processor, body: Repeated[], step: number): void {
  for (let firstRound = true; firstRound || !endsAfterRound(cpu, false); firstRound = false) {
    for (const repeated of body) {
      const { instruction, operation } = repeated;
      formAddress(cpu, repeated, firstRound);
      if (cpu.stop === undefined) operate(cpu, instruction, operation, Formed.WORD, instruction.register);
      if (cpu.stop !== undefined) return;
    }
    // RPD steps its registers only once both instructions have run, which shows if they share one.
    for (let i = 0; i < body.length; i++) {
      const { index } = body[i];
      const steps = body.length === 1 || cpu.x[0] & (i === 0 ? REPEAT_STEPS_FIRST : REPEAT_STEPS_SECOND);
      if (steps) cpu.x[index] = (cpu.x[index] + step) & HALF_MASK;
    }
  }
}

/** Each operand's upper half links to the next, or is zero, and the instruction sees it as zero. */
function repeatLinked(cpu: Processor, repeated: Repeated): void {
  const { instruction, operation, index } = repeated;
  for (let firstRound = true; ; firstRound = false) {
    formAddress(cpu, repeated, firstRound);
    const offset = cpu.offset & -instruction.words;
    const words = reference(cpu, cpu.segment, offset, instruction.words, READ);
    if (words === undefined) return;
    const link = upper(words[offset & IN_BLOCK]);
    held[0] = lower(words[offset & IN_BLOCK]);
    held[1] = words[(offset & IN_BLOCK) + instruction.words - 1];
    operation(cpu, held, 0, instruction.register);
    if (cpu.stop !== undefined || endsAfterRound(cpu, link === 0)) return;
    cpu.x[index] = link;
  }
}

export function repeat(cpu: Processor, { family }: Decoded, word: number): void {
  if (family === "RPD" && !(cpu.ic & 1)) {
    cpu.illegal("RPD must lie at an odd offset");
    return;
  }
  const body: Repeated[] = [];
  while (body.length < (family === "RPD" ? 2 : 1)) {
    const repeated = fetchRepeated(cpu, body.length + 1, family === "RPL");
    if (repeated === undefined) return;
    body.push(repeated);
  }

  cpu.keepFirstRegisters();
  if (upper(word) & REPEAT_LOADS_X0) cpu.x[0] = upper(word);
  cpu.overflowIgnored = !(cpu.x[0] & REPEAT_CONDITIONS.tov);
  if (family === "RPL") repeatLinked(cpu, body[0]);
  else repeatStepping(cpu, body, tagOf(word));
  cpu.overflowIgnored = false;
  if (cpu.stop === undefined) cpu.transfer(cpu.pbr, (cpu.ic + body.length + 1) & HALF_MASK);
}
