// The WebAssembly interpreter: the templates, given a word that is known only as they run.
import { BLOCK_WORDS } from "../contract.js";
import { EXECUTE, IN_BLOCK } from "../interpreter/associative-memory.js";
import { copyAt, countStep, locate, wordOf } from "../templates/addressing.js";
import { moveControl } from "../templates/control.js";
import { instruction } from "../templates/instruction.js";
import { repeat, repeatedWords } from "../templates/repeats.js";
import {
  bitAt,
  deadline,
  following,
  giveUpIf,
  ic,
  instructionsLeft,
  LEAVE,
  lower,
  pbr,
  running,
  status,
  withRegisters,
} from "../templates/state.js";
import type { Control } from "../templates/template.js";
import { checkpoint, checkpointCells, commit } from "../templates/undo.js";
import {
  add,
  and,
  atLeast,
  block,
  cell64,
  complement,
  equal,
  jump,
  jumpIf,
  keep,
  type Label,
  left,
  less,
  loop,
  not,
  or,
  type Place,
  rightUnsigned,
  select,
  smaller,
  subtract,
  trailingZeros,
  type Value,
  variable,
  when,
} from "../wasm/builder.js";
import { AT, COPY, Status } from "../wasm/layout.js";
import { HALF } from "../words.js";

/** A repeat brings its block as much nearer to being compiled as this many other instructions. */
const REPEAT_HEAT = 32;

const logging = cell64(AT.logging);
const wordAtIC = cell64(COPY.words, add(running, left(and(ic, IN_BLOCK), 3)));
export const patience = cell64(COPY.patience, running);
/** The words at which compiled code takes over. One pass through it may run a whole block's worth. */
export const entries = select(atLeast(instructionsLeft, BLOCK_WORDS), cell64(COPY.entries, running), 0);

/** Sets the bit for IC in one of the running block's masks. */
export function mark(mask: number): void {
  cell64(mask, running).set(or(cell64(mask, running), left(1, ic)));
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

/** Runs a word, and all that it runs by XEC and XED. After a transfer it jumps to `transferred`. */
function runWord(word: Place, steps: Place, transferred: Label): void {
  const waitingBytes = cell64(AT.waiting);
  const waiting = cell64(AT.waiting, waitingBytes);
  const finish = (): void => {
    commit();
    waitingBytes.set(0);
    steps.set(0);
  };
  const target = { segment: variable(0), offset: variable(0) };
  block((done) => {
    block((taken) =>
      loop((again) => {
        const control: Control = {
          transfer: ({ segment, offset }) => {
            target.segment.set(segment);
            target.offset.set(offset);
            jump(taken);
          },
          execute: (first, second) => {
            countStep(steps);
            if (second !== undefined) {
              when(not(checkpointCells), () => checkpoint(true));
              waitingBytes.set(add(waitingBytes, 8));
              waiting.set(second);
            }
            word.set(first);
            jump(again);
          },
          repeat: () => {
            giveUpIf(steps);
            status.set(Status.REPEAT);
            jump(LEAVE);
          },
        };
        instruction(wordOf(word), { steps, onLongChain: () => mark(COPY.chained) }, control, checkpointCells);
        jumpIf(not(steps), done);
        when(waitingBytes, () => {
          word.set(waiting);
          waitingBytes.set(subtract(waitingBytes, 8));
          jump(again);
        });
        finish();
        jump(done);
      }),
    );
    finish();
    patience.set(subtract(patience, 1));
    moveControl(target, logging);
    jump(transferred);
  });
}

/** Runs the instruction at IC, and goes on until compiled code can take over, a block is hot, or it cannot. */
export function interpreter(): void {
  withRegisters(() => {
    const [word, steps, end] = [variable(0), variable(0), variable(0)];
    cell64(AT.waiting).set(0);
    loop((stretch) => {
      const plain = rightUnsigned(and(cell64(COPY.startable, running), complement(entries)), ic);
      end.set(add(ic, smaller(keep(trailingZeros(complement(or(plain, 1)))), instructionsLeft)));
      block((transferred) =>
        loop((next) => {
          word.set(wordAtIC);
          runWord(word, steps, transferred);
          patience.set(subtract(patience, 1));
          ic.set(add(ic, 1));
          jumpIf(less(ic, end), next);
        }),
      );
      jumpIf(findRunning(), LEAVE);
      jumpIf(or(bitAt(entries, ic), less(patience, 0)), LEAVE);
      mark(COPY.entered);
      jump(stretch);
    });
  });
}

/** Runs the repeat at IC. It has its own copy of the templates, and so is a function apart. */
export function repeatInterpreter(): void {
  withRegisters(() => {
    const word = wordOf(keep(wordAtIC));
    const count = keep(repeatedWords(word));
    const fetch = (offset: Value) =>
      wordOf(keep(cell64(0, locate({ segment: pbr, offset: keep(offset) }, 1, EXECUTE))));
    repeat(word, [fetch(following(1)), fetch(lower(add(ic, count)))]);
    patience.set(subtract(patience, REPEAT_HEAT));
    moveControl({ segment: pbr, offset: keep(lower(add(ic, count, 1))) }, logging);
  });
}
