// What a warning can see of a line, and of the file around it.
import type { Instruction } from "../../machine/instructions.js";
import type { Emitter } from "../assembler/emitter.js";
import type { PlacedStatement } from "../assembler/layout.js";
import type { Subprogram } from "../assembler/subprogram.js";
import type { Operand } from "../syntax/operand.js";

export interface FileFacts {
  unit: Subprogram;
  /** It has written every word, and stands at the line in question. */
  out: Emitter;
  /** The statements that make words, in order and by their offsets. */
  wordMakers: PlacedStatement[];
  statements: Map<number, PlacedStatement>;
  /** The tags that its operands have. */
  tags: Set<number>;
  /** Some instruction of the program's own sets ap. */
  loadsAp: boolean;
  /** The latest `save` is a full one. After `save noargs`, ap is whatever the caller left there. */
  hasList: boolean;
}

export interface InstructionLine extends FileFacts {
  instruction: Instruction;
  operand: Operand;
}

/** `at` is an index into the line. By default it is where the operand starts. */
export type Warning = [message: string, hint: string, at?: number];

/** Gives nothing if it has no complaint. */
export type Check<Subject> = (subject: Subject) => Warning | undefined;

export function isProcedure({ segmentClass }: Subprogram): boolean {
  return segmentClass === "pure" || segmentClass === "impure";
}
