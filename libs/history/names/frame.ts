// The registers and bases as one procedure sees them, while its frame is half made or a callee has the processor.
import type { Blobs } from "../../events/blobs.js";
import { type Image, stackIndex } from "../../image/image.js";
import { findLink, referenceOf } from "../../image/links.js";
import { objectOf } from "../../image/objects.js";
import { LINKAGE, SUPERVISOR } from "../../image/segments.js";
import { knownSegments } from "../../image/space.js";
import { passesList } from "../../image/stack/return-points.js";
import { type Activation, activations } from "../../image/stack/traceback.js";
import { CALL_ARGUMENTS } from "../../limits.js";
import { AP, baseAddress, baseFromWord, baseValue, LB, LP, SB, SP, withBaseValue } from "../../machine/bases.js";
import type { Address, Registers } from "../../machine/contract.js";
import { traceAddress } from "../../machine/interpreter/trace.js";
import { TAG } from "../../machine/tags.js";
import { HALF_MASK, lower, tagOf, upper } from "../../machine/words.js";
import { FRAME, wordOf } from "../../object/frames.js";
import { findEntry } from "../../object/lookup.js";
import { wordAt } from "../view/places.js";
import { ROLE, rolesOf } from "./conventions.js";

/** A process at one moment. In the midst of a slice, only the image's descriptors and links are up to date. */
export interface Moment {
  image: Image;
  blobs: Blobs;
  registers: Registers;
  instructions: number;
  read(segment: number, offset: number): number | undefined;
}

/** A place has an address only at some moments. This says why it has none. */
export type NoAddress = string;

export function momentOf(image: Image, blobs: Blobs): Moment {
  const { registers, instructions } = image;
  return {
    image,
    blobs,
    registers,
    instructions,
    read: (segment, offset) => wordAt(image, blobs, { segment, offset }),
  };
}

/** The moment as an outer frame sees it: with the registers that its callee's SAVE stored, at its own transfer. */
export function outerMoment(moment: Moment, depth: number): Moment {
  const frames = activations(moment.image, moment.blobs);
  let { registers } = moment;
  for (let at = 1; at <= depth && at < frames.length; at++) {
    const callee = frames[at - 1];
    const hasStored = callee.framed && !(at === 1 && roleAt(moment) === ROLE.saveStoring);
    registers = hasStored ? storedIn(moment, callee.frame) : registers;
    registers = ownedBy(moment.image, registers, frames[at], frames[at + 1]);
  }
  return { ...moment, registers };
}

function storedIn({ image, registers, read }: Moment, frame: number): Registers {
  const eightAt = (offset: number): number[] =>
    Array.from({ length: 8 }, (_, at) => read(stackIndex(image), frame + offset + at) ?? 0);
  const stored = eightAt(FRAME.registers);
  const x = stored.slice(0, 4).flatMap((word) => [upper(word), lower(word)]);
  const bases = eightAt(FRAME.bases).map(baseFromWord);
  return { ...registers, x, a: stored[4], q: stored[5], e: upper(stored[6]) >> 10, bases };
}

/** SAVE moves sp before it stores the bases, and a computed argument's procedure is given the supervisor's lp. */
function ownedBy(image: Image, registers: Registers, own: Activation, caller: Activation | undefined): Registers {
  const bases = [...registers.bases];
  const framed = own.framed ? own : (caller ?? own);
  bases[SP] = withBaseValue(bases[SP], framed.frame);
  bases[LP] = withBaseValue(bases[LP], image.segments[framed.index]?.section ?? 0);
  bases[LB] = withBaseValue(bases[LB], LINKAGE);
  return { ...registers, bases, pbr: own.index, ic: own.offset };
}

export function roleAt({ image, blobs, registers: { pbr, ic } }: Moment): number {
  const object = objectOf(blobs, image.segments[pbr]);
  return (object && rolesOf(object)[ic]) ?? ROLE.none;
}

/**
 * Where a base points for the running procedure. From the first word of its SAVE to the last of its RETURN, sp and ap
 * mean its own frame and arguments, though the registers have yet to be loaded or have been put back. And lp means its
 * links while a call has borrowed it.
 */
export function baseOfProcedure(moment: Moment, base: number): Address {
  const { image, registers } = moment;
  const live = baseAddress(registers.bases, base);
  if (base !== AP && base !== LP && base !== SP) return live;
  const role = roleAt(moment);
  if (base === AP) return (isCallersAp(moment, role) && argumentList(moment)) || live;
  if (base === SP) return role === ROLE.saveStart || role === ROLE.returnEnd ? frameOf(moment, role).own : live;
  return role !== ROLE.list ? live : { segment: LINKAGE, offset: image.segments[registers.pbr]?.section ?? 0 };
}

function isCallersAp({ image, blobs, registers: { pbr, ic } }: Moment, role: number): boolean {
  if (role >= ROLE.saveStart) return role !== ROLE.returnStart;
  // An entry that makes no SAVE, as the supervisor's do not.
  return (
    pbr === SUPERVISOR || (objectOf(blobs, image.segments[pbr])?.entries.some(({ offset }) => offset === ic) ?? false)
  );
}

/** The frames of a procedure and its caller, at its entry or in its SAVE or RETURN. The caller's T lies between. */
function frameOf({ registers: { bases }, read }: Moment, role: number): { own: Address; caller: Address } {
  const [segment, sp] = [baseValue(bases[SB]), baseValue(bases[SP])];
  const lp = role === ROLE.saveLinked ? baseFromWord(read(segment, sp + LP) ?? 0) : bases[LP];
  const callersWords = upper(read(LINKAGE, baseValue(lp)) ?? 0);
  const hasMoved = role > ROLE.saveStart && role < ROLE.returnEnd;
  const offset = hasMoved ? sp : sp + callersWords;
  return { own: { segment, offset }, caller: { segment, offset: offset - callersWords } };
}

/** Where the procedure will return to, at its entry or in its SAVE or RETURN. */
export function returnPointOf(moment: Moment): Address | undefined {
  const { caller } = frameOf(moment, roleAt(moment));
  return pointerAt(moment, caller.segment, caller.offset + FRAME.returnPoint);
}

/** Likewise its argument list, unless the call passed none. */
function argumentList(moment: Moment): Address | undefined {
  const { own, caller } = frameOf(moment, roleAt(moment));
  const back = pointerAt(moment, caller.segment, caller.offset + FRAME.returnPoint);
  if (!back || !passesList(moment.image, moment.blobs, back)) return undefined;
  const list = follow(moment, { segment: own.segment, offset: own.offset + FRAME.argumentPointer }, TAG.RI);
  return typeof list === "string" ? undefined : list;
}

/**
 * Likewise the first word of each argument. One that the process has yet to see is null, or as in a traceback the name of
 * the link that it waits for.
 */
export function argumentsOf(moment: Moment): (number | string | null)[] {
  const list = argumentList(moment);
  const found: (number | string | null)[] = [];
  while (list && found.length < CALL_ARGUMENTS) {
    const pair = { segment: list.segment, offset: list.offset + 2 * found.length };
    const even = moment.read(pair.segment, pair.offset);
    if (!even) break;
    const place = follow(moment, pair, TAG.RI);
    const word = typeof place === "string" ? undefined : moment.read(place.segment, place.offset);
    found.push(tagOf(even) === TAG.XP ? "computed" : (word ?? unsnappedLink(moment, pair) ?? null));
  }
  return found;
}

function unsnappedLink(moment: Moment, pair: Address): string | undefined {
  const last = lastStep(moment, pair, TAG.RI);
  const at = last?.kind === "fault" && last.at?.segment === LINKAGE ? last.at : undefined;
  const link = at && findLink(moment.image, moment.blobs, at.offset)?.link;
  return link && referenceOf(link);
}

function pointerAt({ read }: Moment, segment: number, offset: number): Address | undefined {
  const even = read(segment, offset) ?? 0;
  return tagOf(even) === TAG.ITS ? { segment: upper(even), offset: upper(read(segment, offset + 1) ?? 0) } : undefined;
}

/** Applies a tag to an address as the processor would, through any chain of indirect words, and changes nothing. */
export function follow(moment: Moment, { segment, offset }: Address, tag: number): Address | NoAddress {
  const { read } = moment;
  if (tag === TAG.RI) {
    const word = read(segment, offset);
    if (!word) return "it leads through a word that holds no pointer";
    const odd = tagOf(word) === TAG.ITS && offset % 2 === 0 ? read(segment, offset + 1) : undefined;
    if (odd !== undefined && tagOf(odd) === TAG.NONE) return { segment: upper(word), offset: upper(odd) };
  }
  const last = lastStep(moment, { segment, offset }, tag);
  if ((last?.kind === "word" || last?.kind === "character") && last.address) return last.address;
  if (last?.kind === "computed") return "it is a computed argument, which has a value only while it is being used";
  if (last?.kind !== "fault" || last.at?.segment !== LINKAGE) return "it does not lead to a word";
  return targetOnceSnapped(moment, last.at.offset) ?? "it leads through a link that is not snapped";
}

/** The processor is shown an instruction with that address, in the segment's last word. */
function lastStep({ registers, read }: Moment, { segment, offset }: Address, tag: number) {
  const instruction = wordOf("lda", undefined, offset, tag);
  return traceAddress({ ...registers, pbr: segment, ic: HALF_MASK, journal: [] }, (index, at) =>
    index === segment && at === HALF_MASK ? instruction : read(index, at),
  ).at(-1);
}

/** Where a link will lead, if it has no tag and names a place in a segment that the process knows already. */
function targetOnceSnapped({ image, blobs }: Moment, offset: number): Address | undefined {
  const link = findLink(image, blobs, offset)?.link;
  if (link?.kind !== "place" || link.tag !== TAG.NONE || image.redirections.has(offset)) return undefined;
  const [target, rival] = knownSegments(image).filter(
    ({ knownAs, segmentClass }) =>
      knownAs.includes(link.segment) && (link.segmentClass || segmentClass) === segmentClass,
  );
  const object = objectOf(blobs, target);
  const value = link.symbol === "" ? 0 : object && findEntry(object, link.symbol);
  return target && !rival && value !== undefined
    ? { segment: target.index, offset: (value + link.addend) & HALF_MASK }
    : undefined;
}
