// What follows `=`, or one item of `dec`: a whole number, a float, a scaled number or a string.
import { STRING_BYTES } from "../../limits.js";
import { floatPair, floatWord } from "../../machine/floats.js";
import { countedString } from "../../machine/strings.js";
import { splitPair } from "../../machine/words.js";
import { SourceError } from "../diagnostics.js";
import { type Expression, isFloat, parseExpression } from "./expression.js";
import type { Token, Tokens } from "./tokens.js";

export type Datum =
  /** `decimal`: it is made of decimal numbers alone, so it is meant as a number and not as a pattern of bits. */
  | { kind: "integer"; value: Expression; decimal: boolean }
  | { kind: "float"; text: string; double: boolean; at: number }
  | { kind: "scaled"; text: string; at: number }
  | { kind: "string"; text: string };

/** `35b25`, `-.75b0`, `1e3b17`: a number, and the bit that holds its units. */
const SCALED = /^([+-]?)(?=\.?\d)(\d{0,60})(?:\.(\d{0,60}))?(?:e([+-]?\d{1,2}))?b(\d{1,2})$/;

export function parseDatum(tokens: Tokens): Datum {
  const first = tokens.next;
  if (first.kind === "string") return { kind: "string", text: stringOf(tokens.take()) };
  const sign = tokens.sees("-") || tokens.sees("+") ? tokens.take().text : "";
  if (isFloat(tokens.next)) {
    const text = sign + tokens.take().text;
    return { kind: "float", text, double: text.includes("d"), at: first.at };
  }
  if (tokens.next.kind === "number" && SCALED.test(tokens.next.text)) {
    return { kind: "scaled", text: sign + tokens.take().text, at: first.at };
  }
  if (sign) tokens.rewind(first);
  const value = parseExpression(tokens);
  return { kind: "integer", value, decimal: !/[a-z_]/i.test(tokens.line.slice(first.at, tokens.next.at)) };
}

/** The words of a datum that no symbol can change. With `pair`, a number fills two. */
export function fixedWords(datum: Exclude<Datum, { kind: "integer" }>, pair: boolean): number[] {
  if (datum.kind === "string") return countedString(datum.text);
  if (datum.kind === "scaled") return scaledWords(datum, pair ? 72 : 36);
  const words = pair ? floatPair(datum.text) : floatWord(datum.text);
  if (words !== undefined) return [words].flat();
  throw new SourceError(datum.at, `${datum.text} is out of range`, "a float's size is about 1.5e-39 to 1.7e38");
}

/** Rounds to the nearest bit. */
function scaledWords({ text, at }: { text: string; at: number }, bits: 36 | 72): number[] {
  const [, sign, whole, decimals = "", power = "0", point] = SCALED.exec(text) as RegExpExecArray;
  const shift = bits - 1 - Number(point);
  if (shift < 0) throw new SourceError(at, `there is no bit ${point}`, "a word has bits 0 to 35, and a pair 0 to 71");
  const scale = Number(power) - decimals.length;
  const exact = (BigInt(whole + decimals) * 10n ** BigInt(Math.max(scale, 0))) << BigInt(shift);
  const divisor = 10n ** BigInt(Math.max(-scale, 0));
  const size = (2n * exact + divisor) / (2n * divisor);
  const signBit = 1n << BigInt(bits - 1);
  if (sign === "-" ? size > signBit : size >= 2n * signBit) {
    throw new SourceError(at, `${text} is too wide for ${bits} bits`, "put its units further to the right");
  }
  if (size === 0n && exact !== 0n) {
    throw new SourceError(at, `${text} is too small to set a bit`, "put its units further to the left");
  }
  return splitPair(sign === "-" ? -size : size).slice(bits === 36 ? 1 : 0);
}

const ESCAPES: Record<string, string> = { n: "\n", t: "\t", '"': '"', "\\": "\\" };

/** A string's characters. */
export function unquoted({ text, at }: Token): string {
  return text.slice(1, -1).replace(/\\(.)/gsu, (written: string, letter: string, index: number) => {
    const meaning = ESCAPES[letter.toLowerCase()];
    if (meaning) return meaning;
    throw new SourceError(at + 1 + index, `${written} is not an escape`, 'the escapes are \\n, \\t, \\" and \\\\');
  });
}

/** The characters of a string that is to be counted. */
export function stringOf(token: Token): string {
  const value = unquoted(token);
  const bytes = new TextEncoder().encode(value).length;
  if (bytes <= STRING_BYTES) return value;
  const hint = `a counted string holds ${STRING_BYTES}: split it in two`;
  throw new SourceError(token.at, `this string has ${bytes} bytes`, hint);
}
