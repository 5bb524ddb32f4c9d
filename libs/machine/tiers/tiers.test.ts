// What the fast tiers must get right beyond single instructions: counts, changing code, and the bounds of the scratchpad.
import { afterEach, expect, test, vi } from "vitest";
import { BareHost, op } from "../../../test/support/machine.js";
import { CODE, DATA, POINTERS } from "../../../test/support/programs/random-programs.js";
import { TIERS, watchingReference } from "../../../test/support/tiers.js";
import { SCRATCHPAD_BLOCKS, SCRATCHPAD_SEGMENTS } from "../../limits.js";
import { AB, AP, BB, BP, LB, LP, ldcfOperand, SB } from "../bases.js";
import { externalBase, initialRegisters, internalBase, interpret, itsPair, TAG } from "../index.js";
import { newRun } from "../run.js";
import { HALF } from "../words.js";

const eager = TIERS.compiler;
const BASES = [
  ...[internalBase(0, AB), externalBase(DATA), internalBase(0, BB), externalBase(POINTERS)],
  ...[internalBase(0, LB), externalBase(DATA), internalBase(0, SB), externalBase(DATA, true)],
];

afterEach(() => vi.unstubAllGlobals());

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
  const { slow } = watchingReference(() => eager(registers, host, { instructions: 300_000, before: 0 }));
  expect(slow.length).toBeLessThan(100);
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

test.each([
  ["blocks", SCRATCHPAD_BLOCKS / 4_096 + 1, 4_096],
  ["segments", SCRATCHPAD_SEGMENTS + 1, 1],
])("a run may write more %s than the scratchpad holds", (_, segments, blocks) => {
  const sweep = [op("aos", 0, "x1", BB), op("aos", 0, "", AB), op("adlx1", HALF / blocks, "du"), op("tnz", 0)];
  const host = new BareHost([CODE]).put(CODE, 0, [...sweep, op("adb3", 1, "du"), op("tra", 0)]);
  eager(start(), host, { instructions: segments * (4 * blocks + 2), before: 0 });
  const once = [...host.blocks.values()].filter(({ words }) => words[0] === 1);
  expect([host.get(DATA, 0), once.length]).toEqual([segments * blocks, segments * blocks]);
});

test.each([
  ["an address", op("asx1", 0), (999 * 1_000) / 2],
  ["an opcode", op("ersq", 1), 0],
])("code that changes %s in its inner loop stays fast", (_, change, sum) => {
  const host = new BareHost().put(0, 0, sum ? [op("ada", 0, "dl"), op("nop")] : [op("nop"), op("ada", 5, "dl")]);
  host.put(0, 2, [change, op("tra", 0)]);
  const registers = { ...initialRegisters(), q: op("ada") ^ op("sba"), x: [0, 1, 0, 0, 0, 0, 0, 0] };
  const { slow } = watchingReference(() => eager(registers, host, { instructions: 4_000, before: 0 }));
  expect([registers.a, slow.length]).toEqual([sum, 2]);
});

test("two programs at one address each run their own code", () => {
  for (const pure of [[CODE], []]) {
    for (const step of [1, 2, 1, 3]) {
      const registers = start();
      eager(registers, new BareHost(pure).put(CODE, 0, [op("adla", step, "dl"), op("tra", 0)]), {
        instructions: 2_000,
        before: 0,
      });
      expect(registers.a).toBe(1_000 * step);
    }
  }
});

test("control runs off the end of a segment into its first word", () => {
  const host = new BareHost([CODE]).put(CODE, HALF - 1, [op("adla", 1, "dl")]).put(CODE, 0, [op("tra", HALF - 1)]);
  const registers = start();
  eager(registers, host, { instructions: 2_001, before: 0 });
  expect([registers.a, registers.ic]).toEqual([1_000, HALF - 1]);
});

test("a host may give one block for two addresses", () => {
  const host = new BareHost([CODE]).put(CODE, 0, [op("aos", 0, "", AB), op("aos", 0, "", BB), op("tra", 0)]);
  host.blocks.set(POINTERS * HALF, host.blockAt(DATA, 0));
  eager(start(), host, { instructions: 3_000, before: 0 });
  expect(host.get(DATA, 0)).toBe(2_000);
});

test.each(Object.keys(TIERS))("on the %s, a breakpoint and a watch slow nothing beside them", (tier) => {
  const loop = [op("aos", 0, "", AB), op("adlx1", 64, "du"), op("tnz", 0), op("aos", 1, "", AB), op("tra", 0)];
  const [host, registers] = [new BareHost([CODE]).put(CODE, 0, loop), start()];
  const stops = { breakpoints: new Set([CODE * HALF + 3]), watches: new Set([DATA * HALF + 1]) };
  const go = () => TIERS[tier](registers, host, { instructions: 100_000, before: 0, ...stops });
  const { result, slow } = watchingReference(() => [go(), go(), go()]);
  expect(result.map(({ instructions, stop }) => `${stop.reason} ${instructions}`)).toEqual([
    "breakpoint 12288",
    "watch 1",
    "breakpoint 12289",
  ]);
  expect(slow.length).toBeLessThan(10);
});

test("where WebAssembly is missing or forbidden, the reference interpreter does the work", () => {
  vi.stubGlobal("WebAssembly", undefined);
  const registers = start();
  const run = newRun({ warmUp: 0, setUp: 0, heat: 2, muchCode: 0 });
  const { slow } = watchingReference(() => run(registers, countingLoop(), { instructions: 3_000, before: 0 }));
  expect([registers.a, slow.length]).toEqual([1_000, 3_000]);
});
