// What the templates need to know of an opcode: constants for a constant word, and otherwise bytes of a table.
import { FAMILIES, type Family } from "../instructions.js";
import { READ } from "../interpreter/associative-memory.js";
import { type Decoded, decode } from "../interpreter/decoder.js";
import { takesCharacter, takesDirectOperand } from "../interpreter/operands.js";
import { canRepeat } from "../interpreter/repeats.js";
import { and, cell8, isConstant, keep, left, not, or, right, type Value } from "../wasm/builder.js";
import { AT } from "../wasm/layout.js";
import { RESERVED_BITS } from "../words.js";
import type { Word } from "./addressing.js";
import { CONTROL } from "./operations/control.js";
import { FIXED } from "./operations/fixed.js";
import { FLOATING } from "./operations/floating.js";
import { LOADS } from "./operations/loads.js";
import { LOGIC, SHIFTS } from "./operations/logic.js";
import { giveUpIf } from "./state.js";
import type { Templates } from "./template.js";

export const TEMPLATES: Templates = { ...LOADS, ...FIXED, ...LOGIC, ...SHIFTS, ...FLOATING, ...CONTROL };

export const Trait = {
  HAS_TEMPLATE: 1,
  /** Its tag field is a tag. */
  FORMS_ADDRESS: 2,
  TAKES_DIRECT: 4,
  TAKES_CHARACTER: 8,
  /** RPT and RPD can repeat it; RPL can. */
  STEPPED: 16,
  LINKED: 32,
} as const;

const FIELDS = ["traits", "family", "register", "words", "access", "mask", "wanted"] as const;
/** What must be known of an opcode, each in a byte. `mask` and `wanted` are its condition, over `INDICATOR_SCALE`. */
export type Shape = Record<(typeof FIELDS)[number], Value>;
export const INDICATOR_SCALE = 2 ** 10;

export const formsAddress = ({ operand }: Pick<Family, "operand">): boolean =>
  !["none", "pairing", "repeat", "mask"].includes(operand);

function shapeFor(instruction: Decoded): Record<keyof Shape, number> {
  const { family, register, operand, words, access, mask, wanted } = instruction;
  const traits =
    (TEMPLATES[family] ? Trait.HAS_TEMPLATE : 0) |
    (TEMPLATES[family] && formsAddress(instruction) ? Trait.FORMS_ADDRESS : 0) |
    (takesDirectOperand(instruction) ? Trait.TAKES_DIRECT : 0) |
    (takesCharacter(instruction) ? Trait.TAKES_CHARACTER : 0) |
    (canRepeat(instruction, false) ? Trait.STEPPED : 0) |
    (canRepeat(instruction, true) ? Trait.LINKED : 0);
  return {
    traits,
    family: FAMILIES.findIndex(({ name }) => name === family),
    register,
    words: operand !== "execute" ? words : family === "XED" ? 2 : 1,
    access,
    mask: mask / INDICATOR_SCALE,
    wanted: wanted / INDICATOR_SCALE,
  };
}

const NO_SHAPE = { traits: 0, family: FAMILIES.length, register: 0, words: 0, access: READ, mask: 0, wanted: 0 };

export function constantShape(low: number): Record<keyof Shape, number> {
  const instruction = decode(low);
  return instruction ? shapeFor(instruction) : NO_SHAPE;
}

/** The table that belongs at `AT.shapes`. */
export function shapeTable(): Uint8Array {
  const table = new Uint8Array(0o1000 * 8);
  for (let opcode = 0; opcode < 0o1000; opcode++) {
    const shape = constantShape(opcode << 9);
    table.set(
      FIELDS.map((field) => shape[field]),
      opcode * 8,
    );
  }
  return table;
}

export const registerOf = ({ low }: Word): Value =>
  cell8(AT.shapes + FIELDS.indexOf("register"), left(right(low, 9), 3));

/** Gives up unless the instruction has this trait. */
export function shapeOf({ low }: Word, needed: Value): Shape {
  const row = keep(left(right(low, 9), 3));
  const read = (): Shape =>
    Object.fromEntries(FIELDS.map((field, byte) => [field, cell8(AT.shapes + byte, row) as Value])) as Shape;
  const shape = isConstant(low) ? constantShape(low) : read();
  giveUpIf(or(and(low, RESERVED_BITS), not(and(shape.traits, needed))));
  return shape;
}
