// Code for the common loads, stores, sums, logic and shifts. It mirrors ../operations/.
import { ALL_INDICATORS } from "../registers.js";
import { HALF, WORD, WORD_SIGN } from "../words.js";
import { found, type Site } from "./addresses.js";
import {
  a,
  carry,
  e,
  halves,
  indicators,
  lower,
  offset,
  operand,
  q,
  scratch,
  setIndicators,
  sign,
  signed,
  tag,
  toWord,
  upper,
  word,
  x,
  zero,
} from "./registers.js";
import { type Template, type Templates, times } from "./template.js";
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
  when,
  xor,
} from "./wasm.js";

const ONES = WORD - 1;
const EXPONENT_SHIFT = 28;
const test = (value: Value): Code => [zero.set(value), sign.set(zero)];
const load = (to: Place, value: Value): Code => [test(value), to.set(zero)];

/** An index register takes part in arithmetic as the upper half of a word. */
const index = (n: number): Place => ({ get: text(halves(x(n))), set: (value) => x(n).set(upper(value)) });
const upperAlone = (y: Value): Code => and(y, WORD - HALF);

/** Without a site, the sum cannot overflow. */
function sum(to: Place, first: Value, second: Value, carryIn: Value, site?: Site): Code {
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

function shiftLeft(site: Site, register: Place, entering: Value = 0): Code {
  const signChanged = unequal(right(signed(word), scratch), signed(register));
  return [
    [shiftCount(site), word.set(or(toWord(left(register, scratch)), entering))],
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
    [`${name}LR`]: (site) => [
      shiftCount(site),
      load(register, or(toWord(left(register, scratch)), fromNext(register))),
    ],
    [`${name}RL`]: (site) => [shiftCount(site), load(register, right(register, scratch))],
  };
}

const loadAQ = (high: Value, low: Value): Code => [a.set(high), q.set(low), sign.set(a), zero.set(or(a, q))];

/** As `sum`, on AQ. `ones` is 0 to add the pair, or all ones to subtract it. */
function sumOfPairs(ones: number, site?: Site): Code {
  const low = add(q, xor(found(1), ones), ones & 1);
  return [tag.set(low), sum(a, a, xor(found(0), ones), right(tag, 36), site), loadAQ(a, toWord(tag))];
}

const onPairs = (operator: typeof and): Code => loadAQ(operator(a, found(0)), operator(q, found(1)));

/** What enters a word from the right as the next one is shifted left, and from the left as the last is shifted right. */
const fromNext = (next: Value): Code => right(next, subtract(36, scratch));
const fromLast = (last: Value): Code => toWord(left(last, subtract(36, scratch)));

function shiftAQRight(site: Site, high: Value): Code {
  return [shiftCount(site), word.set(or(fromLast(a), right(q, scratch))), loadAQ(toWord(right(high, scratch)), word)];
}

/** The 72-bit product's upper word is put together from two products that fit. */
const MULTIPLY: Template = (_, y) => {
  const high = right(add(multiply(word, upper(operand)), upper(multiply(word, lower(operand)))), 18);
  return [word.set(signed(q)), operand.set(signed(y)), loadAQ(toWord(high), toWord(multiply(word, operand)))];
};

const DIVIDE: Template = ({ giveUpIf }, y) => [
  [word.set(signed(q)), operand.set(signed(y)), giveUpIf(equal(operand, 0)), giveUpIf(equal(q, WORD_SIGN))],
  [a.set(toWord(remainder(word, operand))), load(q, toWord(quotient(word, operand)))],
];

export const ARITHMETIC: Templates = {
  ...accumulator("A", a),
  ...accumulator("Q", q),
  ...common("Xn", index, upperAlone),
  LXLn: (_, y, n) => load(index(n), halves(lower(y))),
  STXn: (_, y, n) => found().set(halves(x(n), lower(y))),
  SXLn: (_, y, n) => found().set(or(upperAlone(y), x(n))),
  LDAQ: () => loadAQ(found(0), found(1)),
  STAQ: () => [found(0).set(a), found(1).set(q)],
  ADAQ: (site) => sumOfPairs(0, site),
  ADLAQ: () => sumOfPairs(0),
  SBAQ: (site) => sumOfPairs(ONES, site),
  SBLAQ: () => sumOfPairs(ONES),
  CMPAQ: () => when(equal(a, found(0)), [compare(q, found(1)), sign.set(right(zero, 36))], compare(a, found(0))),
  ANAQ: () => onPairs(and),
  ORAQ: () => onPairs(or),
  ERAQ: () => onPairs(xor),
  LLS: (site) => [shiftLeft(site, a, fromNext(q)), loadAQ(a, toWord(left(q, scratch)))],
  LRS: (site) => shiftAQRight(site, signed(a)),
  LRL: (site) => shiftAQRight(site, a),
  FLD: (_, y) => [word.set(y), e.set(right(word, EXPONENT_SHIFT)), loadAQ(toWord(left(word, 8)), 0)],
  FST: () => found().set(or(left(e, EXPONENT_SHIFT), right(a, 8))),
  STZ: () => found().set(0),
  SZN: (_, y) => test(y),
  AOS: (site, y) => sum(found(), 1, y, 0, site),
  NEG: (site) => negate(site, a, a),
  MPY: MULTIPLY,
  DIV: DIVIDE,
  NOP: () => [],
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
};
