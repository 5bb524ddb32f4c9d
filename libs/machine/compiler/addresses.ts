// Code for the common kinds of address. It mirrors ../addressing.ts, and changes no register or word, so wherever it
// meets something else it can leave the whole instruction to the interpreter.
import { READ, SLOTS_PER_ACCESS } from "../associative-memory.js";
import { basePartner, isExternal } from "../bases.js";
import { BLOCK_WORDS } from "../contract.js";
import { TAG } from "../tags.js";
import { baseOf, displacementOf, THROUGH_BASE, tagOf, upper as upperOfWord } from "../words.js";
import { a, at, base, lower, offset, pbr, q, scratch, segment, slot, tag, upper, word, x } from "./registers.js";
import { SEGMENT_SCALE, SLOT, SLOTS_AT, WORD_BYTES } from "./scratchpad.js";
import {
  add,
  and,
  type Code,
  double,
  equal,
  left,
  multiply,
  notBelow,
  or,
  type Place,
  right,
  signed64,
  subtract,
  type Test,
  unequal,
  unsigned32,
  type Value,
  when,
} from "./wasm.js";

/** An instruction being compiled. */
export interface Site {
  ic: number;
  /** The bases' control bits, which compiled code never changes. */
  pairings: readonly number[];
  /** Hands the instruction to the interpreter. */
  giveUpIf(test: Test): Code;
}

/** A word of the operand that `locate` found. */
export const found = (index = 0): Place => double(index * WORD_BYTES, at);

/** The segment and the offset of `n↑0`. */
export function baseAddress({ pairings }: Site, n: number): [Value, Value] {
  return isExternal(pairings[n]) ? [base(n), 0] : [base(basePartner(pairings[n])), base(n)];
}

/** Finds `count` words at the effective address in the associative memory. */
export function locate({ giveUpIf }: Site, count: number, access: number): Code {
  const start = SLOTS_AT + access * SLOTS_PER_ACCESS * SLOT.bytes;
  return [
    at.set(add(multiply(segment, SEGMENT_SCALE), and(offset, -count))),
    slot.set(and(right(at, Math.log2(BLOCK_WORDS / SLOT.bytes)), (SLOTS_PER_ACCESS - 1) * SLOT.bytes)),
    at.set(subtract(at, signed64(start + SLOT.address, slot))),
    giveUpIf(notBelow(add(at, count - 1), unsigned32(start + SLOT.limit, slot))),
    at.set(add(left(at, Math.log2(WORD_BYTES)), unsigned32(start + SLOT.copy, slot))),
  ];
}

/** The address that an indirect word with bit 29 names. Its base is known only now, so the pairings become a table. */
function throughBaseOfWord({ pairings }: Site): Code {
  const tableOf = (entry: (pairing: number, n: number) => number): Code =>
    and(
      right(
        pairings.reduce((table, pairing, n) => table + (entry(pairing, n) << (3 * n)), 0),
        multiply(scratch, 3),
      ),
      7,
    );
  const internal = tableOf((pairing) => Number(!isExternal(pairing)));
  return [
    scratch.set(right(offset, 15)),
    segment.set(base(tableOf((pairing, n) => (isExternal(pairing) ? n : basePartner(pairing))))),
    offset.set(lower(add(multiply(base(scratch), internal), right(left(offset, 49), 49)))),
  ];
}

/** One indirect word or ITS pair, which must close the chain with an index register or with no tag. */
function indirect(site: Site, remembered: Code | undefined): Code {
  const { giveUpIf } = site;
  const limit = unsigned32(SLOTS_AT + READ * SLOTS_PER_ACCESS * SLOT.bytes + SLOT.limit, slot);
  const take = (index: number): Code => [word.set(found(index)), tag.set(and(word, 0o77))];
  const pair = [
    giveUpIf(unequal(and(offset, 1), 0)),
    giveUpIf(notBelow(or(and(offset, BLOCK_WORDS - 1), 1), limit)),
    [segment.set(upper(word)), take(1), offset.set(upper(word))],
  ];
  const single = [offset.set(upper(word)), when(unequal(and(word, THROUGH_BASE), 0), throughBaseOfWord(site))];
  const indexed = [
    giveUpIf(unequal(right(tag, 3), TAG.X0 >> 3)),
    remembered ? [] : offset.set(lower(add(offset, x(and(tag, 7))))),
  ];
  return [
    [locate(site, 1, READ), take(0), when(equal(tag, TAG.ITS), pair, single)],
    [when(unequal(tag, TAG.NONE), indexed), remembered ?? []],
  ];
}

function addRegister({ ic }: Site, designator: number): Code {
  if (designator === TAG.NONE) return [];
  const named: Record<number, Value> = {
    [TAG.AU]: upper(a),
    [TAG.QU]: upper(q),
    [TAG.AL]: a,
    [TAG.QL]: q,
    [TAG.IC]: ic,
  };
  return offset.set(lower(add(offset, named[designator] ?? x(designator & 7))));
}

/** Leaves the address in `segment` and `offset`. Undefined for DU, DL and the tally tags. */
export function address(site: Site, instruction: number): Code | undefined {
  const designator = tagOf(instruction) & 0o17;
  const type = tagOf(instruction) - designator;
  if (designator === TAG.DU || designator === TAG.DL) return undefined;

  const y = upperOfWord(instruction);
  const [within, from] = instruction & THROUGH_BASE ? baseAddress(site, baseOf(y)) : [pbr, 0];
  const start = [segment.set(within), offset.set(lower(add(from, instruction & THROUGH_BASE ? displacementOf(y) : y)))];
  const register = addRegister(site, designator);
  if (type === TAG.NONE) return [start, register];
  if (type === TAG.RI) return [start, register, indirect(site, undefined)];
  return type === TAG.IR ? [start, indirect(site, register)] : undefined;
}
