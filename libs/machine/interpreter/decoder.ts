// Joins the instruction table to the operations: all that the processor needs to know of an opcode.

import { LP, SP } from "../bases.js";
import {
  type FamilyName,
  INSTRUCTIONS,
  type Instruction,
  instructionWithOpcode,
  isStored,
  type OperandKind,
} from "../instructions.js";
import { BASES, pushFrame } from "../operations/bases.js";
import { CHARACTER_STORES } from "../operations/characters.js";
import { FIXED } from "../operations/fixed.js";
import { FLOATING } from "../operations/floating.js";
import { LOADS } from "../operations/loads.js";
import { LOGIC } from "../operations/logic.js";
import type { Operation, Operations } from "../operations/operation.js";
import { SHIFTS } from "../operations/shifts.js";
import { CONDITIONS, type Condition, TRANSFERS } from "../operations/transfers.js";
import { instructionWord, octal, opcodeOf, RESERVED_BITS } from "../words.js";
import { READ, REWRITE, WRITE } from "./associative-memory.js";

export interface Decoded extends Condition {
  mnemonic: string;
  family: FamilyName;
  operand: OperandKind;
  register: number;
  /** Undefined for those that run other instructions or call the supervisor, which the interpreter sees to. */
  operation: Operation | undefined;
  /** The size of the operand in memory, and the access to it. */
  words: number;
  access: number;
}

const OPERATIONS: Operations = {
  ...LOADS,
  ...CHARACTER_STORES,
  ...FIXED,
  ...FLOATING,
  ...LOGIC,
  ...SHIFTS,
  ...TRANSFERS,
  ...BASES,
};

const OPERAND_WORDS: Partial<Record<OperandKind, number>> = {
  read: 1,
  store: 1,
  rewrite: 1,
  mask: 1,
  "read-pair": 2,
  "store-pair": 2,
  "read-block": 8,
  "store-block": 8,
};

function decoded({ mnemonic, family, operand, register }: Instruction, operation = OPERATIONS[family]): Decoded {
  const { mask, wanted } = CONDITIONS[family] ?? { mask: 0, wanted: 0 };
  const words = OPERAND_WORDS[operand] ?? 0;
  const access = operand === "rewrite" ? REWRITE : isStored(operand) ? WRITE : READ;
  return { mnemonic, family, operand, register, operation, words, access, mask, wanted };
}

const BY_OPCODE = Array.from({ length: 0o1000 }, (_, opcode) => {
  const instruction = instructionWithOpcode(opcode);
  return instruction && !instruction.privileged ? decoded(instruction) : undefined;
});

const ADB_SP = INSTRUCTIONS.find(({ family, register }) => family === "ADBn" && register === SP) as Instruction;
export const PUSH_FRAME_WORD = instructionWord({ opcode: ADB_SP.opcode, base: LP, y: 0, tag: 0 });
const PUSH_FRAME = decoded(ADB_SP, pushFrame);

/** Undefined for a word that a program may not execute. */
export function decode(word: number): Decoded | undefined {
  if (word === PUSH_FRAME_WORD) return PUSH_FRAME;
  return word & RESERVED_BITS ? undefined : BY_OPCODE[opcodeOf(word)];
}

/** Why `decode` gave nothing. */
export function whyIllegal(word: number): string {
  const instruction = instructionWithOpcode(opcodeOf(word));
  if (instruction?.privileged) return `${instruction.mnemonic} is privileged`;
  const reason = instruction ? "bits 27 and 28 must be zero" : `there is no opcode ${octal(opcodeOf(word), 3)}`;
  return `the word ${octal(word)} is not an instruction: ${reason}`;
}
