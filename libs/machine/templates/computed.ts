// Computed arguments, for a host that offers `computedArguments`: what its supervisor does at an XP pair and at the MME
// that ends the computation. Only the usual case is here, in which the pair is the instruction's first indirect word.
import { LB, LP, SB, SP } from "../bases.js";
import { COMPUTING_FRAME, type ComputedArguments } from "../contract.js";
import { instructionNamed } from "../instructions.js";
import { READ, WRITE } from "../interpreter/associative-memory.js";
import { ALL_INDICATORS } from "../registers.js";
import { TAG } from "../tags.js";
import {
  add,
  and,
  cell64,
  equal,
  keep,
  less,
  not,
  or,
  type Place,
  unequal,
  type Value,
  when,
} from "../wasm/builder.js";
import { AT } from "../wasm/layout.js";
import { HALF, RESERVED_BITS } from "../words.js";
import { firstIndirectAddress, locate, locateSome, tagOf, type Word, wordOf } from "./addressing.js";
import { base, EXTERNAL, writePairing } from "./bases.js";
import { loadBases, moveControl, storedBase } from "./operations/control.js";
import { shapeOf, Trait } from "./shapes.js";
import {
  a,
  e,
  giveUpIf,
  halves,
  ic,
  indicators,
  journal,
  journalled,
  lower,
  pbr,
  q,
  setIndicators,
  upper,
  x,
} from "./state.js";

/** In the order of their cells at `AT.computing`. */
export const SETTINGS = ["supervisor", "code", "returnOffset", "frameWords", "linkage", "section"] as const;
const setting = (name: keyof ComputedArguments): Value => cell64(AT.computing + 8 * SETTINGS.indexOf(name));

const MME = instructionNamed("mme")?.opcode as number;
/** The instruction, and an ITS pair for the cell that holds the value. */
export const JOURNAL_WORDS = 3;

/** The words that are used, eight to a mask, from eight below the frame. Those between may lie past the stack's end. */
const USED = { [WRITE]: [0xe0, 0xff, 0x7f, 0x4f, 0x07], [READ]: [0xe0, 0x7f, 0x7f, 0x43] };

/** Finds the supervisor's frame and its journal, and gives a word by its offset in the frame. */
function locateFrame(frame: Value, access: keyof typeof USED): (offset: number) => Place {
  giveUpIf(or(less(frame, 8), and(frame, 7), less(HALF, add(frame, 8 * (USED[access].length - 1)))));
  const eights = USED[access].map((mask, i) =>
    locateSome({ segment: base(SB), offset: keep(add(frame, 8 * (i - 1))) }, mask, access),
  );
  return (offset) => cell64(8 * (offset & 7), eights[(offset >> 3) + 1]);
}

/** Gives up unless the word is an instruction that is sure to begin by reading an indirect word. */
function requireIndirect(word: Word): void {
  giveUpIf(or(shapeOf(word, Trait.FORMS_ADDRESS).mask, not(and(word.low, TAG.RI))));
}

function begin(word: Word, logging: Value): void {
  requireIndirect(word);
  const pair = firstIndirectAddress(word);
  const at = locate(pair, 2, READ);
  const [even, odd] = [keep(cell64(0, at)), keep(cell64(8, at))];
  giveUpIf(or(and(pair.offset, 1), unequal(tagOf(even), TAG.XP)));

  const callersWords = upper(cell64(0, locate({ segment: setting("linkage"), offset: base(LP) }, 1, READ)));
  const frame = keep(and(add(base(SP), callersWords, COMPUTING_FRAME.gap + JOURNAL_WORDS + 7), ~7));
  const inFrame = locateFrame(frame, WRITE);
  const argumentPointer = keep(add(frame, setting("frameWords"), COMPUTING_FRAME.argumentPointer));
  giveUpIf(or(and(argumentPointer, 1), less(HALF - 1, argumentPointer)));
  const pointerAt = locate({ segment: base(SB), offset: argumentPointer }, 2, WRITE);

  const store = (offset: number, words: Value[]): void => {
    for (const [i, each] of words.entries()) inFrame(offset + i).set(each);
  };
  const its = (segment: Value, offset: Value): Value[] => [halves(segment, TAG.ITS), halves(lower(offset))];
  const cell = its(pair.segment, add(pair.offset, odd)).map(keep);
  store(-JOURNAL_WORDS, [halves(word.y, word.low), ...cell]);
  store(COMPUTING_FRAME.bases, [0, 1, 2, 3, 4, 5, 6, 7].map(storedBase));
  store(COMPUTING_FRAME.registers, [...[0, 2, 4, 6].map((n) => halves(x(n), x(n + 1))), a, q, e]);
  store(COMPUTING_FRAME.place, [halves(pbr, ic), indicators]);
  store(COMPUTING_FRAME.returnPoint, its(setting("supervisor"), setting("returnOffset")));
  store(COMPUTING_FRAME.journalLength, [JOURNAL_WORDS]);
  store(COMPUTING_FRAME.list, [...cell, 0]);
  for (const [i, each] of its(base(SB), add(frame, COMPUTING_FRAME.list)).entries()) cell64(8 * i, pointerAt).set(each);

  const bases = [
    [SP, frame, SB << 2],
    [LP, setting("section"), LB << 2],
    [LB, setting("linkage"), EXTERNAL],
  ];
  for (const [n, value, pairing] of bases) {
    base(n).set(value);
    writePairing(n, pairing);
  }
  moveControl({ segment: keep(upper(even)), offset: keep(upper(odd)) }, logging);
}

/** Leaves the interrupted instruction at IC, with its journal. */
function end(word: Word, logging: Value): void {
  giveUpIf(or(unequal(pbr, setting("supervisor")), unequal(word.y, setting("code"))));
  const inFrame = locateFrame(keep(base(SP)), READ);
  giveUpIf(unequal(inFrame(COMPUTING_FRAME.journalLength), JOURNAL_WORDS));
  const words = [-3, -2, -1].map((offset) => keep(inFrame(offset)));
  requireIndirect(wordOf(words[0]));
  giveUpIf(or(unequal(tagOf(words[1]), TAG.ITS), tagOf(words[2])));

  for (const [i, each] of words.entries()) journal(i).set(each);
  journalled.set(JOURNAL_WORDS);
  loadBases((n) => inFrame(COMPUTING_FRAME.bases + n));
  const saved = (i: number): Value => inFrame(COMPUTING_FRAME.registers + i);
  for (let n = 0; n < 8; n++) x(n).set(n & 1 ? lower(saved(n >> 1)) : upper(saved(n >> 1)));
  a.set(saved(4));
  q.set(saved(5));
  e.set(and(saved(6), 0xff));
  setIndicators(and(inFrame(COMPUTING_FRAME.place + 1), ALL_INDICATORS));
  const place = keep(inFrame(COMPUTING_FRAME.place));
  moveControl({ segment: keep(upper(place)), offset: keep(lower(place)) }, logging);
}

/** Runs this word as the instruction at IC, if it begins or ends a computation. */
export function computedArgument(word: Word, logging: Value): void {
  giveUpIf(journalled);
  const isEntry = equal(and(word.low, (0o777 << 9) | RESERVED_BITS), MME << 9);
  when(
    isEntry,
    () => end(word, logging),
    () => begin(word, logging),
  );
}
