// Where control can go, as far as a segment's words show it: for warnings, tracebacks and the likely cause of an error.
import { LP, SP } from "../machine/bases.js";
import { instructionWithOpcode, isStored } from "../machine/instructions.js";
import { TAG } from "../machine/tags.js";
import { instructionFields, opcodeOf } from "../machine/words.js";
import { FRAME, SAVE_WORDS, wordOf } from "./frames.js";
import { linkAt, spanAt } from "./lookup.js";
import type { Link, SegmentObject } from "./object.js";

export interface CallSite {
  /** The offset of its TRA. */
  offset: number;
  /** Undefined where it is known only at run time. */
  target: number | Link | undefined;
}

const STCD = wordOf("stcd", SP, FRAME.returnPoint);
/** How far before a hand-made call the store of its argument pointer is sought. */
const SOUGHT_STORE_WORDS = 100;
const TRA = opcodeOf(wordOf("tra", undefined, 0));

/** Whether the word at this offset is the TRA of a call. */
export function isCall({ words }: SegmentObject, offset: number): boolean {
  return words[offset - 1] === STCD && opcodeOf(words[offset] ?? 0) === TRA;
}

/** Where the instruction at this offset is addressed: a place in its own segment, or a link. */
export function targetOf(object: SegmentObject, offset: number): CallSite["target"] {
  const { base, y, tag } = instructionFields(object.words[offset] ?? 0);
  if (base === undefined) return tag === 0 ? y : tag === TAG.IC ? (offset + y) % 2 ** 18 : undefined;
  return base === LP && tag === TAG.RI ? linkAt(object, y) : undefined;
}

export function callsOf(object: SegmentObject): CallSite[] {
  const calls: CallSite[] = [];
  for (let at = object.words.indexOf(STCD); at >= 0; at = object.words.indexOf(STCD, at + 1)) {
    if (isCall(object, at + 1)) calls.push({ offset: at + 1, target: targetOf(object, at + 1) });
  }
  return calls;
}

/** Whether a call was written instruction by instruction, and not with `call`. */
export function isHandMade(object: SegmentObject, offset: number): boolean {
  return spanAt(object.lines, offset)?.offset === offset;
}

/** Whether a call is the two instructions alone, with no argument pointer stored for it. */
export function isListless(object: SegmentObject, offset: number): boolean {
  if (!isHandMade(object, offset)) return object.listlessReturns.includes(offset + 1);
  for (let at = offset - 2; at >= 0 && !SAVE_WORDS.includes(object.words[at]); at--) {
    if (at < offset - SOUGHT_STORE_WORDS) return false;
    const { opcode, base, y, tag } = instructionFields(object.words[at]);
    const operand = instructionWithOpcode(opcode)?.operand ?? "none";
    const mayReachNextFrame = base !== undefined && (base !== SP || tag !== 0 || y >= object.frameWords);
    const isOfOtherCall = isCall(object, at + 2) && !isHandMade(object, at + 2);
    if (operand === "transfer" && !isCall(object, at)) return false;
    if (isStored(operand) && mayReachNextFrame && !isOfOtherCall) return false;
  }
  return true;
}

/**
 * The instructions that can run from `start` on, while sp stays as it is. Calls and subroutines are taken to come back.
 * A path ends where it cannot be followed.
 */
export function reachedFrom(object: SegmentObject, start: number): Set<number> {
  const reached = new Set<number>();
  const pending = [start];
  for (let at = pending.pop(); at !== undefined; at = pending.pop()) {
    if (reached.has(at) || at >= object.words.length || spanAt(object.dataSpans, at)) continue;
    reached.add(at);
    pending.push(...successors(object, at));
  }
  return reached;
}

/** The instructions from which this word can be reached in that way. */
export function leadingTo(object: SegmentObject, word: number): Set<number> {
  const predecessors = new Map<number, number[]>();
  const leading = new Set<number>();
  for (let at = 0; at < object.words.length; at++) {
    if (object.words[at] === 0 || spanAt(object.dataSpans, at)) continue;
    if (object.words[at] === word) leading.add(at);
    for (const next of successors(object, at)) if (!predecessors.get(next)?.push(at)) predecessors.set(next, [at]);
  }
  // A set's iteration takes in what is added meanwhile.
  for (const at of leading) for (const before of predecessors.get(at) ?? []) leading.add(before);
  return leading;
}

/** A subroutine that does SAVE for its callers does so within this many words. */
const SAVING_SUBROUTINE_WORDS = 4;

function successors(object: SegmentObject, at: number): number[] {
  const instruction = instructionWithOpcode(opcodeOf(object.words[at]));
  if (!instruction || movesSp(object.words[at])) return [];
  const { family, operand } = instruction;
  const target = targetOf(object, at);
  if (isCall(object, at))
    return typeof target === "object" && target.segment === "sup" && target.symbol === "exit" ? [] : [at + 1];
  if (family === "RTCD" || family === "RET" || family === "TSBn" || operand === "execute") return [];
  if (operand !== "transfer") return [at + 1];
  const taken = typeof target === "number" ? [target] : [];
  if (family === "TRA" || family === "TSS") return taken;
  if (family !== "TSXn") return [at + 1, ...taken];
  const saves = (from: number): boolean => object.words.subarray(from, from + SAVING_SUBROUTINE_WORDS).some(movesSp);
  return taken.length === 0 || saves(taken[0]) ? [] : [at + 1, ...taken];
}

function movesSp(word: number): boolean {
  const instruction = instructionWithOpcode(opcodeOf(word));
  return instruction?.register === SP && ["ADBn", "EABn", "EAPn", "LBRn"].includes(instruction.family);
}
