import { expect, test } from "vitest";
import { BareHost, op } from "../../../test/support/machine.js";
import { randomProgram, randomRegisters } from "../../../test/support/programs/random-programs.js";
import { Random } from "../../util/random.js";
import { LB, LP } from "../bases.js";
import {
  copyRegisters,
  externalBase,
  halves,
  initialRegisters,
  internalBase,
  itsPair,
  run,
  TAG,
  traceAddress,
} from "../index.js";
import { HALF } from "../words.js";

function linked(link) {
  const registers = initialRegisters();
  registers.bases[LP] = internalBase(40, LB);
  registers.bases[LB] = externalBase(2);
  registers.x[7] = 3;
  const host = new BareHost().put(0, 0, [op("lda", 6, "*", LP)]).put(2, 46, link);
  return {
    host,
    steps: traceAddress(registers, (segment, offset) => (segment < 9 ? host.get(segment, offset) : undefined)),
  };
}

test("a reference through a snapped link is told step by step", () => {
  expect(linked(itsPair(5, 124, TAG.X0 + 7)).steps.map(({ sentence }) => sentence)).toEqual([
    "The instruction names lp↑6, where lp holds offset 40 and its partner lb segment 2: segment 2, offset 46.",
    "The ITS pair at segment 2, offset 46 leads to segment 5, offset 124.",
    "X7 holds 3, which is added: segment 5, offset 127.",
    "The operand is the word at segment 5, offset 127.",
  ]);
});

test.each([
  [[op("arg", 12, "f")], { kind: "fault", at: { segment: 2, offset: 46 } }],
  [[op("arg", 12, "du")], { kind: "direct", words: [12 * HALF] }],
  [[op("arg", 12, "xp"), 0], { kind: "computed" }],
  [itsPair(9, 4, TAG.RI), { kind: "unseen", address: { segment: 9, offset: 4 } }],
  [[op("arg", 47, "sc"), halves(100, 0o142)], { kind: "character", address: { segment: 2, offset: 100 } }],
  [[op("arg", 46, "*")], { kind: "fault", sentence: expect.stringContaining("indirect words") }],
])("the link %j ends in %j", (link, end) => {
  expect(linked(link).steps.at(-1)).toMatchObject(end);
});

test("tracing changes nothing, and a store then writes the word that the trace named", () => {
  let stores = 0;
  for (let seed = 0; seed < 20; seed++) {
    const random = new Random(seed);
    const { host } = randomProgram(random);
    for (let tries = 0; tries < 20; tries++) {
      const registers = { ...randomRegisters(random), a: 1_000_000 + tries };
      host.put(registers.pbr, registers.ic, [op("sta", random.below(128), ["*", "*2", "id", "dic"][tries % 4], LB)]);
      const before = JSON.stringify([copyRegisters(registers), host.contents()]);
      const end = traceAddress(registers, (segment, offset) => host.get(segment, offset)).at(-1);
      expect(JSON.stringify([registers, host.contents()])).toBe(before);
      if (run(registers, host, { instructions: 1, before: 0 }).instructions === 0 || end.kind !== "word") continue;
      expect(host.get(end.address.segment, end.address.offset)).toBe(registers.a);
      stores++;
    }
  }
  expect(stores).toBeGreaterThan(100);
});
