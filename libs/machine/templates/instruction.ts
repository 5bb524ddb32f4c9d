// One instruction, from its word to its template. Given a constant word this makes compiled code, and given a
// variable it makes an interpreter.
import { FAMILIES, type Family } from "../instructions.js";
import { Formed, NINE_BIT } from "../interpreter/addressing.js";
import { READ, WRITE } from "../interpreter/associative-memory.js";
import { type Decoded, decode } from "../interpreter/decoder.js";
import { takesCharacter, takesDirectOperand } from "../interpreter/operands.js";
import { canRepeat } from "../interpreter/repeats.js";
import {
  add,
  and,
  atLeast,
  block,
  cell8,
  cell64,
  choose,
  complement,
  equal,
  isConstant,
  jumpIf,
  keep,
  left,
  multiply,
  not,
  or,
  right,
  select,
  subtract,
  times,
  unequal,
  type Value,
  variable,
  when,
  within,
} from "../wasm/builder.js";
import { AT, WORD_BYTES } from "../wasm/layout.js";
import { RESERVED_BITS } from "../words.js";
import { type FormedAddress, formAddress, locate, type Surroundings, startAddress, type Word } from "./addressing.js";
import { epoch } from "./bases.js";
import { CONTROL } from "./control.js";
import { FIXED } from "./fixed.js";
import { FLOATING } from "./floating.js";
import { LOADS } from "./loads.js";
import { LOGIC, SHIFTS } from "./logic.js";
import { type Address, giveUpIf, halves, indicators, isOn, pbr, storedIndicators } from "./state.js";
import type { Context, Control, Operand, Templates } from "./template.js";
import { remember } from "./undo.js";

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
const INDICATOR_SCALE = 2 ** 10;

const formsAddress = ({ operand }: Pick<Family, "operand">): boolean =>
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

function constantShape(low: number): Record<keyof Shape, number> {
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

/** Gives up unless the instruction has this trait. */
export function shapeOf({ low }: Word, needed: Value): Shape {
  const row = keep(left(right(low, 9), 3));
  const read = (): Shape =>
    Object.fromEntries(FIELDS.map((field, byte) => [field, cell8(AT.shapes + byte, row) as Value])) as Shape;
  const shape = isConstant(low) ? constantShape(low) : read();
  giveUpIf(or(and(low, RESERVED_BITS), not(and(shape.traits, needed))));
  return shape;
}

export const wordAt = (address: Address): FormedAddress => ({ ...address, form: Formed.WORD, character: 0 });

/** The mask of the character that a tally word's field picks, and how far it lies from the right. */
function characterPlace(field: Value): [mask: Value, places: Value] {
  const bits = keep(select(and(field, NINE_BIT), 9, 6));
  return [keep(subtract(left(1, bits), 1)), keep(subtract(36, multiply(bits, add(and(field, 7), 1))))];
}

/** If `undoable`, what a store overwrites is remembered. */
export function findOperand(
  shape: Shape,
  address: FormedAddress,
  undoable: Value,
  find = () => locate(address, keep(shape.words), shape.access),
): Operand {
  const { traits, words, access } = shape;
  const { form, offset, character } = address;
  const isCharacter = equal(form, Formed.CHARACTER);
  const isDirect = within(subtract(form, Formed.UPPER), 2);
  const [y, at] = [variable(0), variable(0)];
  const cell = (index = 0) => cell64(index * WORD_BYTES, at);
  const directValue = select(equal(form, Formed.UPPER), halves(offset), offset);
  const direct = (): void => {
    giveUpIf(not(and(traits, Trait.TAKES_DIRECT)));
    y.set(directValue);
  };
  const inMemory = (): void => {
    if (words !== 0) at.set(find());
    if (words !== 0 && access !== WRITE) y.set(cell());
    when(isCharacter, () => {
      giveUpIf(not(and(traits, Trait.TAKES_CHARACTER)));
      const [mask, places] = characterPlace(character);
      y.set(and(right(y, places), mask));
    });
    when(undoable, () =>
      when(atLeast(access, WRITE), () => times(words, (index) => remember(add(at, left(index, 3))))),
    );
  };
  when(isDirect, direct, inMemory);

  const storeCharacter = (value: Value): void => {
    const [mask, places] = characterPlace(character);
    cell().set(or(and(cell(), complement(left(mask, places))), left(and(value, mask), places)));
  };
  return {
    y: isDirect === 1 ? directValue : y,
    cell,
    store: (value) =>
      when(
        isCharacter,
        () => storeCharacter(value),
        () => cell().set(value),
      ),
  };
}

/** Runs the instruction's template. It is known to be of one of the families that `among` picks. */
export function perform(shape: Shape, context: Omit<Context, "n">, among: (family: Family) => boolean): void {
  const run = ({ name }: Family): void => TEMPLATES[name]?.({ ...context, n: shape.register });
  const bodies = isConstant(shape.family) ? [FAMILIES[shape.family]] : FAMILIES;
  choose(
    isConstant(shape.family) ? 0 : shape.family,
    bodies.map((family) => (family && TEMPLATES[family.name] && among(family) ? () => run(family) : undefined)),
  );
}

/** Only STI and STC1 look at them, and the engine keeps a load even if nothing uses it. */
export function keepIndicators({ family }: Shape): Value {
  return isConstant(family) && !["STI", "STC1"].includes(FAMILIES[family]?.name) ? 0 : keep(storedIndicators);
}

/** Whether a conditional transfer's condition fails. */
function fails({ mask, wanted }: Shape): Value {
  if (!isConstant(mask)) return unequal(and(right(indicators, Math.log2(INDICATOR_SCALE)), mask), wanted);
  return wanted ? not(isOn(mask * INDICATOR_SCALE)) : isOn(mask * INDICATOR_SCALE);
}

/** Finds an operand that stays where it is until the epoch ends. `memo` is the address of two cells. */
function findAgain(word: Word, { words, access }: Shape, surroundings: Surroundings, memo: number): Value {
  const at = variable(cell64(memo + 8));
  when(unequal(cell64(memo), epoch), () => {
    const steady = variable(1);
    at.set(locate(formAddress(word, { ...surroundings, steady }), words, access));
    when(steady, () => {
      cell64(memo).set(epoch);
      cell64(memo + 8).set(at);
    });
  });
  return at;
}

export interface Site extends Surroundings {
  /** Stores must be remembered. */
  undoable: Value;
  /** See `findAgain`. Only for a constant word with an operand in memory, whose tag is none or `*`. */
  memo?: number;
}

/** Runs the word as an instruction. Control falls through if the instruction simply leads to the next. */
export function instruction(word: Word, site: Site, control: Control): void {
  block((done) => {
    const shape = shapeOf(word, Trait.HAS_TEMPLATE);
    when(shape.mask, () => jumpIf(fails(shape), done));
    const indicatorsBefore = keepIndicators(shape);
    const run = (address: FormedAddress, among: (family: Family) => boolean, at?: Value): void => {
      const find = () => at ?? locate(address, keep(shape.words), shape.access, site.origin);
      const operand = findOperand(shape, address, site.undoable, find);
      perform(shape, { ...operand, ...control, word, address, indicatorsBefore }, among);
    };
    const { memo } = site;
    const modified = (): void => {
      if (memo === undefined) run(formAddress(word, site), formsAddress);
      else run(wordAt({ segment: 0, offset: 0 }), formsAddress, findAgain(word, shape, site, memo));
    };
    const unmodified = (): void => run(wordAt(startAddress(word, pbr)), (family) => !formsAddress(family));
    when(and(shape.traits, Trait.FORMS_ADDRESS), modified, unmodified);
  });
}
