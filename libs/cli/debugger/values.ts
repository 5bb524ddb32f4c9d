// What `print` and `x` show, and the formats for a word.

import { parseOperand, signExtended } from "../../history/names/expressions.js";
import { type Extent, type Scope, splitCount } from "../../history/names/scope.js";
import { addressName, indirectText, wordText } from "../../history/view/places.js";
import { instructionView, wordsView } from "../../history/view/view.js";
import { wordLines } from "../../history/view/view-text.js";
import { formatFloat } from "../../machine/floats.js";
import { countedWords, readCounted } from "../../machine/strings.js";
import { octal, signed } from "../../machine/words.js";
import { UserError } from "../../util/errors.js";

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
  const operand = splitCount(text)[1] === undefined ? parseOperand(scope, text) : undefined;
  const value = operand && !operand.isPlace ? operand.read(scope.moment) : undefined;
  if (operand && typeof value === "number") {
    const word = signExtended(value, operand);
    if (format) return [`${text} = ${format(letter === "d" ? word : value, scope, undefined)}`];
    return [`${text} = ${word === value ? wordText(value) : `${octal(value)} (${value}, or ${signed(word)})`}`];
  }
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
