// Holds compiled code to the interpreter: the same registers, memory, counts, journals and stops.
import { afterEach, expect, test, vi } from "vitest";
import { BareHost, op } from "../../../test/support/machine.js";
import { CODE, DATA, randomProgram, randomRegisters, SEGMENT_SIZE } from "../../../test/support/random-programs.js";
import { Random } from "../../random.js";
import { HALF, initialRegisters, interpret } from "../index.js";
import { newRun } from "../run.js";

const SEEDS = Number(process.env.GE636_SEEDS ?? 40);
const eager = () => newRun({ warmUp: 0, heat: 1, reheat: 8 });

afterEach(() => vi.unstubAllGlobals());

/** Many runs of one random program. After a fault it starts afresh somewhere else. */
function transcript(run, seed) {
  const random = new Random(seed);
  let { host, registers } = randomProgram(random);
  const addresses = (segment) => new Set([segment * HALF + random.below(SEGMENT_SIZE)]);
  const runs = [];
  for (let before = 0; runs.length < 150; before += runs.at(-1).instructions) {
    const absent = random.below(12);
    host.grants = (segment, offset) => segment !== DATA || offset >> 6 !== absent;
    const result = run(registers, host, {
      instructions: 60 + random.below(200),
      before,
      references: random.below(3) ? undefined : random.below(4),
      breakpoints: random.below(5) ? undefined : addresses(CODE),
      watches: random.below(5) ? undefined : addresses(DATA),
    });
    runs.push({ ...result, registers: JSON.stringify(registers) });
    if (result.stop.reason === "fault" || result.instructions === 0) registers = randomRegisters(random);
  }
  return { runs, memory: host.contents() };
}

test("random programs run alike compiled and interpreted", () => {
  const reasons = new Set();
  for (let seed = 1; seed <= SEEDS; seed++) {
    const reference = transcript(interpret, seed);
    expect(transcript(eager(), seed), `seed ${seed}`).toEqual(reference);
    for (const { stop } of reference.runs) reasons.add(stop.reason);
  }
  expect([...reasons].sort()).toEqual(["breakpoint", "fault", "limit", "memory", "watch"]);
});

function countingLoop(origin = 0) {
  const code = [op("adla", 1, "dl"), op("sta", 0, "", 1), op("tra", origin)];
  return {
    host: new BareHost([CODE]).put(CODE, origin, code),
    registers: { ...initialRegisters(), pbr: CODE, ic: origin },
  };
}

test.each([0, 62])("a hot loop at offset %i is compiled, and stops at every count exactly", (origin) => {
  const run = eager();
  const { host, registers } = countingLoop(origin);
  let total = 0;
  for (let instructions = 0; instructions < 200; instructions++) {
    expect(run(registers, host, { instructions, before: total }).instructions).toBe(instructions);
    total += instructions;
    expect([registers.a, registers.ic]).toEqual([Math.ceil(total / 3), origin + (total % 3)]);
  }
  expect(host.blockAt(CODE, origin).decoded.entries.some(Boolean)).toBe(true);
});

test("code that changes itself is never compiled", () => {
  const host = new BareHost().put(0, 0, [op("ada", 0, "dl"), op("ldx1", 1, "du"), op("asx1", 0), op("tra", 0)]);
  const registers = initialRegisters();
  eager()(registers, host, { instructions: 4_000, before: 0 });
  expect(registers.a).toBe((999 * 1_000) / 2);
});

test("where new code is forbidden, the interpreter does the work", () => {
  vi.stubGlobal(
    "Function",
    class {
      constructor() {
        throw new EvalError("refused by the content security policy");
      }
    },
  );
  const { host, registers } = countingLoop();
  eager()(registers, host, { instructions: 3_000, before: 0 });
  vi.unstubAllGlobals();
  expect(registers.a).toBe(1_000);
  expect(host.blockAt(CODE, 0).decoded.entries.some(Boolean)).toBe(false);
});
