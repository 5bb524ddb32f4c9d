// Random code and data that mostly make sense, for tests that run one program in two ways and compare.
import { expect } from "vitest";
import { AB, BB, LB, LP, ldcfOperand, SB } from "../../../libs/machine/bases.js";
import {
  externalBase,
  halves,
  INSTRUCTIONS,
  type Instruction,
  initialRegisters,
  instructionWord,
  internalBase,
  itbPair,
  itsPair,
  type Registers,
  TAG,
} from "../../../libs/machine/index.js";
import { OVERFLOW_MASK } from "../../../libs/machine/registers.js";
import { REPEAT_LOADS_X0, repeatWord } from "../../../libs/machine/repeat-word.js";
import { WORD } from "../../../libs/machine/words.js";
import type { Random } from "../../../libs/util/random.js";
import { BareHost, op } from "../machine.js";

export const CODE = 1;
export const DATA = 2;
export const POINTERS = 3;
export const SEGMENT_SIZE = 160;

const EDGES = [0, 1, 2, WORD - 1, WORD / 2, WORD / 2 - 1, WORD / 2 + 1, 2 ** 18, 2 ** 18 - 1, WORD - 2 ** 18, 2 ** 17];
const TALLY_TAGS = [TAG.I, TAG.ID, TAG.DI, TAG.AD, TAG.SD, TAG.IDC, TAG.DIC, TAG.CI, TAG.SC, TAG.SCR];
const FAMILIES = Object.values(
  INSTRUCTIONS.filter(({ privileged }) => !privileged).reduce<Record<string, Instruction[]>>((families, each) => {
    families[each.family] = [...(families[each.family] ?? []), each];
    return families;
  }, {}),
);

export const pick = <Item>(random: Random, items: readonly Item[]): Item => items[random.below(items.length)];

export function anyWord(random: Random): number {
  return random.below(3) ? halves(random.below(2 ** 18), random.below(2 ** 18)) : pick(random, EDGES);
}

function closingTag(random: Random): number {
  return pick(random, [0, 0, 0, 0, TAG.X0 + random.below(8), random.below(16), TAG.RI, TAG.IR + 9, random.below(64)]);
}

function pointerPair(random: Random): number[] {
  const offset = random.below(SEGMENT_SIZE);
  const based = () => instructionWord({ y: offset - 9, opcode: 0, tag: closingTag(random), base: random.below(8) });
  const tally = () => halves(offset, (pick(random, [1, 2, 4095]) << 6) | pick(random, [0, 3, 0o42, TAG.RI, TAG.IDC]));
  return pick(random, [
    () => itsPair(pick(random, [DATA, DATA, POINTERS]), offset, closingTag(random)),
    () => itsPair(DATA, offset),
    () => itbPair(random.below(8), offset, closingTag(random)),
    () => [based(), based()],
    () => [tally(), tally()],
  ])();
}

/** Bases 0 to 3 lead to the data, and 4 and 5 to the pointers. */
function instructions(random: Random, at: number, instruction: Instruction): number[] {
  const { opcode, operand, mnemonic } = instruction;
  const y = random.below(SEGMENT_SIZE);
  const word = (tag: number, base?: number) => [instructionWord({ y, opcode, tag, base })];
  if (operand === "pairing") return [op("ldcf", ldcfOperand(random.below(4), pick(random, [AB, BB, undefined])))];
  if (operand === "transfer" && random.below(8)) return word(0);
  if (operand === "execute") return random.below(4) ? word(0) : word(pick(random, TALLY_TAGS), LB);
  if (operand === "repeat") {
    const any = pick(random, pick(random, FAMILIES)).mnemonic;
    const body = ["ada", "sta", "asq", "ldaq", "cmpa", "staq", "sti", "eap2", any, any, any, any].map((name) =>
      op(name, y, `${1 + random.below(7)}${pick(random, ["", "", "*"])}`, 0),
    );
    const repeat = repeatWord(opcode, 1 + random.below(5), random.below(70) & 63, random.below(2) << random.below(7));
    const fromX0 = random.below(4) ? 0 : halves(REPEAT_LOADS_X0, 0);
    return [
      ...(mnemonic === "RPD" && at % 2 === 0 ? [op("nop")] : []),
      repeat - fromX0,
      pick(random, body),
      pick(random, body),
    ];
  }
  return pick(random, [
    () => word(0, random.below(4)),
    () => word(pick(random, [TAG.AU, TAG.QU, TAG.AL, TAG.QL, TAG.IC, TAG.X0 + random.below(8)]), random.below(4)),
    () => (operand === "read" ? word(pick(random, [TAG.DU, TAG.DL, TAG.NONE])) : word(0, 0)),
    () => word(pick(random, [TAG.RI, TAG.RI, TAG.RI + random.below(16), TAG.IR + random.below(16)]), LB),
    () => word(TAG.RI, LP),
    () => word(pick(random, TALLY_TAGS), LB),
  ])();
}

/** Gives a word nearby another address, or replaces it by another word of the code. */
function selfChange(random: Random, at: number): number[] {
  const [target, other] = [Math.abs(at + random.below(20) - 10), random.below(SEGMENT_SIZE)];
  return pick(random, [
    [op("ldx1", target), op("erx1", 1, "du"), op("stx1", target)],
    [op("ldq", other), op("lda", target), op("stq", target), op("sta", other)],
  ]);
}

export interface Program {
  host: BareHost;
  registers: Registers;
}

export interface Style {
  /** Picks instructions that are to make up nearly all of the code. */
  favoured?: (instruction: Instruction) => boolean;
  /** The code changes its own addresses and words. */
  impure?: boolean;
}

export function randomProgram(random: Random, { favoured, impure }: Style = {}): Program {
  const usual = FAMILIES.filter(([first]) => favoured?.(first) ?? true);
  const host = new BareHost(impure ? [] : [CODE]);
  const fill = (segment: number, next: (at: number) => number[]) => {
    const words: number[] = [];
    while (words.length < SEGMENT_SIZE) words.push(...next(words.length));
    host.put(segment, 0, words);
    return words.length;
  };
  const end = fill(CODE, (at) =>
    impure && random.below(16) === 0
      ? selfChange(random, at)
      : instructions(random, at, pick(random, pick(random, random.below(20) ? usual : FAMILIES))),
  );
  host.put(CODE, end, [op("tra", 0)]);
  fill(DATA, () => [anyWord(random)]);
  fill(POINTERS, () => pointerPair(random));
  // Some blocks end early, on an odd word too.
  host.blockAt(pick(random, [DATA, POINTERS]), 128).limit = 1 + random.below(64);
  host.clock = (count) => 2 ** 40 + count;
  return { host, registers: randomRegisters(random) };
}

export function randomRegisters(random: Random): Registers {
  const data = [internalBase(random.below(9), AB), externalBase(DATA), internalBase(64, BB), externalBase(DATA)];
  const others = [internalBase(0, LB), externalBase(POINTERS), internalBase(8, SB), externalBase(DATA, true)];
  return {
    ...initialRegisters(),
    a: anyWord(random),
    q: anyWord(random),
    e: random.below(256),
    x: Array.from({ length: 8 }, () => random.below(8)),
    bases: [...data, ...others],
    ic: random.below(SEGMENT_SIZE),
    pbr: CODE,
    indicators: (random.below(256) << 10) | (random.below(4) ? OVERFLOW_MASK : 0),
  };
}

/** Compares as text first, which is far quicker. */
export function expectSame(found: unknown, wanted: unknown, message?: string): void {
  if (JSON.stringify(found) !== JSON.stringify(wanted)) expect(found, message).toEqual(wanted);
}
