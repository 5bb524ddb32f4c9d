// Every operation that is not a machine instruction: the directives and the built-in macros.
import { NAME_BYTES, SEGMENT_WORDS } from "../../limits.js";
import { tagCode } from "../../machine/tags.js";
import { RETURN_WORDS, SAVE_NOARGS_WORDS, SAVE_WORDS } from "../../object/frames.js";
import { isProperName, properName } from "../../object/names.js";
import { isSegmentClass, SEGMENT_CLASSES } from "../../object/object.js";
import { didYouMean, SourceError } from "../diagnostics.js";
import { type CheckedField, FIELDS } from "../fields.js";
import { type Expression, parseExpression } from "../syntax/expression.js";
import { type Datum, parseDatum, parseOperand, stringOf } from "../syntax/operand.js";
import { operandText, type Statement } from "../syntax/statement.js";
import type { Tokens } from "../syntax/tokens.js";
import { planCall } from "./calls.js";
import { type Emitter, EVEN, fixedWords, type Plan } from "./emitter.js";
import { checkedOperand } from "./instruction.js";
import type { Subprogram } from "./subprogram.js";

type Reader<Result> = (tokens: Tokens, unit: Subprogram, statement: Statement, offset: number) => Result;

/** These make no words, and hold for the whole file wherever they stand. */
export const DECLARATIONS = new Map<string, Reader<void>>(
  Object.entries({ class: declareClass, entry: declareEntries, temp: declareTemporaries, equ: declareConstant }),
);

export const DIRECTIVES = new Map<string, Reader<Plan>>([
  ["dec", (tokens, _unit, _statement, offset) => planDecimal(tokens, offset)],
  ["oct", (tokens) => dataWords(tokens.list(() => parseOctal(tokens)).map((value) => [[FIELDS.word, value]]))],
  ["str", (tokens) => exactly("data", tokens.list(() => parseString(tokens)).flat())],
  ["bss", planZeros],
  ["even", () => ({ length: 0, alignment: EVEN })],
  ["eight", () => ({ length: 0, alignment: { multiple: 8, remainder: 0 } })],
  ["arg", planIndirectWord],
  ["zero", planHalves],
  ["tally", planTally],
  ["save", planSave],
  ["return", () => exactly("code", RETURN_WORDS)],
  ["call", (tokens, unit, statement) => planCall("call", tokens, unit, statement)],
  ["callv", (tokens, unit, statement) => planCall("callv", tokens, unit, statement)],
]);

/** Apart from the others because a proper name, such as my-lib, is not made of tokens. */
export function declareName(unit: Subprogram, statement: Statement): void {
  const written = operandText(statement).replace(/^[<"](.*)[>"]$/s, "$1");
  const name = properName(written);
  if (name !== written.toLowerCase().normalize("NFC") || !isProperName(name)) {
    const hint = `a name is one word of up to ${NAME_BYTES} bytes, without < > / \\ ; : , = or "`;
    throw new SourceError(statement.operandAt, "this cannot be a segment's name", hint);
  }
  once("name", unit, statement);
  unit.name = name;
}

function once(directive: string, unit: Subprogram, statement: Statement): void {
  const earlier = unit.declared.get(directive);
  if (earlier) {
    const hint = `the first is at ${earlier.file}:${earlier.line}; remove one`;
    throw new SourceError(statement.operandAt, `the ${directive} is given twice`, hint);
  }
  unit.declared.set(directive, statement);
}

function declareClass(tokens: Tokens, unit: Subprogram, statement: Statement): void {
  const classes = `the classes are ${SEGMENT_CLASSES.join(", ")}`;
  const { text, at } = tokens.name("a class", classes);
  const hint = didYouMean(text, () => SEGMENT_CLASSES, classes);
  if (!isSegmentClass(text)) throw new SourceError(at, `"${text}" is not a class`, hint);
  once("class", unit, statement);
  unit.segmentClass = text;
}

function declareEntries(tokens: Tokens, unit: Subprogram, statement: Statement): void {
  tokens.list(() => unit.entries.push({ name: tokens.name("a symbol's name", "write entry a, b"), statement }));
}

function declareTemporaries(tokens: Tokens, unit: Subprogram, statement: Statement): void {
  tokens.list(() => {
    const name = tokens.name("a temporary's name", "write temp a, b(10)");
    const definition = unit.report.attempt(statement, () => unit.symbols.define(name, "temporary", statement));
    const temporary = definition && unit.temporaries[unit.temporaries.push({ name: name.text, definition }) - 1];
    if (!tokens.accept("(")) return;
    const length = parseExpression(tokens);
    tokens.expect(")");
    if (temporary) temporary.length = length;
  });
}

function declareConstant(tokens: Tokens, unit: Subprogram, statement: Statement): void {
  if (statement.labels.length === 0)
    throw new SourceError(statement.operandAt, "equ needs a name", "write size: equ 10");
  const expression = parseExpression(tokens);
  for (const { text } of statement.labels) {
    const definition = unit.symbols.definitions.get(text);
    if (definition?.statement === statement) Object.assign(definition, { expression, broken: false });
  }
}

function exactly(content: Plan["content"], words: readonly number[]): Plan {
  return {
    length: words.length,
    content,
    emit(out) {
      for (const word of words) out.word(word);
    },
  };
}

function planSave(tokens: Tokens): Plan {
  if (tokens.done) return exactly("code", SAVE_WORDS);
  if (tokens.next.text !== "noargs") throw tokens.unexpected("noargs or nothing", "write save, or save noargs");
  tokens.take();
  return exactly("code", SAVE_NOARGS_WORDS);
}

type Filling = [field: CheckedField, value: Expression | undefined];

function emitFields(out: Emitter, fillings: Filling[]): void {
  out.word(0);
  for (const [field, value] of fillings) if (value) out.attempt(() => out.fill(field, out.value(value), value.at));
}

function dataWords(words: Filling[][]): Plan {
  return {
    length: words.length,
    content: "data",
    emit(out) {
      for (const fillings of words) emitFields(out, fillings);
    },
  };
}

function planDecimal(tokens: Tokens, offset: number): Plan {
  const data = tokens.list(() => parseDatum(tokens));
  const isDouble = (datum: Datum): boolean => datum.kind === "float" && datum.double;
  const alignment = isDouble(data[0]) ? EVEN : undefined;
  const start = alignment ? 0 : offset;
  const words: (number | Expression)[] = [];
  for (const datum of data) {
    if (isDouble(datum) && (start + words.length) % 2 === 1) words.push(0);
    words.push(...(datum.kind === "integer" ? [datum.value] : fixedWords(datum, isDouble(datum))));
  }
  return {
    length: words.length,
    content: "data",
    alignment,
    emit(out) {
      for (const word of words) {
        if (typeof word === "number") out.word(word);
        else emitFields(out, [[FIELDS.word, word]]);
      }
    },
  };
}

function parseOctal(tokens: Tokens): Expression {
  const { at } = tokens.next;
  const sign = tokens.accept("-") ? -1 : 1;
  const digits = tokens.next.kind === "number" && /^(?:0o)?0*([0-7]+)$/.exec(tokens.next.text)?.[1];
  if (!digits) throw tokens.unexpected("an octal number", "its digits are 0 to 7; for anything else use dec");
  if (digits.length > 12) throw new SourceError(at, `${digits} is too wide for 36 bits`, "a word has 12 octal digits");
  tokens.take();
  return { at, terms: [sign * Number.parseInt(digits, 8)] };
}

function parseString(tokens: Tokens): number[] {
  if (tokens.next.kind !== "string") throw tokens.unexpected("a string", 'write str "text"');
  return fixedWords({ kind: "string", text: stringOf(tokens.take()) }, false);
}

function planZeros(tokens: Tokens, unit: Subprogram, _statement: Statement, offset: number): Plan {
  return { length: unit.symbols.length(parseExpression(tokens), offset, 0, SEGMENT_WORDS), content: "data" };
}

function planIndirectWord(tokens: Tokens): Plan {
  if (tokens.done) return { length: 1 };
  const operand = checkedOperand(parseOperand(tokens));
  return { length: 1, emit: (out) => out.addressed(0, operand) };
}

function planHalves(tokens: Tokens): Plan {
  const upper = tokens.done || tokens.sees(",") ? undefined : parseExpression(tokens);
  const lower = tokens.accept(",") ? parseExpression(tokens) : undefined;
  const halves: Filling[] = [
    [FIELDS.upper, upper],
    [FIELDS.lower, lower],
  ];
  return dataWords([halves]);
}

function planTally(tokens: Tokens, unit: Subprogram, statement: Statement): Plan {
  const address = parseExpression(tokens);
  tokens.expect(",", "write tally y, n; a tally word has no base, and addresses the segment it lies in");
  const tally = parseExpression(tokens);
  let field: Expression | undefined;
  if (tokens.accept(",")) {
    // IDC and DIC take the field as a tag, so it may be written as one. A digit is just that number.
    const written = operandText({ ...statement, operandAt: tokens.next.at }).toLowerCase();
    const tag = /^\d$/.test(written) || unit.symbols.definitions.has(written) ? undefined : tagCode(written);
    field = tag === undefined ? parseExpression(tokens) : { at: tokens.next.at, terms: [tag] };
    while (tag !== undefined && !tokens.done) tokens.take();
  }
  const fillings: Filling[] = [
    [FIELDS.upper, address],
    [FIELDS.tally, tally],
    [FIELDS.tag, field],
  ];
  return dataWords([fillings]);
}
