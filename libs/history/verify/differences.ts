// The first way in which two values differ, named for a person.
import type { Blobs } from "../../events/blobs.js";
import type { Words } from "../../events/messages.js";
import { type Image, peek } from "../../image/image.js";
import { SEGMENT_WORDS } from "../../limits.js";
import { BASE_NAMES, baseToWord } from "../../machine/bases.js";
import type { Registers } from "../../machine/contract.js";
import { octal } from "../../machine/words.js";
import { addressName } from "../view/places.js";

export interface Difference {
  /** Such as "register a" or "word <stack>↑40". */
  what: string;
  expected: string;
  actual: string;
}

/** Fields whose numbers are words, and so are shown in octal. */
const WORD_FIELDS = /(words|values|journal|arguments)\[\d+\]$/;

/** Compares plain data, field by field. */
export function valueDifference(what: string, expected: unknown, actual: unknown): Difference | undefined {
  if (expected === actual) return undefined;
  if (!isObject(expected) || !isObject(actual))
    return { what, expected: shown(what, expected), actual: shown(what, actual) };
  for (const key of Object.keys(Object.keys(actual).length > Object.keys(expected).length ? actual : expected)) {
    if (expected[key] === actual[key]) continue;
    const found = valueDifference(
      Array.isArray(expected) ? `${what}[${key}]` : `${what}.${key}`,
      expected[key],
      actual[key],
    );
    if (found) return found;
  }
  return undefined;
}

export function registerDifferences(expected: Registers, actual: Registers): Difference[] {
  const found: Difference[] = [];
  const compare = (what: string, one: number, other: number, show: (value: number) => string): void => {
    if (one !== other) found.push({ what: `register ${what}`, expected: show(one ?? 0), actual: show(other ?? 0) });
  };
  const half = (value: number): string => octal(value, 6);
  compare("pbr", expected.pbr, actual.pbr, String);
  compare("ic", expected.ic, actual.ic, String);
  for (const name of ["a", "q"] as const) compare(name, expected[name], actual[name], octal);
  compare("e", expected.e, actual.e, (value) => octal(value, 3));
  for (let at = 0; at < BASE_NAMES.length; at++) {
    if (expected.x[at] !== actual.x[at]) compare(`x${at}`, expected.x[at], actual.x[at], half);
    compare(BASE_NAMES[at], expected.bases[at], actual.bases[at], (base) => octal(baseToWord(base)));
  }
  compare("indicators", expected.indicators, actual.indicators, half);
  return found;
}

/**
 * Compares two sets of writes by their effect, since the same effect can be cut into runs in many ways.
 * @param untouched a word that neither has; by default as it is in the image.
 */
export function wordsDifference(
  image: Image,
  blobs: Blobs,
  expected: readonly Words[],
  actual: readonly Words[],
  untouched = (segment: number, offset: number): number => peek(image, blobs, segment, offset) ?? 0,
): Difference | undefined {
  if (sameRuns(expected, actual)) return undefined;
  const sides = [wordsByAddress(expected), wordsByAddress(actual)];
  for (const key of [...new Set([...sides[0].keys(), ...sides[1].keys()])].sort((a, b) => a - b)) {
    const address = { segment: Math.floor(key / SEGMENT_WORDS), offset: key % SEGMENT_WORDS };
    const [one, other] = sides.map((side) => side.get(key) ?? untouched(address.segment, address.offset));
    if (one !== other)
      return { what: `word ${addressName(image, blobs, address)}`, expected: octal(one), actual: octal(other) };
  }
  return undefined;
}

function sameRuns(one: readonly Words[], other: readonly Words[]): boolean {
  const same = ({ segment, offset, values }: Words, at: number): boolean => {
    const run = other[at];
    if (run.segment !== segment || run.offset !== offset || run.values.length !== values.length) return false;
    return values.every((word, index) => word === run.values[index]);
  };
  return one.length === other.length && one.every(same);
}

function wordsByAddress(runs: readonly Words[]): Map<number, number> {
  const words = new Map<number, number>();
  for (const { segment, offset, values } of runs) {
    for (const [at, word] of values.entries()) words.set(segment * SEGMENT_WORDS + offset + at, word);
  }
  return words;
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}

function shown(what: string, value: unknown): string {
  if (value === undefined) return "nothing";
  return typeof value === "number" && WORD_FIELDS.test(what) ? octal(value) : JSON.stringify(value);
}
