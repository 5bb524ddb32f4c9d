// Brings a template its operand. It mirrors ../interpreter/operands.ts.

import { Formed, NINE_BIT } from "../interpreter/addressing.js";
import { WRITE } from "../interpreter/associative-memory.js";
import {
  add,
  and,
  atLeast,
  cell64,
  complement,
  equal,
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
import { WORD_BYTES } from "../wasm/layout.js";
import { type FormedAddress, formAddress, locate, type Surroundings, type Word } from "./addressing.js";
import { epoch } from "./bases.js";
import { type Shape, Trait } from "./shapes.js";
import { type Address, giveUpIf, halves } from "./state.js";
import type { Operand } from "./template.js";
import { remember } from "./undo.js";

export const wordAt = (address: Address): FormedAddress => ({ ...address, form: Formed.WORD, character: 0 });

/** The mask of the character that a tally word's field picks, and how far it lies from the right. */
function characterPlace(field: Value): [mask: Value, places: Value] {
  const bits = keep(select(and(field, NINE_BIT), 9, 6));
  return [keep(subtract(left(1, bits), 1)), keep(subtract(36, multiply(bits, add(and(field, 7), 1))))];
}

/** Where an operand was found. `y` and `at` count only if the instruction has an operand of that kind. */
export interface Found extends FormedAddress {
  y: Value;
  at: Value;
}

/** If `undoable`, what a store overwrites is remembered. */
export function findOperand(
  shape: Shape,
  address: FormedAddress,
  undoable: Value,
  find = () => locate(address, keep(shape.words), shape.access),
): Found {
  const { traits, words, access } = shape;
  const { form, offset, character } = address;
  const isDirect = within(subtract(form, Formed.UPPER), 2);
  const directValue = select(equal(form, Formed.UPPER), halves(offset), offset);
  const [y, at] = [variable(0), variable(0)];
  const direct = (): void => {
    giveUpIf(not(and(traits, Trait.TAKES_DIRECT)));
    y.set(directValue);
  };
  const inMemory = (): void => {
    if (words !== 0) at.set(find());
    if (words !== 0 && access !== WRITE) y.set(cell64(0, at));
    when(equal(form, Formed.CHARACTER), () => {
      giveUpIf(not(and(traits, Trait.TAKES_CHARACTER)));
      const [mask, places] = characterPlace(character);
      y.set(and(right(y, places), mask));
    });
    when(undoable, () =>
      when(atLeast(access, WRITE), () => times(words, (index) => remember(add(at, left(index, 3))))),
    );
  };
  when(isDirect, direct, inMemory);
  return { ...address, y: isDirect === 1 ? directValue : y, at };
}

export function operandOf({ y, at, form, character }: Found): Operand {
  const cell = (index = 0) => cell64(index * WORD_BYTES, at);
  const storeCharacter = (value: Value): void => {
    const [mask, places] = characterPlace(character);
    cell().set(or(and(cell(), complement(left(mask, places))), left(and(value, mask), places)));
  };
  return {
    y,
    cell,
    store: (value) =>
      when(
        equal(form, Formed.CHARACTER),
        () => storeCharacter(value),
        () => cell().set(value),
      ),
  };
}

/** Finds an operand that stays where it is until the epoch ends. `memo` is the address of two cells. */
export function findAgain(word: Word, { words, access }: Shape, surroundings: Surroundings, memo: number): Value {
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
