// What `print`, `x` and a breakpoint's condition can say: registers, numbers and places, and the formats for a word.

import { type Extent, parseWord, Scope } from "../../history/names/scope.js";
import { addressName, indirectText, wordText } from "../../history/view/places.js";
import { instructionView, wordsView } from "../../history/view/view.js";
import { wordLines } from "../../history/view/view-text.js";
import type { Image } from "../../image/image.js";
import { objectOf } from "../../image/objects.js";
import { BASE_NAMES, baseValue } from "../../machine/bases.js";
import { formatFloat } from "../../machine/floats.js";
import { countedWords, readCounted } from "../../machine/strings.js";
import { octal, signed } from "../../machine/words.js";
import { UserError } from "../../util/errors.js";

const NUMBER = /^[+-]?(0o[0-7]+|\d+)$/i;
const REGISTER_NAMES = "$a, $q, $e, $x0 to $x7, $ap to $sb, $ic, $pbr and $count";

type Format = (word: number, scope: Scope, place: Extent | undefined) => string;

const FORMATS: Record<string, Format> = {
  d: (word) => String(signed(word)),
  u: (word) => String(word),
  o: (word) => octal(word),
  t: (word) => word.toString(2).padStart(36, "0"),
  f: (word) => formatFloat(word),
  s: (word, scope, place) => JSON.stringify(readCounted(place ? wordsAt(scope, place, countedWords(word)) : [word])),
  a: (word, scope, place) => indirectText(place ? wordsAt(scope, place, 2) : [word]),
  i: (_word, { image, history }, place) => (place ? instructionView(image, history.blobs, place).text : "not a place"),
};

export const FORMAT_HELP = "d signed, u unsigned, o octal, t binary, f float, s string, a pointer, i instruction";

export function formatNamed(letter: string): Format | undefined {
  if (letter === "") return undefined;
  if (Object.hasOwn(FORMATS, letter)) return FORMATS[letter];
  throw new UserError(`there is no format "${letter}"; they are ${FORMAT_HELP}`);
}

/** What `print` shows. */
export function valueLines(scope: Scope, text: string, letter = ""): string[] {
  const format = formatNamed(letter);
  if (text.startsWith("&")) {
    const place = scope.locate(text.slice(1));
    return [`${text} = ${place.segment}↑${place.offset}, ${addressName(scope.image, scope.history.blobs, place)}`];
  }
  const word = immediate(scope.image, text);
  if (word !== undefined) return [`${text} = ${format ? format(word, scope, undefined) : wordText(word)}`];
  const extent = scope.extent(text);
  if (extent.words > 1 && letter !== "s" && letter !== "a") return extentLines(scope, extent, format);
  return [`${text} = ${wordLine(scope, extent, format)}`];
}

/** What `x` shows: a line a word. */
export function extentLines(scope: Scope, extent: Extent, format: Format | undefined): string[] {
  const words = wordsView(scope.image, scope.history.blobs, extent);
  return wordLines(words, format && (({ offset }) => formatted(scope, { ...extent, offset }, format)));
}

function wordLine(scope: Scope, extent: Extent, format: Format | undefined): string {
  const [view] = wordsView(scope.image, scope.history.blobs, { ...extent, words: 1 });
  return wordLines([{ ...view, place: "" }], format && (() => formatted(scope, extent, format)))[0].trim();
}

function formatted(scope: Scope, place: Extent, format: Format): string {
  return format(scope.read(place) ?? 0, scope, place);
}

function wordsAt(scope: Scope, place: Extent, count: number): number[] {
  return Array.from({ length: count }, (_, at) => scope.read({ ...place, offset: place.offset + at }) ?? 0);
}

/** The value of a number or a register; undefined for anything else. */
function immediate({ registers, instructions }: Image, text: string): number | undefined {
  if (NUMBER.test(text)) return parseWord(text);
  if (!text.startsWith("$") || /^\$pc\b/i.test(text)) return undefined;
  const name = text.slice(1).toLowerCase();
  if (name === "a" || name === "q" || name === "e" || name === "ic" || name === "pbr") return registers[name];
  if (name === "count") return instructions;
  if (/^x[0-7]$/.test(name)) return registers.x[Number(name[1])];
  if (BASE_NAMES.includes(name)) return baseValue(registers.bases[BASE_NAMES.indexOf(name)]);
  throw new UserError(`there is no register ${text}; they are ${REGISTER_NAMES}`);
}

const COMPARISONS: Record<string, (left: number, right: number) => boolean> = {
  "==": (left, right) => left === right,
  "!=": (left, right) => left !== right,
  "<=": (left, right) => left <= right,
  ">=": (left, right) => left >= right,
  "<": (left, right) => left < right,
  ">": (left, right) => left > right,
};

/**
 * A comparison of two signed words, such as "less == 2". A "<" or ">" needs spaces round it, to tell it from a
 * segment's brackets. The test fails where a side has no value, and throws where a name means nothing.
 */
export function parseCondition(here: Scope, text: string): (image: Image) => boolean {
  const [, left, sign, right] = /^(.+?)\s*([=!<>]=|(?<=\s)[<>](?=\s))\s*(.+)$/.exec(text) ?? [];
  if (!sign) throw new UserError(`"${text}" is not a condition; write one such as: less == 2, or $q > 100`);
  const { history } = here;
  // A temporary, or a place through a base, may mean nothing until the breakpoint is reached.
  const objects = history.segments.map((segment) => objectOf(history.blobs, segment));
  const temporaries = new Set(objects.flatMap((object) => object?.temporaries.map(({ name }) => name) ?? []));
  for (const side of [left, right]) {
    const [name = ""] = /^\w+/.exec(side.toLowerCase()) ?? [];
    if (immediate(here.image, side) === undefined && !temporaries.has(name) && !BASE_NAMES.includes(name))
      here.locate(side);
  }
  return (image) => {
    let scope: Scope | undefined;
    const [one, other] = [left, right].map((side) => {
      const word = immediate(image, side);
      if (word !== undefined) return word;
      scope ??= new Scope(history, image);
      return scope.read(scope.locate(side));
    });
    return one !== undefined && other !== undefined && COMPARISONS[sign](signed(one), signed(other));
  };
}
