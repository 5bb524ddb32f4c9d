// Tallies, XED and the repeats change things before they know that they can finish. They note what they change, so that
// giving up can put it all back, and the reference interpreter finds the instruction not yet begun.
import { add, cell64, jump, keep, left, loop, subtract, times, type Value, when } from "../wasm/builder.js";
import { AT } from "../wasm/layout.js";
import { basesChange } from "./bases.js";
import { HOMES, overflowIgnored } from "./state.js";

const undoBytes = cell64(AT.undoBytes);
/** How many cells of registers the checkpoint holds, or 0 if there is none. */
export const checkpointCells = cell64(AT.checkpointCells);

/** Notes the content of the cells at these addresses, which are about to change. */
export function remember(...addresses: Value[]): void {
  const top = keep(undoBytes);
  for (const [index, address] of addresses.entries()) {
    cell64(AT.undo + 16 * index, top).set(address);
    cell64(AT.undo + 16 * index + 8, top).set(cell64(0, address));
  }
  undoBytes.set(add(top, 16 * addresses.length));
}

/** Notes the registers. */
export function checkpoint(withBases: boolean): void {
  const end = withBases ? AT.pbr : AT.pairings;
  for (let at = AT.a; at < end; at += 8) {
    const held = HOMES.find(([, home]) => home === at)?.[0];
    cell64(AT.checkpoint + at - AT.a).set(held ?? cell64(at));
  }
  checkpointCells.set((end - AT.a) / 8);
  // A tally may have noted the indicators already, and the earliest note must win.
  remember(AT.indicators);
}

/** The instruction has completed. */
export function commit(): void {
  undoBytes.set(0);
  checkpointCells.set(0);
}

/** Follows a function that gave up, so the registers are in their cells. */
export function rollBack(): void {
  when(checkpointCells, () => {
    times(checkpointCells, (index) => cell64(AT.a, left(index, 3)).set(cell64(AT.checkpoint, left(index, 3))));
    basesChange();
  });
  loop((again) =>
    when(undoBytes, () => {
      undoBytes.set(subtract(undoBytes, 16));
      cell64(0, cell64(AT.undo, undoBytes)).set(cell64(AT.undo + 8, undoBytes));
      jump(again);
    }),
  );
  overflowIgnored.set(0);
  cell64(AT.waitingBytes).set(0);
  commit();
}
