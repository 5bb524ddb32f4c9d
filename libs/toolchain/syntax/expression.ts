// Expressions: parsed to postfix, and evaluated to a number together with how the binder may change it.
import { FORMULA_TERMS, PARENTHESIS_DEPTH } from "../../limits.js";
import { OPERATIONS, type Operator } from "../../object/formula.js";
import { SourceError } from "../diagnostics.js";
import type { Token, Tokens } from "./tokens.js";

export interface Expression {
  at: number;
  /** In postfix order. This location is the name `*`. */
  terms: (number | Token)[];
}

/** A number, and how much it grows with the subprogram's origin and with T. */
export interface Value {
  number: number;
  perOrigin: number;
  perFrame: number;
  /** Stands in for those two where the growth is not in proportion, as in T/8. */
  formula?: string[];
}

export function constant(number: number): Value {
  return { number, perOrigin: 0, perFrame: 0 };
}

export function location(offset: number): Value {
  return { number: offset, perOrigin: 1, perFrame: 0 };
}

export function isConstant(value: Value): boolean {
  return value.perOrigin === 0 && value.perFrame === 0 && !value.formula;
}

/** Whether the expression is this name alone. */
export function isJust(name: string, { terms }: Expression): boolean {
  return terms.length === 1 && typeof terms[0] === "object" && terms[0].text === name;
}

type Radix = 8 | 10;

export function parseExpression(tokens: Tokens, radix: Radix = 10): Expression {
  const { at } = tokens.next;
  const terms: Expression["terms"] = [];
  parseSum(tokens, terms, radix, 0);
  // The copy has no room to spare, which counts when a quarter of a million are kept.
  return { at, terms: terms.slice() };
}

function parseSum(tokens: Tokens, terms: Expression["terms"], radix: Radix, depth: number): void {
  parseProduct(tokens, terms, radix, depth);
  while (tokens.sees("+") || tokens.sees("-")) {
    const operator = tokens.take();
    parseProduct(tokens, terms, radix, depth);
    terms.push(operator);
  }
}

function parseProduct(tokens: Tokens, terms: Expression["terms"], radix: Radix, depth: number): void {
  parseFactor(tokens, terms, radix, depth);
  while (tokens.sees("*") || tokens.sees("/")) {
    const operator = tokens.take();
    parseFactor(tokens, terms, radix, depth);
    terms.push(operator);
  }
}

function parseFactor(tokens: Tokens, terms: Expression["terms"], radix: Radix, depth: number): void {
  const { kind, at } = tokens.next;
  if (depth > PARENTHESIS_DEPTH) {
    throw new SourceError(at, `this is nested more than ${PARENTHESIS_DEPTH} deep`, "name a part of it with equ");
  }
  if (kind === "number") terms.push(radix === 8 ? octalOf(tokens.take()) : integerOf(tokens.take()));
  else if (kind === "name") terms.push(tokens.take());
  else if (tokens.accept("*")) terms.push({ kind: "name", text: "*", at });
  else if (tokens.sees("+") || tokens.sees("-")) {
    const sign = tokens.take();
    terms.push(0);
    parseFactor(tokens, terms, radix, depth + 1);
    terms.push(sign);
  } else if (tokens.accept("(")) {
    parseSum(tokens, terms, radix, depth + 1);
    tokens.expect(")");
  } else {
    const hint = kind === "string" ? 'a string is a literal, ="text", or follows str' : "write, say, 5, x+1 or sp↑x";
    throw tokens.unexpected("a number or a name", hint);
  }
}

export function isFloat({ kind, text }: Token): boolean {
  return kind === "number" && /^(\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?$/.test(text) && /\D/.test(text);
}

/** The digits of `bool n,777`, or of a literal such as =o777. */
export function octalOf({ text, at }: Token): number {
  const digits = /^(?:0?o)?([0-7]+)$/.exec(text)?.[1];
  if (!digits) throw new SourceError(at, `"${text}" is not an octal number`, "its digits are 0 to 7");
  return integerOf({ kind: "number", text: `0o${digits}`, at });
}

function integerOf(token: Token): number {
  const { text, at } = token;
  if (isFloat(token)) throw new SourceError(at, `${text} is not a whole number`, `a float is =${text}, or dec ${text}`);
  if (!/^(\d+|0o[0-7]+)$/.test(text)) {
    throw new SourceError(at, `"${text}" is not a number`, "numbers are decimal, or octal as 0o777 with digits 0 to 7");
  }
  if (!Number.isSafeInteger(Number(text))) throw new SourceError(at, `${text} is too wide`, "a word has 36 bits");
  return Number(text);
}

export function evaluate(expression: Expression, lookUp: (name: Token) => Value, frameWords: number): Value {
  const stack: Value[] = [];
  for (const term of expression.terms) {
    if (typeof term === "number") stack.push(constant(term));
    else if (term.kind === "name") stack.push(lookUp(term));
    else {
      const right = stack.pop() as Value;
      stack.push(combine(stack.pop() as Value, term, right, frameWords));
    }
  }
  return stack[0];
}

function combine(left: Value, { text, at }: Token, right: Value, frameWords: number): Value {
  if (text === "/" && right.number === 0) throw new SourceError(at, "division by zero", "check the divisor");
  const operation = OPERATIONS[text as Operator];
  // Adding zero turns -0 into 0.
  const number = operation(left.number, right.number) + 0;
  if (!Number.isSafeInteger(number)) throw new SourceError(at, "this result is too wide", "a word has 36 bits");
  if (isConstant(left) && isConstant(right)) return constant(number);
  if ((text === "+" || text === "-") && !left.formula && !right.formula) {
    const perOrigin = operation(left.perOrigin, right.perOrigin);
    return { number, perOrigin, perFrame: operation(left.perFrame, right.perFrame) };
  }
  const formula = [...formulaOf(left, frameWords), ...formulaOf(right, frameWords), text];
  if (formula.length > FORMULA_TERMS) throw new SourceError(at, "this is too involved to relocate", "simplify it");
  return { number, perOrigin: 0, perFrame: 0, formula };
}

/** The value as the terms of a relocation's formula. A subprogram is assembled with origin 0. */
export function formulaOf({ number, perOrigin, perFrame, formula }: Value, frameWords: number): string[] {
  if (formula) return formula;
  const terms = [String(number - perFrame * frameWords)];
  for (const [name, factor] of [
    ["origin", perOrigin],
    ["T", perFrame],
  ] as const) {
    if (factor !== 0) terms.push(...(factor === 1 ? [name] : [name, String(factor), "*"]), "+");
  }
  return terms;
}
