// Every tag, and bit 29.
import { describe, expect, test } from "vitest";
import { execute, op } from "../../../test/support/machine.js";
import { CHAIN_STEPS } from "../../limits.js";
import { BB, BP } from "../bases.js";
import {
  externalBase,
  halves,
  initialRegisters,
  internalBase,
  interpret,
  itbPair,
  itsPair,
  TAG,
  tagCode,
} from "../index.js";
import { TALLY_RUNOUT } from "../registers.js";
import { TAG_NAMES } from "../tags.js";
import { HALF } from "../words.js";

const bases = initialRegisters().bases.with(BP, internalBase(1_000, BB)).with(BB, externalBase(9));
const registers = { a: halves(1, 2), q: halves(3, 4), x: [10, 11, 12, 13, 14, 15, 16, 17], ic: 50, bases };
const tally = (y, count, field = 0) => halves(y, (count << 6) | field);

/** The address that a tag leads to, as EAP0 leaves it in ap and ab. */
function addressOf(y, tag, memory = {}, base = undefined) {
  const after = execute(op("eap0", y, tag, base), { ...registers, memory });
  return after.fault ?? `${after.bases[1] >> 5}:${after.bases[0] >> 5}`;
}

const ADDED = { n: 0, au: 1, al: 2, qu: 3, ql: 4, ic: 50, x0: 10, x3: 13, x7: 17 };

describe.each(Object.entries(ADDED))("the designator %s", (name, value) => {
  test("R adds it", () => expect(addressOf(100, name)).toBe(`1:${100 + value}`));
  test("RI adds it before the indirect word", () => {
    expect(addressOf(100, `${name}*`, { [100 + value]: op("arg", 700, "x1") })).toBe("1:711");
  });
  test("IR adds it afterwards, in place of the closing word's register", () => {
    expect(addressOf(100, `*${name}`, { 100: op("arg", 700, "x1") })).toBe(`1:${700 + value}`);
  });
});

test("each of the 64 tags has a name that reads back", () => {
  expect(TAG_NAMES.map(tagCode)).toEqual(Array.from({ length: 64 }, (_, tag) => tag));
});

test("sums wrap at 2^18", () => expect(addressOf(HALF - 3, "x0")).toBe("1:7"));

test("an IR chain follows RI words, and a later IR word replaces the register", () => {
  const memory = { 100: op("arg", 200, "x1*"), 211: op("arg", 300, "*x2"), 300: op("arg", 400, "x3") };
  expect(addressOf(100, "*x7", memory)).toBe("1:412");
});

test("a tally tag closes an IR chain as an R tag would, and steps nothing", () => {
  expect(addressOf(100, "*x7", { 100: op("arg", 200, "id"), 200: tally(300, 1) })).toBe("1:217");
});

test("DU and DL give an operand in the instruction, in an indirect word and as the remembered register", () => {
  const memory = { 100: op("arg", 5, "du"), 101: op("arg", 6) };
  const loaded = [op("lda", 4, "du"), op("lda", 4, "dl"), op("lda", 100, "*"), op("lda", 101, "*dl")];
  expect(loaded.map((word) => execute(word, { memory }).a)).toEqual([4 * HALF, 4, 5 * HALF, 6]);
});

test.each([
  ["lda", "du*"],
  ["lda", "dl*"],
  ["lda", "its"],
  ["lda", "itb"],
  ["lda", "xp"],
  ["sta", "du"],
  ["aos", "dl"],
  ["ldaq", "du"],
  ["tra", "dl"],
  ["xec", "du"],
  ["aos", "ci"],
  ["ldaq", "sc"],
])("%s with the tag %s is illegal", (name, tag) => {
  expect(execute(op(name, 100, tag))).toMatchObject({ fault: "illegal-instruction", ic: 0, instructions: 0 });
});

describe("through a base", () => {
  test("an internal base gives its offset in its partner's segment", () => {
    expect([25, -25, 2 ** 14 - 1, -(2 ** 14)].map((y) => addressOf(y, "", {}, BP))).toEqual([
      "9:1025",
      "9:975",
      "9:17383",
      `9:${HALF + 1_000 - 2 ** 14}`,
    ]);
  });
  test("an external base gives a segment", () => expect(addressOf(25, "x7", {}, BB)).toBe("9:42"));
  test("an indirect word honours bit 29", () => {
    expect(addressOf(100, "*", { 100: op("arg", 124, "x7", BB) })).toBe("9:141");
  });
  test("an indirect word without a base addresses the segment it lies in", () => {
    expect(addressOf(4, "*", { "9:4": op("arg", 77) }, BB)).toBe("9:77");
  });
  test("so does a tally word", () => expect(addressOf(4, "i", { "9:4": tally(77, 1) }, BB)).toBe("9:77"));
});

describe("pairs", () => {
  test("ITS gives a segment, an offset and a further tag", () => {
    expect(addressOf(100, "*", { 100: itsPair(HALF - 1, 124, TAG.X0 + 7) })).toBe(`${HALF - 1}:141`);
    expect(addressOf(100, "*", { 100: itsPair(5, 20, TAG.RI), "5:20": itsPair(6, 30) })).toBe("6:30");
  });
  test("ITB reaches past 16K from a base", () => {
    expect(addressOf(100, "*", { 100: itbPair(BP, 100_000, TAG.X0) })).toBe("9:101010");
    expect(addressOf(100, "*", { 100: itbPair(BB, 100_000) })).toBe("9:100000");
  });
  test("a remembered register is added after the pair", () => {
    expect(addressOf(100, "*x2", { 100: itsPair(5, 20) })).toBe("5:32");
  });
  test("a pair at an odd offset is illegal", () => {
    expect(addressOf(101, "*", { 101: itsPair(5, 20) })).toBe("illegal-instruction");
  });
  test("an odd address selects the same double word as the even one", () => {
    expect(execute(op("ldaq", 101), { memory: { 100: [7, 8, 9] } })).toMatchObject({ a: 7, q: 8 });
  });
});

describe.each([
  ["f", "F1"],
  ["f2", "F2"],
  ["f3", "F3"],
])("the tag %s", (tag, fault) => {
  test("faults in the instruction", () => expect(execute(op("lda", 0, tag))).toMatchObject({ fault, ic: 0 }));
  test.each(["*", "*x1"])("faults in a word reached by %s, and says where that lies", (by) => {
    const { stop } = execute(op("lda", 100, by), { memory: { 100: op("arg", 0, tag) } });
    expect(stop).toMatchObject({ kind: fault, word: { segment: 1, offset: 100 } });
  });
});

test("a tally stepped on the way to a link is stepped once, though the link faults", () => {
  const memory = { 100: tally(200, 5, TAG.RI), 200: op("arg", 0, "f"), "5:20": 636 };
  const { registers, host, word, fault } = execute(op("lda", 100, "idc"), { memory });
  expect(fault).toBe("F1");
  host.put(1, 200, itsPair(5, 20));
  interpret(registers, host, { instructions: 1, before: 0 });
  expect([registers.a, word(100)]).toEqual([636, tally(201, 4, TAG.RI)]);
});

test("a transfer that is not taken forms no address, so it takes no linkage fault", () => {
  expect(execute(op("tze", 100, "*"), { memory: { 100: op("arg", 0, "f") } })).toMatchObject({
    fault: undefined,
    ic: 1,
  });
});

describe("tally words", () => {
  test.each([
    // tag, before, offset used, after, runout
    ["i", tally(200, 1, 3), 200, tally(200, 1, 3), false],
    ["id", tally(200, 2, 3), 200, tally(201, 1, 3), false],
    ["id", tally(HALF - 1, 1), HALF - 1, tally(0, 0), true],
    ["id", tally(200, 0), 200, tally(201, 4095), false],
    ["di", tally(200, 2, 3), 199, tally(199, 3, 3), false],
    ["di", tally(0, 4095), HALF - 1, tally(HALF - 1, 0), true],
    ["ad", tally(200, 1, 63), 200, tally(263, 0, 63), true],
    ["sd", tally(200, 4095, 63), 137, tally(137, 0, 63), true],
    ["idc", tally(200, 1, TAG.RI), 500, tally(201, 0, TAG.RI), true],
    ["dic", tally(201, 7, TAG.RI), 500, tally(200, 8, TAG.RI), false],
  ])("%s on %i uses offset %i", (tag, before, offset, after, runout) => {
    const { x, word, indicators } = execute(op("eax1", 100, tag), { memory: { 100: before, 200: op("arg", 500) } });
    expect([x[1], word(100), Boolean(indicators & TALLY_RUNOUT)]).toEqual([offset, after, runout]);
  });

  test("a step that does not reach zero turns runout off, but for SD; I and CI leave it", () => {
    const after = (tag) => execute(op("lda", 100, tag), { indicators: TALLY_RUNOUT, memory: { 100: tally(200, 5) } });
    const tags = ["i", "ci", "id", "di", "ad", "sd", "idc", "dic", "sc", "scr"];
    expect(tags.filter((tag) => after(tag).indicators & TALLY_RUNOUT)).toEqual(["i", "ci", "sd"]);
  });

  test("STI stores runout as it was before its own tag stepped a tally", () => {
    const { word, indicators } = execute(op("sti", 100, "id"), { memory: { 100: tally(200, 1) } });
    expect([word(200), indicators]).toEqual([0, TALLY_RUNOUT]);
  });

  test.each([
    [0, [0o01, 0o02, 0o03, 0o04, 0o05, 0o06, 0o77]],
    [0o40, [0o010, 0o203, 0o040, 0o506, 0o770]],
  ])("SC reads, and SCR reads back, across a word boundary with the size bit %i", (size, characters) => {
    const count = characters.length;
    const reads = (tag, from) => characters.flatMap((_, i) => [op("lda", 100, tag), op("sta", from + i)]);
    const memory = { 100: tally(200, count, size), 200: [0o010203040506, 0o770000000000] };
    const { word } = execute([...reads("sc", 300), ...reads("scr", 400)], { memory, instructions: 4 * count });
    expect(characters.map((_, i) => word(300 + i))).toEqual(characters);
    expect(characters.map((_, i) => word(400 + i))).toEqual(characters.toReversed());
    expect(word(100)).toBe(memory[100]);
  });

  test("a character store changes that character alone", () => {
    const memory = { 100: tally(200, 1, 0o42), 200: 0o111222333444 };
    expect(execute(op("sta", 100, "ci"), { a: 0o555666777, memory }).word(200)).toBe(0o111222777444);
    expect(execute(op("stz", 100, "ci"), { memory }).word(200)).toBe(0o111222000444);
  });

  test.each([6, 7, 0o44])("there is no character at the position %i", (field) => {
    const { fault, word } = execute(op("lda", 100, "sc"), { memory: { 100: tally(200, 1, field) } });
    expect([fault, word(100)]).toEqual(["illegal-instruction", tally(200, 1, field)]);
  });
});

test("a chain may be as long as the limit, and one more word is a lockup", () => {
  const chain = (length) => ({ 100: Array.from({ length }, (_, i) => op("arg", 101 + i, i < length - 1 ? "*" : "")) });
  expect(addressOf(100, "*", chain(CHAIN_STEPS))).toBe(`1:${100 + CHAIN_STEPS}`);
  expect(addressOf(100, "*", chain(CHAIN_STEPS + 1))).toBe("lockup");
  expect(addressOf(100, "*", { 100: itsPair(1, 100, TAG.IR) })).toBe("lockup");
});
