// Holds compiled code to the interpreter: the same registers, memory, counts, journals and stops.
// GE636_SEEDS=1000 tries more programs.
import { afterEach, expect, test, vi } from "vitest";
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
} from "../../../test/support/random-programs.js";
import { SCRATCHPAD_BLOCKS } from "../../limits.js";
import { Random } from "../../util/random.js";
import { AB, AP, BB, BP, baseToWord, LB, LP, ldcfOperand, SB, SP } from "../bases.js";
import {
  BLOCK_WORDS,
  externalBase,
  halves,
  INSTRUCTIONS,
  initialRegisters,
  instructionWithOpcode,
  internalBase,
  interpret,
  itsPair,
  TAG,
} from "../index.js";
import { Processor } from "../interpreter/processor.js";
import { OVERFLOW_MASK } from "../registers.js";
import { newRun } from "../run.js";
import { HALF, opcodeOf } from "../words.js";
import { TEMPLATES } from "./translate.js";

const SEEDS = Number(process.env.GE636_SEEDS ?? 15);
const eager = newRun({ warmUp: 0, heat: 2 });

afterEach(() => vi.unstubAllGlobals());

/** What the work returns, and the addresses of the instructions that the interpreter began meanwhile. */
function watchingInterpreter(work) {
  const { beginInstruction } = Processor.prototype;
  const interpreted = [];
  Processor.prototype.beginInstruction = function () {
    interpreted.push(this.pbr * HALF + this.ic);
    beginInstruction.call(this);
  };
  try {
    return { result: work(), interpreted };
  } finally {
    Processor.prototype.beginInstruction = beginInstruction;
  }
}

/** Many runs of one random program. After a fault it starts afresh somewhere else. */
function transcript(run, seed) {
  const random = new Random(seed);
  let { host, registers } = randomProgram(random, seed % 3 ? (each) => each.family in TEMPLATES : undefined);
  const addresses = (segment, length) =>
    new Set(Array.from({ length }, () => segment * HALF + random.below(SEGMENT_SIZE)));
  const runs = [];
  for (let before = 0; runs.length < 100; before += runs.at(-1).instructions) {
    const absent = random.below(12);
    host.grants = (segment, offset) => segment !== DATA || offset >> 6 !== absent;
    const result = run(registers, host, {
      instructions: 60 + random.below(400),
      before,
      references: random.below(3) ? undefined : random.below(4),
      breakpoints: random.below(5) ? undefined : addresses(CODE, 1),
      watches: random.below(5) ? undefined : addresses(DATA, 12),
    });
    runs.push({ ...result, registers: JSON.stringify(registers) });
    if (result.stop.reason === "fault" || result.instructions === 0) registers = randomRegisters(random);
  }
  return { runs, memory: host.contents() };
}

test("random programs run alike compiled and interpreted", () => {
  const reasons = new Set();
  let [all, interpreted] = [0, 0];
  for (let seed = 1; seed <= SEEDS; seed++) {
    const reference = transcript(interpret, seed);
    const compiled = watchingInterpreter(() => transcript(eager, seed));
    expectSame(compiled.result, reference, `seed ${seed}`);
    for (const { stop } of reference.runs) reasons.add(stop.reason);
    for (const { instructions } of reference.runs) all += instructions;
    interpreted += compiled.interpreted.length;
  }
  expect([...reasons].sort()).toEqual(["breakpoint", "fault", "limit", "memory", "watch"]);
  expect(interpreted / all).toBeLessThan(0.6);
});

const CASES = 6 * SEEDS;
const UNDER_TEST = 6;
const BASES = [
  ...[internalBase(0, AB), externalBase(DATA), internalBase(0, BB), externalBase(POINTERS)],
  ...[internalBase(0, LB), externalBase(DATA), internalBase(0, SB), externalBase(DATA, true)],
];

/**
 * A loop that runs one word on case after case, each a block: registers, indicators, an operand, and room for the
 * results. It first touches the block in every way, so that compiled code finds it in the associative memory.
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
    const words = Array.from({ length: 25 }, () => anyWord(random));
    // Sums and comparisons have their edges where the operand is close to a register.
    if (random.below(3) === 0) words[16] = pick(random, [...words.slice(0, 6), words[4], words[4]]);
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
  if (operand === "address") return [op(mnemonic, 0, "x1"), op(mnemonic, 5, "ql", AP)];
  return [
    op(mnemonic, 16, "", SP),
    ...(operand === "read" ? [op(mnemonic, HALF / 2 + 1, opcode % 2 ? "dl" : "du")] : []),
  ];
}

test.each(Object.keys(TEMPLATES))("%s is compiled, and does what the interpreter does", (family) => {
  // An internal base and an external one differ, but index registers are all alike.
  const tried = ({ registerKind, register }) =>
    ({ base: [BP, BB], index: [3] })[registerKind]?.includes(register) ?? true;
  const members = INSTRUCTIONS.filter((each) => each.family === family && tried(each));
  for (const [seed, word] of members.flatMap(formsOf).entries()) {
    const compiled = watchingInterpreter(() => runCases(eager, word, seed));
    const reference = watchingInterpreter(() => runCases(interpret, word, seed));
    expectSame(compiled.result, reference.result, word.toString(8));
    const times = ({ interpreted }) => interpreted.filter((address) => address === CODE * HALF + UNDER_TEST).length;
    if (seed === 0) expect(times(compiled)).toBeLessThan(0.9 * times(reference));
  }
});

const start = (ic = 0) => ({ ...initialRegisters(), pbr: CODE, ic, bases: [...BASES] });

function countingLoop(origin = 0) {
  return new BareHost([CODE]).put(CODE, origin, [op("adla", 1, "dl"), op("sta", 0, "", AB), op("tra", origin)]);
}

test.each([0, 62])("a hot loop at offset %i is compiled, and stops at every count exactly", (origin) => {
  const [host, registers] = [countingLoop(origin), start(origin)];
  let total = 0;
  for (let instructions = 0; instructions < 200; instructions++) {
    expect(eager(registers, host, { instructions, before: total }).instructions).toBe(instructions);
    total += instructions;
    expect([registers.a, registers.ic]).toEqual([Math.ceil(total / 3), origin + (total % 3)]);
  }
  const { interpreted } = watchingInterpreter(() => eager(registers, host, { instructions: 300_000, before: 0 }));
  expect(interpreted.length).toBeLessThan(100);
});

test("a block run under two pairings of a base follows each", () => {
  const body = [op("aos", 5, "", BP), op("tra", 0, "x1")];
  const call = (partner) => [op("ldcf", ldcfOperand(BP, partner)), op("tsx1", 64)];
  const host = new BareHost([CODE]).put(CODE, 0, [...call(AB), ...call(BB), op("tra", 0)]).put(CODE, 64, body);
  eager(start(), host, { instructions: 9_000, before: 0 });
  expect([host.get(DATA, 5), host.get(POINTERS, 5)]).toEqual([1_000, 1_000]);
});

test.each([
  ["a link that the program changes", [op("ldq", 1, "du"), op("asq", 1, "", LP)], TAG.NONE],
  ["another link, once lp has moved", [op("ldb4", 2, "du")], TAG.NONE],
  ["a link with a tag", [op("adx2", 1, "du")], TAG.X0 + 2],
])("%s is followed afresh", (_, change, tag) => {
  const loop = [op("ada", 0, "*", LP), op("eax3", 0, "*", LP), op("ada", 0, "x3", BB), op("adx1", 1, "du")];
  const code = [...loop, op("canx1", 1_023, "du"), op("tnz", 0), ...change, op("tra", 0)];
  const sums = [eager, interpret].map((run) => {
    const host = new BareHost([CODE]).put(CODE, 0, code).put(POINTERS, 0, [1, 10, 100, 1_000, 10_000]);
    host.put(DATA, 0, [...itsPair(POINTERS, 0, tag), ...itsPair(POINTERS, 4)]);
    const registers = start();
    run(registers, host, { instructions: 20_000, before: 0 });
    const sum = registers.a;
    // Between runs, the linker may change any link.
    run(registers, host.put(DATA, 0, [...itsPair(POINTERS, 3), ...itsPair(POINTERS, 2)]), {
      instructions: 500,
      before: 0,
    });
    return [sum, registers.a];
  });
  expect(sums[0]).toEqual(sums[1]);
});

test.each([
  ["a pair", op("ldaq", 0, "", AP), 2],
  ["a block", op("sreg", 0, "", AP), 8],
  ["an ITS pair", op("nop", 0, "*", AP), 2],
])("%s whose last word is past the segment's end is refused", (_, word, words) => {
  const host = new BareHost([CODE]).put(CODE, 0, [word, op("adb0", words, "du"), op("tra", 0)]);
  host.put(DATA, 0, new Array(32).fill(itsPair(DATA, 0)).flat()).blockAt(DATA, 0).limit = 63;
  const result = eager(start(), host, { instructions: 1_000, before: 0 });
  expect(result).toEqual({ instructions: 3 * (64 / words - 1), stop: { reason: "memory" } });
});

test("a run may write more blocks than the scratchpad holds", () => {
  const segments = (SCRATCHPAD_BLOCKS * BLOCK_WORDS) / HALF + 1;
  const sweep = [op("aos", 0, "x1", BB), op("aos", 0, "", AB), op("adlx1", 64, "du"), op("tnz", 0)];
  const host = new BareHost([CODE]).put(CODE, 0, [...sweep, op("adb3", 1, "du"), op("tra", 0)]);
  eager(start(), host, { instructions: segments * (4 * 4_096 + 2), before: 0 });
  const { [DATA * HALF]: total, ...others } = host.contents();
  expect([total, Object.values(others).filter((word) => word === 1).length]).toEqual([
    segments * 4_096,
    segments * 4_096,
  ]);
});

test("code that changes itself is never compiled", () => {
  const host = new BareHost().put(0, 0, [op("ada", 0, "dl"), op("ldx1", 1, "du"), op("asx1", 0), op("tra", 0)]);
  const registers = initialRegisters();
  eager(registers, host, { instructions: 4_000, before: 0 });
  expect(registers.a).toBe((999 * 1_000) / 2);
});

test("where WebAssembly is missing or forbidden, the interpreter does the work", () => {
  vi.stubGlobal("WebAssembly", undefined);
  const registers = start();
  const run = newRun({ warmUp: 0, heat: 2 });
  const { interpreted } = watchingInterpreter(() => run(registers, countingLoop(), { instructions: 3_000, before: 0 }));
  expect([registers.a, interpreted.length]).toEqual([1_000, 3_000]);
});
