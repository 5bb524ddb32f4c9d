// Code for the common operations. It mirrors ../operations/, and compiler.test.ts holds the two together.
// Whatever would fault is left to the interpreter, before anything has changed.
import { basePartner, isExternal, isLocked, SB, SP } from "../bases.js";
import type { FamilyName } from "../instructions.js";
import { ALL_INDICATORS, EXPONENT_OVERFLOW, EXPONENT_UNDERFLOW, OVERFLOW } from "../registers.js";
import { TAG } from "../tags.js";
import { HALF, HALF_MASK, WORD, WORD_SIGN } from "../words.js";
import { baseAddress, found, type Site } from "./addresses.js";
import {
  a,
  base,
  carry,
  e,
  halves,
  indicators,
  lower,
  offset,
  operand,
  pbr,
  q,
  scratch,
  segment,
  setIndicators,
  sign,
  signed,
  storedIndicators,
  toWord,
  upper,
  word,
  x,
  zero,
} from "./registers.js";
import {
  add,
  and,
  type Code,
  equal,
  left,
  multiply,
  notBelow,
  oneIf,
  or,
  type Place,
  quotient,
  remainder,
  right,
  subtract,
  text,
  unequal,
  type Value,
  xor,
} from "./wasm.js";

/**
 * `y` is the operand, and `n` the register of the instruction's family. A transfer leaves its target in `segment`
 * and `offset`. Undefined leaves the instruction to the interpreter.
 */
export type Template = (site: Site, y: Value, n: number) => Code | undefined;

const ONES = WORD - 1;
const EXPONENT_SHIFT = 28;
/** A stored base has its value in the upper half, and its control bits from here up. */
const PAIRING_SHIFT = 13;

const times = (count: number, code: (i: number) => Code): Code => Array.from({ length: count }, (_, i) => code(i));
const after = ({ ic }: Site, words: number): number => (ic + words) & HALF_MASK;
const test = (value: Value): Code => [zero.set(value), sign.set(zero)];
const load = (to: Place, value: Value): Code => [test(value), to.set(zero)];

/** An index register takes part in arithmetic as the upper half of a word. */
const index = (n: number): Place => ({ get: text(halves(x(n))), set: (value) => x(n).set(upper(value)) });
const upperAlone = (y: Value): Code => and(y, WORD - HALF);

/** Without a site, the sum cannot overflow. */
function sum(to: Place, first: Value, second: Value, carryIn: number, site?: Site): Code {
  const overflows = unequal(and(xor(word, scratch), xor(operand, scratch), WORD_SIGN), 0);
  return [
    [word.set(first), operand.set(second), scratch.set(add(word, operand, carryIn))],
    [site?.giveUpIf(overflows) ?? [], carry.set(scratch), load(to, toWord(scratch))],
  ];
}

const difference = (to: Place, first: Value, second: Value, site?: Site): Code =>
  sum(to, first, xor(second, ONES), 1, site);

function compare(first: Value, second: Value): Code {
  return [
    [word.set(first), operand.set(second), zero.set(subtract(word, operand)), carry.set(add(zero, WORD))],
    sign.set(right(subtract(signed(word), signed(operand)), 36)),
  ];
}

function negate({ giveUpIf }: Site, to: Place, value: Value): Code {
  return [word.set(value), giveUpIf(equal(word, WORD_SIGN)), load(to, toWord(subtract(0, word)))];
}

const shiftCount = ({ giveUpIf }: Site): Code => [scratch.set(and(offset, 127)), giveUpIf(notBelow(scratch, 36))];

function shiftLeft(site: Site, register: Place): Code {
  const signChanged = unequal(right(signed(word), scratch), signed(register));
  return [
    [shiftCount(site), word.set(toWord(left(register, scratch)))],
    [carry.set(multiply(oneIf(signChanged), WORD)), load(register, word)],
  ];
}

/** The instructions that A, Q and the index registers have alike, by the register's name in a mnemonic. */
function common(name: string, register: (n: number) => Place, part: (y: Value) => Value): Record<string, Template> {
  return {
    [`LD${name}`]: (_, y, n) => load(register(n), part(y)),
    [`LC${name}`]: (site, y, n) => negate(site, register(n), part(y)),
    [`EA${name}`]: (_, _y, n) => load(register(n), halves(offset)),
    [`AD${name}`]: (site, y, n) => sum(register(n), register(n), part(y), 0, site),
    [`ADL${name}`]: (_, y, n) => sum(register(n), register(n), part(y), 0),
    [`SB${name}`]: (site, y, n) => difference(register(n), register(n), part(y), site),
    [`SBL${name}`]: (_, y, n) => difference(register(n), register(n), part(y)),
    [`CMP${name}`]: (_, y, n) => compare(register(n), part(y)),
    [`AN${name}`]: (_, y, n) => load(register(n), and(register(n), part(y))),
    [`OR${name}`]: (_, y, n) => load(register(n), or(register(n), part(y))),
    [`ER${name}`]: (_, y, n) => load(register(n), xor(register(n), part(y))),
    [`CAN${name}`]: (_, y, n) => test(and(register(n), part(y))),
  };
}

function accumulator(name: string, register: Place): Record<string, Template> {
  return {
    ...common(
      name,
      () => register,
      (y) => y,
    ),
    [`ST${name}`]: () => found().set(register),
    [`AS${name}`]: (site, y) => sum(found(), register, y, 0, site),
    [`SS${name}`]: (site, y) => difference(found(), register, y, site),
    [`ANS${name}`]: (_, y) => load(found(), and(register, y)),
    [`ORS${name}`]: (_, y) => load(found(), or(register, y)),
    [`ERS${name}`]: (_, y) => load(found(), xor(register, y)),
    [`${name}LS`]: (site) => shiftLeft(site, register),
    [`${name}RS`]: (site) => [shiftCount(site), load(register, toWord(right(signed(register), scratch)))],
    [`${name}RL`]: (site) => [shiftCount(site), load(register, right(register, scratch))],
  };
}

const loadAQ = (high: Value, low: Value): Code => [a.set(high), q.set(low), sign.set(a), zero.set(or(a, q))];

/** The 72-bit product's upper word is put together from two products that fit. */
const MULTIPLY: Template = (_, y) => {
  const high = right(add(multiply(word, upper(operand)), upper(multiply(word, lower(operand)))), 18);
  return [word.set(signed(q)), operand.set(signed(y)), loadAQ(toWord(high), toWord(multiply(word, operand)))];
};

const DIVIDE: Template = ({ giveUpIf }, y) => [
  [word.set(signed(q)), operand.set(signed(y)), giveUpIf(equal(operand, 0)), giveUpIf(equal(q, WORD_SIGN))],
  [a.set(toWord(remainder(word, operand))), load(q, toWord(quotient(word, operand)))],
];

const setBase = (n: number, value: Value): Code | undefined => (n === SB ? undefined : base(n).set(lower(value)));

function point({ pairings, giveUpIf }: Site, n: number, within: Value, to: Value): Code | undefined {
  if (isExternal(pairings[n])) return setBase(n, within);
  const partner = basePartner(pairings[n]);
  return [partner === SB ? giveUpIf(unequal(within, base(SB))) : base(partner).set(within), base(n).set(to)];
}

const storedBase = ({ pairings }: Site, n: number): Code => halves(base(n), pairings[n] << PAIRING_SHIFT);

/** Only a block with the same pairings, in which the unused bits are zero. LDB sets no lock. */
const LOAD_BASES: Template = ({ pairings, giveUpIf }) => {
  if (pairings.slice(0, SB).some(isLocked)) return undefined;
  const differences = Array.from({ length: SB }, (_, n) => xor(found(n), pairings[n] << PAIRING_SHIFT));
  return [giveUpIf(unequal(lower(or(0, ...differences)), 0)), times(SB, (n) => base(n).set(upper(found(n))))];
};

/** SAVE's `ADBsp lp↑0`, which must not wrap round. */
export const PUSH_FRAME: Template = ({ giveUpIf }, y) => [
  [word.set(add(base(SP), upper(y))), giveUpIf(notBelow(word, HALF)), base(SP).set(word)],
];

const clear = (indicator: number): Code => storedIndicators.set(and(storedIndicators, ~indicator));
const restore = (from: Value): Code => [
  word.set(from),
  offset.set(upper(word)),
  setIndicators(and(word, ALL_INDICATORS)),
];
const NOTHING: Template = () => [];

export const TEMPLATES: Partial<Record<FamilyName, Template>> = {
  ...accumulator("A", a),
  ...accumulator("Q", q),
  ...common("Xn", index, upperAlone),
  LXLn: (_, y, n) => load(index(n), halves(lower(y))),
  STXn: (_, y, n) => found().set(halves(x(n), lower(y))),
  SXLn: (_, y, n) => found().set(or(upperAlone(y), x(n))),
  LDAQ: () => loadAQ(found(0), found(1)),
  STAQ: () => [found(0).set(a), found(1).set(q)],
  STZ: () => found().set(0),
  SZN: (_, y) => test(y),
  AOS: (site, y) => sum(found(), 1, y, 0, site),
  NEG: (site) => negate(site, a, a),
  MPY: MULTIPLY,
  DIV: DIVIDE,
  NOP: NOTHING,
  LDI: (_, y) => setIndicators(and(y, ALL_INDICATORS)),
  STI: (_, y) => found().set(or(upperAlone(y), indicators)),
  LREG: () => [
    times(4, (i) => [word.set(found(i)), x(2 * i).set(upper(word)), x(2 * i + 1).set(lower(word))]),
    [a.set(found(4)), q.set(found(5)), e.set(right(found(6), EXPONENT_SHIFT))],
  ],
  SREG: () => [
    times(4, (i) => found(i).set(halves(x(2 * i), x(2 * i + 1)))),
    [found(4).set(a), found(5).set(q), found(6).set(left(e, EXPONENT_SHIFT)), found(7).set(0)],
  ],

  LBRn: (_, y, n) => setBase(n, upper(y)),
  SBRn: (site, _, n) => found().set(storedBase(site, n)),
  ADBn: (_, y, n) => setBase(n, add(base(n), upper(y))),
  EABn: (_, _y, n) => setBase(n, offset),
  EAPn: (site, _, n) => point(site, n, segment, offset),
  STPn: (site, _, n) => {
    const [within, to] = baseAddress(site, n);
    return [found(0).set(halves(within, TAG.ITS)), found(1).set(halves(to))];
  },
  LDB: LOAD_BASES,
  STB: (site) => times(8, (n) => found(n).set(storedBase(site, n))),
  STCD: (site) => [found(0).set(halves(pbr, TAG.ITS)), found(1).set(halves(after(site, 2), indicators))],

  ...Object.fromEntries(["TRA", "TSS", "TZE", "TNZ", "TMI", "TPL", "TRC", "TNC", "TTF"].map((name) => [name, NOTHING])),
  TOV: () => clear(OVERFLOW),
  TEO: () => clear(EXPONENT_OVERFLOW),
  TEU: () => clear(EXPONENT_UNDERFLOW),
  TSXn: (site, _, n) => x(n).set(after(site, 1)),
  TSBn: (site, _, n) => point(site, n, pbr, after(site, 1)),
  RET: (_, y) => [segment.set(pbr), restore(y)],
  RTCD: () => [segment.set(upper(found(0))), restore(found(1))],
};
