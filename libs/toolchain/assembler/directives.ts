// Every operation that is not a machine instruction: the directives and the built-in macros.
import { NAME_BYTES } from "../../limits.js";
import { SAVE_NOARGS_WORDS, SAVE_WORDS } from "../../object/frames.js";
import { isProperName, properName } from "../../object/names.js";
import { classNamed, SEGMENT_CLASSES, type SegmentClass } from "../../object/object.js";
import { didYouMean, SourceError } from "../diagnostics.js";
import { parseExpression } from "../syntax/expression.js";
import { parseOperand } from "../syntax/operand.js";
import { operandText, type Statement } from "../syntax/statement.js";
import type { Tokens } from "../syntax/tokens.js";
import { planCall, planReturn } from "./calls.js";
import { planConstantList } from "./constant-lists.js";
import { DATA_DIRECTIVES } from "./data.js";
import { EVEN, exactly, ODD, type Plan } from "./emitter.js";
import { checkedOperand } from "./instruction.js";
import type { OperandReader, Subprogram } from "./subprogram.js";

/** These make no words, and hold for the whole file wherever they stand. */
export const DECLARATIONS = new Map<string, OperandReader<void>>([
  ["class", declareClass],
  ["entry", declareEntries],
  ["temp", declareTemporaries],
  ["equ", declareConstant],
  ["bool", declareConstant],
]);

export const DIRECTIVES = new Map<string, OperandReader<Plan>>([
  ...Object.entries(DATA_DIRECTIVES),
  ["null", () => ({ length: 0 })],
  ["even", () => ({ length: 0, alignment: EVEN })],
  ["odd", () => ({ length: 0, alignment: ODD })],
  ["eight", () => ({ length: 0, alignment: { multiple: 8, remainder: 0 } })],
  ["arg", planIndirectWord],
  ["args", planConstantList],
  ["save", planSave],
  ["return", planReturn],
  ["call", (tokens, unit, statement) => planCall("call", tokens, unit, statement)],
  ["callv", (tokens, unit, statement) => planCall("callv", tokens, unit, statement)],
]);

const CLASSES = `the classes are ${SEGMENT_CLASSES.join(", ")}`;

/** `name alpha`, or `name alpha pureproc`. Apart from the others because a name, such as my-lib, is not made of tokens. */
export function declareName(unit: Subprogram, statement: Statement): void {
  const pair = operandText(statement).replace(/^[<"](.*)[>"]$/s, "$1");
  const [written, ...rest] = pair.split(/\s+/);
  const segmentClass = classNamed(rest.join(" ").toLowerCase());
  const name = properName(written);
  if (name !== written.toLowerCase().normalize("NFC") || !isProperName(name) || (rest.length > 0 && !segmentClass)) {
    const hint = `a name is one word of up to ${NAME_BYTES} bytes, without < > / \\ ; : , = or ". A class may follow: ${CLASSES}`;
    throw new SourceError(statement.operandAt, "this cannot be a segment's name", hint);
  }
  once("name", unit, statement);
  unit.name = name;
  if (segmentClass) setClass(segmentClass, unit, statement);
}

function setClass(segmentClass: SegmentClass, unit: Subprogram, statement: Statement): void {
  const earlier = unit.declared.get("class");
  // `name` and `class` may both give it, if they agree.
  if (unit.segmentClass === segmentClass && earlier && earlier.operation?.text !== statement.operation?.text) return;
  once("class", unit, statement);
  unit.segmentClass = segmentClass;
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
  const { text, at } = tokens.name("a class", CLASSES);
  const segmentClass = classNamed(text);
  if (!segmentClass)
    throw new SourceError(
      at,
      `"${text}" is not a class`,
      didYouMean(text, () => SEGMENT_CLASSES, CLASSES),
    );
  setClass(segmentClass, unit, statement);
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
  const directive = statement.operation?.text;
  if (statement.labels.length === 0) {
    const hint = `write size: ${directive} 10, or ${directive} size,10`;
    throw new SourceError(statement.operandAt, `${directive} needs a name`, hint);
  }
  const expression = parseExpression(tokens, directive === "bool" ? 8 : 10);
  for (const { text } of statement.labels) {
    const definition = unit.symbols.definitions.get(text);
    if (definition?.statement === statement) Object.assign(definition, { expression, broken: false });
  }
}

function planSave(tokens: Tokens): Plan {
  if (tokens.done) return exactly("code", SAVE_WORDS);
  if (tokens.next.text !== "noargs") throw tokens.unexpected("noargs or nothing", "write save, or save noargs");
  tokens.take();
  return exactly("code", SAVE_NOARGS_WORDS);
}

function planIndirectWord(tokens: Tokens): Plan {
  if (tokens.done) return { length: 1 };
  const operand = checkedOperand(parseOperand(tokens));
  return { length: 1, operand, emit: (out) => out.addressed(0, operand) };
}
