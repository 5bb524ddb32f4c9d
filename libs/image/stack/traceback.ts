// The memo's traceback: from the bases saved at sp↑0, find the caller's T, and step back by it.
import type { Blobs } from "../../events/blobs.js";
import type { Segment } from "../../events/messages.js";
import { baseFromWord, baseValue, LB, LP, SP } from "../../machine/bases.js";
import type { Address } from "../../machine/contract.js";
import { TAG } from "../../machine/tags.js";
import { lower, signed, tagOf, upper } from "../../machine/words.js";
import { FRAME, RETURN_WORDS, SAVE_NOARGS_WORDS, SAVE_WORDS } from "../../object/frames.js";
import { procedureAt, sourceLineAt } from "../../object/lookup.js";
import { type Image, peek, stackIndex } from "../image.js";
import { frameWordsOf } from "../memory/hidden.js";
import { objectOf } from "../objects.js";
import { LINKAGE, SUPERVISOR } from "../segments.js";
import { sectionOwner } from "../space.js";
import { COMPUTING } from "../supervisor/computed.js";
import { passesList, supervisorLabel } from "./return-points.js";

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
}

export interface Frame extends Activation {
  /** The segment's proper name. */
  segment: string;
  procedure: string;
  source: { file: string; line: number; text: string } | undefined;
  /** Each argument's first word in decimal, as it is now; or "computed", or "?". */
  arguments: string[];
}

interface Position extends Address {
  sp: number;
  lp: number;
}

/** How far the running procedure's frame is made. Once `moved`, sp is its own but lp is still its caller's. */
type Stage = "frameless" | "moved" | "framed";

const SHOWN_ARGUMENTS = 8;

/** Innermost first. */
export function activations(image: Image, blobs: Blobs): Activation[] {
  const { pbr, ic, bases } = image.registers;
  const found: Activation[] = [];
  const stack = stackIndex(image);
  const read = (offset: number): number => peek(image, blobs, stack, offset) ?? 0;
  const savedBase = (frame: number, base: number): number => baseValue(baseFromWord(read(frame + base)));
  const finish = supervisorLabel(image, blobs, "finish").offset;
  const computed = supervisorLabel(image, blobs, "computed").offset;

  // A call borrows lp and lb while it builds its argument list.
  const lp = baseValue(bases[LB]) === LINKAGE ? baseValue(bases[LP]) : -1;
  let at: Position = { segment: pbr, offset: ic, sp: baseValue(bases[SP]), lp };
  let interrupted = true;
  for (let lastSp = Number.POSITIVE_INFINITY; !(at.segment === SUPERVISOR && at.offset === finish); ) {
    if (at.segment === SUPERVISOR && at.offset === computed) {
      const place = read(at.sp + COMPUTING.place);
      const next = { segment: upper(place), offset: lower(place), sp: savedBase(at.sp, SP), lp: savedBase(at.sp, LP) };
      if (next.sp >= at.sp) break;
      [at, interrupted] = [next, true];
      continue;
    }
    const stage: Stage = interrupted ? stageOf(image, blobs, at) : "framed";
    const callerLp: number = stage === "framed" ? savedBase(at.sp, LP) : at.lp;
    const caller = sectionOwner(image, callerLp);
    const frameWords = caller ? frameWordsOf(image, blobs, caller, stage === "frameless" ? undefined : at.sp) : 0;
    const frame: number = stage === "frameless" ? at.sp + frameWords : at.sp;
    const callerSp: number = frame - frameWords;
    const returnPoint = callerSp + FRAME.returnPoint;
    const back: Address = { segment: upper(read(returnPoint)), offset: upper(read(returnPoint + 1)) };
    const sound = caller !== undefined && callerSp < lastSp && tagOf(read(returnPoint)) === TAG.ITS;
    if (at.segment !== SUPERVISOR) {
      const hasList = sound && passesList(image, blobs, back);
      const offset = interrupted ? at.offset : at.offset - 1;
      found.push({ index: at.segment, offset, frame, framed: stage !== "frameless", hasList });
    }
    if (!sound) break;
    [at, interrupted, lastSp] = [{ ...back, sp: callerSp, lp: callerLp }, false, callerSp];
  }
  return found;
}

function stageOf(image: Image, blobs: Blobs, at: Position): Stage {
  const segment: Segment | undefined = image.segments[at.segment];
  if (!segment || at.segment === SUPERVISOR) return "frameless";
  const placeIn = (macro: readonly number[], length: number): number => {
    const place = macro.indexOf(peek(image, blobs, at.segment, at.offset) ?? 0);
    const matches = (word: number, each: number) => peek(image, blobs, at.segment, at.offset - place + each) === word;
    return place >= 0 && macro.slice(0, length).every(matches) ? place : -1;
  };
  const inSave = placeIn(SAVE_WORDS, SAVE_NOARGS_WORDS.length);
  const inReturn = placeIn(RETURN_WORDS, RETURN_WORDS.length);
  if (inSave === 0 || inReturn >= 3) return "frameless";
  if ((inSave >= 1 && inSave <= 5) || inReturn === 2) return "moved";
  // A procedure in another segment that made no SAVE still has its caller's lp.
  const owner = sectionOwner(image, at.lp);
  return owner && owner !== segment && owner.section === at.lp ? "frameless" : "framed";
}

/** The segments that must keep their descriptors and names, because a procedure in them has yet to return. */
export function segmentsInUse(image: Image, blobs: Blobs): number[] {
  return [...new Set(activations(image, blobs).map((activation) => activation.index))];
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
    arguments: activation.hasList ? argumentsOf(image, blobs, activation.frame) : [],
  };
}

function argumentsOf(image: Image, blobs: Blobs, frame: number): string[] {
  const pointerAt = ({ segment, offset }: Address): Address | undefined => {
    const [even = 0, odd = 0] = [offset, offset + 1].map((each) => peek(image, blobs, segment, each));
    return tagOf(even) === TAG.ITS ? { segment: upper(even), offset: upper(odd) } : undefined;
  };
  const list = pointerAt({ segment: stackIndex(image), offset: frame + FRAME.argumentPointer });
  const shown: string[] = [];
  while (list) {
    const pair = { segment: list.segment, offset: list.offset + 2 * shown.length };
    const even = peek(image, blobs, pair.segment, pair.offset);
    if (!even) break;
    if (shown.length === SHOWN_ARGUMENTS) return [...shown, "…"];
    const place = pointerAt(pair);
    const value = place && peek(image, blobs, place.segment, place.offset);
    shown.push(tagOf(even) === TAG.XP ? "computed" : value === undefined ? "?" : String(signed(value)));
  }
  return shown;
}
