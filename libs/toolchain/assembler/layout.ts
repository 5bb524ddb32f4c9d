// The first pass: every name is defined, every statement parsed and given its offset, and the frame laid out.
import { SEGMENT_WORDS, STACK_WORDS } from "../../limits.js";
import { INSTRUCTIONS, instructionNamed } from "../../machine/instructions.js";
import { REACH } from "../../machine/words.js";
import { alignUp, FRAME } from "../../object/frames.js";
import type { NamedOffset } from "../../object/object.js";
import { FatalSourceError, SourceError } from "../diagnostics.js";
import { constant, location } from "../syntax/expression.js";
import type { Macro } from "../syntax/macros.js";
import { READER_DIRECTIVES } from "../syntax/reader.js";
import type { Statement } from "../syntax/statement.js";
import { type Token, Tokens } from "../syntax/tokens.js";
import { DECLARATIONS, DIRECTIVES, declareName } from "./directives.js";
import type { Plan } from "./emitter.js";
import { planInstruction } from "./instruction.js";
import type { Subprogram } from "./subprogram.js";
import type { Definition } from "./symbols.js";
import { absentOperation, nearOperation } from "./unknown-operation.js";

export interface PlacedStatement {
  statement: Statement;
  plan: Plan;
  offset: number;
  /** How many words before it were skipped to align it. */
  padding: number;
}

const OPERATIONS = new Set([
  "name",
  ...DECLARATIONS.keys(),
  ...DIRECTIVES.keys(),
  ...READER_DIRECTIVES,
  ...INSTRUCTIONS.flatMap((instruction) => instruction.spellings),
]);

/** The first release lacked these, so a source may have macros of their names. A new directive belongs here too. */
const REDEFINABLE = ["args", "bool", "vfd", "aci", "bci", "odd", "null", "end", "tallyb", "tallyc", "tallyd"];

/** What a label is, before each directive that makes it something other than a place. */
const NAMED_BY = new Map<string, Definition["kind"]>([
  ["equ", "constant"],
  ["bool", "constant"],
  ["args", "list"],
]);

function isBuiltIn(operation: string): boolean {
  return OPERATIONS.has(operation);
}

/** Whether no macro may have this name. */
export function isReserved(operation: string): boolean {
  return isBuiltIn(operation) && !REDEFINABLE.includes(operation);
}

const NO_WORDS: Plan = { length: 0 };

/** Runs `read` on the operand, which must use all of it. */
function withOperand<Result>(statement: Statement, read: (tokens: Tokens) => Result): Result {
  const tokens = new Tokens(statement.text, statement.operandAt);
  const result = read(tokens);
  tokens.finish();
  return result;
}

/** Defines every name first, so that a length may use a constant of a later line. */
export function declare(statement: Statement, unit: Subprogram, macros: Map<string, Macro>): void {
  const { report, symbols } = unit;
  const { operation } = statement;
  if (operation && !isBuiltIn(operation.text)) report.error(statement, unknown(operation, statement, unit, macros));
  const kind = NAMED_BY.get(operation?.text ?? "") ?? "label";
  for (const label of statement.labels) {
    const definition = report.attempt(statement, () => symbols.define(label, kind, statement));
    // Until its expression has been read.
    if (kind === "constant" && definition?.statement === statement) definition.broken = true;
  }
  const declaration = DECLARATIONS.get(operation?.text ?? "");
  if (declaration) report.attempt(statement, () => withOperand(statement, (it) => declaration(it, unit, statement, 0)));
  if (operation?.text === "name") report.attempt(statement, () => declareName(unit, statement));
}

function unknown({ text, at }: Token, statement: Statement, unit: Subprogram, macros: Map<string, Macro>): SourceError {
  const message = `"${text}" is not an operation`;
  const later = macros.get(text)?.definition;
  if (later)
    return new SourceError(at, message, `define the macro before its use; it is at ${later.file}:${later.line}`);
  const rest = statement.text.slice(statement.operandAt);
  const nextWord = /^\w+(?=\s|;|$)/.exec(rest)?.[0].toLowerCase() ?? "";
  const colon = `is a colon missing? A label is written ${text}:`;
  const isLabel = statement.labels.length === 0 && (isBuiltIn(nextWord) || macros.has(nextWord));
  const isAlone = statement.labels.length === 0 && /^(;|$)/.test(rest);
  const absent = absentOperation(text);
  // In `tpnz end`, what follows is a label that is spelt like an operation.
  if (absent && (!isLabel || /^\w+\s*(;|$)/.test(rest)) && !rest.startsWith("= ")) {
    return new SourceError(
      at,
      `${message}: it is ${absent.what}`,
      isLabel ? `${absent.instead}. Or ${colon}` : absent.instead,
    );
  }
  if ((isLabel || isAlone) && !unit.symbols.definitions.has(text)) {
    // Its uses are not further errors.
    unit.symbols.definitions.set(text, { kind: "label", statement, broken: true });
  }
  if (isLabel) return new SourceError(at, message, colon);
  if (statement.labels.length === 0 && /^=\s/.test(rest)) {
    return new SourceError(at, message, `a constant is written ${text}: equ 5`);
  }
  return new SourceError(at, message, (seek) => {
    const near = seek && nearOperation(text, [...OPERATIONS, ...macros.keys()]);
    const otherwise = isAlone ? colon : "docs/reference/instructions.md lists the instructions";
    return near ? `did you mean "${near}"?${isAlone ? ` Or ${colon}` : ""}` : otherwise;
  });
}

export function assignOffsets(
  statements: Statement[],
  unit: Subprogram,
): { placed: PlacedStatement[]; length: number } {
  const placed: PlacedStatement[] = [];
  // The labels since the last word. They move with the next one if it has to be aligned.
  let waiting: Definition[] = [];
  let offset = 0;
  for (const statement of statements) {
    const labels = assignLabelOffsets(statement, unit, offset);

    const plan = unit.report.attempt(statement, () => planOf(statement, unit, offset)) ?? NO_WORDS;
    const { multiple, remainder } = plan.alignment ?? { multiple: 1, remainder: 0 };
    const padding = (multiple + remainder - (offset % multiple)) % multiple;
    // `even`, `odd` and `eight` move only their own label: one on the line before marks the end of what came before.
    if (plan.alignment && plan.length === 0) waiting = [];
    for (const label of labels) waiting.push(label);
    offset += padding;
    if (padding > 0) for (const label of waiting) label.value = location(offset);
    if (plan.length > 0) waiting = [];

    placed.push({ statement, plan, offset, padding });
    offset += plan.length;
    if (offset > SEGMENT_WORDS) {
      const message = `the segment is longer than ${SEGMENT_WORDS} words from here on`;
      unit.report.error(
        statement,
        new FatalSourceError(statement.operation?.at ?? 0, message, "split it into several"),
      );
    }
    if (unit.report.stopped) return { placed: [], length: 0 };
  }
  return { placed, length: offset };
}

/** Gives the statement's labels, but not its constants, which only learn what `*` means. */
function assignLabelOffsets(statement: Statement, { symbols }: Subprogram, offset: number): Definition[] {
  const labels: Definition[] = [];
  for (const { text } of statement.labels) {
    const definition = symbols.definitions.get(text);
    if (definition?.statement !== statement) continue;
    if (definition.kind === "constant") definition.here = offset;
    if (definition.kind !== "label") continue;
    definition.value = location(offset);
    labels.push(definition);
  }
  return labels;
}

function planOf(statement: Statement, unit: Subprogram, offset: number): Plan | undefined {
  const name = statement.operation?.text ?? "";
  const directive = DIRECTIVES.get(name);
  if (directive) return withOperand(statement, (tokens) => directive(tokens, unit, statement, offset));
  const instruction = instructionNamed(name);
  return instruction && withOperand(statement, (tokens) => planInstruction(instruction, tokens, unit));
}

interface Frame {
  temporaries: (NamedOffset & { length: number })[];
  size: number;
}

/**
 * Places the temporaries and then the call area, and so finds T. In a frame that only callv can call from, the area goes
 * before the temporary that would push it out of sp's reach.
 */
export function layOutFrame(unit: Subprogram): Frame {
  const { report, symbols, callArea } = unit;
  const temporaries = [];
  let offset = FRAME.temporaries;
  const placeCallArea = (): void => {
    callArea.offset = alignUp(offset, 2);
    offset = callArea.offset + callArea.length;
  };
  for (const { name, definition, length: written } of unit.temporaries) {
    const { statement } = definition;
    const length = report.attempt(statement, () => written && symbols.length(written, undefined, 1, STACK_WORDS)) ?? 1;
    if (length > 1) offset = alignUp(offset, 2);
    const areaToCome = (): number => (callArea.offset === 0 ? callArea.length : 0);
    if (unit.calls === "callv" && areaToCome() > 0 && alignUp(offset + length, 2) + callArea.length > REACH)
      placeCallArea();
    definition.value = constant(offset);
    definition.length = length;
    temporaries.push({ name, offset, length });
    offset += length;
    if (offset + areaToCome() > STACK_WORDS) {
      const message = `with "${name}" the frame is larger than the stack, which has ${STACK_WORDS} words`;
      report.error(
        statement,
        new FatalSourceError(statement.operandAt, message, "keep large arrays in a data segment"),
      );
    }
  }
  if (callArea.offset === 0) placeCallArea();
  symbols.frameWords = alignUp(offset, 8);
  return { temporaries, size: symbols.frameWords };
}
