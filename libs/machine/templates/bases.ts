// The bases. Most code only ever runs under one set of pairings, so compiled code may take them as constants.
import {
  add,
  and,
  type Body,
  cell8,
  cell64,
  isConstant,
  keep,
  left,
  or,
  type Place,
  right,
  select,
  unequal,
  type Value,
  when,
  xor,
} from "../wasm/builder.js";
import { AT, COPY } from "../wasm/layout.js";
import { type Address, giveUp, running } from "./state.js";

/** As a pairing, which is a base's partner × 4 + external × 2 + locked. */
export const EXTERNAL = 2;

/** The pairings that the function being built takes for granted. */
let assumed: readonly number[] | undefined;

export const base = (n: Value): Place => cell64(AT.bases, left(n, 3));
export const pairing = (n: Value): Value => (assumed && isConstant(n) ? assumed[n] : cell8(AT.pairings, n));

/** The address `n↑0`. */
export function baseAddress(n: Value): Address {
  const known = pairing(n);
  if (isConstant(known))
    return known & EXTERNAL ? { segment: base(n), offset: 0 } : { segment: base(known >> 2), offset: base(n) };
  return { segment: cell64(AT.bases, cell8(AT.segmentFrom, n)), offset: cell64(AT.bases, cell8(AT.offsetFrom, n)) };
}

/** The block's next code will assume nothing. */
function abandonAssumptionIf(condition: Value): void {
  when(condition, () => {
    cell64(COPY.pairingsVary, running).set(1);
    giveUp();
  });
}

/** Builds the code of a block, which first checks that the pairings are these. */
export function assumingPairings(pairings: readonly number[] | undefined, body: Body): void {
  if (pairings) {
    const packed = or(0, ...pairings.map((bits, n) => left(bits, 8 * n)));
    abandonAssumptionIf(unequal(cell64(AT.pairings), packed));
  }
  assumed = pairings;
  try {
    body();
  } finally {
    assumed = undefined;
  }
}

/** Gives bases new pairings. It comes before any other change, since it may give up. */
export function setPairings(changes: readonly (readonly [n: Value, pairing: Value])[]): void {
  const differ = or(0, ...changes.map(([n, bits]) => xor(bits, pairing(n))));
  const write = (): void => {
    for (const [n, bits] of changes) writePairing(n, keep(bits));
  };
  if (assumed) abandonAssumptionIf(differ);
  else when(differ, write);
}

/** With a pairing go two more bytes, which let `baseAddress` find its parts without a branch. */
export function writePairing(n: Value, bits: Value): void {
  const external = and(bits, EXTERNAL);
  cell8(AT.pairings, n).set(bits);
  cell8(AT.segmentFrom, n).set(left(select(external, n, right(bits, 2)), 3));
  cell8(AT.offsetFrom, n).set(select(external, AT.alwaysZero - AT.bases, left(n, 3)));
  basesChange();
}

export const epoch = cell64(AT.epoch);
/** Compiled code must find its operands afresh. */
export const basesChange = (): void => epoch.set(add(epoch, 1));
