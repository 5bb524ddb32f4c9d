// The frame of the procedure that is running. The memo lets it borrow lp, lb and sp between calls, so none of them is
// trusted alone: sb↑0 also records sp, and a frame's scratch words tell which SAVE made it.
import type { Segment } from "../../events/messages.js";
import { LP, SP } from "../../machine/bases.js";
import type { Address } from "../../machine/contract.js";
import { instructionWithOpcode } from "../../machine/instructions.js";
import { opcodeOf, upper } from "../../machine/words.js";
import { isCall, reachedFrom, targetOf } from "../../object/flow.js";
import { FRAME, SAVE_NOARGS_WORDS, wordOf } from "../../object/frames.js";
import { procedureAt, procedureStart } from "../../object/lookup.js";
import type { SegmentObject } from "../../object/object.js";
import { SUPERVISOR } from "../segments.js";
import { snappedAt } from "../snapped.js";
import type { StackReader } from "./stack-reader.js";

/** How far a frame is made. Once `moved`, sp is the procedure's own, but the caller's lp may not be stored yet. */
export type Stage = "frameless" | "moved" | "framed";

/** An instruction about to run, and the bases as they are. */
export interface Running extends Address {
  sp: number;
  /** The segment whose linkage section lp points to, if it points to one. */
  linkage: Segment | undefined;
}

const PUSH_FRAME = wordOf("adbsp", LP, 0);
export const POP_FRAME = wordOf("adbsp", LP, 1);
const STORE_BASES = wordOf("stb", SP, FRAME.bases);

/** `sp` is what the base would hold if it were not borrowed. Undefined if the stack does not settle it. */
export function runningFrame(stack: StackReader, at: Running): { sp: number; stage: Stage } | undefined {
  const object = stack.objectAt(at.segment);
  if (!object || at.segment === SUPERVISOR) return { sp: at.sp, stage: "frameless" };
  const stage = stageInSaveOrReturn(object, at.offset);
  if (stage) return { sp: at.sp, stage };
  const sp = trueSp(stack, at, object);
  return sp === undefined ? undefined : { sp, stage: hasNoFrame(stack, at, object, sp) ? "frameless" : "framed" };
}

/** The ADBsp that has just run, within a SAVE or a RETURN: the macro, or one that was written out by hand. */
export function spMovedBy({ words }: SegmentObject, offset: number): { word: number; at: number } | undefined {
  for (let at = offset - 1; at > offset - SAVE_NOARGS_WORDS.length && at >= 0; at--) {
    if (words[at] === POP_FRAME || words[at] === PUSH_FRAME) return { word: words[at], at };
    const instruction = instructionWithOpcode(opcodeOf(words[at]));
    if (!instruction || instruction.operand === "transfer" || instruction.family === "RTCD") break;
  }
  return undefined;
}

function stageInSaveOrReturn(object: SegmentObject, offset: number): Stage | undefined {
  const moved = spMovedBy(object, offset);
  if (object.words[offset] === PUSH_FRAME || moved?.word === POP_FRAME) return "frameless";
  return moved && (object.words.subarray(moved.at, offset).includes(STORE_BASES) ? "framed" : "moved");
}

function trueSp(stack: StackReader, at: Running, object: SegmentObject): number | undefined {
  const recorded = stack.recordedSp();
  if (recorded === at.sp || stack.isComputing(at.sp)) return at.sp;
  const isOwn = (frame: number): boolean => {
    const save = stack.saveOf(frame);
    return save?.segment === at.segment && procedureAt(object, save.offset) === procedureAt(object, at.offset);
  };
  // In a recursion, sp may be borrowed to look at an outer frame, or a shortened RETURN may have left sb↑0 stale.
  if (isOwn(recorded)) return isOwn(at.sp) ? undefined : recorded;
  if (isOwn(at.sp)) return at.sp;
  // A shortened SAVE does not record sp.
  if (stack.isFrame(at.sp) && (at.sp > recorded || !stack.isFrame(recorded))) return at.sp;
  if (stack.isFrame(at.sp) && !stack.saveOf(recorded)) return undefined;
  return stack.isFrame(recorded) || stack.isBottom(recorded) ? recorded : undefined;
}

/** A procedure that makes no SAVE works in its caller's frame. */
function hasNoFrame(stack: StackReader, at: Running, object: SegmentObject, frame: number): boolean {
  const save = stack.saveOf(frame);
  const start = procedureStart(object, at.offset) ?? -1;
  // Where the scratch words do not tell whose frame it is, the procedure's first word may; or else lp.
  const owner = save?.segment ?? (object.words[start] === PUSH_FRAME ? at.segment : (at.linkage?.index ?? at.segment));
  if (owner !== at.segment && at.linkage?.index !== at.segment) return true;
  const called = lastCalled(stack, frame);
  if (called?.segment !== at.segment || !reachedFrom(object, called.offset).has(at.offset)) return false;
  return save?.segment !== at.segment || !reachedFrom(object, save.offset + 1).has(at.offset);
}

/** The target of the last call that was made from a frame. */
function lastCalled(stack: StackReader, frame: number): Address | undefined {
  const back = stack.pairAt(frame + FRAME.returnPoint);
  const object = back && stack.objectAt(back.segment);
  return object && isCall(object, back.offset - 1) ? calledAt(stack, back.segment, back.offset - 1) : undefined;
}

/** Where a call's TRA leads, if that is a place in its own segment or its link has been snapped. */
export function calledAt(stack: StackReader, segment: number, offset: number): Address | undefined {
  const object = stack.objectAt(segment);
  const target = object && targetOf(object, offset);
  if (typeof target !== "object") return target === undefined ? undefined : { segment, offset: target };
  const snapped = snappedAt(stack.image.links, (stack.image.segments[segment]?.section ?? 0) + target.offset);
  if (!snapped || target.kind !== "place" || target.tag !== 0) return undefined;
  return { segment: snapped.target, offset: upper(snapped.words[1]) };
}
