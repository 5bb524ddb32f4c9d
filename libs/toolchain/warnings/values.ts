// Operands whose value is not what it looks: in the wrong half of the word, of the wrong type, or cut short.

import { AP } from "../../machine/bases.js";
import { FAMILIES, type Instruction, isStored } from "../../machine/instructions.js";
import { TAG, tagName } from "../../machine/tags.js";
import { HALF, lower, upper, WORD_SIGN } from "../../machine/words.js";
import { FIELDS, fits } from "../fields.js";
import { type Datum, fixedWords } from "../syntax/datum.js";
import { isConstant } from "../syntax/expression.js";
import type { Check, InstructionLine, Warning } from "./line.js";

/** What an instruction takes its operand for. `bits` is any word at all, as for a load or a mask. */
type Use = "float" | "exponent" | "integer" | "upper half" | "lower half" | "bits";

const GROUPS = new Map(FAMILIES.map(({ name, group }) => [name, group]));

const FRACTION_BITS = 28;

function useOf({ family, registerKind }: Instruction): Use {
  if (family === "LXLn" || family === "LDI") return "lower half";
  if (registerKind || family === "RET") return "upper half";
  if (family === "LDE" || family === "ADE") return "exponent";
  if (GROUPS.get(family) === "Floating point") return "float";
  return GROUPS.get(family) === "Fixed-point arithmetic" || /^(LC|CMP|CMG|CWL)/.test(family) ? "integer" : "bits";
}

function isDirect({ operand: { tag } }: InstructionLine): boolean {
  return tag === TAG.DU || tag === TAG.DL;
}

/** Bit 8 is a float's sign, and in a normalised one bit 9 differs from it. */
function isNormalised(word: number): boolean {
  const top = Math.floor(word / 2 ** (FRACTION_BITS - 2)) % 4;
  return top === 1 || top === 2 || word % 2 ** FRACTION_BITS === 0;
}

/** The operand of du or dl, as a datum. */
function directDatum({ operand: { address }, out }: InstructionLine): Datum | undefined {
  if (address.form === "literal") return address.datum;
  if (address.form === "link" || address.base) return undefined;
  const written = /^[^,]*/.exec(out.statement.text.slice(address.y.at))?.[0] ?? "";
  return { kind: "integer", value: address.y, decimal: !/[a-z_]/i.test(written) };
}

/** `ldx1 5,dl`, `ada -1,dl`, `fmp 2,du`. */
const checkDirect: Check<InstructionLine> = (line) => {
  const { instruction, operand, out } = line;
  const datum = isDirect(line) && instruction.operand === "read" ? directDatum(line) : undefined;
  if (!datum) return undefined;
  const { spelling, family } = instruction;
  const [use, half, isUpper] = [useOf(instruction), upper(out.words[out.here]), operand.tag === TAG.DU];
  const value = datum.kind === "integer" ? out.literalValue(datum.value) : undefined;
  if (half === 0 && (!value || isConstant(value))) return undefined;
  const wanted = use === "lower half" ? "dl" : use === "integer" || use === "bits" ? undefined : "du";
  if (use === "float" && value && ((datum.kind === "integer" && datum.decimal) || !isNormalised(half * HALF))) {
    // 131072,du is the float zero.
    return value.number === HALF / 2 && isUpper ? undefined : integerForFloat(spelling, value.number);
  }
  if (use === "exponent" && value && (half % 1024 !== 0 || !isUpper)) return exponentWarning(spelling, value.number);
  if (wanted && wanted !== tagName(operand.tag)) {
    const [used, filled] = isUpper ? ["lower", "upper"] : ["upper", "lower"];
    return [
      `${spelling} needs this in the ${used} half, but ${tagName(operand.tag)} fills the ${filled}`,
      `write ${wanted}`,
    ];
  }
  if (datum.kind === "float" && (use === "integer" || use === "upper half")) return floatForInteger(spelling);
  if (isUpper) return undefined;
  if (datum.kind === "float") return ["dl puts the float's upper half in the lower half of the word", "write du"];
  const number = value?.number ?? (datum.kind === "scaled" && datum.text.startsWith("-") ? half - HALF : 0);
  if (number >= 0 || !(use === "integer" || family === "LDA" || family === "LDQ")) return undefined;
  return [`dl leaves the upper half zero, so this is ${half} and not ${number}`, `write the literal =${number}`];
};

/** `=0.1,du` or `=1b17,du`: only half of the literal's word is used. */
const checkHalfOfLiteral: Check<InstructionLine> = (line) => {
  const { address, tag } = line.operand;
  if (address.form !== "literal" || !isDirect(line)) return undefined;
  const { datum } = address;
  const lost = (half: string): Warning => [
    `${tagName(tag)} takes only the ${half} half of this literal, and the rest is not zero`,
    "leave the tag out, so that the whole word is stored",
  ];
  if (datum.kind === "integer")
    return fits(FIELDS.lower, line.out.literalValue(datum.value).number) ? undefined : lost("lower");
  const [word, ...rest] = fixedWords(datum, datum.kind === "float" && datum.double);
  if (datum.kind !== "scaled") return lower(word) === 0 && rest.every((each) => each === 0) ? undefined : lost("upper");
  return upper(word) === (lower(word) >= HALF / 2 && datum.text.startsWith("-") ? HALF - 1 : 0)
    ? undefined
    : lost("lower");
};

/** A literal, or the label of a `dec`, against what the instruction takes it for. */
const checkType: Check<InstructionLine> = (line) => {
  const { instruction, operand, out, statements } = line;
  const { address, tag } = operand;
  if (!instruction.operand.startsWith("read") || isDirect(line) || tag >= TAG.RI || tag === TAG.IC) return undefined;
  if (address.form === "literal") return mismatch(line, address.datum, true);
  if (address.form === "link" || address.base || out.value(address.y).perOrigin !== 1) return undefined;
  const datum = statements.get(out.value(address.y).number)?.plan.firstDatum;
  // A symbol or a star in it would have to be worked out at its own line.
  return datum && (datum.kind !== "integer" || (datum.decimal && !namesAnything(datum)))
    ? mismatch(line, datum, false)
    : undefined;
};

function namesAnything({ value }: Datum & { kind: "integer" }): boolean {
  return value.terms.some((term) => typeof term === "object" && term.kind === "name");
}

function mismatch(line: InstructionLine, datum: Datum, isLiteral: boolean): Warning | undefined {
  const { spelling, operand: kind } = line.instruction;
  const [use, isPair] = [useOf(line.instruction), kind === "read-pair"];
  if (datum.kind === "integer") return integerMismatch(line, datum, isLiteral);
  if (datum.kind === "string") {
    const isShort = isPair && isLiteral && fixedWords(datum, false).length < 2;
    if (isShort) return [`${spelling} reads a pair, but this string fills one word`, "use an instruction for one word"];
    const isNumeric = use !== "bits" && !/^cmp[aq]/.test(spelling);
    return isNumeric ? [`${spelling} takes this string, count and all, for a number`, "write a number"] : undefined;
  }
  if (datum.kind === "scaled") {
    const word = isPair ? 0 : fixedWords(datum, false)[0];
    if (use === "upper half" && upper(word) === 0 && word !== 0) return halfWarning(spelling, `=${datum.text}`);
    return use === "float" && !isNormalised(word)
      ? integerForFloat(spelling, datum.text.replace(/b.*/, ""))
      : undefined;
  }
  if (use === "integer" || use === "upper half" || use === "lower half") return floatForInteger(spelling);
  if (datum.double && !isPair && (isLiteral || use === "float")) {
    const hint = `write ${use === "float" ? "the instruction for doubles" : "an instruction for a pair"}, or a single float`;
    return [`${spelling} reads one word, so it gets half of this double float`, hint];
  }
  if (datum.double || !isPair || isLiteral || use !== "float") return undefined;
  return [
    `${spelling} reads a pair, but this is a single float`,
    `write it as a double, as in dec 1.5d0, or use ${spelling.slice(1)}`,
  ];
}

function integerMismatch(
  line: InstructionLine,
  datum: Datum & { kind: "integer" },
  isLiteral: boolean,
): Warning | undefined {
  const { spelling, operand: kind } = line.instruction;
  const use = useOf(line.instruction);
  const value = line.out.literalValue(datum.value);
  const { number } = value;
  // Zero is zero in any form, but =1/2 was not meant to be.
  if (number === 0 && isConstant(value) && (use !== "float" || datum.value.terms.length === 1)) return undefined;
  const isHalfWord = Math.abs(number) < HALF;
  if (use === "float") {
    const isPattern = !datum.decimal && !isHalfWord && kind === "read";
    return isPattern ? undefined : integerForFloat(spelling, number);
  }
  if (use === "exponent" && (isHalfWord || datum.decimal)) return exponentWarning(spelling, number);
  if (use === "upper half" && number !== -1 && (isHalfWord || (datum.decimal && number % HALF !== 0))) {
    return halfWarning(spelling, isConstant(value) && isHalfWord ? String(number) : "it with y");
  }
  if (use === "lower half" && datum.decimal && !fits(FIELDS.lower, number)) {
    return [`${spelling} takes only the lower 18 bits of ${number}`, `they hold ${FIELDS.lower.most} at most`];
  }
  const isSigned = use === "integer" && kind === "read" && !/^(ad|sb)l[aq]/.test(spelling);
  if (!isSigned || !isLiteral || !datum.decimal || number < WORD_SIGN) return undefined;
  return [`${spelling} takes ${number} for ${number - 2 * WORD_SIGN}`, `a signed word holds ${WORD_SIGN - 1} at most`];
}

function halfWarning(spelling: string, operand: string): Warning {
  return [`${spelling} uses the upper half, but a number fills its word from the right`, `write ${operand},du`];
}

function integerForFloat(spelling: string, number: number | string): Warning {
  return [
    `${spelling} takes the bits of this whole number for a float`,
    `a float has a point: write =${number}${`${number}`.includes(".") ? "" : ".0"}`,
  ];
}

function floatForInteger(spelling: string): Warning {
  return [
    `${spelling} takes the bits of this float for a whole number`,
    "write a whole number, or use a floating instruction",
  ];
}

function exponentWarning(spelling: string, number: number): Warning {
  return [`${spelling} uses only bits 0 to 7, and this number lies further right`, `write =${number}b25,du`];
}

/** `ada ap↑2` for `ada ap↑2,*`. A load or a comparison may be meant, to copy a pointer or to find the list's end. */
const checkArgumentPointer: Check<InstructionLine> = ({
  instruction,
  operand: { address, tag },
  out,
  loadsAp,
  hasList,
}) => {
  if (address.form !== "plain" || !address.base || tag !== 0 || loadsAp || !hasList || out.base(address.base) !== AP)
    return undefined;
  const { family, operand: kind, spelling } = instruction;
  const computes = ["Fixed-point arithmetic", "Floating point"].includes(GROUPS.get(family) ?? "");
  if (kind === "none" || (!computes && (!isStored(kind) || kind.endsWith("-pair")))) return undefined;
  return [`${spelling} uses the argument's pointer, and not the argument`, "add the tag *, as in ap↑0,*"];
};

export const VALUE_CHECKS = [checkHalfOfLiteral, checkDirect, checkType, checkArgumentPointer];
