import { expect, test } from "vitest";
import { execute, op, STACK_SEGMENT } from "../../../test/support/machine.js";
import { AB, AP, BB, BP, LB, LP, ldcfOperand, SB, SP } from "../bases.js";
import { externalBase, halves, internalBase, itsPair } from "../index.js";
import { CARRY, NEGATIVE } from "../registers.js";
import { HALF } from "../words.js";

const bases = [
  ...[internalBase(10, AB), externalBase(11), internalBase(20, BB), externalBase(21)],
  ...[internalBase(30, LB), externalBase(31), internalBase(40, SB), externalBase(STACK_SEGMENT, true)],
];
const indicators = NEGATIVE | CARRY;
const memory = { 100: itsPair(5, 600), 102: halves(HALF - 5, 77) };
const after = (code, setup = {}) => execute(code, { bases, indicators, memory, ...setup });

test.each([
  ["LDB2 keeps the pairing", op("ldb2", 102), { [BP]: internalBase(HALF - 5, BB) }],
  ["LDB3 takes DU", op("ldb3", 9, "du"), { [BB]: externalBase(9) }],
  ["ADB wraps round", op("adb6", 102), { [SP]: internalBase(35, SB) }],
  ["EAB sets the offset alone", op("eab2", 100, "*"), { [BP]: internalBase(600, BB) }],
  ["EAP sets the partner too", op("eap2", 100, "*"), { [BP]: internalBase(600, BB), [BB]: externalBase(5) }],
  ["EAP gives an external base the segment", op("eap3", 100, "*"), { [BB]: externalBase(5) }],
  ["EAPsp moves within the stack", op("eap6", 8, "", SP), { [SP]: internalBase(48, SB) }],
  ["LDCF makes a base external", op("ldcf", ldcfOperand(BP, undefined)), { [BP]: externalBase(20) }],
  ["LDCF gives a base a partner", op("ldcf", ldcfOperand(AB, LB)), { [AB]: internalBase(11, LB) }],
])("%s, and changes no indicator", (_, word, changed) => {
  expect(after(word)).toMatchObject({ bases: Object.assign([...bases], changed), indicators, ic: 1 });
});

test("a stored base is its value, partner, external bit and lock", () => {
  const stored = [AP, AB, SB].map((n) => after(op(`stb${n}`, 200)).word(200));
  expect(stored).toEqual([0o000012100000, 0o000013040000, 0o000002060000]);
});

test("STP stores an ITS pair for either kind of base", () => {
  const pairs = [BP, BB].map((n) => after(op(`stp${n}`, 201))).map(({ word }) => [word(200), word(201)]);
  expect(pairs).toEqual([itsPair(21, 20), itsPair(21, 0)]);
});

test("TSB transfers to another segment, and leaves the way back in a base", () => {
  const setup = { ic: 50, memory: { ...memory, "5:600": op("tra", 0, "", BP) } };
  expect(after(op("tsb2", 100, "*"), setup)).toMatchObject({ pbr: 5, ic: 600 });
  expect(after(op("tsb2", 100, "*"), { ...setup, instructions: 2 })).toMatchObject({ pbr: 1, ic: 51 });
});

test("STB and LDB use the block at 0 mod 8, and restore values and pairings", () => {
  const code = [op("stb", 203), op("ldcf", ldcfOperand(AP, undefined)), op("eap4", 9), op("ldb", 207)];
  const { bases: restored, word } = after(code, { instructions: 4 });
  expect([restored, word(200)]).toEqual([bases, 0o000012100000]);
});

test("LDB skips sb and sets no lock", () => {
  const loaded = after(op("ldb", 200), { memory: { 200: new Array(8).fill(0o000077060000) } });
  expect(loaded.bases).toEqual([...new Array(7).fill(externalBase(0o77)), bases[SB]]);
});

test.each([
  op("ldb7", 102),
  op("adb7", 102),
  op("eab7", 9),
  op("eap7", 9),
  op("tsb7", 9),
  op("eap6", 100, "*"),
  op("tsb6", 9),
  op("ldcf", ldcfOperand(SB, AP)),
])("the word %i would change sb, and faults instead", (word) => {
  const stop = { kind: "illegal-instruction", detail: expect.stringContaining("sb is locked") };
  expect(after(word)).toMatchObject({ stop, bases, ic: 0, pbr: 1 });
});

test("LDCF refuses an operand that names no pairing", () => {
  expect([0o11, 0o1000].map((y) => after(op("ldcf", y)).fault)).toEqual(["illegal-instruction", "illegal-instruction"]);
});

test("STCD stores where RTCD returns to, with the indicators", () => {
  const call = [op("stcd", 200), op("tra", 100, "*")];
  const callee = { "5:600": [op("lda", 0, "dl"), op("rtcd", 604, "*"), 0, 0, ...itsPair(1, 200)] };
  const back = after(call, { ic: 50, memory: { ...memory, ...callee }, instructions: 4 });
  expect([back.word(200), back.word(201)]).toEqual([itsPair(1, 0)[0], halves(52, indicators)]);
  expect(back).toMatchObject({ pbr: 1, ic: 52, indicators });
});

test("STRS and LDRS carry the registers through a block at 0 mod 8", () => {
  const registers = { a: 2 ** 36 - 1, q: 5, e: 0o201, x: [1, 2, 3, 4, 5, 6, 7, HALF - 1] };
  const { word } = execute(op("strs", 205), { ...registers, memory: { 207: 9 } });
  const block = Array.from({ length: 8 }, (_, i) => word(200 + i));
  expect(block).toEqual([0o1000002, 0o3000004, 0o5000006, 0o7777777, 2 ** 36 - 1, 5, 0o402000000000, 0]);
  expect(execute(op("ldrs", 201), { memory: { 200: block } })).toMatchObject({ ...registers, indicators: 0 });
});

test("SAVE's first instruction overflows the stack rather than wrap round", () => {
  const push = (size) => after(op("adbsp", 0, "", LP), { memory: { "31:30": halves(size, 0) } });
  expect(push(HALF - 41).bases[SP]).toBe(internalBase(HALF - 1, SB));
  expect(push(HALF - 40)).toMatchObject({ fault: "stack-overflow", bases });
});
