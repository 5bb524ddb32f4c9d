// One instruction, from its fetch to the next IC. This is the reference that the fast tiers must match.

import type { FaultKind } from "../contract.js";
import { HALF_MASK, tagOf, upper } from "../words.js";
import { Formed, modifyAddress, startAddress, stepChain } from "./addressing.js";
import { EXECUTE, IN_BLOCK, READ } from "./associative-memory.js";
import { type Decoded, decode, whyIllegal } from "./decoder.js";
import { reference } from "./memory.js";
import { held, namesWord, operate } from "./operands.js";
import type { Processor } from "./processor.js";
import { repeat } from "./repeats.js";
import { masterModeEntry } from "./supervisor.js";

/** Runs the instruction at PBR and IC, and counts it if it completes. */
export function step(cpu: Processor): void {
  cpu.beginInstruction();
  const { pbr, ic } = cpu;
  const words = reference(cpu, pbr, ic, 1, EXECUTE);
  if (words === undefined) return;
  execute(cpu, words[cpu.ic & IN_BLOCK], undefined);

  if (!cpu.supervised) {
    if (cpu.stop !== undefined) return;
    cpu.journalled = 0;
    if (!cpu.transferred) cpu.ic = (cpu.ic + 1) & HALF_MASK;
  }
  cpu.completed++;
  if (cpu.transferred) cpu.logTransfer(pbr, ic);
}

/** `waiting` holds the words that an XEC or XED has still to run, the next one last. */
function execute(cpu: Processor, word: number, waiting: number[] | undefined): void {
  const instruction = decode(word);
  if (instruction === undefined) {
    cpu.illegal(whyIllegal(word));
    return;
  }
  const { operation, operand } = instruction;
  if ((cpu.indicators & instruction.mask) !== instruction.wanted) return;
  cpu.indicatorsBeforeAddress = cpu.indicators;

  if (operation === undefined) {
    control(cpu, instruction, word, waiting);
  } else if (operand === "none" || operand === "pairing") {
    cpu.offset = upper(word);
    operation(cpu, held, 0, 0);
  } else {
    startAddress(cpu, word, cpu.pbr);
    const tag = tagOf(word);
    if (operand === "mask") operate(cpu, instruction, operation, Formed.WORD, tag);
    else operate(cpu, instruction, operation, tag === 0 ? Formed.WORD : modifyAddress(cpu, tag), instruction.register);
  }
}

function control(cpu: Processor, instruction: Decoded, word: number, waiting: number[] | undefined): void {
  const { operand, mnemonic } = instruction;
  if (operand === "execute") executeOperand(cpu, instruction, word, waiting);
  else if (operand === "repeat" && waiting) cpu.illegal(`${mnemonic} cannot be run by XEC or XED`);
  else if (operand === "repeat") repeat(cpu, instruction, word);
  else if (mnemonic === "MME1" && !waiting) masterModeEntry(cpu, upper(word));
  else cpu.fault(mnemonic as FaultKind, `${mnemonic} is not for programs to use`);
}

/** XEC and XED. Only the outermost loops, so that a long chain of them needs no deep recursion. */
function executeOperand(cpu: Processor, instruction: Decoded, word: number, outer: number[] | undefined): void {
  if (!stepChain(cpu)) return;
  startAddress(cpu, word, cpu.pbr);
  if (!namesWord(cpu, instruction, modifyAddress(cpu, tagOf(word)))) return;
  const count = instruction.family === "XED" ? 2 : 1;
  const offset = cpu.offset & -count;
  const words = reference(cpu, cpu.segment, offset, count, READ);
  if (words === undefined) return;

  const waiting = outer ?? [];
  for (let i = count - 1; i >= 0; i--) waiting.push(words[(offset & IN_BLOCK) + i]);
  if (outer) return;
  cpu.keepFirstRegisters();
  while (waiting.length > 0 && cpu.stop === undefined && !cpu.transferred)
    execute(cpu, waiting.pop() as number, waiting);
}
