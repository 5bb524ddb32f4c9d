// The base instructions, the transfers, and those that run other instructions.

import { SB, SP } from "../../bases.js";
import { TRANSFER_NUMBERS } from "../../contract.js";
import type { FamilyName } from "../../instructions.js";
import { PUSH_FRAME_WORD } from "../../interpreter/decoder.js";
import { ALL_INDICATORS, EXPONENT_OVERFLOW, EXPONENT_UNDERFLOW, OVERFLOW } from "../../registers.js";
import { TAG } from "../../tags.js";
import {
  add,
  and,
  atLeast,
  cell32,
  cell64,
  equal,
  keep,
  left,
  less,
  or,
  right,
  select,
  subtract,
  unequal,
  type Value,
  when,
  xor,
} from "../../wasm/builder.js";
import { AT } from "../../wasm/layout.js";
import { HALF } from "../../words.js";
import { base, baseAddress, basesChange, EXTERNAL, pairing, setPairings } from "../bases.js";
import {
  type Address,
  completed,
  deadline,
  following,
  giveUpIf,
  halves,
  ic,
  indicators,
  lower,
  pbr,
  setIndicators,
  turnOff,
  upper,
  x,
} from "../state.js";
import type { Template, Templates } from "../template.js";

/** A stored base has its pairing from this bit up. */
const PAIRING_SHIFT = 13;

/** Completes the instruction at IC, and makes the target the next. */
export function moveControl({ segment, offset }: Address, logging: Value): void {
  when(logging, () =>
    when(or(xor(segment, pbr), xor(offset, following(1))), () => {
      const used = keep(cell64(AT.transferBytes));
      const record = [add(completed, 1), pbr, ic, segment, offset, base(SP)];
      for (const [index, value] of record.entries()) cell32(AT.transfers + 4 * index, used).set(value);
      cell64(AT.transferBytes).set(add(used, 4 * TRANSFER_NUMBERS));
    }),
  );
  deadline.set(add(deadline, subtract(offset, ic, 1)));
  if (segment !== pbr) pbr.set(segment);
  ic.set(offset);
}

function setBase(n: Value, value: Value): void {
  giveUpIf(equal(n, SB));
  base(n).set(lower(value));
  basesChange();
}

/** Makes `n↑0` name this address. An external base takes the segment alone. */
function point(n: Value, { segment, offset }: Address): void {
  const bits = keep(pairing(n));
  when(
    and(bits, EXTERNAL),
    () => setBase(n, segment),
    () => {
      const partner = keep(right(bits, 2));
      when(equal(partner, SB), () => giveUpIf(unequal(segment, base(SB))));
      base(partner).set(segment);
      base(n).set(offset);
      basesChange();
    },
  );
}

export const storedBase = (n: Value): Value => halves(base(n), left(pairing(n), PAIRING_SHIFT));

/** LDB sets no lock. RETURN's seldom changes a pairing. */
export function loadBases(cell: (n: number) => Value): void {
  const words = Array.from({ length: SB }, (_, n) => keep(cell(n)));
  setPairings(words.map((word, n) => [n, and(right(word, PAIRING_SHIFT), 0o36)]));
  for (const [n, word] of words.entries()) base(n).set(upper(word));
  basesChange();
}

const transfer: Template = (context) => context.transfer(context.address);

function clearAndTransfer(indicator: number): Template {
  return (context) => {
    turnOff(indicator);
    transfer(context);
  };
}

export const CHANGE_BASES: readonly FamilyName[] = ["LBRn", "ADBn", "EABn", "EAPn", "TSBn", "LDB", "LDCF"];

export const CONTROL: Templates = {
  LBRn: ({ y, n }) => setBase(n, upper(y)),
  SBRn: ({ cell, n }) => cell().set(storedBase(n)),
  ADBn: ({ y, n, word }) => {
    const value = keep(add(base(n), upper(y)));
    giveUpIf(and(equal(halves(word.y, word.low), PUSH_FRAME_WORD), atLeast(value, HALF)));
    setBase(n, value);
  },
  EABn: ({ address, n }) => setBase(n, address.offset),
  EAPn: ({ address, n }) => point(n, address),
  STPn: ({ cell, n }) => {
    const { segment, offset } = baseAddress(n);
    cell(0).set(halves(segment, TAG.ITS));
    cell(1).set(halves(offset));
  },
  TSBn: (context) => {
    point(context.n, { segment: pbr, offset: following(1) });
    transfer(context);
  },
  LDB: ({ cell }) => loadBases(cell),
  STB: ({ cell }) => {
    for (let n = 0; n < 8; n++) cell(n).set(storedBase(n));
  },
  LDCF: ({ word }) => {
    const [n, partner] = [keep(right(word.y, 6)), keep(and(word.y, 0o77))];
    giveUpIf(or(atLeast(n, SB), less(0o10, partner)));
    setPairings([[n, select(equal(partner, 0o10), EXTERNAL, left(partner, 2))]]);
  },
  STCD: ({ cell }) => {
    cell(0).set(halves(pbr, TAG.ITS));
    cell(1).set(halves(following(2), indicators));
  },
  RTCD: ({ y, cell, transfer }) => {
    setIndicators(and(cell(1), ALL_INDICATORS));
    transfer({ segment: keep(upper(y)), offset: keep(upper(cell(1))) });
  },

  TRA: transfer,
  TSS: transfer,
  TZE: transfer,
  TNZ: transfer,
  TMI: transfer,
  TPL: transfer,
  TRC: transfer,
  TNC: transfer,
  TTF: transfer,
  TOV: clearAndTransfer(OVERFLOW),
  TEO: clearAndTransfer(EXPONENT_OVERFLOW),
  TEU: clearAndTransfer(EXPONENT_UNDERFLOW),
  TSXn: (context) => {
    x(context.n).set(following(1));
    transfer(context);
  },
  RET: ({ y, transfer }) => {
    setIndicators(and(y, ALL_INDICATORS));
    transfer({ segment: pbr, offset: keep(upper(y)) });
  },

  XEC: ({ y, execute }) => execute(y),
  XED: ({ y, cell, execute }) => execute(y, cell(1)),
  RPT: ({ repeat }) => repeat(),
  RPD: ({ repeat }) => repeat(),
  RPL: ({ repeat }) => repeat(),
};
