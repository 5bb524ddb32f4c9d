import { expect, test } from "vitest";
import { execute, op, opcode } from "../../../test/support/machine.js";
import { BB, BP } from "../bases.js";
import { externalBase, halves, initialRegisters, internalBase } from "../index.js";
import { OVERFLOW, OVERFLOW_MASK, TALLY_RUNOUT } from "../registers.js";
import { REPEAT_CONDITIONS, REPEAT_LOADS_X0, REPEAT_STEPS_FIRST, repeatWord } from "../repeat-word.js";
import { WORD } from "../words.js";

const repeat = (name, count, step = 1, condition = undefined) =>
  repeatWord(opcode(name), count, step, REPEAT_CONDITIONS[condition] ?? 0);
const ranOut = ({ indicators }) => (indicators & TALLY_RUNOUT) !== 0;
const LARGEST = WORD / 2 - 1;

test("RPT steps its index register, counts as one instruction, and ends past the one repeated", () => {
  const after = execute([repeat("rpt", 3, 2), op("ada", 100, "1")], { memory: { 100: [1, 9, 2, 9, 4, 9, 8] } });
  expect([after.a, after.x[1], after.ic, after.instructions, ranOut(after)]).toEqual([7, 106, 2, 1, true]);
});

test("a count of zero is 256 rounds", () => {
  expect(execute([repeat("rpt", 256, 0), op("aos", 100, "1")]).word(100)).toBe(256);
});

test("without bit 10 the count and the conditions are already in X0", () => {
  const word = repeat("rpt", 9, 0) - halves(REPEAT_LOADS_X0, 0);
  expect(execute([word, op("aos", 100, "1")], { x: [4 << 10, 0, 0, 0, 0, 0, 0, 0] }).word(100)).toBe(4);
});

test.each([
  ["tze", [9, 1, 5, 9]],
  ["tnz", [5, 5, 1, 5]],
  ["tmi", [1, 5, 9, 1]],
  ["tpl", [9, 9, 5, 9]],
  ["trc", [9, 9, 1, 9]],
  ["tnc", [1, 5, 9, 1]],
])("%s stops a search at the third word, with runout off", (condition, words) => {
  for (const count of [3, 4]) {
    const after = execute([repeat("rpt", count, 1, condition), op("cmpa", 100, "2")], { a: 5, memory: { 100: words } });
    expect([after.x[2], after.x[0] >> 10, ranOut(after)]).toEqual([103, count - 3, false]);
  }
});

test("overflow is ignored, stops the repeat or faults, as the condition and the mask say", () => {
  const sum = (condition, indicators) =>
    execute([repeat("rpt", 4, 0, condition), op("ada", 100, "1")], { a: LARGEST - 1, indicators, memory: { 100: 1 } });
  const seen = (after) => [after.a - LARGEST, after.indicators & OVERFLOW, after.fault];
  expect(seen(sum(undefined, 0))).toEqual([3, 0, undefined]);
  expect(seen(sum("tov", OVERFLOW_MASK))).toEqual([1, OVERFLOW, undefined]);
  expect(ranOut(sum("tov", OVERFLOW_MASK))).toBe(true);
  expect(seen(sum("tov", 0))).toEqual([1, OVERFLOW, "overflow"]);
});

test("an RI tag takes one indirect word a round, whatever its tag", () => {
  const memory = { 100: [op("arg", 200, "x3"), op("arg", 300, "*")], 200: 5, 300: 6 };
  expect(execute([repeat("rpt", 2), op("ada", 100, "1*")], { x: [0, 0, 0, 9, 0, 0, 0, 0], memory }).a).toBe(11);
});

test("a base is added in every round, and its displacement once", () => {
  const bases = initialRegisters().bases.with(BP, internalBase(1_000, BB)).with(BB, externalBase(9));
  const after = execute([repeat("rpt", 3), op("ada", -1, "1", BP)], { bases, memory: { "9:999": [1, 2, 4, 8] } });
  expect([after.a, after.x[1]]).toEqual([7, 2]);
});

test("RPD copies double words, and steps only the registers that bits 8 and 9 name", () => {
  const body = [op("ldaq", 100, "1"), op("staq", 200, "2")];
  const copied = (word) => {
    const after = execute([word, ...body], { ic: 1, memory: { 100: [1, 2, 3, 4] } });
    return [200, 201, 202, 203].map((offset) => after.word(offset)).concat(after.ic);
  };
  expect(copied(repeat("rpd", 2, 2))).toEqual([1, 2, 3, 4, 4]);
  expect(copied(repeat("rpd", 2, 2) - halves(REPEAT_STEPS_FIRST, 0))).toEqual([1, 2, 1, 2, 4]);
});

test("RPD steps a register that both instructions share twice, after the second", () => {
  const code = [repeat("rpd", 2), op("lda", 100, "1"), op("asa", 0, "1")];
  const { word, x } = execute(code, { ic: 1, memory: { 100: [1, 2, 3, 4] } });
  expect([word(100), word(101), word(102), word(103), x[1]]).toEqual([2, 2, 6, 4, 104]);
});

const LIST = { 100: halves(300, 1), 300: halves(200, 2), 200: halves(0, 4) };

test.each([
  ["to the end of the list", repeat("rpl", 9, 0), "ada", { a: 9, at: 200, runout: true }],
  ["for its count", repeat("rpl", 2, 0), "ada", { a: 5, at: 300, runout: true }],
  ["to the word sought", repeat("rpl", 9, 0, "tze"), "cmpa", { a: 2, at: 300, runout: false }],
])("RPL follows links %s, and hides them from the instruction", (_, word, name, expected) => {
  const after = execute([word, op(name, 100, "4")], { a: 2, memory: LIST });
  expect({ a: after.a, at: after.x[4], runout: ranOut(after) }).toEqual(expected);
});

test("a ring of links ends with the count", () => {
  expect(execute([repeat("rpl", 256, 0), op("ada", 100, "1")], { memory: { 100: halves(100, 1) } }).a).toBe(256);
});

test.each([
  ["RPD at an even offset", [repeat("rpd", 1), op("lda", 9, "1"), op("lda", 9, "1")], "odd offset"],
  ["no index register", [repeat("rpt", 1), op("lda", 9)], "X1-X7"],
  ["X0 as the index", [repeat("rpt", 1), op("lda", 9, "0")], "X1-X7"],
  ["an IR tag", [repeat("rpt", 1), op("lda", 9, "*1")], "X1-X7"],
  ["an RI tag under RPL", [repeat("rpl", 1), op("lda", 9, "1*")], "X1-X7"],
  ["a store under RPL", [repeat("rpl", 1), op("sta", 9, "1")], "STA cannot be repeated by RPL"],
  ["a transfer", [repeat("rpt", 1), op("tra", 9, "1")], "TRA cannot be repeated"],
  ["a load of the count", [repeat("rpt", 1), op("ldx0", 9, "1")], "LDX0 cannot be repeated"],
  ["a repeat", [repeat("rpt", 1), repeat("rpt", 1)], "RPT cannot be repeated"],
  ["a privileged instruction", [repeat("rpt", 1), op("ldt", 9, "1")], "LDT is privileged"],
])("%s is illegal, and changes nothing", (_, code, detail) => {
  const { stop, x, ic } = execute(code);
  expect(stop).toMatchObject({ kind: "illegal-instruction", detail: expect.stringContaining(detail) });
  expect([ic, ...x]).toEqual(new Array(9).fill(0));
});
