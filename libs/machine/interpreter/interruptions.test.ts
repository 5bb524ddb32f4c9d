// However an instruction is interrupted, it acts exactly once.
import fc from "fast-check";
import { expect, test } from "vitest";
import { BareHost, op } from "../../../test/support/machine.js";
import { expectSame, randomProgram, randomRegisters } from "../../../test/support/programs/random-programs.js";
import { Random } from "../../util/random.js";
import { copyRegisters, halves, initialRegisters, run, TAG } from "../index.js";
import { repeatWord } from "../repeat-word.js";

const INSTRUCTIONS = 12;

/** Runs on through every interruption. `next` makes one run of at most so many instructions. */
function finish(registers, next) {
  for (let completed = 0; ; ) {
    const { instructions, stop, stuck } = next(INSTRUCTIONS - completed, completed);
    completed += instructions;
    if (stop.reason === "fault" || stuck || completed === INSTRUCTIONS) {
      return { completed, fault: stop.reason === "fault" && stop, registers: copyRegisters(registers) };
    }
  }
}

/** One random program from several starting points, and its memory afterwards. */
function outcomes(seed, runner) {
  const random = new Random(seed);
  const { host } = randomProgram(random);
  const ends = Array.from({ length: 12 }, () => {
    const registers = randomRegisters(random);
    return finish(registers, (instructions, before) => runner(registers, host, { instructions, before }));
  });
  return { ends, memory: host.contents() };
}

/** A stop for memory that no page fault caused is an access violation, and final. */
function uninterrupted(registers, host, options) {
  const result = run(registers, host, options);
  return { ...result, stuck: result.stop.reason === "memory" };
}

function granting(allowance) {
  return (registers, host, options) => {
    let left = allowance();
    host.grants = () => left-- > 0;
    const result = run(registers, host, options);
    return { ...result, stuck: result.stop.reason === "memory" && left >= 0 };
  };
}

const holds = (property) => fc.assert(fc.property(fc.nat(), property), { seed: 636, numRuns: 60 });

test("a host that grants one block a run, or a few, changes no result", () => {
  holds((seed) => {
    const random = new Random(seed);
    const expected = outcomes(seed, uninterrupted);
    for (const allowance of [() => 1, () => random.below(4)]) expectSame(outcomes(seed, granting(allowance)), expected);
  });
});

test("stopping before every single reference changes no result", () => {
  const oneReference = (registers, host, { before }) => {
    // Each start goes through the whole journal, so an endless chain is let run to its lockup.
    const references = registers.journal.length < 40 ? registers.journal.length + 1 : 2 ** 20;
    return uninterrupted(registers, host, { instructions: 0, before, references });
  };
  holds((seed) => {
    expectSame(outcomes(seed, oneReference), outcomes(seed, uninterrupted));
  });
});

test("a count and a number of references reproduce the state at any page fault", () => {
  let partial = 0;
  holds((seed) => {
    const [faulting, replaying] = [seed, seed].map((each) => randomProgram(new Random(each)));
    for (let before = 0, slices = 0; slices < 30; slices++) {
      const options = { instructions: 50, before };
      const { instructions, stop } = granting(() => 1 + (slices % 3))(faulting.registers, faulting.host, options);
      if (stop.reason !== "memory") break;
      const references = faulting.registers.journal.length;
      run(replaying.registers, replaying.host, { instructions, before, references });
      expectSame(replaying.registers, faulting.registers);
      before += instructions;
      if (references > 1) partial++;
    }
  });
  expect(partial).toBeGreaterThan(40);
});

test("a tally chain over more blocks than any run is granted steps each word once", () => {
  const host = new BareHost().put(0, 0, [op("aos", 64, "idc")]);
  for (let block = 1; block <= 40; block++) {
    host.put(0, block * 64, [halves((block + 1) * 64, (5 << 6) | (block < 40 ? TAG.IDC : TAG.NONE))]);
  }
  const registers = initialRegisters();
  let runs = 1;
  while (granting(() => 1)(registers, host, { instructions: 1, before: 0 }).instructions === 0) runs++;
  expect(runs).toBe(42);
  for (let block = 1; block <= 40; block++) expect((host.get(0, block * 64) >> 6) & 0o7777).toBe(4);
  expect([host.get(0, 41 * 64), registers.ic, registers.journal]).toEqual([1, 1, []]);
});

test("an interrupted RPD that adds into memory adds each word once, and shows its first registers meanwhile", () => {
  const host = new BareHost().put(0, 1, [repeatWord(0o560, 200, 1, 0), op("lda", 1_000, "1"), op("asa", 2_000, "2")]);
  const values = Array.from({ length: 200 }, (_, i) => i + 1);
  host.put(0, 1_000, values).put(0, 2_000, values);
  const registers = { ...initialRegisters(), ic: 1 };
  while (granting(() => 1)(registers, host, { instructions: 1, before: 0 }).instructions === 0) {
    expect({ ...registers, journal: [] }).toEqual({ ...initialRegisters(), ic: 1 });
  }
  expect(values.map((_, i) => host.get(0, 2_000 + i))).toEqual(values.map((value) => 2 * value));
  expect([registers.ic, registers.x[1], registers.x[2]]).toEqual([4, 1_200, 2_200]);
});
