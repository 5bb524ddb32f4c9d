// XEC and XED: an instruction's word, and then all the words that it leads to.
import {
  add,
  block,
  cell64,
  jump,
  jumpIf,
  type Label,
  loop,
  not,
  type Place,
  subtract,
  variable,
  when,
} from "../wasm/builder.js";
import { AT } from "../wasm/layout.js";
import { countStep } from "./addressing.js";
import { type Address, journalled } from "./state.js";
import type { Control } from "./template.js";
import { checkpoint, checkpointCells, commit } from "./undo.js";

/** The top of the stack of words that XEDs have still to run. */
const waitingBytes = cell64(AT.waitingBytes);
const waiting = cell64(AT.waiting, waitingBytes);

export interface Execution {
  /** The word to be run. */
  word: Place;
  /** It is 0 before and after. */
  steps: Place;
  /** Runs `word`. */
  run(control: Control): void;
  /** Takes the place of `run` for the instruction's own word, which must then be an XEC or XED. */
  first?(control: Control): void;
  /** Told when `word` has become one that an XEC or XED runs. */
  onExecuted?(): void;
  repeat: Control["repeat"];
  /** The instruction has ended in a transfer. It does not come back. */
  transfer: Control["transfer"];
}

export function runWithExecuted({ word, steps, run, first, onExecuted, repeat, transfer }: Execution): void {
  const target = { segment: variable(0), offset: variable(0) };
  const finish = (): void => {
    commit();
    waitingBytes.set(0);
    journalled.set(0);
    steps.set(0);
  };
  const controlFor = (taken: Label, next: Label): Control => ({
    repeat,
    transfer: ({ segment, offset }: Address) => {
      target.segment.set(segment);
      target.offset.set(offset);
      jump(taken);
    },
    execute: (now, later) => {
      countStep(steps);
      if (later !== undefined) {
        when(not(checkpointCells), () => checkpoint(true));
        waitingBytes.set(add(waitingBytes, 8));
        waiting.set(later);
      }
      word.set(now);
      onExecuted?.();
      jump(next);
    },
  });
  block((done) => {
    block((taken) => {
      if (first) block((next) => first(controlFor(taken, next)));
      loop((next) => {
        run(controlFor(taken, next));
        jumpIf(not(steps), done);
        when(waitingBytes, () => {
          word.set(waiting);
          waitingBytes.set(subtract(waitingBytes, 8));
          onExecuted?.();
          jump(next);
        });
        finish();
        jump(done);
      });
    });
    when(steps, finish);
    transfer(target);
  });
}
