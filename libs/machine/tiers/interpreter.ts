// The WebAssembly interpreter: the templates, given a word that is known only as they run.

import { BLOCK_WORDS } from "../contract.js";
import { EXECUTE, IN_BLOCK } from "../interpreter/associative-memory.js";
import { copyAt, locate, wordOf } from "../templates/addressing.js";
import { computedArgument } from "../templates/computed.js";
import { runWithExecuted } from "../templates/executed.js";
import { instruction } from "../templates/instruction.js";
import { moveControl } from "../templates/operations/control.js";
import { repeat, repeatedWords } from "../templates/repeats.js";
import {
  type Address,
  bitAt,
  deadline,
  following,
  giveUpIf,
  halves,
  ic,
  instructionsLeft,
  journal,
  journalled,
  LEAVE,
  lower,
  pbr,
  running,
  status,
  withRareCases,
  withRegisters,
} from "../templates/state.js";
import type { Control } from "../templates/template.js";
import { checkpointCells } from "../templates/undo.js";
import {
  add,
  and,
  atLeast,
  type Body,
  block,
  cell64,
  complement,
  equal,
  jump,
  jumpIf,
  keep,
  left,
  less,
  loop,
  multiply,
  not,
  or,
  right,
  rightUnsigned,
  select,
  smaller,
  subtract,
  trailingZeros,
  unequal,
  type Value,
  variable,
  when,
} from "../wasm/builder.js";
import { AT, COPY, EXECUTED, Status } from "../wasm/layout.js";
import { HALF } from "../words.js";
import { tryShortcut } from "./shortcuts.js";

/** A repeat brings its block as much nearer to being compiled as this many other instructions. */
const REPEAT_HEAT = 32;

const logging = cell64(AT.logging);
export const wordAtIC = cell64(COPY.words, add(running, left(and(ic, IN_BLOCK), 3)));
export const patience = cell64(COPY.patience, running);
/** The words at which compiled code takes over. One pass through it may run a whole block's worth. */
export const entries = select(atLeast(instructionsLeft, BLOCK_WORDS), cell64(COPY.entries, running), 0);

/** Sets the bit for a word in one of the running block's masks. */
export function mark(mask: number, offset: Value = ic): void {
  cell64(mask, running).set(or(cell64(mask, running), left(1, offset)));
}

/** Finds the block that IC is in, and tells whether the instruction there cannot be started. */
export function findRunning(): Value {
  when(equal(ic, HALF), () => {
    deadline.set(instructionsLeft);
    ic.set(0);
  });
  running.set(copyAt({ segment: pbr, offset: ic }));
  return or(not(instructionsLeft), not(bitAt(cell64(COPY.startable, running), ic)));
}

/** Tells the compiler what the XEC or XED at IC runs. */
function noteExecuted(word: Value): void {
  const column = and(right(multiply(lower(word), 0x9e3779b1), 25), EXECUTED.columns - 1);
  const place = add(multiply(and(ic, EXECUTED.rows - 1), EXECUTED.columns), column);
  cell64(AT.executed, left(place, 3)).set(halves(halves(pbr, ic), lower(word)));
}

/** The whole of a function that interprets. It tells the compiler which words have had a rare case. */
const interpreting = (body: Body): void =>
  withRareCases(
    () => mark(COPY.rare),
    () => withRegisters(body),
  );

/** Runs the instruction at IC. */
function runWord(transfer: Control["transfer"]): void {
  const [word, steps] = [variable(wordAtIC), variable(0)];
  const site = { steps, undoable: checkpointCells, mayResume: true };
  const repeat = (): void => {
    giveUpIf(steps);
    status.set(Status.REPEAT);
    jump(LEAVE);
  };
  const run = (control: Control): void => instruction(wordOf(word), site, control);
  runWithExecuted({ word, steps, run, onExecuted: () => noteExecuted(word), repeat, transfer });
}

/** Runs the instructions up to `end`, or as far as a transfer. */
function runStretch(end: Value, shortcuts: boolean): void {
  // Counted in advance, and given back at a transfer.
  patience.set(subtract(patience, subtract(end, ic)));
  const target = { segment: variable(0), offset: variable(0) };
  block((ended) => {
    block((taken) => {
      const transfer = ({ segment, offset }: Address): void => {
        target.segment.set(segment);
        target.offset.set(offset);
        jump(taken);
      };
      loop((next) => {
        block((done) => {
          if (shortcuts) tryShortcut(wordOf(keep(wordAtIC)), transfer, done);
          runWord(transfer);
        });
        ic.set(add(ic, 1));
        jumpIf(less(ic, end), next);
      });
      jump(ended);
    });
    patience.set(add(patience, subtract(end, ic, 1)));
    moveControl(target, logging);
  });
}

/** Runs the instruction at IC, and goes on until compiled code can take over, a block is hot, or it cannot. */
export function interpreter(shortcuts: boolean): void {
  interpreting(() => {
    when(journalled, () => {
      // Compiled code gave up at the XP pair, so it needs an entry after it.
      mark(COPY.entered, add(ic, 1));
      giveUpIf(unequal(wordAtIC, journal(0)));
    });
    loop((stretch) => {
      const plain = rightUnsigned(and(cell64(COPY.startable, running), complement(entries)), ic);
      runStretch(keep(add(ic, smaller(keep(trailingZeros(complement(or(plain, 1)))), instructionsLeft))), shortcuts);
      jumpIf(findRunning(), LEAVE);
      jumpIf(or(bitAt(entries, ic), less(patience, 0)), LEAVE);
      mark(COPY.entered);
      jump(stretch);
    });
  });
}

/** Runs the repeat at IC. It has its own copy of the templates, and so is a function apart. */
export function repeatInterpreter(): void {
  interpreting(() => {
    const word = wordOf(keep(wordAtIC));
    const count = keep(repeatedWords(word));
    const fetch = (offset: Value) =>
      wordOf(keep(cell64(0, locate({ segment: pbr, offset: keep(offset) }, 1, EXECUTE))));
    repeat(word, [fetch(following(1)), fetch(lower(add(ic, count)))]);
    patience.set(subtract(patience, REPEAT_HEAT));
    moveControl({ segment: pbr, offset: keep(lower(add(ic, count, 1))) }, logging);
  });
}

/** Runs the instruction at IC if it begins or ends a computed argument. */
export function computingInterpreter(): void {
  interpreting(() => computedArgument(wordOf(keep(wordAtIC)), logging));
}
