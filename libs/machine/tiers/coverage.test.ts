// Walks the tables of instructions and tags, and names whatever has no fast path.
import { expect, test } from "vitest";
import { BareHost, op, opcode } from "../../../test/support/machine.js";
import { CODE, DATA } from "../../../test/support/programs/random-programs.js";
import { TIERS, watchingReference } from "../../../test/support/tiers.js";
import { AB, AP, baseToWord, SB } from "../bases.js";
import {
  externalBase,
  floatWord,
  halves,
  INSTRUCTIONS,
  initialRegisters,
  interpret,
  itbPair,
  itsPair,
} from "../index.js";
import { OVERFLOW_MASK } from "../registers.js";
import { repeatWord } from "../repeat-word.js";
import { TAG_NAMES } from "../tags.js";
import { HALF } from "../words.js";
import { Profiles } from "./profiles.js";

const ROUNDS = 100;
const UNDER_TEST = 5;
const BASES = initialRegisters().bases.with(AB, externalBase(DATA)).with(SB, externalBase(DATA, true));

/** A loop that restores the registers and the pair at ab↑16, and then runs these words. */
function loopOf(words, operand) {
  const restore = [
    op("ldaq", 24, "", SB),
    op("staq", 16, "", SB),
    op("ldb", 8, "", SB),
    op("lreg", 0, "", SB),
    op("ldi", 26, "", SB),
  ];
  const host = new BareHost().put(CODE, 0, [...restore, ...words, op("tra", 0)]);
  host.put(DATA, 4, [1, 1]).put(DATA, 8, BASES.map(baseToWord)).put(DATA, 24, operand).put(DATA, 26, [OVERFLOW_MASK]);
  return host;
}

function runLoop(run, words, operand) {
  const registers = { ...initialRegisters(), pbr: CODE, bases: [...BASES] };
  return run(registers, loopOf(words, operand), { instructions: ROUNDS * (UNDER_TEST + 2), before: 0 });
}

/** Whether the reference interpreter had to do the first of the words. */
function isSlow(run, words, operand) {
  const { result, slow } = watchingReference(() => runLoop(run, words, operand));
  return result.stop.reason !== "limit" || slow.filter((address) => address === CODE * HALF + UNDER_TEST).length > 2;
}

/** A block in which the WebAssembly interpreter still has work to do keeps coming back to be compiled. */
function staysInterpreted(words, operand) {
  const { compile } = Profiles.prototype;
  let asked = 0;
  Profiles.prototype.compile = function (copy) {
    // Any block is interpreted at first, and for its last few instructions.
    const { completed } = this.scratchpad.cpu;
    if (completed > 2_000 && completed < 19_000) asked++;
    compile.call(this, copy);
  };
  try {
    const registers = { ...initialRegisters(), pbr: CODE, bases: [...BASES] };
    const host = loopOf(words, operand);
    // Pure, so that it is not taken for the last loop with a word changed.
    host.blockAt(CODE, 0).pure = true;
    TIERS.compiler(registers, host, { instructions: 20_000, before: 0 });
  } finally {
    Profiles.prototype.compile = compile;
  }
  return asked > 0;
}

/** The words that use an instruction in a usual way, and its operand. */
function useOf({ mnemonic, operand, opcode, family }) {
  if (operand === "transfer") return [[op(mnemonic, UNDER_TEST + 1)], []];
  if (operand === "pairing") return [[op(mnemonic, 0o201)], []];
  if (operand === "repeat") return [[repeatWord(opcode, 3, 1, 0), op("ada", 16, "1", AB), op("ada", 16, "2", AB)], []];
  const operands = { RET: [0], RTCD: itsPair(CODE, 0), XEC: [op("nop")], XED: [op("nop"), op("nop")] };
  return [[op(mnemonic, 16, "", AB)], operands[family] ?? [floatWord(1.5), 0]];
}

const FAMILIES = INSTRUCTIONS.filter(({ privileged, register }) => !privileged && register === 0);
const TALLY = halves(32, 0o100);
const THROUGH = {
  "in an instruction": (tag) => [[op("lda", 16, "", AB) + tag], [TALLY]],
  "in an indirect word": (tag) => [[op("lda", 16, "*", AB)], [halves(17, tag), TALLY]],
  "in an ITS pair": (tag) => [[op("lda", 16, "*", AB), op("stz", 32, "", AB)], itsPair(DATA, 32, tag)],
  "in an ITB pair": (tag) => [[op("lda", 16, "*", AB), op("stz", 32, "", AB)], itbPair(AP, 32, tag)],
};
const TAG_USES = Object.entries(THROUGH)
  .flatMap(([where, use]) => TAG_NAMES.map((name, tag) => ({ name: `${name} ${where}`, tag, use: use(tag) })))
  .filter(({ use }) => runLoop(interpret, ...use).stop.reason === "limit");

test.each(Object.keys(TIERS))("the %s leaves the reference only what enters the supervisor or faults", (tier) => {
  const slow = FAMILIES.filter((each) => isSlow(TIERS[tier], ...useOf(each))).map(({ family }) => family);
  expect(slow).toEqual(["MME1", "MME2", "MME3", "MME4", "DRL"]);
  expect(TAG_USES.filter(({ use }) => isSlow(TIERS[tier], ...use)).map(({ name }) => name)).toEqual([]);
  const untried = TAG_NAMES.filter((_, tag) => !TAG_USES.some((use) => use.tag === tag));
  expect(untried).toEqual(["du*", "dl*", "f", "xp", "f2", "f3"]);
});

test("the compiler leaves the WebAssembly interpreter only a repeat that crosses into the next block", () => {
  const toLastWord = [op("tra", 63), ...new Array(62 - UNDER_TEST).fill(0)];
  expect(staysInterpreted([...toLastWord, repeatWord(opcode("rpt"), 3, 1, 0), op("ada", 16, "1", AB)], [])).toBe(true);
  const interpreted = FAMILIES.filter((each) => staysInterpreted(...useOf(each))).map(({ family }) => family);
  expect(interpreted).toEqual([]);
  expect(TAG_USES.filter(({ use }) => staysInterpreted(...use)).map(({ name }) => name)).toEqual([]);
});
