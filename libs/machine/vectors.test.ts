// Single steps whose results were read back from the DPS8M simulator. See test/vectors/README.md.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { BareHost } from "../../test/support/machine.js";
import { initialRegisters, run } from "./index.js";

const vectors = readFileSync(new URL("../../test/vectors/instructions.jsonl", import.meta.url), "utf8")
  .trim()
  .split("\n")
  .map((line, index) => ({ line: index + 1, ...JSON.parse(line) }));

const number = (text) => Number.parseInt(text, 8);
const text = (value) => (Object.is(value, -0) ? "-0" : value.toString(8));

function outcome({ word, before, mem, ignore = {} }) {
  const host = new BareHost();
  for (const [offset, value] of Object.entries(mem)) host.put(0, number(offset), [number(value)]);
  host.put(0, number(before.IC), [number(word)]);
  const first = host.contents();
  const [a, q, e, ic, indicators] = [before.A, before.Q, before.E, before.IC, before.IR].map(number);
  const registers = { ...initialRegisters(), a, q, e, ic, indicators, x: before.X.map(number) };

  const { stop } = run(registers, host, { instructions: 1, before: 0 });
  const [A, Q, E, IC, IR] = [registers.a, registers.q, registers.e, registers.ic, registers.indicators].map(text);
  const fault = stop.reason === "fault" ? stop.kind.toUpperCase().replace("-", "_") : undefined;
  return { first, fault, after: { A, Q, E, X: registers.x.map(text), IR, IC }, memory: shown(host.contents(), ignore) };
}

function shown(contents, ignore) {
  const kept = ([offset, word]) => [text(+offset), text(BigInt(word) & ~BigInt(number(ignore[text(+offset)] ?? "0")))];
  return Object.fromEntries(
    Object.entries(contents)
      .map(kept)
      .filter(([, word]) => word !== "0"),
  );
}

test("the file holds every vector", () => expect(vectors).toHaveLength(3455));

test.each([...new Set(vectors.map(({ group }) => group))])("the %s vectors", (group) => {
  for (const vector of vectors.filter((each) => each.group === group)) {
    const { first, fault, after, memory } = outcome(vector);
    const where = `${vector.op} on line ${vector.line}`;
    expect.soft(fault, where).toBe(vector.fault);
    if (fault === "DIVIDE_CHECK") continue;
    for (const [offset, word] of Object.entries(vector.memAfter)) first[number(offset)] = number(word);
    expect.soft({ after, memory }, where).toEqual({ after: vector.after, memory: shown(first, vector.ignore ?? {}) });
  }
});
