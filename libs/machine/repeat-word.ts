// The fields of RPT, RPD and RPL. The upper half is also the layout of X0 while a repeat runs.
import { halves } from "./words.js";

/** Bits 11-17: each stops the repeat when the transfer of that name would be taken. */
export const REPEAT_CONDITIONS: Readonly<Record<string, number>> = {
  tze: 0o100,
  tnz: 0o40,
  tmi: 0o20,
  tpl: 0o10,
  trc: 0o4,
  tnc: 0o2,
  tov: 0o1,
};

/** Bits 8 and 9: RPD steps the index register of its first, and of its second, instruction. */
export const REPEAT_STEPS_FIRST = 0o1000;
export const REPEAT_STEPS_SECOND = 0o400;
/** Bit 10: X0 is loaded from the instruction. Without it, X0 already holds the count and the conditions. */
export const REPEAT_LOADS_X0 = 0o200;
export const REPEAT_COUNT_SHIFT = 10;
const RPD = 0o560;

/** A repeat of 1 to 256 rounds with a step of 0 to 63, as the assembler writes it. */
export function repeatWord(opcode: number, count: number, step: number, conditions: number): number {
  const steps = opcode === RPD ? REPEAT_STEPS_FIRST | REPEAT_STEPS_SECOND : 0;
  return halves((count << REPEAT_COUNT_SHIFT) | steps | REPEAT_LOADS_X0 | conditions, (opcode << 9) | step);
}
