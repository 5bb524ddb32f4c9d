import type { FamilyName } from "../instructions.js";
import type { Place, Value } from "../wasm/builder.js";
import type { Word } from "./addressing.js";
import type { Address } from "./state.js";

export interface Operand {
  /** The operand's value, or that of its first word. A store has none, and reads `cell` if it must. */
  y: Value;
  /** A word of the operand in memory. */
  cell(index?: number): Place;
  /** Replaces the word, or the character that a tally word picked. */
  store(value: Value): void;
}

/** How a tier goes on from an instruction that does not simply lead to the next. None of these comes back. */
export interface Control {
  transfer(target: Address): void;
  /** Runs one word, and then the other if there is one. */
  execute(first: Value, second?: Value): void;
  repeat(): void;
}

/** An instruction whose address is formed and whose operand is granted. */
export interface Context extends Operand, Control {
  word: Word;
  address: Address;
  /** The register of the instruction's family. */
  n: Value;
  /** `storedIndicators` before the address was formed. */
  indicatorsBefore: Value;
}

/** Appends the code of an instruction. It does what the operation of that name in ../operations/ does. */
export type Template = (context: Context) => void;
export type Templates = Partial<Record<FamilyName, Template>>;
