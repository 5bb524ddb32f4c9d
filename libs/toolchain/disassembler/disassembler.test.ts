// The disassembler, the dump and the listing.
import fc from "fast-check";
import { expect, test } from "vitest";
import { assembled, objectOf, objectsOf, programFolders } from "../../../test/support/assembly.js";
import { readProgram } from "../../cli/files/sources.js";
import { halves } from "../../machine/words.js";
import { bind, disassemble, disassembleObject, dumpObject, formatListing } from "../index.js";

const half = fc.oneof(fc.nat(2 ** 18 - 1), fc.nat(600));
const anyWord = fc.oneof(
  fc.tuple(half, fc.nat(2 ** 18 - 1)).map(([upper, lower]) => halves(upper, lower)),
  // With bits 27 and 28 off, as in a real instruction.
  fc.tuple(half, fc.nat(511), fc.nat(127)).map(([y, opcode, rest]) => halves(y, opcode * 512 + rest)),
);

/** An RPD must lie at an odd offset. */
const atOddOffsets = (words) =>
  objectOf(words.map((word) => `nop\n${disassemble(word)}`).join("\n")).words.filter((_, at) => at % 2);

test("any word's disassembly assembles back to the same word", () => {
  const property = fc.property(fc.array(anyWord, { minLength: 100, maxLength: 100 }), (words) => {
    expect([...atOddOffsets(words)]).toEqual(words);
  });
  fc.assert(property, { seed: 636, numRuns: 100 });
});

test("so does every opcode with the addresses and tags that repeats and LDCF give a meaning", () => {
  const words = Array.from({ length: 512 }).flatMap((_, opcode) =>
    [0, 0o210, 0o24320, 0o3600].flatMap((y) => [0, 1, 0o120].map((rest) => halves(y, opcode * 512 + rest))),
  );
  expect([...atOddOffsets(words)]).toEqual(words);
});

test("an instruction is shown as one, and only another word in octal", () => {
  const texts = [
    "lda 5,dl",
    "lda 3↑-5,*7",
    "ldcf (ap→ab)",
    "rpt 10, 2, tze",
    "stca sp↑1,0o70",
    "arg 5,its",
    "neg",
    "oct 000000235400",
  ];
  expect(texts.map((text) => disassemble(objectOf(text).words[0]))).toEqual(texts);
});

function expectRoundTrip(object) {
  const essence = ({ name, segmentClass, words, frameWords, links, entries, start }) => {
    return { name, segmentClass, words, frameWords, links, entries, start };
  };
  expect(essence(objectOf(Buffer.from(disassembleObject(object))))).toEqual(essence(object));
}

test("a whole segment of any words, among labels, links and temporaries, assembles back the same", () => {
  const property = fc.property(fc.array(anyWord, { maxLength: 40, size: "max" }), (words) => {
    const object = objectOf(
      `entry b, a / temp n, p(9) / a: lda <s>↑[x],7 / eab2 [y] / b: ${"nop / ".repeat(words.length)}end:`,
    );
    object.words.set(words, 2);
    expectRoundTrip(object);
  });
  fc.assert(property, { seed: 636, numRuns: 150 });
});

test("so does every example, and a bound segment", { tags: "long" }, () => {
  for (const folder of programFolders()) for (const { object } of readProgram([folder])) expectRoundTrip(object);
  expectRoundTrip(
    bind(
      readProgram(["examples/binding"]).map(({ object }) => object),
      { name: "all" },
    ).object,
  );
  expectRoundTrip(
    bind(objectsOf({ a: "entry f / f: x: tra x / arg *", b: "x: lda =x / ldb3 <a> / lda 3↑[f]" }), { name: "c" })
      .object,
  );
});

const SAMPLE = `entry main / temp n, list(3) / twice: macro x / aos x / aos x / endm
main: save noargs ; begins / twice sp↑list+1 / call <sine>↑[sin](="hi") / tra main+1 / text: str "hello" / bss 9`;
const squeezed = (text) => text.split("\n").map((line) => line.trim().replace(/ +/g, " "));

test("the listing shows offsets, octal words, expansions, link pairs and the frame", () => {
  const { object, listing } = assembled(SAMPLE);
  expect(squeezed(formatListing(object, listing))).toEqual(
    expect.arrayContaining([
      "<main pure>: 33 words, T = 40, 1 link, starts at main",
      "7 main: save noargs ; begins",
      "0 400000152100 + adbsp lp↑0",
      "8 twice sp↑list+1",
      "7 600031054100 +aos sp↑list+1",
      "17 600074757100 + staq sp↑T+20",
      "10 20 000001710000 tra main+1",
      '32 002150151000 ; "hi"',
      "lp↑2 000004000040 arg 4,f <sine>↑[sin]",
      "sp↑24 3 list",
      "sp↑28 8 argument lists of calls",
    ]),
  );
});

test("the dump shows labels, temporaries, links, strings and source lines", () => {
  expect(squeezed(dumpObject(objectOf(SAMPLE)))).toEqual(
    expect.arrayContaining([
      "0 400000152100 main: adbsp lp↑0 ; main.asm:7",
      "8 600031054100 aos sp↑list+1",
      "19 400002710120 tra <sine>↑[sin]",
      "20 000001710000 tra main+1 ; main.asm:10",
      '21 005150145154 text: oct 005150145154 ; "hello"',
      "23 000000000000 bss 9 ; main.asm:12",
    ]),
  );
});
