// Machine instructions, from the one table.
import { BASE_NAMES, ldcfOperand } from "../../machine/bases.js";
import { type Instruction, isStored } from "../../machine/instructions.js";
import { REPEAT_CONDITIONS, repeatWord } from "../../machine/repeat-word.js";
import { TAG, tagName } from "../../machine/tags.js";
import { instructionWord } from "../../machine/words.js";
import { SourceError } from "../diagnostics.js";
import { FIELDS } from "../fields.js";
import { parseExpression } from "../syntax/expression.js";
import { type Operand, parseArgument, parseOperand } from "../syntax/operand.js";
import type { Statement } from "../syntax/statement.js";
import type { Tokens } from "../syntax/tokens.js";
import type { Emitter, Plan } from "./emitter.js";
import type { Subprogram } from "./subprogram.js";

const OPTIONAL_OPERANDS = ["none", "code", "address"];
const TALLY_CHANGING_TAGS: number[] = [TAG.ID, TAG.DI, TAG.AD, TAG.SD, TAG.IDC, TAG.DIC, TAG.SC, TAG.SCR];

export function planInstruction(
  instruction: Instruction,
  tokens: Tokens,
  unit: Subprogram,
  statement: Statement,
): Plan {
  const { operand: kind, opcode, spelling } = instruction;
  if (kind === "repeat") return planRepeat(instruction, tokens);
  if (kind === "pairing") return planPairing(instruction, tokens, unit);
  if (tokens.done) {
    if (OPTIONAL_OPERANDS.includes(kind) || instruction.privileged) {
      return code((out) => out.word(instructionWord({ opcode, y: 0, tag: 0 })));
    }
    throw new SourceError(
      tokens.next.at,
      `${spelling} needs an operand`,
      `write, say, ${spelling} x or ${spelling} sp↑x`,
    );
  }
  if (kind === "mask") return planMasked(instruction, tokens, unit);
  const operand = checkedOperand(parseOperand(tokens), instruction);
  if (operand.address.form === "link" && operand.address.kind === "segment") {
    unit.lastChecks.push(() => warnOfInternalBase(instruction.register, operand, unit, statement));
  }
  return code((out) => {
    out.addressed(opcode, operand, kind === "read-pair");
    warnOfLikelyMistakes(instruction, operand, unit, out);
  });
}

function code(emit: Plan["emit"]): Plan {
  return { length: 1, content: "code", emit };
}

/** Refuses what has no meaning in this context. Without an instruction, the context is `arg` or a call. */
export function checkedOperand(operand: Operand, instruction?: Instruction): Operand {
  const { address, tag, at } = operand;
  if (address.form !== "plain" && (tag === TAG.DU || tag === TAG.DL)) {
    const hint = address.form === "literal" ? `write =5 or 5,${tagName(tag)}, not both` : "leave the tag out";
    throw new SourceError(at, `a ${address.form} cannot have the tag ${tagName(tag)}`, hint);
  }
  if (address.form !== "link") return operand;
  if (address.kind === "segment" && (instruction?.family !== "LBRn" || tag !== 0)) {
    const hint = `a place in the segment is <${address.segment}>↑[x] or <${address.segment}>↑0`;
    throw new SourceError(at, `<${address.segment}> alone goes only with ldb0 to ldb7, and takes no tag`, hint);
  }
  if (address.kind !== "offset") return operand;
  // The memo writes [x],* to show the indirection that every link has.
  if (instruction?.family === "EABn") return tag === TAG.RI ? { ...operand, tag: 0 } : operand;
  const hint = `say which segment: <alpha>↑[${address.symbol}], or 3↑[${address.symbol}] for the one in base 3`;
  throw new SourceError(at, `[${address.symbol}] alone goes only with eab0 to eab7`, hint);
}

function planMasked(instruction: Instruction, tokens: Tokens, unit: Subprogram): Plan {
  const operand = parseArgument(tokens);
  if (operand.address.form === "link" || operand.tag !== 0) {
    const message = `${instruction.spelling} has a mask where a tag would be, so it cannot go through a link or a tag`;
    throw new SourceError(operand.at, message, "point a base at the word with eapbp, then store into bp↑0");
  }
  tokens.expect(",", `a six-bit mask picks the characters: ${instruction.spelling} x,0o70`);
  const mask = parseExpression(tokens);
  return code((out) => {
    out.addressed(instruction.opcode, operand);
    out.fill(FIELDS.tag, out.value(mask), mask.at);
    warnOfLikelyMistakes(instruction, operand, unit, out);
  });
}

function planRepeat({ opcode, family }: Instruction, tokens: Tokens): Plan {
  const count = parseExpression(tokens);
  const step = tokens.accept(",") ? parseExpression(tokens) : undefined;
  const names = Object.keys(REPEAT_CONDITIONS);
  const hint = `the conditions are ${names.join(", ")}`;
  let conditions = 0;
  while (tokens.accept(",")) {
    const { text, at } = tokens.name("a condition", hint);
    if (!names.includes(text)) throw new SourceError(at, `"${text}" is not a condition`, hint);
    conditions |= REPEAT_CONDITIONS[text];
  }
  const plan = code((out) => {
    const rounds = out.symbols.fixed(count, out.here, "a repeat's count", 0, 256);
    const stride = step ? out.symbols.fixed(step, out.here, "a repeat's step", 0, 63) : family === "RPL" ? 0 : 1;
    out.word(repeatWord(opcode, rounds, stride, conditions));
  });
  return family === "RPD" ? { ...plan, alignment: { multiple: 2, remainder: 1 } } : plan;
}

function planPairing({ opcode }: Instruction, tokens: Tokens, unit: Subprogram): Plan {
  const hint = "ldcf (bp→bb) pairs a base, and ldcf (bp) makes it external";
  tokens.expect("(", hint);
  const base = parseExpression(tokens);
  const partner = tokens.accept("→") ? parseExpression(tokens) : undefined;
  tokens.expect(")", hint);
  return code((out) => {
    if (!partner) unit.externalBases.add(out.base(base));
    out.word(instructionWord({ opcode, y: ldcfOperand(out.base(base), partner && out.base(partner)), tag: 0 }));
  });
}

function warnOfInternalBase(base: number, { at }: Operand, unit: Subprogram, statement: Statement): void {
  if (base % 2 === 1 || unit.externalBases.has(base)) return;
  const name = BASE_NAMES[base];
  const message = `base ${base} (${name}) is internal, so it would take the descriptor index for an offset`;
  unit.report.warn(statement, at, message, `put ldcf (${name}) first, or load its partner with ldb${base + 1}`);
}

/** What assembles, but will fault or surprise. */
function warnOfLikelyMistakes(instruction: Instruction, operand: Operand, unit: Subprogram, out: Emitter): void {
  const { operand: kind, spelling, family } = instruction;
  const { address, tag, at } = operand;
  if (tag === TAG.DU || tag === TAG.DL) {
    if (kind === "read" || kind === "none" || kind === "code" || family === "NOP") return;
    out.warn(at, `${spelling} with the tag ${tagName(tag)} is an illegal instruction`, "leave the tag out");
    return;
  }
  if (address.form === "link" || (address.form === "plain" && address.base)) return;
  if (kind !== "address" && warnOfBareTemporary(operand, out)) return;
  const stores = (isStored(kind) && tag < TAG.RI) || TALLY_CHANGING_TAGS.includes(tag);
  if (stores && (unit.segmentClass === "pure" || unit.segmentClass === "readonly")) {
    const what = unit.segmentClass === "pure" ? "a pure procedure" : "a read-only segment";
    const hint = "keep the word in the stack (temp x, then sp↑x) or in a data segment, or declare class impure";
    out.warn(at, `this stores into ${what}, which cannot be written`, hint);
  }
  if (address.form === "literal" && address.datum.kind === "integer" && /^(?!LXL).*Xn$/.test(family)) {
    const { number } = out.value(address.datum.value);
    if (kind !== "read" || number === 0 || number === -1 || Math.abs(number) > FIELDS.upper.most) return;
    out.warn(at, `${spelling} uses the upper half, but a literal fills the word from the right`, `write ${number},du`);
  }
}

/** `lda x` for `lda sp↑x`. */
export function warnOfBareTemporary({ address, at }: Operand, out: Emitter): boolean {
  const first = address.form === "plain" && !address.base ? address.y.terms[0] : 0;
  if (typeof first === "number" || out.symbols.definitions.get(first.text)?.kind !== "temporary") return false;
  out.warn(at, `"${first.text}" is in the stack, but this addresses the segment`, `write sp↑${first.text}`);
  return true;
}
