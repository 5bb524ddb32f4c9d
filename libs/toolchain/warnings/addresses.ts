// Operands whose address is not what it looks, or is one that the instruction cannot use.
import { AP, BASE_NAMES, LP, SP } from "../../machine/bases.js";
import { isStored } from "../../machine/instructions.js";
import { TAG, tagName } from "../../machine/tags.js";
import { tagOf } from "../../machine/words.js";
import { firstIndex } from "../../util/binary-search.js";
import { isConstant } from "../syntax/expression.js";
import type { Operand } from "../syntax/operand.js";
import { type Check, type FileFacts, type InstructionLine, isProcedure, type Warning } from "./line.js";

export const FORWARD_TAGS: number[] = [TAG.ID, TAG.AD, TAG.IDC, TAG.SC];
export const BACKWARD_TAGS: number[] = [TAG.DI, TAG.SD, TAG.DIC, TAG.SCR];
const NEVER_IN_INSTRUCTIONS: number[] = [TAG.ITS, TAG.ITB, TAG.XP, TAG.RI + TAG.DU, TAG.RI + TAG.DL];
const SHIFT = /^[AQL](LS|RS|RL|LR)$/;
const LONGEST_SHIFT = 127;

export interface OperandLine extends FileFacts {
  operand: Operand;
}

function isDirect({ tag }: Operand): boolean {
  return tag === TAG.DU || tag === TAG.DL;
}

const checkTag: Check<InstructionLine> = ({ instruction: { operand: kind, spelling, family }, operand }) => {
  const { tag, address } = operand;
  const takesDirect = kind === "read" || kind === "none" || kind === "code" || family === "NOP";
  if ((isDirect(operand) && !takesDirect) || (NEVER_IN_INSTRUCTIONS.includes(tag) && kind !== "code")) {
    return [`${spelling} with the tag ${tagName(tag)} is an illegal instruction`, "leave the tag out"];
  }
  if (!isDirect(operand) || address.form !== "plain" || !address.base) return undefined;
  return [`with ${tagName(tag)} the operand is the offset of this word, and not the word`, "leave the tag out"];
};

const checkIgnored: Check<InstructionLine> = ({
  instruction: { operand: kind, spelling },
  operand: { address },
  out,
}) => {
  const isZero =
    address.form === "plain" && !address.base && isConstant(out.value(address.y)) && !out.value(address.y).number;
  return kind === "none" && !isZero
    ? [`${spelling} ignores its operand`, `load the value first, then write ${spelling} alone`]
    : undefined;
};

const checkShift: Check<InstructionLine> = ({ instruction: { family, spelling }, operand: { address, tag }, out }) => {
  if (!SHIFT.test(family) || tag >= TAG.RI) return undefined;
  const isNumber = address.form === "plain" && !address.base && !out.symbols.temporaryIn(address.y);
  const value = isNumber ? out.value(address.y) : undefined;
  if (value?.perOrigin !== 0) {
    const hint = `write the count itself, ${spelling} 3; or lxl1 the word, then ${spelling} 0,1`;
    return [`${spelling} shifts by the address of this word, and not by the word`, hint];
  }
  const bits = family.startsWith("L") ? 72 : 36;
  if (tag !== 0 || (value.number >= 0 && value.number <= bits)) return undefined;
  if (value.number > bits && value.number <= LONGEST_SHIFT) {
    return family.endsWith("LR")
      ? undefined
      : [`this shifts all ${bits} bits out`, "a count is decimal; octal is 0o44"];
  }
  const hint = `a count is 0 to ${LONGEST_SHIFT}; the other direction is another instruction`;
  return [`a count has seven bits, so this shifts by ${value.number & LONGEST_SHIFT}`, hint];
};

const checkLiteralUse: Check<InstructionLine> = ({ instruction: { operand: kind, spelling, family }, operand }) => {
  const { address, tag } = operand;
  if (address.form !== "literal" || isDirect(operand)) return undefined;
  if (isStored(kind) && tag < TAG.RI) {
    return ["this stores into a literal, which every line with an equal one shares", "keep the word in a temp"];
  }
  if (kind === "transfer" && tag === 0) return [`${spelling} goes to the literal's own word`, "leave the = out"];
  if (address.datum.kind === "string") return undefined;
  if (/^EA[AQXB]/.test(family) && tag === 0)
    return [`${spelling} takes the literal's address, not its value`, "leave the = out"];
  const isPattern = address.datum.kind === "integer" && !address.datum.decimal && tag >= TAG.RI;
  if (tag === 0 || isPattern) return undefined;
  return [`the tag ${tagName(tag)} changes the literal's address, not its value`, "leave the tag out, or the ="];
};

const checkStore: Check<InstructionLine> = ({ instruction, operand: { address, tag }, unit: { segmentClass } }) => {
  const stores = (isStored(instruction.operand) && tag < TAG.RI) || [...FORWARD_TAGS, ...BACKWARD_TAGS].includes(tag);
  if (!stores || address.form === "link" || (address.form === "plain" && address.base)) return undefined;
  if (segmentClass !== "pure" && segmentClass !== "readonly") return undefined;
  const what = segmentClass === "pure" ? "a pure procedure" : "a read-only segment";
  const hint = "keep the word in the stack (temp x, then sp↑x) or in a data segment, or declare class impure";
  return [`this stores into ${what}, which cannot be written`, hint];
};

/** The machine drops the low bits of a pair's or a block's address. sp is a multiple of 8. */
const checkAlignment: Check<InstructionLine> = ({ instruction: { operand: kind, spelling, family }, operand, out }) => {
  const size = kind.endsWith("-block") ? 8 : kind.endsWith("-pair") || family === "XED" ? 2 : 1;
  const { address, tag } = operand;
  if (size === 1 || tag !== 0 || address.form === "literal") return undefined;
  const isKnown = address.form === "link" ? address.symbol === "" : !address.base || out.base(address.base) === SP;
  const place = address.form === "link" ? address.addend : address.y;
  const excess = isKnown && place ? out.value(place).number & (size - 1) : 0;
  if (excess === 0) return undefined;
  if (size === 8)
    return [`${spelling} needs a multiple of 8, so it starts ${excess} before this word`, "align the block: eight"];
  const hint = "put even before the label, or declare the temporary as a pair: temp x(2)";
  return [`this word is odd, so ${spelling} takes it as the second of its pair`, hint];
};

/** `sp↑x+2` or `dfst sp↑x`, where x is too short. A one-word temporary may start a row of them, as for LDAQ. */
const checkTemporaryLength: Check<InstructionLine> = ({ instruction, operand: { address, tag }, out }) => {
  const { operand: kind, spelling } = instruction;
  if (address.form !== "plain" || !address.base || tag !== 0 || kind === "address") return undefined;
  const name = out.symbols.temporaryIn(address.y, false);
  const { value, length } = out.symbols.definitions.get(name ?? "") ?? {};
  if (!value || !length || out.base(address.base) !== SP) return undefined;
  const distance = out.value(address.y).number - value.number;
  if (length > 1) {
    if (distance < 0) return [`this is before the start of "${name}"`, "its words count from 0"];
    return distance >= length
      ? [`"${name}" has ${length} words, so this is past its end`, "they count from 0"]
      : undefined;
  }
  if (distance !== 0 || !kind.endsWith("-pair") || spelling.endsWith("aq")) return undefined;
  return [`${spelling} uses a pair, but "${name}" is one word`, `declare it with temp ${name}(2)`];
};

/** `lda 5` for `lda 5,dl`. */
const checkNumberAsAddress: Check<InstructionLine> = ({
  instruction,
  operand: { address, tag },
  out,
  unit,
  wordMakers,
}) => {
  if (!instruction.operand.startsWith("read") || address.form !== "plain" || address.base || tag !== 0)
    return undefined;
  const value = out.value(address.y);
  if (!isConstant(value) || !isProcedure(unit) || instruction.privileged) return undefined;
  // An impure procedure may store the address into this instruction.
  if (unit.segmentClass === "impure" && (value.number === 0 || out.statement.labels.length > 0)) return undefined;
  const holder = wordMakers[firstIndex(wordMakers, ({ offset }) => offset > value.number) - 1];
  const isInside = holder !== undefined && value.number < holder.offset + holder.plan.length;
  if (isInside ? holder.plan.content !== "code" : unit.segmentClass === "impure" && value.number >= 0) return undefined;
  const hint = `for the number write ${instruction.registerKind ? `${value.number},du` : `=${value.number}`}`;
  return [`this reads word ${value.number} of the segment, which holds no data`, hint];
};

const checkSegmentLoad: Check<InstructionLine> = ({ instruction: { register: base }, operand: { address }, unit }) => {
  if (address.form !== "link" || address.kind !== "segment" || base % 2 === 1 || unit.externalBases.has(base))
    return undefined;
  const name = BASE_NAMES[base];
  const message = `base ${base} (${name}) is internal, so it would take the descriptor index for an offset`;
  return [message, `put ldcf (${name}) first, or load its partner with ldb${base + 1}`];
};

/** `lda x` for `lda sp↑x`. */
export const checkBareTemporary: Check<OperandLine> = ({ operand, out }) => {
  const { address } = operand;
  if (address.form !== "plain" || address.base || isDirect(operand) || out.value(address.y).perOrigin !== 0)
    return undefined;
  const name = out.symbols.temporaryIn(address.y, false);
  return name ? [`"${name}" is in the stack, but this addresses the segment`, `write sp↑${name}`] : undefined;
};

const checkBase: Check<OperandLine> = ({ operand: { address, tag }, out, loadsAp }) => {
  if (address.form !== "plain" || !address.base) return undefined;
  const [base, y] = [out.base(address.base), out.value(address.y)];
  const name = BASE_NAMES[base];
  if (address.base.terms.slice(1).some((term) => typeof term === "object" && BASE_NAMES.includes(term.text))) {
    return [`all that stands before ↑ is the base, which makes it ${name}`, "add to the displacement: sp↑x+1"];
  }
  const isFixed = base === LP || (base === AP && !loadsAp);
  if (y.perOrigin === 1 && (base === SP || isFixed))
    return [`this label is in the segment, not at ${name}`, `leave ${name}↑ out`];
  const temporary = isFixed && out.symbols.temporaryIn(address.y, false);
  if (temporary) return [`"${temporary}" is in the stack, not at ${name}`, `write sp↑${temporary}`];
  if (base !== AP || loadsAp || tag !== TAG.RI || y.number % 2 === 0) return undefined;
  return ["this is the second word of an argument's pair", "the arguments are ap↑0,* then ap↑2,* and so on"];
};

const checkLabels: Check<OperandLine> = ({ operand: { address, tag }, out }) => {
  if (address.form === "link") {
    if (
      !address.addend ||
      (out.value(address.addend).perOrigin === 0 && !out.symbols.temporaryIn(address.addend, false))
    )
      return undefined;
    return [
      "this uses an offset of this file in another segment",
      "a symbol of that segment goes in brackets: <alpha>↑[x]",
    ];
  }
  const labels = address.form === "plain" ? out.value(address.y).perOrigin : 0;
  if (labels > 1) return ["this adds two addresses", "to add the contents of a word, load it into an index register"];
  const isRelative = tag === TAG.IC || tag === TAG.RI + TAG.IC;
  return labels === 1 && isRelative
    ? ["ic adds this location to an address that is complete", "write y-*,ic or just y"]
    : undefined;
};

/** `lda table,i` where i is a symbol. */
const checkSymbolAsTag: Check<OperandLine> = ({ operand: { address, tagText }, out, statements }) => {
  const { kind, value } = out.symbols.definitions.get(tagText) ?? {};
  const isOtherRegister = /^x[0-7]$/.test(tagText) && kind === "constant" && `x${value?.number}` !== tagText;
  if (!kind || !(tagText === "i" || tagText === "n" || isOtherRegister)) return undefined;
  const isOwn = address.form === "plain" && !address.base;
  if (tagText === "i" && isOwn && statements.get(out.value(address.y).number)?.plan.tally) return undefined;
  return [`"${tagText}" here is the tag, and not your symbol`, "to index by a word, load it: lxl1 y, then lda table,1"];
};

/** A repeat steps the index register of each instruction that it repeats. */
export function checkRepeated({ out, statements }: FileFacts, family: string): Warning | undefined {
  for (let offset = out.here + 1; offset <= out.here + (family === "RPD" ? 2 : 1); offset++) {
    const tag = tagOf(out.words[offset] ?? 0) & ~TAG.RI;
    const { instruction, content } = statements.get(offset)?.plan ?? {};
    if (instruction ? ["transfer", "execute", "repeat"].includes(instruction.operand) : content === "code") {
      return ["what follows cannot be repeated", "write a loop"];
    }
    if (instruction && (tag <= TAG.X0 || tag > TAG.X0 + 7)) {
      return ["a repeated instruction is illegal without one of X1 to X7 as its tag", "write, say, ada table,1"];
    }
  }
  return undefined;
}

/** For any operand: an instruction's, an indirect word's or an argument. */
export const OPERAND_CHECKS = [checkBase, checkLabels, checkSymbolAsTag];

export const ADDRESS_CHECKS: Check<InstructionLine>[] = [
  checkTag,
  checkIgnored,
  checkShift,
  checkLiteralUse,
  (line) =>
    line.instruction.operand !== "address" || line.instruction.family === "EAPn" ? checkBareTemporary(line) : undefined,
  checkStore,
  checkAlignment,
  checkTemporaryLength,
  checkNumberAsAddress,
  checkSegmentLoad,
  ...OPERAND_CHECKS,
];
