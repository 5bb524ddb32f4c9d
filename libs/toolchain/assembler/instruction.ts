// Machine instructions, from the one table.
import { ldcfOperand } from "../../machine/bases.js";
import type { Instruction } from "../../machine/instructions.js";
import { REPEAT_CONDITIONS, repeatWord } from "../../machine/repeat-word.js";
import { TAG, tagName } from "../../machine/tags.js";
import { instructionWord } from "../../machine/words.js";
import { SourceError } from "../diagnostics.js";
import { FIELDS } from "../fields.js";
import { parseExpression } from "../syntax/expression.js";
import { type Operand, parseArgument, parseOperand } from "../syntax/operand.js";
import type { Tokens } from "../syntax/tokens.js";
import { ODD, type Plan } from "./emitter.js";
import type { Subprogram } from "./subprogram.js";

const OPTIONAL_OPERANDS = ["none", "code", "address"];

export function planInstruction(instruction: Instruction, tokens: Tokens, unit: Subprogram): Plan {
  const { operand: kind, opcode, spelling } = instruction;
  if (kind === "repeat") return planRepeat(instruction, tokens);
  if (kind === "pairing") return planPairing(instruction, tokens, unit);
  if (tokens.done) {
    if (OPTIONAL_OPERANDS.includes(kind) || instruction.privileged) {
      return code((out) => out.word(instructionWord({ opcode, y: 0, tag: 0 })), instruction);
    }
    throw new SourceError(
      tokens.next.at,
      `${spelling} needs an operand`,
      `write, say, ${spelling} x or ${spelling} sp↑x`,
    );
  }
  if (kind === "mask") return planMasked(instruction, tokens);
  const operand = checkedOperand(parseOperand(tokens), instruction);
  return code((out) => out.addressed(opcode, operand, kind === "read-pair"), instruction, operand);
}

function code(emit: Plan["emit"], instruction?: Instruction, operand?: Operand): Plan {
  return { length: 1, content: "code", emit, instruction, operand };
}

/** Refuses what has no meaning in this context. Without an instruction, the context is `arg` or a call. */
export function checkedOperand(operand: Operand, instruction?: Instruction): Operand {
  const { address, tag, at } = operand;
  if (address.form !== "link") return operand;
  if (tag === TAG.DU || tag === TAG.DL) {
    throw new SourceError(at, `a link cannot have the tag ${tagName(tag)}`, "leave the tag out");
  }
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

function planMasked(instruction: Instruction, tokens: Tokens): Plan {
  const operand = parseArgument(tokens);
  if (operand.address.form === "link" || operand.tag !== 0) {
    const message = `${instruction.spelling} has a mask where a tag would be, so it cannot go through a link or a tag`;
    throw new SourceError(operand.at, message, "point a base at the word with eapbp, then store into bp↑0");
  }
  tokens.expect(",", `a six-bit mask picks the characters: ${instruction.spelling} x,0o70`);
  const mask = parseExpression(tokens);
  return code(
    (out) => {
      out.addressed(instruction.opcode, operand);
      out.fill(FIELDS.tag, out.value(mask), mask.at);
    },
    instruction,
    operand,
  );
}

function planRepeat(instruction: Instruction, tokens: Tokens): Plan {
  const { opcode, family } = instruction;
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
    if (rounds === 0) out.warn(count.at, "a count of 0 repeats 256 times", "a count is 1 to 256");
    if (step && stride > 0 && family === "RPL") out.warn(step.at, "rpl follows links, and ignores its step", "write 0");
  }, instruction);
  return family === "RPD" ? { ...plan, alignment: ODD } : plan;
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
