// JavaScript for the common kinds of address. It mirrors ../addressing.ts, and changes no register
// or word, so wherever it meets something else it can leave the whole instruction to the interpreter.
import { IN_BLOCK, READ, SLOT_STRIDE } from "../associative-memory.js";
import { TAG } from "../tags.js";
import { baseOf, displacementOf, HALF_MASK, THROUGH_BASE, tagOf, upper } from "../words.js";
import { upperOf } from "./variables.js";

export function throughBase(base: string | number, displacement: string | number): string {
  return `base = bases[${base}];
    if (base & 2) { segment = base >> 5; offset = ${displacement} & ${HALF_MASK}; }
    else { segment = bases[(base >> 2) & 7] >> 5; offset = ((base >> 5) + ${displacement}) & ${HALF_MASK}; }`;
}

function addRegister(designator: number, ic: number): string {
  if (designator === TAG.NONE) return "";
  const halves = {
    [TAG.AU]: upperOf("a"),
    [TAG.QU]: upperOf("q"),
    [TAG.AL]: "(a | 0)",
    [TAG.QL]: "(q | 0)",
  };
  const value = designator === TAG.IC ? ic : (halves[designator as keyof typeof halves] ?? `x[${designator & 7}]`);
  return `offset = (offset + ${value}) & ${HALF_MASK};`;
}

/** Finds `count` words in the associative memory, or else does `giveUp`. */
export function locate(count: number, access: number, giveUp: string): string {
  return `at = offset & ${IN_BLOCK & -count};
    slot = (((segment * ${SLOT_STRIDE} + (offset >> 6)) & 255) << 2) | ${access};
    if (keys[slot] !== ((segment << 12) | (offset >> 6)) || at + ${count} > limits[slot]) ${giveUp}
    y = blocks[slot];`;
}

/** One indirect word or ITS pair, which must close the chain with an index register or with no tag. */
function indirect(remembered: string | undefined, giveUp: string): string {
  return `${locate(1, READ, giveUp)}
    word = y[at]; tag = word & 63;
    if (tag === ${TAG.ITS}) {
      if (at & 1 || at + 2 > limits[slot]) ${giveUp}
      segment = ${upperOf("word")}; word = y[at + 1]; offset = ${upperOf("word")}; tag = word & 63;
    } else {
      offset = ${upperOf("word")};
      if (word & ${THROUGH_BASE}) { ${throughBase("offset >> 15", "((offset << 17) >> 17)")} }
    }
    if (tag !== 0) {
      if (tag >> 3 !== 1) ${giveUp}
      ${remembered === undefined ? `offset = (offset + x[tag & 7]) & ${HALF_MASK};` : ""}
    }
    ${remembered ?? ""}`;
}

/** The address field alone, as the masks of STCA and its like leave it. */
export function untaggedAddress(word: number): string {
  const y = upper(word);
  return word & THROUGH_BASE ? throughBase(baseOf(y), displacementOf(y)) : `segment = pbr; offset = ${y};`;
}

/** Undefined for DU, DL and the tally tags. */
export function address(word: number, ic: number, giveUp: string): string | undefined {
  const designator = tagOf(word) & 0o17;
  const type = tagOf(word) - designator;
  if (designator === TAG.DU || designator === TAG.DL) return undefined;
  const register = addRegister(designator, ic);
  if (type === TAG.NONE) return `${untaggedAddress(word)} ${register}`;
  if (type === TAG.RI) return `${untaggedAddress(word)} ${register} ${indirect(undefined, giveUp)}`;
  return type === TAG.IR ? `${untaggedAddress(word)} ${indirect(register, giveUp)}` : undefined;
}
