// RPT, RPD and RPL. It mirrors ../interpreter/repeats.ts.

import { type Family, instructionNamed } from "../instructions.js";
import { READ } from "../interpreter/associative-memory.js";
import { decode } from "../interpreter/decoder.js";
import { canRepeat, STOPS } from "../interpreter/repeats.js";
import { TALLY_RUNOUT } from "../registers.js";
import { REPEAT_CONDITIONS, REPEAT_COUNT_SHIFT, REPEAT_LOADS_X0, REPEAT_STEPS_FIRST } from "../repeat-word.js";
import { TAG } from "../tags.js";
import {
  add,
  and,
  block,
  cell64,
  equal,
  isConstant,
  jump,
  jumpIf,
  keep,
  type Label,
  loop,
  not,
  or,
  type Place,
  right,
  select,
  subtract,
  times,
  type Value,
  variable,
  when,
  within,
} from "../wasm/builder.js";
import { THROUGH_BASE } from "../words.js";
import { locate, startAddress, tagOf, type Word, wordOf } from "./addressing.js";
import { baseAddress } from "./bases.js";
import { CHANGE_BASES } from "./control.js";
import { keepIndicators, perform } from "./instruction.js";
import { findOperand, operandOf, wordAt } from "./operands.js";
import { shapeOf, Trait } from "./shapes.js";
import {
  type Address,
  giveUp,
  giveUpIf,
  ic,
  isOn,
  lower,
  overflowIgnored,
  pbr,
  signed,
  turnOff,
  turnOn,
  upper,
  x,
} from "./state.js";
import type { Control } from "./template.js";
import { checkpoint, commit } from "./undo.js";

const [RPD, RPL] = ["rpd", "rpl"].map((name) => instructionNamed(name)?.opcode as number);
/** Nothing that can be repeated uses these. */
const NO_CONTROL: Control = { transfer: giveUp, execute: giveUp, repeat: giveUp };

const isRepeatable = ({ opcodes }: Family): boolean =>
  opcodes.some((opcode) => {
    const instruction = decode(opcode << 9);
    return instruction !== undefined && canRepeat(instruction, false);
  });
const mayChangeBases = ({ low }: Word): boolean =>
  !isConstant(low) || CHANGE_BASES.some((family) => family === decode(low)?.family);
const indexOf = ({ low }: Word): Value => and(low, 7);

/** How many words a repeat repeats. */
export const repeatedWords = ({ low }: Word): Value => select(equal(right(low, 9), RPD), 2, 1);

/** Where a repeated instruction's index register counts from. */
function originOf({ y, low }: Word): Address {
  const [based, from] = [and(low, THROUGH_BASE), baseAddress(right(y, 15))];
  return { segment: keep(select(based, from.segment, pbr)), offset: keep(select(based, from.offset, 0)) };
}

interface Round {
  linked: Value;
  first: Place;
  /** Under RPL, the operand's upper half. */
  link: Place;
}

function runRepeated(word: Word, origin: Address, { linked, first, link }: Round): void {
  const shape = shapeOf(word, select(linked, Trait.LINKED, Trait.STEPPED));
  const indirect = keep(and(word.low, select(linked, 0, TAG.RI)));
  giveUpIf(not(within(subtract(tagOf(word.low), indirect, TAG.X0 + 1), 7)));
  const index = x(indexOf(word));
  when(first, () => index.set(lower(add(index, select(and(word.low, THROUGH_BASE), signed(word.y, 15), word.y)))));

  const address = { segment: variable(origin.segment), offset: variable(lower(add(origin.offset, index))) };
  // One indirect word, whose tag counts for nothing.
  when(indirect, () => {
    const { segment, offset } = startAddress(wordOf(keep(cell64(0, locate(address, 1, READ)))), address.segment);
    address.segment.set(segment);
    address.offset.set(offset);
  });
  const operand = operandOf(findOperand(shape, wordAt(address), 1));
  when(linked, () => link.set(upper(operand.y)));
  const y = keep(select(linked, lower(operand.y), operand.y));
  perform(
    shape,
    { ...operand, ...NO_CONTROL, y, word, address, indicatorsBefore: keepIndicators(shape) },
    isRepeatable,
  );
}

/** Goes to `ranOut` or `met` if one of the conditions in X0 holds. Overflow counts as running out. */
function checkConditions(control: Value, ranOut: Label, met: Label): void {
  for (const { bit, mask, wanted } of [...STOPS].reverse()) {
    const holds = wanted ? isOn(mask) : not(isOn(mask));
    when(and(control, bit), () => jumpIf(holds, bit === REPEAT_CONDITIONS.tov ? ranOut : met));
  }
}

/** Runs a whole repeat of one word or two. The caller then moves IC past them. */
export function repeat(word: Word, body: readonly [Word, Word]): void {
  const count = keep(repeatedWords(word));
  giveUpIf(and(equal(count, 2), not(and(ic, 1))));
  const basesChange = body.some(mayChangeBases);
  checkpoint(basesChange);
  const control = keep(select(and(word.y, REPEAT_LOADS_X0), word.y, x(0)));
  const counter = variable(control);
  x(0).set(control);
  overflowIgnored.set(not(and(control, REPEAT_CONDITIONS.tov)));

  const round = { linked: keep(equal(right(word.low, 9), RPL)), first: variable(1), link: variable(1) };
  const origins = basesChange ? undefined : body.map(originOf);
  const wordNumber = (i: Value): Word => ({
    y: keep(select(i, body[1].y, body[0].y)),
    low: keep(select(i, body[1].low, body[0].low)),
  });
  const step = (i: Value): void => {
    const index = x(indexOf(wordNumber(i)));
    const steps = select(equal(count, 1), 1, and(control, right(REPEAT_STEPS_FIRST, i)));
    when(steps, () => index.set(lower(add(index, tagOf(word.low)))));
  };
  block((met) => {
    block((ranOut) =>
      loop((again) => {
        times(count, (i) => {
          const repeated = wordNumber(i);
          runRepeated(repeated, origins && isConstant(i) ? origins[i] : originOf(repeated), round);
        });
        when(not(round.linked), () => times(count, step));
        when(round.first, () => turnOff(TALLY_RUNOUT));
        round.first.set(0);
        counter.set(lower(subtract(counter, 1 << REPEAT_COUNT_SHIFT)));
        x(0).set(counter);
        when(and(control, 0o177), () => checkConditions(control, ranOut, met));
        jumpIf(or(not(right(counter, REPEAT_COUNT_SHIFT)), and(round.linked, not(round.link))), ranOut);
        when(round.linked, () => x(indexOf(body[0])).set(round.link));
        jump(again);
      }),
    );
    turnOn(TALLY_RUNOUT);
  });
  overflowIgnored.set(0);
  commit();
}
