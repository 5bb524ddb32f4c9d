// The interpreter's shortcuts: a case of its own for each family with a tag of type R, and another with DU or DL.
// Each takes one jump to reach and has no other branch, which matters in code too large for the real processor to
// learn. They take long to build, so only a process with much code gets them.
import { FAMILIES, type Family } from "../instructions.js";
import { Formed } from "../interpreter/addressing.js";
import { TAG } from "../tags.js";
import { type FormedAddress, startAddress, type Word } from "../templates/addressing.js";
import { fails, keepIndicators, perform } from "../templates/instruction.js";
import { findOperand, operandOf, wordAt } from "../templates/operands.js";
import { constantShape, formsAddress, registerOf, Trait } from "../templates/shapes.js";
import { a, giveUp, ic, lower, pbr, q } from "../templates/state.js";
import type { Control } from "../templates/template.js";
import {
  add,
  and,
  type Body,
  cell8,
  cell64,
  choose,
  jump,
  jumpIf,
  keep,
  type Label,
  left,
  right,
} from "../wasm/builder.js";
import { AT } from "../wasm/layout.js";
import { RESERVED_BITS, THROUGH_BASE, tagOf } from "../words.js";

const [NONE, DIRECT, ADDRESSED] = [0, 1, 2];
/** The tables at `AT.shortcuts` are indexed by an instruction's last nine bits. */
const ROW = 0o1000;
const REGISTER_CELLS = [AT.alwaysZero, AT.a, AT.q, AT.alwaysZero, AT.ic, AT.a, AT.q, AT.alwaysZero];

function shortcutFor(bits: number): number {
  if (bits & (RESERVED_BITS | TAG.IR)) return NONE;
  if (tagOf(bits) !== TAG.DU && tagOf(bits) !== TAG.DL) return ADDRESSED;
  return bits & THROUGH_BASE ? NONE : DIRECT;
}

/** Three rows: which shortcut; the cell of the tag's register; how far the register or the operand is shifted. */
export function shortcutTables(): number[] {
  const rows = [
    shortcutFor,
    (bits: number) => (REGISTER_CELLS[bits & 0o17] ?? AT.x + 8 * (bits & 7)) - AT.a,
    (bits: number) => (tagOf(bits) >= TAG.AU && tagOf(bits) <= TAG.DU ? 18 : 0),
  ];
  return rows.flatMap((byte) => Array.from({ length: ROW }, (_, bits) => byte(bits)));
}

const lookUp = (row: number, { low }: Word) => cell8(AT.shortcuts + row * ROW, and(low, ROW - 1));

function modifiedAddress(word: Word): FormedAddress {
  cell64(AT.a).set(a);
  cell64(AT.q).set(q);
  cell64(AT.ic).set(ic);
  const { segment, offset } = startAddress(word, pbr);
  return wordAt({ segment, offset: keep(lower(add(offset, right(cell64(AT.a, lookUp(1, word)), lookUp(2, word))))) });
}

/** The cases of a family, by shortcut. */
function casesOf(family: Family, word: Word, control: Control, done: Label): (Body | undefined)[] {
  // What holds for a family's first opcode holds for all, but for the register.
  const known = constantShape(family.opcodes[0] << 9);
  if (!known.traits || ["execute", "repeat", "mask"].includes(family.operand)) return [];
  const run = (direct: boolean) => (): void => {
    jumpIf(known.mask && fails(known), done);
    const register = family.opcodes.length > 1 ? registerOf(word) : 0;
    const shape = { ...known, register };
    const address = direct || !formsAddress(family) ? wordAt({ segment: pbr, offset: word.y }) : modifiedAddress(word);
    const found = direct
      ? { ...address, form: Formed.LOWER, at: 0, y: keep(left(word.y, lookUp(2, word))) }
      : findOperand(shape, address, 0);
    perform(
      shape,
      { ...operandOf(found), ...control, word, address, indicatorsBefore: keepIndicators(shape) },
      () => true,
    );
    jump(done);
  };
  return [undefined, known.traits & Trait.TAKES_DIRECT ? run(true) : undefined, run(false)];
}

/** Runs the instruction and jumps to `done` or transfers, or else falls through having done nothing. */
export function tryShortcut(word: Word, transfer: Control["transfer"], done: Label): void {
  const bodies: (Body | undefined)[] = [];
  for (const family of FAMILIES) {
    const cases = casesOf(family, word, { transfer, execute: giveUp, repeat: giveUp }, done);
    for (const opcode of family.opcodes)
      for (const [shortcut, body] of cases.entries()) bodies[4 * opcode + shortcut] = body;
  }
  choose(add(left(right(word.low, 9), 2), lookUp(0, word)), bodies);
}
