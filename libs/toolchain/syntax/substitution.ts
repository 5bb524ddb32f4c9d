// One line of a macro's body, with the macro's own names replaced. A word that is only spelt like one of them stays: in
// a string or a comment; and, for a label, as an operation, a tag, a keyword or a name in another segment.
import { instructionNamed } from "../../machine/instructions.js";
import { REPEAT_CONDITIONS } from "../../machine/repeat-word.js";
import { tagCode } from "../../machine/tags.js";
import type { Statement } from "./statement.js";
import { endOfOperand, NAME } from "./tokens.js";

export interface Names {
  /** The text of each parameter's argument. */
  given: Map<string, string>;
  /** What each label of the body is called in this use. */
  locals: Map<string, string>;
  /** How the labels of every use so far were written: `loop` for `loop.3`. */
  written: Map<string, string>;
  isMacro(operation: string): boolean;
  warn(at: number, message: string, hint: string): void;
}

/** An escape, a quote, a number or a name. Only the last is ever replaced. */
const PIECE = new RegExp(`\\\\.|"|\\d[\\w.]*|(${NAME})`, "gs");
/** Their operands are not symbols. */
const WORD_OPERANDS = ["name", "class", "save", "include"];
/** How far around a word its context is sought. No link's name is longer. */
const CONTEXT = 600;

/** A name in a line of the body, outside strings and comments. */
interface Occurrence {
  word: string;
  at: number;
  operation: string;
  before: string;
  after: string;
}

/** Calls `replace` for each of the macro's own names in the line. It gives nothing to leave the word alone. */
function replaceNames(line: Statement, names: Names, replace: (occurrence: Occurrence) => string | undefined): string {
  const code = line.text.slice(0, endOfOperand(line.text, 0));
  const written = line.operation?.text ?? "";
  const operation = names.given.get(written)?.toLowerCase() ?? written;
  const textAt = operation === "bci" && !names.isMacro(operation) ? code.indexOf(",", line.operandAt) + 1 : 0;
  let inString = false;
  const replaced = code.replace(PIECE, (piece: string, name: string | undefined, at: number) => {
    if (piece === '"') inString = !inString;
    const word = name?.toLowerCase() ?? "";
    const isParameter = names.given.has(word);
    if (inString || (!isParameter && !names.locals.has(word))) return piece;
    // The text of `bci 2,NO ROOM` is a string without quotes.
    if (textAt > 0 && at >= textAt && !(isParameter && code.slice(textAt).trim() === piece)) return piece;
    const [before, after] = [code.slice(Math.max(0, at - CONTEXT), at), code.slice(at + piece.length, at + CONTEXT)];
    return replace({ word, at, operation, before, after }) ?? piece;
  });
  return replaced + line.text.slice(code.length);
}

/** The parameters that the body uses as values. */
export function valueParameters(body: Statement[], names: Names): Set<string> {
  const found = new Set<string>();
  for (const line of body) {
    replaceNames(line, names, (occurrence) => {
      const { word, at, operation, before, after } = occurrence;
      const isOperand = at >= line.operandAt && !names.isMacro(operation) && !["entry", "temp"].includes(operation);
      if (isOperand && names.given.has(word) && isSymbolHere(word, operation, before, after, names)) found.add(word);
      return undefined;
    });
  }
  return found;
}

/** `grow` is told of each change in length. */
export function substitute(
  line: Statement,
  names: Names,
  values: Set<string>,
  grow: (characters: number) => void,
): string {
  return replaceNames(line, names, ({ word, at, operation, before, after }) => {
    const isSymbol = (name: string): boolean =>
      at !== line.operation?.at && (at < line.operandAt || isSymbolHere(name, operation, before, after, names));
    const argument = names.given.get(word);
    let replacement = argument ?? (isSymbol(word) ? names.locals.get(word) : undefined);
    if (argument !== undefined) {
      const warn = (message: string, hint: string): void => names.warn(at, message, hint);
      // A label of the macro that uses this one may be passed for its spelling alone.
      const spelling = names.written.get(argument.toLowerCase());
      if (spelling && !isSymbol(spelling)) replacement = spelling;
      if (values.has(word) && at >= line.operandAt && !isSymbol(word)) {
        if (!fitsAsName(argument, before)) return undefined;
        if (argument.toLowerCase() !== word)
          warn(`"${word}" is a parameter, so it is replaced here too`, "rename the parameter");
      } else warnOfArgument(argument, operation, before, after, warn);
    } else if (replacement && operation === "entry" && at >= line.operandAt) {
      const message = `"${word}" is new in each use of the macro, so this entry is named ${replacement}`;
      names.warn(at, message, "pass the entry's name as an argument");
    }
    if (replacement !== undefined) grow(replacement.length - word.length);
    return replacement;
  });
}

/** Whether an argument can stand as the symbol, segment or tag that its parameter is spelt like. */
function fitsAsName(argument: string, before: string): boolean {
  if (/\[\s*$/.test(before)) return /^[a-z_][\w.]*\s*([+-]|$)/i.test(argument);
  if (/<[^<>"]*$/.test(before)) return !argument.includes("/");
  return !/,\s*\*?\s*$/.test(before) || /^[\w*\s]*$/.test(argument);
}

function isSymbolHere(word: string, operation: string, before: string, after: string, names: Names): boolean {
  if (/\[\s*$|<[^<>"]*$/.test(before) || WORD_OPERANDS.includes(operation)) return false;
  if (operation === "vfd" && /^o\d+$/.test(word) && /^\s*\//.test(after) && !/\/[^,]*$/.test(before)) return false;
  if (word === "computed" && /^\s+[\w<]/.test(after)) return false;
  const kind = names.isMacro(operation) ? undefined : instructionNamed(operation)?.operand;
  if (kind === "repeat") return !(Object.hasOwn(REPEAT_CONDITIONS, word) && /,.*,\s*$/.test(before));
  const mayBeTag = tagCode(word) !== undefined && /,\s*\*?\s*$/.test(before) && /^\s*\*?\s*(\)|$)/.test(after);
  if (!mayBeTag) return true;
  if (!after.includes(")")) return !(kind ? kind !== "mask" : ["arg", "return", "tallyc"].includes(operation));
  // In a call, a comma within the list's own parentheses comes before an argument.
  return /^callv?$/.test(operation) && !/(\bcallv?|computed|[(,])\s*$/i.test(before.slice(0, openingOf(before)));
}

/** The index of the parenthesis that is still open at the end of the text. */
function openingOf(text: string): number {
  for (let at = text.length - 1, depth = 0; at >= 0; at--) {
    if (text[at] === ")") depth++;
    if (text[at] === "(" && depth-- === 0) return at;
  }
  return 0;
}

/** An argument replaces its parameter as text, which is not always what it looks. */
function warnOfArgument(
  argument: string,
  operation: string,
  before: string,
  after: string,
  warn: (message: string, hint: string) => void,
): void {
  if (/<[^<>"]*$/.test(before)) {
    if (/[<\s]$/.test(before) && /^[>\s]/.test(after)) return;
    warn("this parameter is replaced within a longer segment name", "rename it, or pass the whole name");
    return;
  }
  let outer = argument.replace(/"(?:\\.|[^"\\])*"|<[^<>]*>|[\d.][ed][+-]\d/gi, "x");
  while (/\([^()]*\)/.test(outer)) outer = outer.replace(/\([^()]*\)/g, "x");
  const isSum = /[\w\]*]\s*[+-]/.test(outer);
  const isMultiplied = /[\w)]\s*\*\s*$/.test(before) || /^\s*[*/]\s*[\w(]/.test(after);
  const isDivisor = operation !== "vfd" && /\/\s*$/.test(before);
  if ((isSum && (isMultiplied || isDivisor || /-\s*$/.test(before))) || (isDivisor && /\w\s*[*/]/.test(outer))) {
    warn(
      `${argument} is put here as text, so the operator beside it takes only a part of it`,
      "put the parameter in parentheses",
    );
  }
}
