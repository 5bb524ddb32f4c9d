import fc from "fast-check";
import { expect, test } from "vitest";
import { assembled, complaintsOf } from "../../test/support/assembly.js";
import { decodeObject, encodeObject, formatDiagnostics } from "./index.js";

test("all of a file's errors come in one run, each with its position, its line and a hint", () => {
  const text = "temp total\nloop  lda sp↑total\n\tsta sp↑totl\n lda sp↑20000\n tra loop\n dec 1, 68719476736";
  const { object, diagnostics } = assembled(text);
  expect(object).toBeUndefined();
  expect(formatDiagnostics(diagnostics).split("\n")).toEqual([
    'main.asm:2:1: error: "loop" is not an operation',
    "    loop  lda sp↑total",
    "    ^",
    "  hint: is a colon missing? A label is written loop:",
    'main.asm:3:9: error: "totl" is not defined',
    "    \tsta sp↑totl",
    "    \t       ^",
    '  hint: did you mean "total"?',
    "main.asm:4:9: error: 20000 is a displacement past the 16K reach of a base",
    "     lda sp↑20000",
    "            ^",
    expect.stringContaining("go further with an index register"),
    "main.asm:6:9: error: 68719476736 is too wide for 36 bits",
    "     dec 1, 68719476736",
    "            ^",
    "  hint: a word holds -34359738368 to 68719476735",
  ]);
});

test("every faulty item of a list is named", () => {
  expect(assembled("call f(a, =1, b) / dec c, 1, d").diagnostics.map(({ message }) => message[1])).toEqual([
    ..."fabcd",
  ]);
});

test.each([
  ["retrun", /1:1 .* did you mean "return"/],
  ["n = 5", /1:1 .* n: equ 5/],
  ["lda", /1:4 lda needs an operand/],
  ["lda 1 the first", /1:7 expected the end .* before a comment/],
  ["lda 262144,dl", /1:5 262144 is too wide for 18 bits .* literal/],
  ["lda 1,8", /1:7 "8" is not a tag/],
  ["lda 0x1f", /1:5 "0x1f" is not a number/],
  ["lda 1.5", /1:5 .* =1.5/],
  ["lda 1/0", /1:6 division by zero/],
  ["lda (1", /1:7 expected "\)"/],
  ["lda 8↑0", /1:5 a base cannot be 8/],
  ["lda <a>↑0,du", /1:5 a link cannot have the tag du/],
  ["lda <a>", /1:5 <a> alone goes only with ldb/],
  ["lda [x]", /1:5 \[x\] alone goes only with eab/],
  ["lda <a>[x]", /1:8 expected "↑"/],
  ["lda <a date>↑0", /"date" is not a class .* "data"/],
  ["lda </lib/a>↑0", /not its path/],
  ["lda 3↑[x]+20000", /1:10 .* 16K/],
  ["lda <a>↑T", /cannot depend on T/],
  ["fld =1e39", /1:6 1e39 is out of range/],
  ["oct 8", /1:5 expected an octal number/],
  ["oct 1000000000000", /too wide for 36 bits/],
  ['str "open', /1:5 this string is never closed/],
  ['str "\\q"', /1:6 \\q is not an escape/],
  [`str "${"é".repeat(128)}"`, /has 256 bytes/],
  ["stca sp↑0,77", /1:11 77 is too wide for 6 bits .* 0o77/],
  ["rpt 257,1", /count cannot be 257/],
  ["rpt 1,1,tra", /"tra" is not a condition/],
  ["tally 0, 5000", /too wide for a tally/],
  ["x: nop / X: nop", /2:1 "x" is defined twice .* main.asm:1/],
  ["t: nop", /"t" is reserved/],
  ["temp sp", /"sp" is reserved/],
  ["a: equ b / b: equ a / dec a", /in terms of itself/],
  ["bss end / end:", /"end" is not known yet/],
  ["entry mian / main: nop", /1:7 .* did you mean "main"/],
  ["entry a / temp a", /not a place in the segment/],
  ["class pure / class data", /2:7 the class is given twice/],
  ["name a b", /cannot be a segment's name/],
  ["save args", /expected noargs/],
  ["f: call f(ap↑0,*)", /1:16 .* own parentheses/],
  ["f: call f(sp↑0,x1)", /1:16 .* f\(\(sp↑x,x1\)\)/],
  ["f: call f((5,dl))", /has no address/],
  ['f: call f("a")', /="text"/],
  [`f: call f(${"=1,".repeat(256)}=1)`, /at most 256 arguments/],
  ["temp a(17000) / f: call f()", /the frame is too large for a call/],
  ["f: call f() / callv f()", /2:1 callv here, but call at main.asm:1/],
  ["m: macro a / endm / m", /3:2 macro "m" takes 1 argument, not 0/],
  ["m / m: macro / endm", /define the macro before its use/],
  ["lda: macro / endm", /already an operation/],
  ['include "gone.inc"', /1:9 cannot read "gone.inc"/],
  ["str “a”", /1:5 .*U\+201C.* straight double quotes/],
  ["lda −1", /1:5 .*U\+2212.* plain minus/],
  ["lda\u200b 1", /1:4 .*U\+200B.* invisible/],
  ["lda sp?1", /1:7 .* type \|/],
  ["café: nop", /1:4 .*U\+00E9/],
  ['str "😀" $', /1:9 .*U\+0024/],
  ["# note", /starts with a semicolon/],
])("the error in %s", (text, expected) => {
  expect(complaintsOf(text)).toEqual([expect.stringMatching(expected)]);
  expect(assembled(text).object).toBeUndefined();
});

test.each([
  ["x: sta x", /1:8 this stores into a pure procedure/],
  ["x: lda x,id", /stores into a pure procedure/],
  ["class readonly / x: aos x", /a read-only segment/],
  ["call f / f: save", /1:6 this call passes no argument list, but its target does a full save/],
  ["entry f / call <main>↑[f] / f: save", /full save/],
  ["LDB2 <alpha>", /base 2 \(bp\) is internal.* ldcf \(bp\)/],
  ["temp x / lda x", /write sp↑x/],
  ["ldx1 =5", /write 5,du/],
  ["sta 5,dl", /illegal instruction/],
  ["f: call f(5)", /for the number write =5/],
  ["call <sup>↑[adjust_stack](=8, sp↑22)", /make every call a callv/],
])("the warning for %s", (text, expected) => {
  expect(complaintsOf(text)).toEqual([expect.stringMatching(expected)]);
  expect(assembled(text).object).toBeDefined();
});

test.each([
  "class impure / x: sta x",
  "x: sta x,* / sta sp↑22 / sta <a>↑0",
  "call f / call g() / f: save noargs / g: save",
  "LDB2 <alpha> / ldcf (bp)",
  "ldb3 <alpha>",
  "f: call f(*) / call f((f,n))",
])("no warning for %s", (text) => expect(complaintsOf(text)).toEqual([]));

test("errors stop at a thousand, and the last still have hints", () => {
  const complaints = complaintsOf(Array.from({ length: 2000 }, (_, at) => `lda x${at}y`).join("\n"));
  expect(complaints.slice(999)).toEqual([
    expect.stringMatching(/define it/),
    expect.stringMatching(/stopped after 1000/),
  ]);
});

test("a file's control characters do not reach the terminal", () => {
  expect(formatDiagnostics(assembled("lda \x1b[2J").diagnostics)).not.toContain("\x1b");
});

test("any text gives errors with hints, or an object that reads back", () => {
  const operations =
    "lda,stca,rpd,ldcf,eab2,ldb3,call,callv,dec,oct,str,bss,arg,zero,tally,temp,entry,equ,macro,endm,m";
  const pieces = [
    "x",
    "y",
    "T",
    "sp",
    "du",
    "computed ",
    "1",
    "0",
    "70000",
    "1.5",
    "1d0",
    '"s"',
    "<a>",
    "[x]",
    ...'+-*/(),=↑→"; ',
  ];
  const operand = fc.array(fc.constantFrom(...pieces), { maxLength: 4 }).map((each) => each.join(""));
  const line = fc.tuple(fc.constantFrom("", "", "x:", "m:"), fc.constantFrom(...operations.split(",")), operand);
  const property = fc.property(fc.array(line, { maxLength: 3 }), (lines) => {
    const { object, diagnostics } = assembled(["y: nop", ...lines.map((each) => each.join(" "))].join("\n"));
    if (object) expect(decodeObject(encodeObject(object)).words).toEqual(object.words);
    else expect(diagnostics.some(({ severity }) => severity === "error")).toBe(true);
    expect(diagnostics.filter(({ hint }) => !hint)).toEqual([]);
  });
  fc.assert(property, { seed: 636, numRuns: 1000 });
});
