// Code for the common kinds of address. It mirrors ../addressing.ts, and changes no register or word, so wherever it
// meets something else it can leave the whole instruction to the interpreter.

import { basePartner, isExternal, LP } from "../bases.js";
import { BLOCK_WORDS } from "../contract.js";
import { ACCESS_NAMES, READ, SLOTS_PER_ACCESS } from "../interpreter/associative-memory.js";
import { TAG } from "../tags.js";
import { instructionFields, THROUGH_BASE, tagOf } from "../words.js";
import {
  a,
  at,
  base,
  halves,
  linkKey,
  lower,
  mayChange,
  offset,
  pbr,
  q,
  scratch,
  segment,
  slot,
  tag,
  upper,
  word,
  x,
} from "./registers.js";
import {
  COPIES_AT,
  COPY_BYTES,
  FOLLOWED,
  SEGMENT_SCALE,
  SLOT,
  SLOTS_AT,
  WORD_BYTES,
  WRITABLE_AT,
} from "./scratchpad.js";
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
function locate({ giveUpIf }: Site, count: number, access: number): Code {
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
function indirect(site: Site, remembered: Code | undefined, onPair: Code = []): Code {
  const { giveUpIf } = site;
  const limit = unsigned32(SLOTS_AT + READ * SLOTS_PER_ACCESS * SLOT.bytes + SLOT.limit, slot);
  const take = (index: number): Code => [word.set(found(index)), tag.set(and(word, 0o77))];
  const pair = [
    giveUpIf(unequal(and(offset, 1), 0)),
    giveUpIf(notBelow(or(and(offset, BLOCK_WORDS - 1), 1), limit)),
    [segment.set(upper(word)), take(1), offset.set(upper(word)), onPair],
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

/**
 * `lp↑Z,*`. A snapped link with no tag, in a block that nothing may write, leads to the same place each time.
 * So that place is kept, and the link is not read again.
 */
function throughLink(site: Site, words: number, access: number, reach: Code): Code {
  const entry = FOLLOWED.at + (site.ic % FOLLOWED.count) * FOLLOWED.bytes;
  const key = signed64(entry + FOLLOWED.key);
  const led = (words > 0 ? [at] : [segment, offset]).map((held, i) => [held, unsigned32(entry + FOLLOWED.led + 4 * i)]);
  const writable = unsigned32(WRITABLE_AT, left(right(subtract(at, COPIES_AT), Math.log2(COPY_BYTES)), 2));
  const follow = [
    [mayChange.set(1), indirect(site, undefined, mayChange.set(or(writable, tag))), reach],
    when(equal(mayChange, 0), [key.set(linkKey), led.map(([held, kept]) => kept.set(held))]),
  ];
  const kindOfUse = 1 + words * ACCESS_NAMES.length + access;
  return [
    linkKey.set(halves(halves(segment, offset), kindOfUse)),
    when(
      equal(key, linkKey),
      led.map(([held, kept]) => held.set(kept)),
      follow,
    ),
  ];
}

/**
 * Finds an operand of so many words, or for none leaves the address in `segment` and `offset`.
 * Undefined for DU, DL and the tally tags.
 */
export function address(site: Site, instruction: number, words: number, access: number): Code | undefined {
  const designator = tagOf(instruction) & 0o17;
  const type = tagOf(instruction) - designator;
  if (designator === TAG.DU || designator === TAG.DL) return undefined;

  const { y, base: n } = instructionFields(instruction);
  const [within, from] = n === undefined ? [pbr, 0] : baseAddress(site, n);
  const start = [segment.set(within), offset.set(lower(add(from, y)))];
  const register = addRegister(site, designator);
  const reach = words > 0 ? locate(site, words, access) : [];
  if (n === LP && tagOf(instruction) === TAG.RI) return [start, throughLink(site, words, access, reach)];
  if (type === TAG.NONE) return [start, register, reach];
  if (type === TAG.RI) return [start, register, indirect(site, undefined), reach];
  return type === TAG.IR ? [start, indirect(site, register), reach] : undefined;
}
