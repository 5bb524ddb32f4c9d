// Address formation: from an instruction's base and tag, through indirect words, to a segment and an offset.
import { CHAIN_STEPS } from "../../limits.js";
import { baseOffset, baseSegment } from "../bases.js";
import type { Address } from "../contract.js";
import { TALLY_RUNOUT } from "../registers.js";
import { TAG, tagName } from "../tags.js";
import { baseOf, displacementOf, HALF_MASK, halves, lower, THROUGH_BASE, tagOf, upper } from "../words.js";
import { IN_BLOCK, READ, REWRITE } from "./associative-memory.js";
import { reference } from "./memory.js";
import type { Processor } from "./processor.js";

/** What the address in `cpu.segment` and `cpu.offset` turns out to name. */
export const Formed = {
  /** Nothing: the instruction was interrupted or faulted. */
  STOPPED: 0,
  WORD: 1,
  /** DU and DL: the offset is itself the operand's upper or lower half. */
  UPPER: 2,
  LOWER: 3,
  /** One character of the word; `cpu.character` says which. */
  CHARACTER: 4,
  /** An XP pair, just read: the last two words of the journal. */
  EXECUTE_PAIR: 5,
} as const;

const TYPE = 0o60;
const DESIGNATOR = 0o17;
const TALLY_MASK = 0o7777;
const NO_REGISTER = -1;
/** Returned in place of a tag. */
const STOPPED = -1;
const EXECUTE_PAIR = -2;

/** Bit 30 of a tally word: 9-bit characters, not 6-bit. */
export const NINE_BIT = 0o40;

/** Sets the address from the address field of an instruction or indirect word that lies in this segment. */
export function startAddress(cpu: Processor, word: number, segment: number): void {
  const y = upper(word);
  if (word & THROUGH_BASE) {
    throughBase(cpu, baseOf(y), displacementOf(y));
  } else {
    cpu.segment = segment;
    cpu.offset = y;
  }
}

function throughBase(cpu: Processor, base: number, displacement: number): void {
  cpu.segment = baseSegment(cpu.bases, base);
  cpu.offset = (baseOffset(cpu.bases, base) + displacement) & HALF_MASK;
}

function registerValue(cpu: Processor, designator: number): number {
  if (designator >= TAG.X0) return cpu.x[designator & 7];
  if (designator === TAG.AU) return upper(cpu.a);
  if (designator === TAG.QU) return upper(cpu.q);
  if (designator === TAG.AL) return lower(cpu.a);
  if (designator === TAG.QL) return lower(cpu.q);
  return designator === TAG.IC ? cpu.ic : 0;
}

function addRegister(cpu: Processor, designator: number): void {
  cpu.offset = (cpu.offset + registerValue(cpu, designator)) & HALF_MASK;
  cpu.observer?.({ kind: "register", designator, value: registerValue(cpu, designator) });
}

/** Applies a tag to the address so far, and then every tag that it leads to. Returns one of `Formed`. */
export function modifyAddress(cpu: Processor, firstTag: number): number {
  let tag = firstTag;
  let remembered = NO_REGISTER;
  while (tag >= 0) {
    const type = tag & TYPE;
    const designator = tag & DESIGNATOR;
    if (type === TAG.RI) {
      if (designator === TAG.DU || designator === TAG.DL) return illegalTag(cpu, tag);
      addRegister(cpu, designator);
      tag = followIndirectWord(cpu);
    } else if (type === TAG.IR) {
      remembered = designator;
      cpu.observer?.({ kind: "remember", designator });
      tag = followIndirectWord(cpu);
    } else if (type === TAG.NONE || (remembered !== NO_REGISTER && !isFaultTag(tag))) {
      const closing = remembered === NO_REGISTER ? designator : remembered;
      addRegister(cpu, closing);
      return closing === TAG.DU ? Formed.UPPER : closing === TAG.DL ? Formed.LOWER : Formed.WORD;
    } else if (isFaultTag(tag)) {
      cpu.fault(faultOfTag(tag), `the tag ${tagName(tag).toUpperCase()} is a fault`);
      return Formed.STOPPED;
    } else if (isPairTag(tag)) {
      return illegalTag(cpu, tag);
    } else {
      const field = followTallyWord(cpu, tag);
      if (field === STOPPED) return Formed.STOPPED;
      if (isCharacterTag(tag)) return Formed.CHARACTER;
      if (tag !== TAG.IDC && tag !== TAG.DIC) return Formed.WORD;
      tag = field;
    }
  }
  return tag === EXECUTE_PAIR ? Formed.EXECUTE_PAIR : Formed.STOPPED;
}

function isFaultTag(tag: number): boolean {
  return tag === TAG.F || tag === TAG.F2 || tag === TAG.F3;
}

function isPairTag(tag: number): boolean {
  return tag === TAG.ITS || tag === TAG.ITB || tag === TAG.XP;
}

function isCharacterTag(tag: number): boolean {
  return tag === TAG.CI || tag === TAG.SC || tag === TAG.SCR;
}

function faultOfTag(tag: number): "F1" | "F2" | "F3" {
  return tag === TAG.F ? "F1" : tag === TAG.F2 ? "F2" : "F3";
}

function illegalTag(cpu: Processor, tag: number): number {
  const name = tagName(tag).toUpperCase();
  cpu.illegal(isPairTag(tag) ? `${name} belongs in an indirect word at an even offset` : `${name} is not a legal tag`);
  return Formed.STOPPED;
}

/** Counts one more indirect word or XEC. False after a lockup fault. */
export function stepChain(cpu: Processor): boolean {
  if (++cpu.chainSteps <= CHAIN_STEPS) return true;
  cpu.fault("lockup", `one instruction went through more than ${CHAIN_STEPS} indirect words or XECs`);
  return false;
}

/** Replaces the address by that of the indirect word or pair which it names, and returns the tag found there. */
function followIndirectWord(cpu: Processor): number {
  const { segment, offset, references } = cpu;
  const words = stepChain(cpu) ? reference(cpu, segment, offset, 1, READ) : undefined;
  if (words === undefined) return STOPPED;
  const word = words[offset & IN_BLOCK];
  let tag = tagOf(word);

  if (isPairTag(tag)) {
    if (offset & 1) return illegalTag(cpu, tag) || STOPPED;
    const odd = reference(cpu, segment, offset + 1, 1, READ)?.[(offset + 1) & IN_BLOCK];
    if (odd === undefined) return STOPPED;
    if (tag === TAG.XP) return EXECUTE_PAIR;
    if (tag === TAG.ITB) {
      throughBase(cpu, baseOf(upper(word)), upper(odd));
    } else {
      cpu.segment = upper(word);
      cpu.offset = upper(odd);
    }
    cpu.observer?.({ kind: "pair", at: { segment, offset }, words: [word, odd] });
    tag = tagOf(odd);
  } else if (!isFaultTag(tag)) {
    startAddress(cpu, word, segment);
    cpu.observer?.({ kind: "indirect", at: { segment, offset }, words: [word] });
  }
  return isFaultTag(tag) ? faultInIndirectWord(cpu, tag, { segment, offset }, references) : tag;
}

/** The word is left out of the journal: the instruction must read it afresh once the linker has snapped it. */
function faultInIndirectWord(cpu: Processor, tag: number, word: Address, referencesBefore: number): number {
  cpu.references = referencesBefore;
  cpu.interrupt({ reason: "fault", kind: faultOfTag(tag), detail: "an indirect word has a fault tag", word });
  return STOPPED;
}

/** Replaces the address by that of the tally word which it names, steps that word, and returns its six-bit field. */
function followTallyWord(cpu: Processor, tag: number): number {
  const { segment, offset } = cpu;
  const steps = tag !== TAG.I && tag !== TAG.CI;
  const words = stepChain(cpu) ? reference(cpu, segment, offset, 1, steps ? REWRITE : READ) : undefined;
  if (words === undefined) return STOPPED;
  const before = words[offset & IN_BLOCK];
  if (isCharacterTag(tag) && (before & 7) >= charactersPerWord(before)) {
    cpu.illegal(`the tally word names character ${before & 7}, of ${charactersPerWord(before)} in a word`);
    return STOPPED;
  }

  const backward = tag === TAG.DI || tag === TAG.DIC || tag === TAG.SD || tag === TAG.SCR;
  const after = steps ? steppedTallyWord(before, tag, backward ? -1 : 1) : before;
  if (steps) {
    words[offset & IN_BLOCK] = after;
    const runout = ((after >> 6) & TALLY_MASK) === 0;
    // The vectors show that SD, alone of these tags, never turns the indicator off.
    if (runout || tag !== TAG.SD) cpu.indicate(TALLY_RUNOUT, runout);
  }
  const used = backward ? after : before;
  cpu.offset = upper(used);
  cpu.character = tagOf(used);
  cpu.observer?.({ kind: "tally", tag, at: { segment, offset }, words: [before, after] });
  return tagOf(used);
}

function charactersPerWord(tallyWord: number): number {
  return tallyWord & NINE_BIT ? 4 : 6;
}

function steppedTallyWord(word: number, tag: number, direction: number): number {
  let field = tagOf(word);
  let step = tag === TAG.AD || tag === TAG.SD ? direction * field : direction;
  if (isCharacterTag(tag)) {
    const position = (field & 7) + direction;
    step = Math.floor(position / charactersPerWord(word));
    field = (field & ~7) | (position - step * charactersPerWord(word));
  }
  const tally = ((word >> 6) - direction) & TALLY_MASK;
  return halves(upper(word) + step, (tally << 6) | field);
}
