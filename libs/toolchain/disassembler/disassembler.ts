// From a word to the text that assembles to it.
import { BASE_NAMES, LP, ldcfPairing, SP } from "../../machine/bases.js";
import { type Instruction, instructionWithOpcode } from "../../machine/instructions.js";
import { REPEAT_CONDITIONS, REPEAT_COUNT_SHIFT, repeatWord } from "../../machine/repeat-word.js";
import { TAG, tagName } from "../../machine/tags.js";
import { type InstructionFields, instructionFields, octal, RESERVED_BITS, signedHalf } from "../../machine/words.js";
import { evaluateFormula } from "../../object/formula.js";
import { describeLink, labelAt, linkAt, spanAt } from "../../object/lookup.js";
import type { ConstantArgument, Relocation, SegmentObject } from "../../object/object.js";

/** Where a word lies, which lets its address be shown by name. */
export interface WordContext {
  object: SegmentObject;
  offset: number;
}

/** An address this close below 2^18 is shown as the negative number that it usually stands for. */
const SMALL_NEGATIVES = 4096;

/** A word that no instruction gives is shown as `oct`. */
export function disassemble(word: number, context?: WordContext): string {
  const isData = context && spanAt(context.object.dataSpans, context.offset) !== undefined;
  return (!isData && instructionText(word, context)) || `oct ${octal(word)}`;
}

/** As it is written after `args`. */
export function constantArgumentText({ link, formula, tag }: ConstantArgument, object: SegmentObject): string {
  const target = linkAt(object, link);
  if (target) return target.tag === 0 ? describeLink(target) : `(${describeLink(target)})`;
  const offset = evaluateFormula(formula, 0, object.frameWords);
  const label = labelAt(object, offset);
  const place = label && spanAt(object.lines, offset) ? plus(label.name, label.distance) : String(offset);
  return tag === 0 ? place : `(${place},${tagName(tag)})`;
}

function instructionText(word: number, context: WordContext | undefined): string | undefined {
  const fields = instructionFields(word);
  const instruction = instructionWithOpcode(fields.opcode);
  if (word & RESERVED_BITS || (!instruction && fields.opcode !== 0)) return undefined;
  if (!instruction) return `arg ${operandText(fields, context)}`;

  const name = mnemonicOf(instruction);
  switch (instruction.operand) {
    case "repeat":
      return repeatText(word, instruction, context);
    case "pairing":
      return pairingText(fields, name);
    case "mask":
      return `${name} ${addressText(fields, context)},0o${octal(fields.tag, 2)}`;
    default: {
      const operand = operandText(fields, context);
      const bare = operand === "0" && (instruction.operand === "none" || instruction.family === "NOP");
      return bare ? name : `${name} ${operand}`;
    }
  }
}

/** The memo names the bases that have a fixed use, and numbers the programmer's two: adbsp, but ldb3 and 3↑25. */
function baseText(base: number): string {
  return base === 2 || base === 3 ? String(base) : BASE_NAMES[base];
}

function mnemonicOf({ spelling, registerKind, register }: Instruction): string {
  return registerKind === "base" ? spelling.slice(0, -2) + baseText(register) : spelling;
}

function operandText(fields: InstructionFields, context: WordContext | undefined): string {
  const { base, y, tag } = fields;
  const link = context && base === LP && tag === TAG.RI ? linkAt(context.object, y) : undefined;
  if (link) return describeLink(link);
  return addressText(fields, context) + (tag === 0 ? "" : `,${tagName(tag)}`);
}

function addressText({ base, y, tag }: InstructionFields, context: WordContext | undefined): string {
  const named = context && nameOf(y, base, context);
  if (base !== undefined) return `${baseText(base)}↑${named ?? y}`;
  const isIndex = tag === TAG.ITS || tag === TAG.XP || tag === TAG.F;
  return named ?? String(!isIndex && signedHalf(y) >= -SMALL_NEGATIVES && signedHalf(y) < 0 ? signedHalf(y) : y);
}

const relocationsByObject = new WeakMap<SegmentObject, Map<number, Relocation>>();

/** Only a relocation tells an address from a number that happens to equal it. */
function nameOf(y: number, base: number | undefined, { object, offset }: WordContext): string | undefined {
  let relocations = relocationsByObject.get(object);
  if (!relocations) {
    relocations = new Map(object.relocations.filter((each) => each.firstBit < 18).map((each) => [each.offset, each]));
    relocationsByObject.set(object, relocations);
  }
  const formula = relocations.get(offset)?.formula ?? "";
  if (formula.endsWith(" T +")) return plus("T", y - object.frameWords);
  if (formula.includes("origin")) {
    const label = labelAt(object, y);
    // A label says nothing about a literal, which no line of source made.
    return label && (label.distance === 0 || spanAt(object.lines, y)) ? plus(label.name, label.distance) : undefined;
  }
  if (base !== SP) return undefined;
  const temporary = object.temporaries.find(
    (each) => offset >= each.from && offset < each.to && y >= each.offset && y < each.offset + each.length,
  );
  return temporary && plus(temporary.name, y - temporary.offset);
}

function plus(name: string, distance: number): string {
  return `${name}${distance > 0 ? "+" : ""}${distance || ""}`;
}

function repeatText(word: number, instruction: Instruction, context: WordContext | undefined): string | undefined {
  const { y, tag: step, opcode } = instructionFields(word);
  const count = y >> REPEAT_COUNT_SHIFT || 256;
  const conditions = Object.entries(REPEAT_CONDITIONS).filter(([, mask]) => y & mask);
  const mask = conditions.reduce((all, [, each]) => all | each, 0);
  // The assembler would move an RPD off an even offset.
  const misplaced = instruction.family === "RPD" && context && context.offset % 2 === 0;
  if (misplaced || repeatWord(opcode, count, step, mask) !== word) return undefined;
  return `${instruction.spelling} ${[count, step, ...conditions.map(([name]) => name)].join(", ")}`;
}

function pairingText({ base, y, tag }: InstructionFields, name: string): string | undefined {
  const pairing = base === undefined && tag === 0 ? ldcfPairing(y) : undefined;
  if (!pairing) return undefined;
  const partner = pairing.partner === undefined ? "" : `→${BASE_NAMES[pairing.partner]}`;
  return `${name} (${BASE_NAMES[pairing.base]}${partner})`;
}
