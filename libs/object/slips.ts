// Breaches of the calling convention that a segment's words show. The assembler and the binder warn of them, and an
// error at run time names one as its likely cause.
import { AP, SP } from "../machine/bases.js";
import { instructionWithOpcode } from "../machine/instructions.js";
import { instructionFields } from "../machine/words.js";
import { type CallSite, callsOf, isListless, leadingTo, reachedFrom } from "./flow.js";
import { FRAME, holdsAt, SAVE_WORDS, wordOf } from "./frames.js";
import type { SegmentObject } from "./object.js";

const RESTORE_BASES = wordOf("ldb", SP, FRAME.bases);
const returningByObject = new WeakMap<SegmentObject, Set<number>>();

/** Whether the procedure that starts here can come to a RETURN without having done SAVE. */
export function forgetsSave(object: SegmentObject, start: number): boolean {
  if (!object.segmentClass.endsWith("pure") || holdsAt(object.words, start, SAVE_WORDS.slice(0, 1))) return false;
  const returning = returningByObject.get(object) ?? leadingTo(object, RESTORE_BASES);
  returningByObject.set(object, returning);
  return returning.has(start);
}

export function doesFullSave(object: SegmentObject, start: number): boolean {
  return holdsAt(object.words, start, SAVE_WORDS);
}

/** Whether a procedure that starts here with a full SAVE goes on to use the list that it finds. */
export function readsArguments(object: SegmentObject, start: number): boolean {
  if (!doesFullSave(object, start)) return false;
  for (const offset of reachedFrom(object, start + SAVE_WORDS.length)) {
    const { base, opcode } = instructionFields(object.words[offset]);
    if (base === AP) return true;
    const instruction = instructionWithOpcode(opcode);
    // From here on ap is the procedure's own.
    if (instruction?.family === "EAPn" && instruction.register === AP) return false;
  }
  return false;
}

/** The calls that pass no argument list. */
export function listlessCalls(object: SegmentObject): CallSite[] {
  return callsOf(object).filter(({ offset }) => isListless(object, offset));
}
