// What `print` and a condition can say: a number, a register, a constant or a word, and a comparison of two.
import type { Image } from "../../image/image.js";
import { objectOf } from "../../image/objects.js";
import { CLASSES, SUPERVISOR } from "../../image/segments.js";
import { BASE_NAMES, baseValue } from "../../machine/bases.js";
import { lower, signed, toWord, upper } from "../../machine/words.js";
import { UserError } from "../../util/errors.js";
import type { Comparison, Source } from "../conditions/probe.js";
import type { Location, StopCondition, StopTest } from "../replay/search.js";
import { attempt } from "./attempt.js";
import type { Moment, NoAddress } from "./frame.js";
import { UnknownName } from "./lookup.js";
import { isNumber, parseWord } from "./place-syntax.js";
import { addressOf, Scope } from "./scope.js";
import { allDescriptors, isPresent } from "./segment-names.js";
import { subprogramsOf } from "./subprograms.js";

/** A value with its names looked up. */
export interface Operand {
  /** Fewer than 36 for a short register. */
  bits: number;
  /** Whether `print/d` shows it with a sign. */
  isSigned: boolean;
  /** It lies in memory. */
  isPlace?: boolean;
  /** It has to be looked up again at each moment. */
  varies?: boolean;
  constant?: number;
  /** Where a probe can find it. */
  source?: Source;
  read(moment: Moment): number | NoAddress;
}

const REGISTER_NAMES = "$a, $q, their halves $au to $ql, $e, $x0 to $x7, $ap to $sb, $ic, $pbr and $count";

const register = (bits: number, isSigned: boolean, read: (moment: Moment) => number): Operand => ({
  bits,
  isSigned,
  read,
});

const REGISTERS = new Map<string, Operand>([
  ["a", register(36, true, ({ registers }) => registers.a)],
  ["q", register(36, true, ({ registers }) => registers.q)],
  ["au", register(18, true, ({ registers }) => upper(registers.a))],
  ["al", register(18, true, ({ registers }) => lower(registers.a))],
  ["qu", register(18, true, ({ registers }) => upper(registers.q))],
  ["ql", register(18, true, ({ registers }) => lower(registers.q))],
  ["e", register(8, true, ({ registers }) => registers.e)],
  ["ic", register(18, false, ({ registers }) => registers.ic)],
  ["pbr", register(18, false, ({ registers }) => registers.pbr)],
  ["count", register(36, true, ({ instructions }) => instructions)],
]);
for (const [at, base] of BASE_NAMES.entries()) {
  REGISTERS.set(
    `x${at}`,
    register(18, true, ({ registers }) => registers.x[at]),
  );
  REGISTERS.set(
    base,
    register(18, false, ({ registers }) => baseValue(registers.bases[at])),
  );
}

export function parseOperand(scope: Scope, text: string): Operand {
  if (isNumber(text)) return constant(parseWord(text));
  if (text.startsWith("$") && !/^\$pc\b/i.test(text)) {
    const found = REGISTERS.get(text.slice(1).toLowerCase());
    if (found) return { ...found, source: { register: text.slice(1).toLowerCase() } };
    throw new UserError(`there is no register ${text}; they are ${REGISTER_NAMES}`);
  }
  const reference = scope.refer(text);
  if (reference.base === undefined && !reference.meanings) {
    if (reference.tags.length === 0) return constant(toWord(reference.addend));
    throw new UserError(`"${text}" starts with a constant, and names no word`);
  }
  const meaning = scope.only(reference, text);
  const read = (moment: Moment): number | NoAddress => {
    if (meaning && !isPresent(moment.image, meaning.segment)) return "the process does not know its segment";
    const address = addressOf(reference, meaning, moment);
    if (typeof address === "string") return address;
    return moment.read(address.segment, address.offset) ?? "the process has no such word";
  };
  const { base, addend, tags, varies } = reference;
  const [tag = 0, further] = tags;
  const start = meaning
    ? { segment: meaning.segment.index, offset: meaning.offset + addend }
    : { base, offset: addend };
  const isSimple = further === undefined && (!meaning || isPresent(scope.image, meaning.segment));
  return { bits: 36, isSigned: true, isPlace: true, varies, source: isSimple ? { ...start, tag } : undefined, read };
}

function constant(word: number): Operand {
  return { bits: 36, isSigned: true, constant: word, read: () => word };
}

/** The word that holds the same number, for a register shorter than one. */
export function signExtended(value: number, { bits, isSigned }: Operand): number {
  return isSigned && bits < 36 && value >= 2 ** (bits - 1) ? toWord(value - 2 ** bits) : value;
}

const ORDERS: Record<string, (left: number, right: number) => boolean> = {
  "<=": (left, right) => left <= right,
  ">=": (left, right) => left >= right,
  "<": (left, right) => left < right,
  ">": (left, right) => left > right,
};

/** A "<" or ">" that closes or opens a segment's name is no comparison. */
const COMPARISON = /^((?:<[^<>\s][^<>]*>|[^<>=!])+?)\s*([=!<>]=|[<>])\s*((?:<[^<>\s][^<>]*>|[^<>=!])+)$/;

/** Words compare as signed. A short register is unsigned, but equals the negative number that has its bits too. */
function comparing(sign: string, bits: number): (left: number, right: number) => boolean {
  if (sign in ORDERS) return ORDERS[sign];
  const [wanted, range] = [sign === "==", 2 ** bits];
  return (left, right) =>
    (left === right ||
      (Math.abs(left - right) === range && Math.min(left, right) >= -range / 2 && Math.min(left, right) < 0)) ===
    wanted;
}

/**
 * A comparison of two values, such as "less == 2", whose names mean what they do where it is tested. It fails where a
 * side has no value, and `here.warn` is told of that.
 *
 * @param sites the code where it will be tested; by default, any.
 */
export function parseCondition(here: Scope, text: string, sites?: readonly Location[]): StopCondition {
  const [, left, sign, right] = COMPARISON.exec(text.trim()) ?? [];
  if (!sign) throw new UserError(`"${text}" is not a condition; write one such as: less == 2, or $q > 100`);
  const sides = [left.trim(), right.trim()];
  const [first, second] = sides.map((side) => checkedAt(here, side, sites, parseOperand));
  if (first && second) warnIfSettled(here, text, sign, first, second);

  const failing = (side: string, why: string): false => {
    here.warn(`"${text}" counts as false where ${side} has no value: ${why}`);
    return false;
  };
  const prepare = (image: Image, code?: Location): StopTest & { varies: boolean } => {
    const scope = new Scope(here.history, image, 0, { code });
    const [one, other] = sides.map((side) => attempt(() => parseOperand(scope, side)));
    if (one instanceof UserError) return { holds: () => failing(sides[0], one.message), varies: true };
    if (other instanceof UserError) return { holds: () => failing(sides[1], other.message), varies: true };
    const compare = comparing(sign, Math.min(one.bits, other.bits));
    const holds = (moment: Moment): boolean => {
      const leftWord = one.read(moment);
      if (typeof leftWord === "string") return failing(sides[0], leftWord);
      const rightWord = other.read(moment);
      if (typeof rightWord === "string") return failing(sides[1], rightWord);
      return compare(signed(leftWord), signed(rightWord));
    };
    return {
      holds,
      comparison: comparisonOf(one, sign, other),
      holdsBetween: countTest(sides, compare),
      varies: Boolean(one.varies || other.varies),
    };
  };
  return (image, site) => {
    const test = prepare(image, site);
    if (!test.varies && site?.segment !== SUPERVISOR) return test;
    // That takes an image that is up to date. Until there is one, it may hold.
    return {
      holds: (moment) => moment.registers !== moment.image.registers || prepare(moment.image).holds(moment),
      holdsBetween: test.holdsBetween,
    };
  };
}

function comparisonOf(one: Operand, sign: string, other: Operand): Comparison | undefined {
  const bits = Math.min(one.bits, other.bits);
  const [left, right] = [one, other].map(({ source, constant }) => {
    if (constant === undefined) return source;
    const number = signed(constant);
    const isShort = bits < 36 && number < 0 && number >= -(2 ** (bits - 1)) && !(sign in ORDERS);
    return { number: isShort ? number + 2 ** bits : number };
  });
  return left && right && { left, sign, right, bits };
}

/** Where `$count` is compared with a number, the ends of a stretch and that number are all the counts to try. */
function countTest(sides: string[], compare: (left: number, right: number) => boolean): StopTest["holdsBetween"] {
  const at = sides.findIndex((side) => side.toLowerCase() === "$count");
  if (at < 0 || !isNumber(sides[1 - at])) return undefined;
  const number = signed(parseWord(sides[1 - at]));
  const holds = (count: number): boolean =>
    at === 0 ? compare(signed(count), number) : compare(number, signed(count));
  return (first, last) => [first, last, Math.min(Math.max(number, first), last)].some(holds);
}

/**
 * Refuses a value whose names mean nothing, or several things, at all of the sites. Gives what `parse` makes of it at
 * the first where they do mean something; or nothing, if only the moment can tell.
 */
export function checkedAt<Parsed>(
  here: Scope,
  text: string,
  sites: readonly Location[] | undefined,
  parse: (scope: Scope, text: string) => Parsed,
): Parsed | undefined {
  const { history, image, warn } = here;
  // The supervisor's entries see the names of whoever calls them.
  const codes = sites?.every(({ segment }) => segment !== SUPERVISOR) ? sites : [undefined, ...everySubprogram(here)];
  let refusal: UserError | undefined;
  for (const code of codes) {
    const parsed = attempt(() => parse(code ? new Scope(history, image, 0, { code, warn }) : here, text));
    if (!(parsed instanceof UserError)) return parsed;
    refusal ??= parsed;
  }
  // `bp↑[x]` depends on where bp leads by then, and a name's version on the time.
  const [, symbol] = /^&?(?:[abls][pb]|[0-7])\s*[↑|^]\s*\[?([a-z_][\w.]*)/i.exec(text) ?? [];
  const mayMean = symbol && !/^sp/i.test(text) ? symbol : text;
  const later = attempt(() => here.refer(mayMean).meanings?.ever);
  if (refusal instanceof UnknownName && Array.isArray(later)) return undefined;
  throw refusal;
}

function everySubprogram({ history }: Scope): Location[] {
  return allDescriptors(history).flatMap((segment) => {
    const object = CLASSES[segment.segmentClass].execute ? objectOf(history.blobs, segment) : undefined;
    return (object ? subprogramsOf(object) : []).map(({ offset }) => ({
      segment: segment.index,
      id: segment.id,
      offset,
    }));
  });
}

/** Such as "$x1 < 0", which no value of a short register makes true. */
function warnIfSettled({ warn }: Scope, text: string, sign: string, left: Operand, right: Operand): void {
  const bits = Math.min(left.bits, right.bits);
  const fixed = left.constant ?? right.constant;
  if (bits === 36 || fixed === undefined) return;
  const [number, range, holds] = [signed(fixed), 2 ** bits, comparing(sign, bits)];
  const outcomes = [0, range - 1, ((number % range) + range) % range].map((value) =>
    left.constant === undefined ? holds(value, number) : holds(number, value),
  );
  if (new Set(outcomes).size > 1) return;
  const advice = sign in ORDERS ? `, and is compared for order as unsigned: it is negative from ${range / 2} up` : "";
  warn(`"${text}" ${outcomes[0] ? "always holds" : "can never hold"}: the register has ${bits} bits${advice}`);
}
