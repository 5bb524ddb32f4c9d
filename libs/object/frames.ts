// The stack frame, and the words of SAVE and RETURN.
import { AB, AP, LB, LP, ldcfOperand, SB, SP } from "../machine/bases.js";
import { type Instruction, instructionNamed } from "../machine/instructions.js";
import { TAG } from "../machine/tags.js";
import { instructionWord } from "../machine/words.js";

/** Offsets from sp. */
export const FRAME = { bases: 0, registers: 8, scratch: 16, returnPoint: 18, argumentPointer: 20, temporaries: 22 };

export function alignUp(offset: number, multiple: number): number {
  return Math.ceil(offset / multiple) * multiple;
}

/** An instruction that the toolchain itself writes. */
export function wordOf(mnemonic: string, base: number | undefined, y: number, tag = 0): number {
  return instructionWord({ opcode: (instructionNamed(mnemonic) as Instruction).opcode, base, y, tag });
}

export const SAVE_WORDS: readonly number[] = [
  wordOf("adbsp", LP, 0),
  wordOf("stb", SP, FRAME.bases),
  wordOf("strs", SP, FRAME.registers),
  wordOf("stcd", SP, FRAME.scratch),
  wordOf("ldx0", SP, FRAME.scratch),
  wordOf("ldblp", LB, 0, TAG.IR + TAG.X0),
  wordOf("stbsp", SB, 0),
  wordOf("ldcf", undefined, ldcfOperand(AP, AB)),
  wordOf("eapap", SP, FRAME.argumentPointer, TAG.RI),
];

export const SAVE_NOARGS_WORDS: readonly number[] = SAVE_WORDS.slice(0, -2);

export const RETURN_WORDS: readonly number[] = [
  wordOf("ldrs", SP, FRAME.registers),
  wordOf("ldb", SP, FRAME.bases),
  wordOf("adbsp", LP, 1),
  wordOf("stbsp", SB, 0),
  wordOf("rtcd", SP, FRAME.returnPoint),
];

/**
 * What follows `eaplp place` in an error return. The label and the caller's indicators are joined at this frame's own
 * sp↑18, which is free, so the caller's return point still tells a traceback where the call was made.
 */
export const ERROR_RETURN_WORDS: readonly number[] = [
  wordOf("stplp", SP, FRAME.returnPoint),
  wordOf("ldrs", SP, FRAME.registers),
  wordOf("ldb", SP, FRAME.bases),
  wordOf("lda", LP, 1),
  wordOf("ldq", SP, FRAME.returnPoint + 1, TAG.AU),
  wordOf("stcq", SP, FRAME.returnPoint + 1, 0o07),
  wordOf("lda", LP, 0),
  wordOf("adbsp", LP, 1),
  wordOf("stbsp", SB, 0),
  wordOf("rtcd", SP, FRAME.returnPoint, TAG.AU),
];

/** Whether `words` holds the whole of `sequence` from `offset`. */
export function holdsAt(words: ArrayLike<number>, offset: number, sequence: readonly number[]): boolean {
  return sequence.every((word, index) => words[offset + index] === word);
}
