// Brings an operation its operand, once the address is formed.

import { characterOf, withCharacter } from "../operations/characters.js";
import type { Operation } from "../operations/operation.js";
import { HALF } from "../words.js";
import { Formed } from "./addressing.js";
import { IN_BLOCK } from "./associative-memory.js";
import type { Decoded } from "./decoder.js";
import { reference } from "./memory.js";
import type { Processor } from "./processor.js";
import { executePair } from "./supervisor.js";

/** Holds an operand that is not a whole word of memory. */
export const held = new Float64Array(2);

/** Whether the address names a word. If not, the instruction has ended one way or another. */
export function namesWord(cpu: Processor, instruction: Decoded, formed: number): boolean {
  if (formed === Formed.WORD) return true;
  if (formed === Formed.EXECUTE_PAIR) executePair(cpu);
  else if (formed === Formed.CHARACTER) cpu.illegal(`${instruction.mnemonic} cannot take a character tag`);
  else if (formed !== Formed.STOPPED) cpu.illegal(`${instruction.mnemonic} cannot take DU or DL`);
  return false;
}

export function takesDirectOperand({ operand, family }: Decoded): boolean {
  return (operand === "read" && family !== "RET") || family === "NOP";
}

export function takesCharacter(instruction: Decoded): boolean {
  const { family } = instruction;
  return takesDirectOperand(instruction) || family === "STA" || family === "STQ" || family === "STZ";
}

export function operate(cpu: Processor, instruction: Decoded, operation: Operation, formed: number, n: number): void {
  if ((formed === Formed.UPPER || formed === Formed.LOWER) && takesDirectOperand(instruction)) {
    held[0] = formed === Formed.UPPER ? cpu.offset * HALF : cpu.offset;
    operation(cpu, held, 0, n);
    return;
  }
  const character = formed === Formed.CHARACTER && takesCharacter(instruction);
  if (!character && !namesWord(cpu, instruction, formed)) return;
  if (instruction.words === 0) {
    operation(cpu, held, 0, n);
    return;
  }

  // A pair starts on an even word, and a block at 0 mod 8.
  const offset = cpu.offset & -instruction.words;
  const words = reference(cpu, cpu.segment, offset, instruction.words, instruction.access);
  if (words === undefined) return;
  const at = offset & IN_BLOCK;
  if (character) {
    held[0] = characterOf(words[at], cpu.character);
    operation(cpu, held, 0, n);
    if (instruction.operand === "store") words[at] = withCharacter(words[at], cpu.character, held[0]);
  } else {
    operation(cpu, words, at, n);
  }
}
