// For speed only: a breakpoint's condition as the machine's own code, like a debugger's fast tracepoint. Leaving compiled
// code to test it costs as much as a hundred instructions, and this a dozen. The word at the breakpoint becomes a
// transfer to the probe, which makes the test, runs that word and goes back.
import type { Blobs } from "../../events/blobs.js";
import { type Image, peek } from "../../image/image.js";
import { objectOf } from "../../image/objects.js";
import { SUPERVISOR } from "../../image/segments.js";
import { AB, AP, BASE_NAMES, LP, ldcfOperand, SP } from "../../machine/bases.js";
import { type Address, BLOCK_WORDS, type Block } from "../../machine/contract.js";
import { instructionWithOpcode } from "../../machine/instructions.js";
import { itsPair } from "../../machine/pointers.js";
import { TAG } from "../../machine/tags.js";
import { HALF_MASK, instructionFields, instructionWord, opcodeOf, REACH, toWord } from "../../machine/words.js";
import { FRAME, wordOf } from "../../object/frames.js";
import { ROLE, rolesOf } from "../names/conventions.js";

/** Where a probe can find a value. */
export type Source =
  { number: number } | { register: string } | { base?: number; segment?: number; offset: number; tag: number };

/** A condition simple enough for a probe. */
export interface Comparison {
  left: Source;
  sign: string;
  right: Source;
  /** Of the shorter side. */
  bits: number;
}

export interface ProbeSite {
  site: Address;
  comparison: Comparison;
}

/** A block of code, and then one for what it stores. */
export const PROBE_WORDS = 2 * BLOCK_WORDS;
/** Places in the second. */
const AT = { a: 0, q: 1, indicators: 2, passes: 3, right: 4, bases: 8, operands: 16 };
/** The probe's word that counts a pass. */
const COUNTING = 2;
/** After CMPA, the transfer that is taken if the comparison fails. For the other two signs, the sides change places. */
const UNLESS: Record<string, string> = { "==": "tnz", "!=": "tze", "<": "tpl", ">=": "tmi" };
const MIRRORED: Record<string, string> = { ">": "<", "<=": ">=" };

export const plain = (mnemonic: string, y: number, tag = 0): number => wordOf(mnemonic, undefined, y, tag);

export function blockOf(words: ArrayLike<number>, pure: boolean): Block {
  const block = { words: new Float64Array(BLOCK_WORDS), limit: BLOCK_WORDS, pure };
  block.words.set(words);
  return block;
}

/** What the conventions make of the bases at a breakpoint. */
interface Surroundings {
  role: number;
  isEntry: boolean;
  allPassLists: boolean;
}

export class Probe {
  readonly code = blockOf([], true);
  readonly data = blockOf([], false);
  /** Where in the probe it stops if the comparison holds, and where it goes back. */
  stopping = 0;
  private leaving = 0;

  /** Undefined where the code or the comparison is not of a kind that a probe can take. */
  static at(image: Image, blobs: Blobs, { site, comparison }: ProbeSite, origin: number): Probe | undefined {
    const object = site.segment === SUPERVISOR ? undefined : objectOf(blobs, image.segments[site.segment]);
    const word = peek(image, blobs, site.segment, site.offset);
    if (!object || word === undefined || image.segments[site.segment]?.length !== object.words.length) return undefined;
    if (object.words.length > origin || object.words.some((each) => reads(each, site.offset))) return undefined;
    const probe = new Probe(site, origin, word);
    const surroundings = {
      role: rolesOf(object)[site.offset],
      isEntry: object.entries.some(({ offset }) => offset === site.offset),
      allPassLists: image.segments.every((each) => !objectOf(blobs, each)?.listlessReturns.length),
    };
    return probe.assemble(comparison, surroundings) ? probe : undefined;
  }

  /** @param word the program's own, at the site. */
  private constructor(
    readonly site: Address,
    readonly origin: number,
    readonly word: number,
  ) {}

  reset(): void {
    this.data.words[AT.passes] = 0;
  }

  /** Which word of the probe is next; negative outside it. */
  placeOf(pbr: number, ic: number): number {
    return pbr === this.site.segment && ic < this.origin + BLOCK_WORDS ? ic - this.origin : -1;
  }

  /** How many of the instructions so far were the probe's own. The one that leaves it counts as the program's. */
  added(pbr: number, ic: number): number {
    const place = Math.min(this.placeOf(pbr, ic), this.leaving);
    const passes = this.data.words[AT.passes] - Number(place > COUNTING);
    return passes * this.leaving + (place < 0 ? 0 : 1 + place - Number(place > this.stopping));
  }

  private cell(at: number): number {
    return this.origin + BLOCK_WORDS + at;
  }

  private assemble({ left, sign, right, bits }: Comparison, surroundings: Surroundings): boolean {
    const sides = sign in MIRRORED ? [right, left] : [left, right];
    const [first, second] = sides.map((side, at) => this.loading(side, AT.operands + 2 * at, surroundings));
    if (!first || !second) return false;
    const [a, indicators, other] = [AT.a, AT.indicators, AT.right].map((at) => this.cell(at));
    // A short register equals the negative number that has its bits. The probe may stop too often, but not too seldom.
    const mask = sign === "==" && bits < 36 ? [plain("ana", 2 ** bits - 1, TAG.DL)] : [];
    const code = [plain("sti", indicators), plain("sta", a), plain("aos", this.cell(AT.passes))];
    const isFixed = "number" in sides[1] && mask.length === 0;
    if (!isFixed) code.push(...second, ...mask, plain("sta", other), plain("lda", a));
    code.push(...first, ...mask, plain("cmpa", isFixed ? this.cell(AT.operands + 2) : other));
    code.push(plain(UNLESS[MIRRORED[sign] ?? sign], this.origin + code.length + 2));
    this.stopping = code.push(plain("drl", 0)) - 1;
    this.leaving = code.push(plain("lda", a), plain("ldi", indicators)) + 1;
    const ending = displaced(this.word, this.site.offset, this.origin + this.leaving + 1);
    if (ending) this.code.words.set([...code, ...ending]);
    return ending !== undefined;
  }

  /** Instructions that put a value in A, and change no other register. They agree with `baseOfProcedure`. */
  private loading(source: Source, at: number, { role, isEntry, allPassLists }: Surroundings): number[] | undefined {
    if ("register" in source) return this.loadingRegister(source.register);
    if ("number" in source) {
      this.data.words[at] = toWord(source.number);
      return [plain("lda", this.cell(at))];
    }
    const { base, segment = 0, offset, tag } = source;
    if (tag >= TAG.F) return undefined;
    if (base === undefined) {
      // In a procedure, it might read a transfer to a probe.
      if (offset < 0 || offset > HALF_MASK || (segment === this.site.segment && offset === this.site.offset)) return;
      const [even, odd] = itsPair(segment, offset);
      this.data.words.set([even, odd + tag], at);
      return [plain("lda", this.cell(at), TAG.RI)];
    }
    if (Math.abs(offset) >= REACH) return undefined;
    const load = wordOf("lda", base, offset, tag);
    if (base !== AP && base !== LP && base !== SP) return [load];
    const isInBody = role < ROLE.saveStart || role === ROLE.returnStart;
    if (isInBody) return (base === AP && isEntry) || (base === LP && role === ROLE.list) ? undefined : [load];
    const isAtEdge = role === ROLE.saveStart || role === ROLE.returnEnd;
    if (base === LP || (base === SP && !isAtEdge)) return [load];
    // There sp is the caller's, and its T leads to the procedure's own frame.
    if (!isAtEdge || (base === AP && !allPassLists)) return undefined;
    const findList = [plain("ldcf", ldcfOperand(AP, AB)), wordOf("eapap", SP, FRAME.argumentPointer, TAG.RI)];
    const bases = this.cell(AT.bases);
    return [plain("stb", bases), wordOf("adbsp", LP, 0), ...(base === AP ? findList : []), load, plain("ldb", bases)];
  }

  private loadingRegister(name: string): number[] | undefined {
    const [q, bases] = [this.cell(AT.q), this.cell(AT.bases)];
    const upperHalf = plain("arl", 18);
    const base = BASE_NAMES.indexOf(name);
    if (base >= 0) return [plain("stb", bases), plain("lda", bases + base), upperHalf];
    if (/^x\d$/.test(name)) return [plain("eaa", 0, TAG.X0 + Number(name[1])), upperHalf];
    if (!/^[aq][ul]?$/.test(name)) return undefined;
    const whole = name[0] === "q" ? [plain("stq", q), plain("lda", q)] : [];
    return name.length === 1 ? whole : [...whole, name[1] === "u" ? upperHalf : plain("ana", HALF_MASK, TAG.DL)];
  }
}

/**
 * The end of a probe: two instructions that do what the word did at its own offset. A transfer that is taken goes by a
 * third, at `taken`, so that each way out is as long. Undefined for a word that depends on where it lies.
 */
function displaced(word: number, offset: number, taken: number): number[] | undefined {
  const fields = instructionFields(word);
  const instruction = instructionWithOpcode(fields.opcode);
  const isRelative = fields.tag < TAG.F || fields.tag >= TAG.IR ? fields.tag % 16 === TAG.IC : false;
  if (!instruction || isRelative || /^(tsx|tsb|stc[12d]|rp[tdl]|xe[cd])/i.test(instruction.spelling)) return undefined;
  const back = plain("tra", offset + 1);
  if (/^(rtcd|ret)$/i.test(instruction.spelling)) return [plain("tra", taken), back, word];
  if (instruction.operand !== "transfer") return [word, back];
  const test = instructionWord({ opcode: fields.opcode, base: undefined, y: taken, tag: TAG.NONE });
  return [test, back, instructionWord({ ...fields, opcode: opcodeOf(back) })];
}

/** Whether an instruction takes a word of its own segment as data. */
function reads(word: number, offset: number): boolean {
  const { y, base, opcode, tag } = instructionFields(word);
  if (y !== offset || base !== undefined || tag === TAG.DU || tag === TAG.DL) return false;
  return /^(read|execute)/.test(instructionWithOpcode(opcode)?.operand ?? "");
}
