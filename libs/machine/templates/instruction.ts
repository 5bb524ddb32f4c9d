// One instruction, from its word to its template. Given a constant word this makes compiled code, and given a
// variable it makes an interpreter.
import { FAMILIES, type Family } from "../instructions.js";
import {
  and,
  type Body,
  block,
  choose,
  isConstant,
  jumpIf,
  keep,
  not,
  right,
  unequal,
  type Value,
  when,
} from "../wasm/builder.js";
import { formAddress, locate, type Surroundings, startAddress, type Word } from "./addressing.js";

import { findAgain, findOperand, operandOf, wordAt } from "./operands.js";
import { formsAddress, INDICATOR_SCALE, type Shape, shapeOf, TEMPLATES, Trait } from "./shapes.js";
import { indicators, isOn, pbr, storedIndicators } from "./state.js";
import type { Context, Control } from "./template.js";

/** Runs the instruction's template. It is known to be of one of the families that `among` picks. */
export function perform(shape: Shape, context: Omit<Context, "n">, among: (family: Family) => boolean): void {
  const bodyOf = (family: Family | undefined): Body | undefined => {
    const template = family && among(family) && TEMPLATES[family.name];
    return template ? () => template({ ...context, n: shape.register }) : undefined;
  };
  if (isConstant(shape.family)) bodyOf(FAMILIES[shape.family])?.();
  else choose(shape.family, FAMILIES.map(bodyOf));
}

/** Only STI and STC1 look at them, and the engine keeps a load even if nothing uses it. */
export function keepIndicators({ family }: Shape): Value {
  return isConstant(family) && !["STI", "STC1"].includes(FAMILIES[family]?.name) ? 0 : keep(storedIndicators);
}

/** Whether a conditional transfer's condition fails. */
export function fails({ mask, wanted }: Shape): Value {
  if (!isConstant(mask)) return unequal(and(right(indicators, Math.log2(INDICATOR_SCALE)), mask), wanted);
  return wanted ? not(isOn(mask * INDICATOR_SCALE)) : isOn(mask * INDICATOR_SCALE);
}

export interface Site extends Surroundings {
  /** Stores must be remembered. */
  undoable: Value;
  /** See `findAgain`. Only for a constant word with an operand in memory, whose tag is none or `*`. */
  memo?: number;
}

/** Runs an instruction whose tag field is no tag. */
function runUnmodified(word: Word, shape: Shape, site: Site, control: Control): void {
  const found = findOperand(shape, wordAt(startAddress(word, pbr)), site.undoable);
  const context = { ...operandOf(found), ...control, word, address: found, indicatorsBefore: 0 };
  perform(shape, context, (family) => !formsAddress(family));
}

/** Runs the word as an instruction. Control falls through if the instruction simply leads to the next. */
export function instruction(word: Word, site: Site, control: Control): void {
  const shape = shapeOf(word, Trait.HAS_TEMPLATE);
  const modified = (): void => {
    const { memo, origin, undoable } = site;
    const indicatorsBefore = keepIndicators(shape);
    const address = memo === undefined ? formAddress(word, site) : wordAt({ segment: 0, offset: 0 });
    const found = findOperand(shape, address, undoable, () =>
      memo === undefined
        ? locate(address, keep(shape.words), shape.access, origin)
        : findAgain(word, shape, site, memo),
    );
    perform(shape, { ...operandOf(found), ...control, word, address, indicatorsBefore }, formsAddress);
  };
  block((done) => {
    when(shape.mask, () => jumpIf(fails(shape), done));
    when(and(shape.traits, Trait.FORMS_ADDRESS), modified, () => runUnmodified(word, shape, site, control));
  });
}
