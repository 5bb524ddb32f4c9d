// The notation of the GE 635 and 645, and what is said of the operations that we lack.
import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { assembled, complaintsOf, inOctal, objectOf, objectsOf, wordsOf } from "../../test/support/assembly.js";
import { randomSource } from "../../test/support/programs/random-sources.js";
import { INSTRUCTIONS, instructionNamed } from "../machine/instructions.js";
import { bind, encodeObject, formatListing } from "./index.js";

test.each([
  ["lda =o777", "lda =0o777"],
  ["o777: equ 5 / lda =o777", "lda =5"],
  ["ldaq =-o10", "ldaq =-8"],
  ["lda =35b25", "lda =35840"],
  ["ldaq =1b25", "ldaq *+2 / oct 0, 2000, 0"],
  ["dec 1.5b17, -1b1, .5b0, 1e1b35", "oct 1400000, 600000000000, 200000000000, 12"],
  ["fld =0.5,du / fad =-1.0,du", "fld 0o400,du / fad 0o1000,du"],
  ["ade =1b25,du / lda =5,dl / ldx1 =-1,du", "ade 1024,du / lda 5,dl / ldx1 -1,du"],
  ['lda ="a",du', "lda 0o1141,du"],
  ["equ n,m+1 / bool m,777 / k: bool 10+10 / dec n, k", "dec 512, 16"],
  ["vfd 18/1,9/10,o9/17", "oct 000001012017"],
  ["vfd 30/1,12/-1,3/5", "oct 000000000177, 775000000000"],
  ["equ w,72 / vfd w/-2", "dec -1, -2"],
  ['aci "abcde"', "oct 141142143144, 145000000000"],
  ['bci "x" / bci 1,X', "oct 672020202020, 672020202020"],
  ["bci 2, A,1$ ; note", "oct 202173015320, 202020202020"],
  ['bci 1,"a;"', "oct 215620202020"],
  ["odd / x: null / dec x", "dec 0, 1"],
  ["dec 1 / end / not assembled ?", "dec 1"],
  ["tallyb 1,2,3 / tallyc 1,2,3 / tallyd 1,2,3", "tally 1,2,0o43 / tally 1,2,x3 / tally 1,2,3"],
])("%s", (text, same) => {
  expect(wordsOf(text)).toBe(wordsOf(same));
  expect(complaintsOf(text)).toEqual([]);
});

test.each([
  ["lda =o778", /not an octal number/],
  ["bool n,9", /not an octal number/],
  ["lda =4b0", /too wide for 36 bits/],
  ["lda =1b40", /no bit 40/],
  ["x: vfd 30/0,12/x", /across two words/],
  ["vfd a9/x", /use aci or bci/],
  ['bci "{"', /six-bit code has no "{"/],
  ["tallyb 0,1,4", /position of a 9-bit character/],
  ["end main", /first entry/],
])("the error in %s", (text, expected) => expect(complaintsOf(text)).toEqual([expect.stringMatching(expected)]));

test("end ends only the file that it is in", () => {
  expect(wordsOf('include "a" / dec 2', { files: { a: "dec 1\nend\ndec 9" } })).toBe(wordsOf("dec 1, 2"));
});

test("the binder moves an address in a field or under du", () => {
  const { object } = bind(objectsOf({ a: "dec 0", b: "x: vfd 3/0,12/x+1 / ldx1 =x,du" }), { name: "ab" });
  expect(inOctal(object.words.slice(8))).toBe(wordsOf("vfd 3/0,12/9 / ldx1 8,du"));
});

test("the listing shows each line with its words", () => {
  const { object, listing } = assembled('equ n,10 / bool m,777 / vfd 36/n,36/m / aci "a" / end');
  expect(formatListing(object, listing)).toMatch(
    /equ n,10\n.*bool m,777\n.*000000000012 +vfd.*\n.*000000000777\n.*141000000000 +aci.*\n.*end\n/,
  );
});

test("generated sources give the object files that the first release gave", () => {
  const hash = createHash("sha256");
  for (let seed = 0; seed < 300; seed++) hash.update(encodeObject(objectOf(Buffer.from(randomSource(seed)))));
  // Taken with the assembler of 9e49061.
  expect(hash.digest("hex")).toBe("9dd8459ab0ff6d1b1e524901362528d01cfae5ccca1be10b6fef9e739c567e86");
});

const NEW_WORDS = "args bool vfd aci bci odd null end tallyb tallyc tallyd pureproc o777 o9 b25".split(" ");

test.each(NEW_WORDS)("a source may have a symbol, a macro or a segment named %s", (word) => {
  for (const text of [
    "NEW: dec 5 / lda =NEW / lda NEW,du / call NEW(NEW) / tally NEW,1,NEW",
    "NEW: equ 3 / ldaq =NEW+1 / bss NEW",
    "temp NEW(2) / lda sp↑NEW / lda =NEW",
    "NEW: macro a, b / x: dec a, b, x / endm / y: NEW y, 2 / NEW 3, 4 / dec y",
    "NEW: macro / nop / endm / m: macro / NEW / dec 1 / endm / m / dec 2",
    "m: macro NEW / lda =NEW / endm / m 7",
    "name NEW / lda <NEW>↑[NEW]",
  ]) {
    expect(wordsOf(text.replaceAll("NEW", word)), text).toBe(wordsOf(text.replaceAll("NEW", "plain")));
  }
  expect(objectOf(`name ${word}`).name).toBe(word);
});

test.each([
  ["tpnz x", /later machines.* tmi \*\+3, tze \*\+2, tra y/],
  ["tmoz end", /later machines.* tmi y, tze y/],
  ["frd", /later machines.* fstr/],
  ["epp2 ap↑2,*", /later machines.* eapbp/],
  ["org 100", /directive that this assembler lacks.* bss n-\*/],
  ["lad x", /did you mean "lda"/],
  ["cal x", /did you mean "call"/],
  ["calll x", /did you mean "call"/],
  ["segdef f", /entry a, b/],
  ["lsr 3", /other machines.* arl/],
])("%s is named for what it is", (text, expected) =>
  expect(complaintsOf(text)).toEqual([expect.stringMatching(expected)]),
);

test("no name one letter from an instruction is taken for an instruction", () => {
  const names = INSTRUCTIONS.filter(({ register }) => register === 0).flatMap(({ spelling }) => [
    `${spelling}j`,
    `${spelling.slice(0, -1)}y`,
  ]);
  for (let from = 0; from < names.length; from += 50) {
    const hints = complaintsOf(
      names
        .slice(from, from + 50)
        .map((name) => `${name} 1`)
        .join("\n"),
    );
    expect(hints.filter((hint) => instructionNamed(/did you mean "(\w+)"/.exec(hint)?.[1] ?? ""))).toEqual([]);
  }
});
