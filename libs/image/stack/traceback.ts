// The memo's traceback: from the bases saved at sp↑0, find the caller's T, and step back by it.
import type { Blobs } from "../../events/blobs.js";
import { baseSegment, baseValue, LB, LP, SP } from "../../machine/bases.js";
import type { Address } from "../../machine/contract.js";
import { instructionWithOpcode } from "../../machine/instructions.js";
import { lower, opcodeOf, upper } from "../../machine/words.js";
import { FRAME } from "../../object/frames.js";
import { procedureAt, sourceLineAt } from "../../object/lookup.js";
import type { Image } from "../image.js";
import { frameWordsOf } from "../memory/hidden.js";
import { objectOf } from "../objects.js";
import { SUPERVISOR } from "../segments.js";
import { COMPUTING } from "../supervisor/computed.js";
import { argumentsOf } from "./arguments.js";
import { passesList } from "./return-points.js";
import { type Running, runningFrame, type Stage } from "./running-frame.js";
import { StackReader } from "./stack-reader.js";

/** One call in progress. The supervisor's entries make no frame, and are left out. */
export interface Activation {
  /** The segment's descriptor index. */
  index: number;
  /** The instruction it is at: for a caller, its transfer. */
  offset: number;
  /** Where its frame starts, or would if it made one. */
  frame: number;
  /** False before SAVE has moved sp, and after RETURN has moved it back. */
  framed: boolean;
  /** Whether it was called with an argument list. */
  hasList: boolean;
  /** Its frame cannot be read, so the traceback ends here although it has callers. */
  unreadable?: true;
}

export interface Frame extends Activation {
  /** The segment's proper name. */
  segment: string;
  procedure: string;
  source: { file: string; line: number; text: string } | undefined;
  /** Each argument's first word in decimal, as it is now; or "computed", a link that is not yet snapped, or "?". */
  arguments: string[];
}

/** Innermost first. */
export function activations(image: Image, blobs: Blobs): Activation[] {
  const stack = new StackReader(image, blobs);
  const { pbr, ic, bases } = image.registers;
  const found: Activation[] = [];
  const linkage = stack.linkageOwner(baseValue(bases[LP]), baseValue(bases[LB]));
  const sp = baseSegment(bases, SP) === stack.index ? baseValue(bases[SP]) : -1;
  let at: Running = { segment: pbr, offset: ic, sp, linkage };
  let [interrupted, isInnermost] = [true, true];
  for (let lastSp = Number.POSITIVE_INFINITY; !(at.segment === SUPERVISOR && at.offset === stack.finish); ) {
    if (at.segment === SUPERVISOR && at.offset === stack.computed) {
      const next = referenceIn(stack, at.sp);
      if (next.sp >= at.sp) break;
      [at, interrupted, isInnermost] = [next, true, false];
      continue;
    }
    // A procedure gives back what it borrowed before it calls.
    const own = isInnermost ? runningFrame(stack, at) : callersFrame(at);
    const call = own && callInto(stack, { ...at, sp: own.sp }, own.stage);
    const sound = call !== undefined && call.caller.sp < lastSp;
    if (at.segment !== SUPERVISOR) {
      const framed = own?.stage !== "frameless";
      const isFirst = !sound && own !== undefined && framed && stack.isBottom(own.sp);
      found.push({
        index: at.segment,
        offset: interrupted ? at.offset : at.offset - 1,
        frame: call?.frame ?? own?.sp ?? stack.recordedSp(),
        framed,
        hasList: sound && passesList(image, blobs, call.caller),
        ...(!sound && !isFirst && { unreadable: true }),
      });
    }
    if (!sound) break;
    [at, interrupted, isInnermost, lastSp] = [call.caller, false, false, call.caller.sp];
  }
  return found;
}

/** The instruction that is waiting for a computed argument. */
function referenceIn(stack: StackReader, frame: number): Running {
  const place = stack.word(frame + COMPUTING.place);
  const linkage = stack.linkageOwner(stack.savedBase(frame, LP), stack.savedBase(frame, LB));
  return { segment: upper(place), offset: lower(place), sp: stack.savedBase(frame, SP), linkage };
}

/** A caller that had another segment's lp made no SAVE, and its call has overwritten its own return point. */
function callersFrame(at: Running): { sp: number; stage: Stage } {
  const hasOwnLp = at.linkage?.index === at.segment;
  return { sp: at.sp, stage: at.segment === SUPERVISOR || !hasOwnLp ? "frameless" : "framed" };
}

/** The memo's step: the caller's lp gives its T, and so its frame, which holds the return point. */
function callInto(stack: StackReader, at: Running, stage: Stage): { frame: number; caller: Running } | undefined {
  if (stage === "framed" && !stack.isFrame(at.sp)) return undefined;
  const { image, blobs } = stack;
  const linkage =
    stage === "framed"
      ? stack.linkageOwner(stack.savedBase(at.sp, LP), stack.savedBase(at.sp, LB))
      : (at.linkage ?? image.segments[stack.pairAt(at.sp + FRAME.returnPoint)?.segment ?? -1]);
  if (!linkage) return undefined;
  const frameWords = frameWordsOf(image, blobs, linkage, stage === "frameless" ? undefined : at.sp);
  const sp = stage === "frameless" ? at.sp : at.sp - frameWords;
  const back = stack.pairAt(sp + FRAME.returnPoint);
  if (!back || !followsCall(stack, back)) return undefined;
  const isOverwritten =
    stage === "frameless" && at.segment !== SUPERVISOR && ![SUPERVISOR, linkage.index].includes(back.segment);
  return isOverwritten ? undefined : { frame: sp + frameWords, caller: { ...back, sp, linkage } };
}

/** A program may put a label in the place of its return point, and then where the call was made is lost. */
function followsCall(stack: StackReader, { segment, offset }: Address): boolean {
  const before = instructionWithOpcode(opcodeOf(stack.objectAt(segment)?.words[offset - 1] ?? 0))?.operand;
  const isWritten = stack.image.segments[segment]?.segmentClass === "impure";
  return segment === SUPERVISOR || before === "transfer" || before === "execute" || isWritten;
}

/** The segments that must keep their descriptors and names, because a procedure in them has yet to return. */
export function segmentsInUse(image: Image, blobs: Blobs): number[] {
  const found = activations(image, blobs);
  const inUse = new Set(found.map((activation) => activation.index));
  const last = found.at(-1);
  if (!last?.unreadable) return [...inUse];
  // Any frame further down may be a caller's.
  const stack = new StackReader(image, blobs);
  for (let frame = 0; frame <= Math.max(last.frame, stack.recordedSp()); frame += 8) {
    const save = stack.saveOf(frame);
    if (save) inUse.add(save.segment);
  }
  return [...inUse];
}

export function traceback(image: Image, blobs: Blobs): Frame[] {
  return activations(image, blobs).map((activation) => describeActivation(image, blobs, activation));
}

export function describeActivation(image: Image, blobs: Blobs, activation: Activation): Frame {
  const segment = image.segments[activation.index];
  const object = objectOf(blobs, segment);
  return {
    ...activation,
    segment: segment?.name ?? `#${activation.index}`,
    procedure: object ? procedureAt(object, activation.offset) : "",
    source: object && sourceLineAt(object, activation.offset),
    arguments: activation.hasList ? argumentsOf(new StackReader(image, blobs), activation.frame) : [],
  };
}
