// For speed only: tests a breakpoint's condition in the machine's own code, as a debugger's fast tracepoint does.
// Stopping the processor costs as much as a thousand instructions, and this a dozen. In a private copy of the code, the
// word at the breakpoint becomes a transfer to a probe, which makes the test, runs that word and goes back. A program
// could notice that, so the answer counts only if the slice then ends just as the log says it did.
import type { Blobs } from "../../events/blobs.js";
import type { Body } from "../../events/event.js";
import type { Words } from "../../events/messages.js";
import type { Image } from "../../image/image.js";
import { SliceMemory } from "../../image/memory/memory.js";
import { objectOf } from "../../image/objects.js";
import { SUPERVISOR } from "../../image/segments.js";
import { SEGMENT_WORDS } from "../../limits.js";
import { AB, AP, LP, ldcfOperand, SP } from "../../machine/bases.js";
import { type Address, BLOCK_WORDS, type Block, type Host, type Registers } from "../../machine/contract.js";
import { run } from "../../machine/index.js";
import { instructionWithOpcode } from "../../machine/instructions.js";
import { itsPair } from "../../machine/pointers.js";
import { copyRegisters } from "../../machine/registers.js";
import { TAG } from "../../machine/tags.js";
import { instructionFields, REACH, toWord, WORD_SIGN } from "../../machine/words.js";
import { FRAME, wordOf } from "../../object/frames.js";
import { ROLE, rolesOf } from "../names/conventions.js";

/** A condition simple enough for a probe: a register or a word, compared with a signed number. */
export interface Comparison {
  left: { register: string } | { base?: number; segment?: number; offset: number; tag: number };
  sign: string;
  right: number;
}

/** The probe has the segment's last block, and what it stores has the one before. */
const CODE = SEGMENT_WORDS - BLOCK_WORDS;
const DATA = CODE - BLOCK_WORDS;
const AT = {
  a: DATA,
  q: DATA + 1,
  bases: DATA + 8,
  indicators: DATA + 16,
  passes: DATA + 17,
  pointer: DATA + 18,
  number: DATA + 20,
};
/** Where a condition holds more often than this in one slice, a probe saves nothing. */
const MOST_STOPS = 2 ** 16;
/** The probe's word that counts a pass. */
const COUNTING = 2;
/** After CMPA, the transfer that is taken if the comparison fails. */
const UNLESS: Record<string, string> = { "==": "tnz", "!=": "tze", "<": "tpl", "<=": "tpl", ">=": "tmi", ">": "tmi" };

const plain = (mnemonic: string, y: number, tag = 0): number => wordOf(mnemonic, undefined, y, tag);
const blockOf = (words: ArrayLike<number>, pure: boolean): Block => {
  const block = { words: new Float64Array(BLOCK_WORDS), limit: BLOCK_WORDS, pure };
  block.words.set(words);
  return block;
};

export class Probe {
  private readonly code: Block;
  private readonly patched: Block;
  private readonly data = blockOf([], false);
  /** Where in the probe it stops if the comparison holds, and runs the program's own word. */
  private readonly stopping: number;
  private readonly displaced: number;

  /** Undefined where the code or the comparison is not of a kind that a probe can take. */
  static at(image: Image, blobs: Blobs, site: Address, comparison: Comparison): Probe | undefined {
    const segment = image.segments[site.segment];
    const object =
      segment?.segmentClass === "pure" && site.segment !== SUPERVISOR ? objectOf(blobs, segment) : undefined;
    if (!object || object.words.length > DATA || site.offset >= object.words.length) return undefined;
    const { left } = comparison;
    const testsItself = "segment" in left && left.segment === site.segment && left.offset === site.offset;
    if (testsItself || object.words.some((word) => reads(word, site.offset))) return undefined;
    const isEntry = object.entries.some(({ offset }) => offset === site.offset);
    const allPassLists = image.segments.every((each) => !objectOf(blobs, each)?.listlessReturns.length);
    const load = loading(left, rolesOf(object)[site.offset], isEntry, allPassLists);
    return load && comparison.right < WORD_SIGN - 1 ? new Probe(site, object.words, comparison, load) : undefined;
  }

  private constructor(
    private readonly site: Address,
    words: Float64Array,
    { left, sign, right }: Comparison,
    load: number[],
  ) {
    const code = [plain("sti", AT.indicators), plain("sta", AT.a), plain("aos", AT.passes), ...load];
    code.push(plain("cmpa", AT.number), plain(UNLESS[sign], CODE + code.length + 3));
    this.stopping = code.push(plain("drl", 0)) - 1;
    this.displaced = code.push(plain("lda", AT.a), plain("ldi", AT.indicators), words[site.offset]) - 1;
    this.code = blockOf([...code, plain("tra", site.offset + 1)], true);

    const first = site.offset - (site.offset % BLOCK_WORDS);
    this.patched = blockOf(words.subarray(first, first + BLOCK_WORDS), true);
    this.patched.words[site.offset - first] = plain("tra", CODE);
    this.data.words[AT.number - DATA] = toWord(sign === "<=" || sign === ">" ? right + 1 : right);
    if ("segment" in left && left.segment !== undefined) {
      const [even, odd] = itsPair(left.segment, left.offset);
      this.data.words.set([even, odd + left.tag], AT.pointer - DATA);
    }
  }

  /**
   * The counts in a slice at which the comparison holds at the breakpoint, or undefined if the probe cannot tell.
   *
   * @param image as the slice begins. It is not changed.
   */
  stopsIn(image: Image, blobs: Blobs, slice: Body<"SliceRun">): number[] | undefined {
    const memory = new SliceMemory(image, blobs, undefined);
    const host = this.hostOf(memory);
    const registers = copyRegisters(image.registers);
    // A supervisor call changes neither words nor registers, so the run may leave it out.
    const wanted = slice.count - (slice.end === "supervisor" ? 1 : 0);
    const stops: number[] = [];
    this.data.words[AT.passes - DATA] = 0;
    let [completed, own] = [0, 0];
    while (own < wanted && completed < 2 * BLOCK_WORDS * wanted && stops.length <= MOST_STOPS) {
      const { instructions, stop } = run(registers, host, { instructions: wanted - own, before: 0 });
      completed += instructions;
      own = completed - this.addedBy(registers);
      if (stop.reason === "limit") continue;
      if (this.placeOf(registers) !== this.stopping) break;
      stops.push(image.instructions + own);
      registers.ic++;
    }
    const { words } = memory.close();
    return own === wanted && outcomeOf(registers, words) === outcomeOf(slice.registers, slice.words)
      ? stops
      : undefined;
  }

  private hostOf(memory: SliceMemory): Host {
    const { segment: own, offset: site } = this.site;
    return {
      block: (segment, offset, access) => {
        if (segment === own && offset >= DATA) return offset >= CODE ? this.code : this.data;
        const block = memory.block(segment, offset, access);
        const isPatched = segment === own && Math.floor(offset / BLOCK_WORDS) === Math.floor(site / BLOCK_WORDS);
        return block && isPatched ? this.patched : block;
      },
      masterModeEntry: () => "refuse",
      executePair: () => "refuse",
      clock: () => 0,
    };
  }

  /** Which word of the probe is next; negative outside it. */
  private placeOf({ pbr, ic }: Registers): number {
    return pbr === this.site.segment ? ic - CODE : -1;
  }

  /** How many of the instructions so far were the probe's own. */
  private addedBy(registers: Registers): number {
    const before = (place: number): number =>
      1 + place - Number(place > this.stopping) - Number(place > this.displaced);
    const place = this.placeOf(registers);
    const passes = this.data.words[AT.passes - DATA] - Number(place > COUNTING);
    return passes * before(this.displaced + 2) + (place < 0 ? 0 : before(place));
  }
}

/** Instructions that put the left side in A, and change no other register. They agree with `baseOfProcedure`. */
function loading(
  left: Comparison["left"],
  role: number,
  isEntry: boolean,
  allPassLists: boolean,
): number[] | undefined {
  if ("register" in left) {
    if (left.register === "a") return [];
    if (left.register === "q") return [plain("stq", AT.q), plain("lda", AT.q)];
    return /^x\d$/.test(left.register)
      ? [plain("eaa", 0, TAG.X0 + Number(left.register[1])), plain("arl", 18)]
      : undefined;
  }
  const { base, offset, tag } = left;
  if (tag !== TAG.NONE && tag !== TAG.RI) return undefined;
  if (base === undefined) return [plain("lda", AT.pointer, TAG.RI)];
  if (Math.abs(offset) >= REACH) return undefined;
  const load = wordOf("lda", base, offset, tag);
  const isInBody = role < ROLE.saveStart || role === ROLE.returnStart;
  if (isInBody) return (base === AP && isEntry) || (base === LP && role === ROLE.list) ? undefined : [load];
  if (base !== AP || role !== ROLE.saveStart || !allPassLists) return undefined;
  const findList = [
    wordOf("lda", LP, 0),
    plain("ldcf", ldcfOperand(AP, AB)),
    wordOf("eapap", SP, FRAME.argumentPointer, TAG.RI + TAG.AU),
  ];
  return [plain("stb", AT.bases), ...findList, load, plain("ldb", AT.bases)];
}

/** Whether an instruction takes a word of its own segment as data. */
function reads(word: number, offset: number): boolean {
  const { y, base, opcode, tag } = instructionFields(word);
  if (y !== offset || base !== undefined || tag === TAG.DU || tag === TAG.DL) return false;
  return /^(read|execute)/.test(instructionWithOpcode(opcode)?.operand ?? "");
}

function outcomeOf({ a, q, e, x, bases, indicators }: Registers, words: Words[]): string {
  const runs = words.map(({ segment, offset, values }) => `${segment} ${offset} ${values.join()}`);
  return [a, q, e, ...x, ...bases, indicators, ...runs].join(";");
}
