// Holds each fast tier to the reference interpreter: the same registers, memory, counts, journals, stops and transfers,
// and the same blocks asked for in the same order. GE636_SEEDS=1000 tries more.

import { expect, test } from "vitest";
import { BareHost, op } from "../../../test/support/machine.js";
import {
  anyWord,
  CODE,
  DATA,
  expectSame,
  POINTERS,
  pick,
  randomProgram,
  randomRegisters,
  SEGMENT_SIZE,
} from "../../../test/support/programs/random-programs.js";
import { TIERS, watchingReference } from "../../../test/support/tiers.js";
import { Random } from "../../util/random.js";
import { AB, AP, BB, BP, baseToWord, LB, SB, SP } from "../bases.js";
import {
  externalBase,
  halves,
  INSTRUCTIONS,
  initialRegisters,
  instructionNamed,
  instructionWithOpcode,
  internalBase,
  interpret,
} from "../index.js";
import { decode } from "../interpreter/decoder.js";
import { canRepeat } from "../interpreter/repeats.js";
import { OVERFLOW_MASK } from "../registers.js";
import { repeatWord } from "../repeat-word.js";
import { TEMPLATES } from "../templates/shapes.js";
import { HALF, opcodeOf, toWord, upper, WORD } from "../words.js";

const SEEDS = Number(process.env.GE636_SEEDS ?? 12);

/** Many slices of one random program. After a fault it starts afresh somewhere else. Odd seeds rewrite their code. */
function transcript(run, seed) {
  const random = new Random(seed);
  const impure = seed % 2 === 1;
  let { host, registers } = randomProgram(random, { impure, favoured: ({ operand }) => operand !== "code" });
  const addresses = (segment, length) =>
    new Set(Array.from({ length }, () => segment * HALF + random.below(SEGMENT_SIZE)));
  const breakpoints = addresses(CODE, 2);
  const runs = [];
  for (let before = 0; runs.length < 150; before += runs.at(-1).instructions) {
    const absent = random.below(12);
    const asked = new Set();
    host.grants = (segment, offset, access) => {
      asked.add(`${access} ${segment} ${offset >> 6}`);
      return segment !== DATA || offset >> 6 !== absent;
    };
    const transfers = seed % 3 ? undefined : { records: new Int32Array(random.below(900)), length: 0 };
    const result = run(registers, host, {
      instructions: random.below(500),
      before,
      references: random.below(3) ? undefined : random.below(4),
      breakpoints: seed % 5 || random.below(2) ? undefined : breakpoints,
      watches: random.below(5) ? undefined : addresses(DATA, 12),
      transfers,
    });
    runs.push({
      ...result,
      registers: JSON.stringify(registers),
      asked: [...asked].join(),
      transfers: transfers?.records.join(),
    });
    if (result.stop.reason === "fault" || result.instructions === 0) registers = randomRegisters(random);
  }
  return { runs, memory: host.contents() };
}

test.each(Object.keys(TIERS))(
  "random programs, cut at random, run alike on the %s",
  (tier) => {
    const reasons = new Set();
    let [all, slowly] = [0, 0];
    for (let seed = 1; seed <= SEEDS; seed++) {
      const reference = transcript(interpret, seed);
      const { result, slow } = watchingReference(() => transcript(TIERS[tier], seed));
      expectSame(result, reference, `seed ${seed}`);
      for (const { stop } of reference.runs) reasons.add(stop.reason);
      for (const { instructions } of reference.runs) all += instructions;
      slowly += slow.length;
    }
    expect([...reasons].sort()).toEqual(["breakpoint", "fault", "limit", "memory", "watch"]);
    expect(slowly / all).toBeLessThan(0.4);
  },
  600_000,
);

const CASES = 5 * Math.min(SEEDS, 800);
const UNDER_TEST = 6;
const BASES = [
  ...[internalBase(0, AB), externalBase(DATA), internalBase(0, BB), externalBase(POINTERS)],
  ...[internalBase(0, LB), externalBase(DATA), internalBase(0, SB), externalBase(DATA, true)],
];

/** Long runs of zeros and of ones are where carries, normalising and division have their edges. */
function edgyWord(random) {
  const word = anyWord(random);
  const scale = 2 ** random.below(36);
  const short = Math.floor(word / scale);
  return pick(random, [word, word, word, short, WORD - 1 - short, toWord(word * scale)]);
}

/** A double float close to EAQ or to its negative. */
function floatNear(random, [a, q, e]) {
  const [high, low] = random.below(2) ? [a, q] : [WORD - 1 - a, WORD - 1 - q];
  const exponent = (Math.floor(e / 2 ** 28) + pick(random, [0, 0, 1, -1, random.below(160) - 80])) & 0xff;
  return [
    exponent * 2 ** 28 + Math.floor(high / 256),
    toWord((high % 256) * 2 ** 28 + Math.floor(low / 256) + random.below(2)),
  ];
}

/**
 * A loop that runs one word on case after case, each a block: registers, indicators, an operand, and room for the
 * results. It first touches the block in every way, so that a fast tier finds it granted.
 */
function runCases(run, word, seed) {
  const random = new Random(seed);
  const touch = [op("szn", 63, "", SP), op("stz", 63, "", SP), op("aos", 63, "", SP)];
  const load = [op("ldb", 8, "", SP), op("lreg", 0, "", SP), op("ldi", 24, "", SP)];
  const store = [op("sti", 25, "", SP), op("sreg", 32, "", SP), op("stb", 40, "", SP), op("adb6", 64, "du")];
  const notTransferred = [op("sti", 26, "", SP), op("aos", 27, "", SP)];
  const code = [...touch, ...load, word, ...notTransferred, ...store, op("tra", 0)];
  const host = new BareHost([CODE]).put(CODE, 0, code).put(CODE, 32, [op("tra", UNDER_TEST + 3)]);
  for (let at = 0; at < CASES * 64; at += 64) {
    const words = Array.from({ length: 25 }, () => edgyWord(random));
    // Sums and comparisons have their edges where the operand is close to a register.
    if (random.below(3) === 0) words[16] = pick(random, [...words.slice(0, 6), words[4], words[4]]);
    if (random.below(3) === 0) words.splice(16, 2, ...floatNear(random, words.slice(4, 7)));
    if (random.below(4)) words[24] = random.below(HALF) | OVERFLOW_MASK;
    const bases = BASES.with(AP, internalBase(random.below(HALF), AB)).with(SP, internalBase(at, SB));
    host.put(DATA, at, words).put(DATA, at + 8, bases.map(baseToWord));
    // Most words would send these astray.
    const back = halves(32, random.below(HALF));
    const sensible = {
      RET: [back],
      RTCD: [halves(CODE, 0), back],
      LDB: bases.with(BB, externalBase(at)).map(baseToWord),
    };
    if (random.below(8)) host.put(DATA, at + 16, sensible[instructionWithOpcode(opcodeOf(word)).family] ?? []);
  }
  const stops = [];
  let registers = { ...initialRegisters(), pbr: CODE, bases: [...BASES] };
  const sp = () => registers.bases[SP] >> 5;
  for (let start = 0; start < CASES * 64; ) {
    const result = run(registers, host, { instructions: 400, before: 0 });
    stops.push(result, JSON.stringify(registers));
    // One that has gone astray, by a fault, a transfer or a change to sp, goes on at the next case.
    const astray = result.stop.reason !== "limit" || registers.pbr !== CODE || sp() <= start || sp() > start + 64 * 40;
    start = astray ? (sp() > start && sp() < start + 64 * 40 ? (sp() | 63) + 1 : (start | 63) + 1) : sp();
    if (astray) registers = { ...initialRegisters(), pbr: CODE, bases: BASES.with(SP, internalBase(start, SB)) };
  }
  return { stops, memory: [...host.blocks.values()].map(({ words }) => Buffer.from(words.buffer).toString("base64")) };
}

/** Ways to write an instruction in `runCases`. */
function formsOf({ mnemonic, operand, opcode }) {
  if (operand === "transfer") return [op(mnemonic, 32)];
  if (operand === "pairing") return [op(mnemonic, 0o201), op(mnemonic, 0o010)];
  if (operand === "mask") return [0o52, 0o25].map((mask) => op(mnemonic, 16, "", SP) + mask);
  if (operand === "address") return [op(mnemonic, 0, "x1"), op(mnemonic, 5, "ql", AP), op(mnemonic, 37)];
  return [
    op(mnemonic, 16, "", SP),
    ...(operand === "read" ? [op(mnemonic, HALF / 2 + 1, opcode % 2 ? "dl" : "du")] : []),
  ];
}

const RUN_OTHERS = ["execute", "repeat"];
const ALONE = INSTRUCTIONS.filter(({ family, operand }) => family in TEMPLATES && !RUN_OTHERS.includes(operand));

test.each([...new Set(ALONE.map(({ family }) => family))])(
  "%s does on each tier what it does in the reference",
  (family) => {
    // An internal base and an external one differ, but index registers are all alike.
    const tried = ({ registerKind, register }) =>
      ({ base: [BP, BB], index: [3] })[registerKind]?.includes(register) ?? true;
    const members = ALONE.filter((each) => each.family === family && tried(each));
    for (const [seed, word] of members.flatMap(formsOf).entries()) {
      const reference = runCases(interpret, word, seed);
      for (const [tier, run] of Object.entries(TIERS))
        expectSame(runCases(run, word, seed), reference, `${word.toString(8)} on the ${tier}`);
    }
  },
);

const REPEATABLE = INSTRUCTIONS.filter(({ opcode, register }) => {
  const decoded = decode(opcode << 9);
  return decoded && canRepeat(decoded, false) && register <= 1;
});
// These see or change the tally runout indicator between rounds, which shows only now and then.
for (let more = 0; more < 10; more++) REPEATABLE.push(...["ldi", "sti", "stc1", "stcd"].map(instructionNamed));

/** A loop round one repeat, which starts each time from other registers. */
function runRepeat(run, seed) {
  const random = new Random(seed);
  const first = REPEATABLE[seed % REPEATABLE.length];
  const { opcode } = instructionNamed(pick(random, ["rpt", "rpd", first.operand.startsWith("read") ? "rpl" : "rpt"]));
  const repeated = ({ mnemonic }) =>
    op(mnemonic, random.below(20), `${1 + random.below(2)}${random.below(8) ? "" : "*"}`, AB);
  const usual = repeatWord(opcode, 1 + random.below(9), random.below(4), random.below(2) << random.below(7));
  // At times without bits 8 to 10: RPD steps fewer registers, or the count is in X0 already.
  const word = halves(upper(usual) ^ (random.below(3) ? 0 : random.below(8) << 7), usual);
  const loop = [op("ldb", 72, "", SB), op("lreg", 64, "", SB), op("ldi", 80, "", SB), word];
  // A run always ends in the interpreter, so what compiled code did must be stored.
  const record = [op("sti", 90, "ad", SB), op("sreg", 90, "ad", SB)];
  const host = new BareHost([CODE]).put(CODE, 0, [
    ...loop,
    repeated(first),
    repeated(pick(random, [first, pick(random, REPEATABLE)])),
    ...record,
    op("tra", 0),
  ]);
  const small = () => halves(random.below(30), random.below(2) ? random.below(30) : random.below(HALF) & ~0o100);
  host.put(DATA, 0, Array.from({ length: 64 }, small)).put(DATA, 72, BASES.map(baseToWord));
  host.put(DATA, 90, [halves(128, 8)]);
  const registers = { ...initialRegisters(), pbr: CODE, bases: [...BASES] };
  const runs = Array.from({ length: 12 }, (_, round) => {
    host.put(DATA, 64, [
      halves(random.below(2 ** 13), random.below(9)),
      halves(random.below(9), 0),
      0,
      0,
      anyWord(random),
      anyWord(random),
    ]);
    host.put(DATA, 80, [random.below(HALF)]);
    Object.assign(registers, { ic: 0, journal: [] });
    return [run(registers, host, { instructions: 90 + round, before: 0 }), JSON.stringify(registers)];
  });
  return { runs, memory: host.contents() };
}

test("repeats of any instruction run alike on each tier", () => {
  for (let seed = 1; seed <= Math.ceil(SEEDS / 12) * REPEATABLE.length; seed++) {
    const reference = runRepeat(interpret, seed);
    for (const [tier, run] of Object.entries(TIERS))
      expectSame(runRepeat(run, seed), reference, `seed ${seed} on the ${tier}`);
  }
}, 600_000);
