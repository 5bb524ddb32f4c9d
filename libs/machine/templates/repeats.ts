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
  less,
  loop,
  not,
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
import { locate, startAddress, tableOf, tagOf, type Word, wordOf } from "./addressing.js";
import { baseAddress } from "./bases.js";
import { keepIndicators, perform } from "./instruction.js";
import { findOperand, operandOf, wordAt } from "./operands.js";
import { CHANGE_BASES } from "./operations/control.js";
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
  const segment = keep(select(based, from.segment, pbr));
  return { segment, offset: keep(select(based, from.offset, 0)), table: keep(tableOf(segment)) };
}

const withDisplacement = (index: Value, { y, low }: Word): Value =>
  lower(add(index, select(and(low, THROUGH_BASE), signed(y, 15), y)));

interface Repeated {
  word: Word;
  origin: Address;
  index: Place;
}

/** Whether nothing that is repeated can see or change how far the repeat has come, so that variables may hold that. */
function isSelfContained(body: readonly Word[], count: Value): boolean {
  // The families whose names end in n are those of the index registers and the bases.
  const isBlind = ({ low }: Word): boolean =>
    isConstant(low) && !/n$|^(LDI|STI|STC1|STCD)$/.test(decode(low)?.family ?? "");
  return body.every(isBlind) && (count === 1 || indexOf(body[0]) !== indexOf(body[1]));
}

/** Under RPL, `link` gets the operand's upper half. */
function runRepeated({ word, origin, index }: Repeated, linked: Value, link: Place): void {
  const shape = shapeOf(word, select(linked, Trait.LINKED, Trait.STEPPED));
  const indirect = keep(and(word.low, select(linked, 0, TAG.RI)));
  giveUpIf(not(within(subtract(tagOf(word.low), indirect, TAG.X0 + 1), 7)));

  const address = {
    segment: variable(origin.segment),
    offset: variable(lower(add(origin.offset, index))),
    table: variable(origin.table ?? 0),
  };
  // One indirect word, whose tag counts for nothing.
  when(indirect, () => {
    const { segment, offset } = startAddress(wordOf(keep(cell64(0, locate(address, 1, READ)))), address.segment);
    address.segment.set(segment);
    address.offset.set(offset);
    address.table.set(tableOf(segment));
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
  const [count, linked] = [keep(repeatedWords(word)), keep(equal(right(word.low, 9), RPL))];
  giveUpIf(and(equal(count, 2), not(and(ic, 1))));
  checkpoint(body.some(mayChangeBases));
  const control = keep(select(and(word.y, REPEAT_LOADS_X0), word.y, x(0)));
  x(0).set(control);
  overflowIgnored.set(not(and(control, REPEAT_CONDITIONS.tov)));

  const hold = (each: Word): Repeated => ({
    word: each,
    origin: originOf(each),
    index: variable(withDisplacement(x(indexOf(each)), each)),
  });
  const held = isSelfContained(body, count) ? body.slice(0, count as number).map(hold) : undefined;
  const [counter, link, first] = [variable(control), variable(1), variable(1)];
  const wordNumber = (i: Value): Word => ({
    y: keep(select(i, body[1].y, body[0].y)),
    low: keep(select(i, body[1].low, body[0].low)),
  });
  const indexNumber = (i: Value): Place => held?.[i as number].index ?? x(indexOf(wordNumber(i)));
  const prepare = (i: Value): Repeated => {
    const [each, index] = [wordNumber(i), indexNumber(i)];
    when(first, () => index.set(withDisplacement(index, each)));
    return { word: each, origin: originOf(each), index };
  };
  const step = (i: Value): void => {
    const index = indexNumber(i);
    const steps = select(equal(count, 1), 1, and(control, right(REPEAT_STEPS_FIRST, i)));
    when(steps, () => index.set(lower(add(index, tagOf(word.low)))));
  };
  const showProgress = (): void => {
    x(0).set(counter);
    turnOff(TALLY_RUNOUT);
    first.set(0);
  };
  if (held) turnOff(TALLY_RUNOUT);
  block((met) => {
    block((ranOut) =>
      loop((again) => {
        times(count, (i) => runRepeated(held?.[i as number] ?? prepare(i), linked, link));
        when(not(linked), () => times(count, step));
        counter.set(lower(subtract(counter, 1 << REPEAT_COUNT_SHIFT)));
        if (!held) showProgress();
        when(and(control, 0o177), () => checkConditions(control, ranOut, met));
        jumpIf(less(counter, 1 << REPEAT_COUNT_SHIFT), ranOut);
        when(linked, () => {
          jumpIf(not(link), ranOut);
          indexNumber(0).set(link);
        });
        jump(again);
      }),
    );
    turnOn(TALLY_RUNOUT);
  });
  x(0).set(counter);
  for (const { word: each, index } of held ?? []) x(indexOf(each)).set(index);
  overflowIgnored.set(0);
  commit();
}
