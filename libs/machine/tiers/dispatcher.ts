// A burst: hands control to compiled code or to the interpreter, from block to block, without leaving WebAssembly.
import { copyAt } from "../templates/addressing.js";
import { base, basesChange, pairing, writePairing } from "../templates/bases.js";
import {
  bitAt,
  deadline,
  HOMES,
  ic,
  indicators,
  journalled,
  pbr,
  running,
  setIndicators,
  status,
  storedIndicators,
} from "../templates/state.js";
import { rollBack } from "../templates/undo.js";
import {
  and,
  type Body,
  block,
  build,
  call,
  callSlot,
  cell32,
  cell64,
  equal,
  jump,
  jumpIf,
  type Label,
  left,
  less,
  loop,
  not,
  or,
  right,
  select,
  type Value,
  variable,
  when,
} from "../wasm/builder.js";
import { AT, COPY, Status } from "../wasm/layout.js";
import { type Imports, instantiate } from "../wasm/module.js";
import {
  computingInterpreter,
  entries,
  findRunning,
  interpreter,
  mark,
  patience,
  repeatInterpreter,
} from "./interpreter.js";

const DISPATCH = 1;

/** The first slots of the table, and their functions. Each is built when it is first called for. */
export const INTERPRETERS: readonly Body[] = [
  () => interpreter(false),
  () => interpreter(true),
  repeatInterpreter,
  computingInterpreter,
];
export const [PLAIN, WITH_SHORTCUTS, REPEATS, COMPUTING] = INTERPRETERS.keys();

function stopIf(condition: Value, why: number, end: Label): void {
  when(condition, () => {
    status.set(why);
    jump(end);
  });
}

function callInterpreter(slot: Value, end: Label): void {
  cell64(AT.wanted).set(slot);
  stopIf(not(bitAt(cell64(AT.built), slot)), Status.NOT_BUILT, end);
  callSlot(slot);
}

/** Offers another function the instruction that the interpreter has stopped at. */
function tryInstead(slot: number, end: Label): void {
  rollBack();
  status.set(Status.DONE);
  cell64(AT.running).set(copyAt({ segment: pbr, offset: cell64(AT.ic) }));
  callInterpreter(slot, end);
}

function dispatch(): void {
  // A burst may begin anywhere, and an entry in the middle of a loop would slow it.
  const cameByTransfer = variable(0);
  block((end) =>
    loop((next) => {
      ic.set(cell64(AT.ic));
      deadline.set(cell64(AT.deadline));
      const cannotStart = findRunning();
      cell64(AT.ic).set(ic);
      cell64(AT.deadline).set(deadline);
      stopIf(cannotStart, Status.GAVE_UP, end);
      cell64(AT.running).set(running);

      const compiled = (): void => {
        callSlot(cell32(COPY.slot, running));
        cameByTransfer.set(1);
        jumpIf(not(status), next);
        rollBack();
        status.set(Status.DONE);
      };
      when(select(journalled, 0, bitAt(entries, ic)), compiled, () => when(cameByTransfer, () => mark(COPY.entered)));
      stopIf(less(patience, 0), Status.HOT, end);
      callInterpreter(cell64(AT.interpreter), end);
      cameByTransfer.set(1);
      jumpIf(not(status), next);
      when(
        equal(status, Status.REPEAT),
        () => tryInstead(REPEATS, end),
        () => when(cell64(AT.offersComputing), () => tryInstead(COMPUTING, end)),
      );
      jumpIf(not(status), next);
      rollBack();
    }),
  );
}

/** Between bursts, the bases and the indicators are as `Registers` has them. */
function burst(): void {
  const packed = (n: number) => cell32(AT.packedBases + 4 * n);
  for (let n = 0; n < 8; n++) {
    base(n).set(right(packed(n), 5));
    writePairing(n, and(packed(n), 0o37));
  }
  const lazy = HOMES.filter(([, home]) => [AT.zero, AT.sign, AT.carry].includes(home));
  setIndicators(storedIndicators);
  for (const [held, home] of lazy) cell64(home).set(held);
  status.set(Status.DONE);
  basesChange();

  call(DISPATCH);

  for (const [held, home] of lazy) held.set(cell64(home));
  storedIndicators.set(indicators);
  for (let n = 0; n < 8; n++) packed(n).set(or(left(base(n), 5), pairing(n)));
}

/** The function that runs instructions until its deadline, or until `status` says why it cannot. */
export function makeBurst(imports: Imports): () => void {
  return instantiate([dispatch, burst].map(build), imports, true);
}
