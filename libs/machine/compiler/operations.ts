// JavaScript for the commonest operations. It mirrors ../operations/, which compiled code calls for all the rest.
// Whatever might fault is left to the interpreter, before anything has changed.
import { SB, SP, STORED_SCALE } from "../bases.js";
import type { FamilyName } from "../instructions.js";
import { EXPONENT_SCALE } from "../operations/loads.js";
import { FARTHEST } from "../operations/shifts.js";
import { ALL_INDICATORS, CARRY, EXPONENT_OVERFLOW, EXPONENT_UNDERFLOW, OVERFLOW } from "../registers.js";
import { TAG } from "../tags.js";
import { HALF, HALF_MASK, HALF_SIGN, WORD, WORD_SIGN } from "../words.js";
import { throughBase } from "./addresses.js";
import { INDICATORS, setIndicators, upperOf } from "./variables.js";

export interface Site {
  /** An expression for the operand: `y[at]`, or the number that DU or DL gives. */
  y: string;
  /** The register of the instruction's family. */
  n: number;
  ic: number;
  /** A statement that hands the instruction to the interpreter. */
  giveUp: string;
}

/** One that transfers leaves its target in `segment` and `offset`. */
export type Template = (site: Site) => string;

const times = (count: number, code: (i: number) => string): string =>
  Array.from({ length: count }, (_, i) => code(i)).join(" ");
const lowerOf = (word: string): string => `(${word} & ${HALF_MASK})`;
const signedOf = (word: string): string => `(${word} < ${WORD_SIGN} ? ${word} : ${word} - ${WORD})`;
const test = (word: string): string => `zero = sign = ${word};`;
const load = (to: string, word: string): string => `${to} = ${test(word)}`;
const loadIndex = (n: number, half: string): string => `x[${n}] = half = ${half}; ${test(`half * ${HALF}`)}`;

/** `unlessOverflow` is the site's `giveUp`, or nothing for a sum that cannot overflow. */
function add(to: string, left: string, right: string, unlessOverflow?: string): string {
  const overflows = `${left} < ${WORD_SIGN} ? operand < ${WORD_SIGN} && word >= ${WORD_SIGN}
    : operand >= ${WORD_SIGN} && word < ${WORD_SIGN}`;
  return `operand = ${right}; word = ${left} + operand; half = 0;
    if (word >= ${WORD}) { word -= ${WORD}; half = ${CARRY}; }
    ${unlessOverflow ? `if (${overflows}) ${unlessOverflow}` : ""}
    carry = half; ${load(to, "word")}`;
}

function subtract(to: string, left: string, right: string, unlessOverflow?: string): string {
  const overflows = `${left} < ${WORD_SIGN} ? operand >= ${WORD_SIGN} && word >= ${WORD_SIGN}
    : operand < ${WORD_SIGN} && word < ${WORD_SIGN}`;
  return `operand = ${right}; word = ${left} - operand; half = ${CARRY};
    if (word < 0) { word += ${WORD}; half = 0; }
    ${unlessOverflow ? `if (${overflows}) ${unlessOverflow}` : ""}
    carry = half; ${load(to, "word")}`;
}

/** As in the hardware, a difference adds the one's complement and a carry. */
function addToIndex({ y, n, giveUp }: Site, subtracts: boolean, mayOverflow: boolean): string {
  return `tag = ${upperOf(y)} ^ ${subtracts ? HALF_MASK : 0}; base = x[${n}]; slot = base + tag + ${Number(subtracts)};
    ${mayOverflow ? `if ((base ^ slot) & (tag ^ slot) & ${HALF_SIGN}) ${giveUp}` : ""}
    carry = slot >= ${HALF} ? ${CARRY} : 0; ${loadIndex(n, lowerOf("slot"))}`;
}

function compare(left: string, right: string): string {
  return `word = ${left}; operand = ${right}; zero = word - operand; carry = zero >= 0 ? ${CARRY} : 0;
    sign = ${signedOf("word")} < ${signedOf("operand")} ? ${WORD_SIGN} : 0;`;
}

function negate(to: string, word: string, giveUp: string): string {
  return `word = ${word}; if (word === ${WORD_SIGN}) ${giveUp} ${load(to, `word === 0 ? 0 : ${WORD} - word`)}`;
}

function bitwise(left: string, operator: string, right: string): string {
  return `(${upperOf(left)} ${operator} ${upperOf(right)}) * ${HALF} + ${lowerOf(`(${left} ${operator} ${right})`)}`;
}

function shiftLeft(register: string): string {
  return `operand = powers[${FARTHEST} + (offset & ${FARTHEST})];
    word = ${register} * operand; word -= Math.floor(word / ${WORD}) * ${WORD};
    carry = ${signedOf("word")} === ${signedOf(register)} * operand ? 0 : ${CARRY}; ${load(register, "word")}`;
}

function shiftRight(register: string, value: string): string {
  return `word = Math.floor(${value} * powers[${FARTHEST} - (offset & ${FARTHEST})]);
    ${load(register, `word < 0 ? word + ${WORD} : word`)}`;
}

/** A and Q have the same instructions. */
function accumulator(r: "a" | "q"): Record<string, Template> {
  const R = r.toUpperCase();
  return {
    [`LD${R}`]: ({ y }) => load(r, y),
    [`LC${R}`]: ({ y, giveUp }) => negate(r, y, giveUp),
    [`EA${R}`]: () => load(r, `offset * ${HALF}`),
    [`ST${R}`]: ({ y }) => `${y} = ${r};`,
    [`AD${R}`]: ({ y, giveUp }) => add(r, r, y, giveUp),
    [`ADL${R}`]: ({ y }) => add(r, r, y),
    [`AS${R}`]: ({ y, giveUp }) => add(y, r, y, giveUp),
    [`SB${R}`]: ({ y, giveUp }) => subtract(r, r, y, giveUp),
    [`SBL${R}`]: ({ y }) => subtract(r, r, y),
    [`SS${R}`]: ({ y, giveUp }) => subtract(y, r, y, giveUp),
    [`CMP${R}`]: ({ y }) => compare(r, y),
    [`AN${R}`]: ({ y }) => load(r, bitwise(r, "&", y)),
    [`OR${R}`]: ({ y }) => load(r, bitwise(r, "|", y)),
    [`ER${R}`]: ({ y }) => load(r, bitwise(r, "^", y)),
    [`CAN${R}`]: ({ y }) => test(bitwise(r, "&", y)),
    [`${R}LS`]: () => shiftLeft(r),
    [`${R}RS`]: () => shiftRight(r, signedOf(r)),
    [`${R}RL`]: () => shiftRight(r, r),
  };
}

/** A base's value lies above its five control bits: partner, external, locked. */
function setBase({ n, giveUp }: Site, value: string): string {
  return n === SB ? giveUp : `bases[${n}] = (${lowerOf(value)} << 5) | (bases[${n}] & 31);`;
}

function point({ n, giveUp }: Site, segment: string, offset: string): string {
  return `base = bases[${n}]; slot = (base >> 2) & 7;
    if (base & 2 || (slot === ${SB} && ${segment} !== bases[${SB}] >> 5)) ${giveUp}
    bases[slot] = (${segment} << 5) | (bases[slot] & 31); bases[${n}] = (${offset} << 5) | (base & 31);`;
}

function addToBase(site: Site): string {
  return `half = (bases[${site.n}] >> 5) + ${upperOf(site.y)}; ${setBase(site, "half")}`;
}

/** SAVE's `ADBsp lp↑0`, which must not wrap round. */
export const PUSH_FRAME: Template = (site) =>
  `if ((bases[${SP}] >> 5) + ${upperOf(site.y)} >= ${HALF}) ${site.giveUp} ${addToBase(site)}`;

const clear = (indicator: number): string => `cpu.indicators &= ${~indicator};`;
const after = (ic: number, words: number): number => (ic + words) & HALF_MASK;

export const TEMPLATES: Partial<Record<FamilyName, Template>> = {
  ...accumulator("a"),
  ...accumulator("q"),
  LDAQ: () => "a = sign = y[at]; q = y[at + 1]; zero = a + q;",
  STAQ: () => "y[at] = a; y[at + 1] = q;",
  STI: ({ y }) => `${y} = ${upperOf(y)} * ${HALF} + ${INDICATORS};`,
  STC1: ({ y, ic }) => `${y} = ${after(ic, 1) * HALF} + ${INDICATORS};`,
  STZ: ({ y }) => `${y} = 0;`,
  SZN: ({ y }) => test(y),
  AOS: ({ y, giveUp }) => add(y, "1", y, giveUp),
  NEG: ({ giveUp }) => negate("a", "a", giveUp),
  NOP: () => "",

  LDXn: ({ y, n }) => loadIndex(n, upperOf(y)),
  LXLn: ({ y, n }) => loadIndex(n, lowerOf(y)),
  EAXn: ({ n }) => loadIndex(n, "offset"),
  STXn: ({ y, n }) => `${y} = x[${n}] * ${HALF} + ${lowerOf(y)};`,
  ADXn: (site) => addToIndex(site, false, true),
  ADLXn: (site) => addToIndex(site, false, false),
  SBXn: (site) => addToIndex(site, true, true),
  SBLXn: (site) => addToIndex(site, true, false),
  CMPXn: ({ y, n }) => compare(`x[${n}] * ${HALF}`, `${upperOf(y)} * ${HALF}`),
  LREG: () => `${times(4, (i) => `word = y[at + ${i}]; x[${2 * i}] = ${upperOf("word")}; x[${2 * i + 1}] = ${lowerOf("word")};`)}
    a = y[at + 4]; q = y[at + 5]; cpu.e = (y[at + 6] / ${EXPONENT_SCALE}) | 0;`,
  SREG: () => `${times(4, (i) => `y[at + ${i}] = x[${2 * i}] * ${HALF} + x[${2 * i + 1}];`)}
    y[at + 4] = a; y[at + 5] = q; y[at + 6] = cpu.e * ${EXPONENT_SCALE}; y[at + 7] = 0;`,

  LBRn: (site) => setBase(site, upperOf(site.y)),
  SBRn: ({ y, n }) => `${y} = bases[${n}] * ${STORED_SCALE};`,
  ADBn: addToBase,
  EABn: (site) => setBase(site, "offset"),
  EAPn: (site) => point(site, "segment", "offset"),
  STPn: ({ n }) => `${throughBase(n, 0)} y[at] = segment * ${HALF} + ${TAG.ITS}; y[at + 1] = offset * ${HALF};`,
  LDB: () => times(SB, (n) => `bases[${n}] = (y[at + ${n}] / ${STORED_SCALE}) & ~1;`),
  STB: () => times(8, (n) => `y[at + ${n}] = bases[${n}] * ${STORED_SCALE};`),
  STCD: ({ ic }) => `y[at] = pbr * ${HALF} + ${TAG.ITS}; y[at + 1] = ${after(ic, 2) * HALF} + ${INDICATORS};`,

  TSXn: ({ n, ic }) => `x[${n}] = ${after(ic, 1)};`,
  TSBn: (site) => point(site, "pbr", `${after(site.ic, 1)}`),
  TOV: () => clear(OVERFLOW),
  TEO: () => clear(EXPONENT_OVERFLOW),
  TEU: () => clear(EXPONENT_UNDERFLOW),
  RET: ({ y }) => `segment = pbr; offset = ${upperOf(y)}; ${setIndicators(`${y} & ${ALL_INDICATORS}`)}`,
  RTCD: () => `segment = ${upperOf("y[at]")}; word = y[at + 1]; offset = ${upperOf("word")};
    ${setIndicators(`word & ${ALL_INDICATORS}`)}`,
};

/** LDCF, whose operand is known when it is compiled. `pairing` is a base with the value 0. */
export function pair(n: number, pairing: number): string {
  return `bases[${n}] = (bases[${n}] & ~31) | ${pairing};`;
}
