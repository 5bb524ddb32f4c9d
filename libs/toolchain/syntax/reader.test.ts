// Macros, included files, and the ways in which a source may be saved or typed.
import { describe, expect, test } from "vitest";
import { assembled, complaintsOf, objectOf, wordsOf } from "../../../test/support/assembly.js";
import { LINE_CHARACTERS, SOURCE_BYTES } from "../../limits.js";
import { Random } from "../../util/random.js";

describe("a macro", () => {
  test.each([
    ["takes parameters", "m: macro a, B / lda a / sta b / endm / M =1, (sp↑2,*)", "lda =1 / sta sp↑2,*"],
    ["may be named after the word macro", "macro m a / dec a / endm / m 4", "dec 4"],
    ["has labels of its own in each use", "m: macro / x: tra x / endm / m / x: m", "tra 0 / tra 1"],
    ["can label its end", "m: macro / tra out / out: endm / m / m", "tra 1 / tra 2"],
    ["can be given a label to define", "m: macro n / n: dec 1 / endm / m x / dec x", "dec 1, 0"],
    ["can be given an operation", "m: macro op / op 1,dl / endm / m ada", "ada 1,dl"],
    ["can use another", "a: macro x / b x+1 / endm / b: macro y / dec y / endm / a 1", "dec 2"],
    ["leaves its strings alone", 'm: macro a / str "a\\";a", a ; a "a / endm / m "x,(;"', 'str "a\\";a", "x,(;"'],
  ])("%s", (_, text, plain) => expect(wordsOf(text)).toBe(wordsOf(plain)));

  test("does not take another segment's symbol for its own label", () => {
    expect(objectOf("m: macro / x: lda <x>↑[x] / endm / m").links).toMatchObject([{ segment: "x", symbol: "x" }]);
  });

  test("gives its words to the line that used it, and its errors to both lines", () => {
    expect(objectOf("m: macro / nop / nop / endm / m").lines).toEqual([{ offset: 0, length: 2, source: 0, line: 5 }]);
    expect(assembled("m: macro a / lda a / endm / m nowhere").diagnostics).toMatchObject([
      { line: 2, text: "lda nowhere", note: 'in macro "m", used at main.asm:4' },
    ]);
  });
});

describe("an included file", () => {
  test("gives macros, constants and words, with its own line numbers", () => {
    const files = { "a.inc": 'include "b.inc"\nm: macro\ndec n\nendm', "b.inc": "n: equ 7", "c.inc": "\ndec 8" };
    const { words, lines, sources } = objectOf('include "a.inc" / include a.inc / m / include "c.inc"', { files });
    expect([...words]).toEqual([7, 8]);
    expect(lines.map(({ source, line }) => `${sources[source].name}:${line}`)).toEqual(["main.asm:3", "c.inc:2"]);
  });

  test("is named in its errors", () => {
    expect(assembled("include a", { files: { a: "\nlda x" } }).diagnostics).toMatchObject([{ file: "a", line: 2 }]);
  });
});

describe("the same words and line numbers come from a source", () => {
  const text = `; Café: it's a "test\n entry main\n\nmain: ldcf (ap→ab) ; don't\n lda <alpha>↑[x]-5,7*\n call main(=-1.5, (sp↑22,*))\n`;
  const typed = text.replaceAll("↑", "|").replaceAll("→", "->");
  const essence = (source) => {
    const { object, diagnostics } = assembled(Buffer.from(source));
    return { ...object, sources: undefined, diagnostics };
  };
  const withArrows = (up, right) =>
    Buffer.from(text.replace("é", "e").replaceAll("↑", up).replaceAll("→", right), "latin1");
  const utf16 = (each) => Buffer.from(each, "utf16le");

  test.each(
    Object.entries({
      "with CRLF": text.replaceAll("\n", "\r\n"),
      "with CR": text.replaceAll("\n", "\r"),
      "with a byte-order mark": `\ufeff${text}`,
      "in UTF-16": utf16(`\ufeff${text.replaceAll("\n", "\r\n")}`),
      "in big-endian UTF-16": utf16(`\ufeff${text}`).swap16(),
      "in UTF-16 with no mark": utf16(text),
      "in a legacy code page": Buffer.from(typed, "latin1"),
      "in a legacy code page, with no-break spaces": Buffer.from(typed.replaceAll(" ", "\xa0"), "latin1"),
      "with one legacy comment among arrows": Buffer.concat([Buffer.from(text), Buffer.from("; \xe9", "latin1")]),
      "in Shift_JIS": withArrows("\x81\xaa", "\x81\xa8"),
      "in EUC-JP": withArrows("\xa2\xac", "\xa2\xaa"),
      "in GBK": withArrows("\xa1\xfc", "\xa1\xfa"),
      "in EUC-KR": withArrows("\xa1\xe8", "\xa1\xe6"),
      "in Big5": withArrows("\xa1\xf4", "\xa1\xf7"),
      "with tabs": text.replaceAll(" ", "\t"),
      "with no-break spaces": text.replaceAll(" ", "\xa0"),
      "with spaces inside operands": text.replace(/[↑→,()[\]<>=*:-]/g, " $& "),
      "with no spaces after labels and operations": text.replace(/ (?=[(<;])|(?<=:) /g, ""),
      "in capitals": text.toUpperCase(),
      "with no last newline": text.trimEnd(),
      "ended by Ctrl-Z": `${text}\x1a`,
      "with ^ for the arrow": text.replaceAll("↑", "^"),
    }),
  )("%s", (_, variant) => {
    expect(essence(text)).toMatchObject({ start: "main", diagnostics: [] });
    expect(essence(variant)).toEqual(essence(text));
  });
});

test("a string in a legacy code page is read as Windows-1252, with a warning", () => {
  const source = Buffer.from('str "a", "caf\xe9 \x80"', "latin1");
  expect(wordsOf(source)).toBe(wordsOf('str "a", "café €"'));
  expect(complaintsOf(source)).toEqual([expect.stringMatching(/^warning 1:14 .*Windows-1252, giving "é"/)]);
});

test("Spanish in a string is not taken for an arrow in GBK", () => {
  expect(wordsOf(Buffer.from('str "¡único!"', "latin1"))).toBe(wordsOf('str "¡único!"'));
});

describe("refused with one error", () => {
  const random = new Random(1);
  const doubling = Array.from({ length: 60 }, (_, at) => `m${at + 1}: macro / m${at} / m${at} / endm`).join("\n");
  const files = { a: "include b", b: "include a", big: `;${"x".repeat(2 ** 22)}` };

  test.each([
    ["random bytes", Uint8Array.from({ length: 5000 }, () => random.below(256)), /binary file/],
    ["zeros", new Uint8Array(5000), /binary file/],
    ["a file over 32 MB", new Uint8Array(SOURCE_BYTES + 1).fill(10), /larger than 32 MB/],
    ["an overlong line", `dec ${"1,".repeat(LINE_CHARACTERS / 2)}1`, /1:1 this line has over/],
    ["a macro with no endm", "nop / m: macro / nop", /2:1 this macro never ends/],
    ["a macro that uses itself", "m: macro / m / m / endm / m", /macro "m" never ends/],
    ["two macros that use each other", "a: macro / b / endm / b: macro / a / endm / a", /never ends/],
    ["a macro whose argument grows", "m: macro a / m a a a a / endm / m x", /grow without end/],
    ["macros that double sixty times", `m0: macro / endm / ${doubling} / m60`, /243:1 the source expands to over/],
    ["files that include each other", "include a", /never ends: a → b → a/],
    ["includes that add up to over 32 MB", "include big\n".repeat(10), /expands to over/],
    ["a word past the end of a segment", "bss 262144 / nop", /2:1 the segment is longer/],
    ["a literal past the end of a segment", "bss 262143 / lda =1", /too wide|with its literals/],
    ["a frame larger than the stack", "temp a(200000), b(200000)", /larger than the stack/],
    [
      "more links than lp reaches",
      Array.from({ length: 8192 }, (_, at) => `lda <a>↑${at}`).join("\n"),
      /8192:5 more than 8191/,
    ],
    ["a very long number", `dec ${"1".repeat(2 ** 20)}x`, /is not a number/],
  ])("%s", (_, source, message) => {
    expect(complaintsOf(source, { files })).toEqual([expect.stringMatching(message)]);
  });
});
