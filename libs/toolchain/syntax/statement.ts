// One line, split into `label: operation operand ; comment`.
import { SourceError, type SourcePosition } from "../diagnostics.js";
import { endOfOperand, nameAt, oddCharacter, skipSpace, stepOver, type Token } from "./tokens.js";

export interface Line extends SourcePosition {
  /** An index into the object's sources. */
  source: number;
}

export interface Statement extends Line {
  labels: Token[];
  operation?: Token;
  /** The index in the line at which the operand starts, or would. */
  operandAt: number;
}

/** Fills in the statement as far as it can, so that its labels count even if the rest is at fault. */
export function parseStatement(statement: Statement): void {
  const { text } = statement;
  let at = skipSpace(text, 0);
  while (at < text.length && text[at] !== ";") {
    const name = nameAt(text, at);
    if (name === undefined) throw badStart(text, at);
    const token: Token = { kind: "name", text: name, at };
    const end = at + name.length;
    at = skipSpace(text, end);
    if (text[at] === ":") {
      statement.labels.push(token);
      at = skipSpace(text, at + 1);
    } else {
      if (at === end && /[^ -~]/.test(text[at] ?? "")) throw oddCharacter(text, at);
      statement.operation = token;
      statement.operandAt = at;
      return;
    }
  }
}

/** Makes `equ n,v` the same statement as `n: equ v`. */
export function takeNameAsLabel(statement: Statement): void {
  const { text, operandAt, labels } = statement;
  const name = labels.length === 0 ? nameAt(text, operandAt) : undefined;
  const comma = skipSpace(text, operandAt + (name?.length ?? 0));
  if (name === undefined || text[comma] !== ",") return;
  labels.push({ kind: "name", text: name, at: operandAt });
  statement.operandAt = skipSpace(text, comma + 1);
}

function badStart(text: string, at: number): SourceError {
  const expected = "expected a label or an operation";
  if (/\d/.test(text[at]))
    return new SourceError(at, expected, "a name starts with a letter; for a number, write dec 5");
  if (/[*/]/.test(text[at])) return new SourceError(at, expected, "a comment starts with a semicolon");
  return oddCharacter(text, at);
}

/** The operand as it was typed, without its comment. */
export function operandText({ text, operandAt }: Statement): string {
  return text.slice(operandAt, endOfOperand(text, operandAt)).trim();
}

/** The operand's pieces, split at the commas that are outside strings and parentheses. */
export function operandPieces(statement: Statement): string[] {
  const text = operandText(statement);
  const pieces: string[] = [];
  let from = 0;
  let depth = 0;
  for (let at = 0; at < text.length; at = stepOver(text, at)) {
    if (text[at] === "(") depth++;
    if (text[at] === ")") depth--;
    if (text[at] !== "," || depth > 0) continue;
    pieces.push(text.slice(from, at).trim());
    from = at + 1;
  }
  return text === "" ? [] : [...pieces, text.slice(from).trim()];
}
