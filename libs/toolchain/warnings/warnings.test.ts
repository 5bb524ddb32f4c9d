import fc from "fast-check";
import { expect, test } from "vitest";
import {
  assembled,
  complaintsOf,
  objectOf,
  objectsOf,
  programFolders,
  wordsOf,
} from "../../../test/support/assembly.js";
import { readProgram } from "../../cli/files/sources.js";
import { checkScenario } from "../../load/scenario/check.js";
import { generateSources } from "../../load/workload/sources.js";
import { floatValue } from "../../machine/floats.js";
import { TAG } from "../../machine/tags.js";
import { signed, tagOf, upper } from "../../machine/words.js";
import { bind } from "../index.js";
import { warningsBetween } from "./procedures.js";

test.each([
  ["ada -1,dl", /1:5 .* 262143 and not -1 \| write the literal =-1/],
  ["cmpq =-5,dl", /not -5/],
  ["ldx1 5,dl", /upper half.*write du/],
  ["lxl1 5,du", /lower half.*write dl/],
  ["ldi 0o4000,du", /write dl/],
  ["adbbp =2", /write 2,du/],
  ["x: ldx1 =x", /upper half/],
  ["ldx1 x / x: dec 5", /write 5,du/],
  ["lxl1 =300000", /lower 18 bits/],
  ["ada =40000000000", /for -28719476736/],
  ["fmp =2", /write =2.0/],
  ["dfad =2", /write =2.0/],
  ["fld =1/2", /for a float/],
  ["fmp 2,du", /write =2.0/],
  ["fld x / x: dec 2", /for a float/],
  ["fld =0.5,dl", /write du/],
  ["fld =0.1,du", /only the upper half/],
  ["lda =1b17,du", /only the lower half/],
  ["lda =o400000000000,du", /only the lower half/],
  ["ade 1,du", /=1b25,du/],
  ["lde =3", /=3b25,du/],
  ["mpy =1.5", /for a whole number/],
  ["fld =1.5d0", /half of this double/],
  ["dfld x / even / x: dec 1.5, 2.5", /single float/],
  ['ada ="1"', /count and all/],
  ["class impure / sta =5", /stores into a literal/],
  ["x: tra =x", /literal's own word/],
  ["eax1 =5", /address, not its value/],
  ["lda =5,1", /address, not its value/],
  ["als 130", /shifts by 2/],
  ["arl 44", /all 36 bits out/],
  ["temp a(2) / lda sp↑a+2", /past its end/],
  ["temp a, b / dfst sp↑a", /temp a\(2\)/],
  ["rpt 5, 1 / tra 0,1", /cannot be repeated/],
  ["m: macro x / lda <a>↑[x] / dec x / endm / m y / y: nop", /2:10 "x" is a parameter/],
  ["m: macro i / lda sp↑22,i / dec i / endm / m 3", /"i" is a parameter/],
  ["qrs -1", /shifts by 127/],
  ["als =3", /by the address/],
  ["temp n / lls sp↑n", /by the address/],
  ["x: neg x", /ignores its operand/],
  ["lda sp↑22,dl", /offset of this word/],
  ["lda 0,its", /illegal instruction/],
  ["temp a, b / staq sp↑b", /is odd/],
  ["dfld x / x: dec 1, 2", /is odd/],
  ["sreg sp↑22", /starts 6 before/],
  ["nop / arg 5,its", /even word/],
  ["n: equ 5 / lda n", /write =5/],
  ["lda ap↑1,*", /second word/],
  ["x: lda sp↑x", /not at sp/],
  ["temp x / lda ap↑x", /write sp↑x/],
  ["temp x / eapbp 1+x", /write sp↑x/],
  ["lda 1+sp↑0", /makes it sb/],
  ["x: lda <a>↑x", /in brackets/],
  ["x: y: lda x+y", /two addresses/],
  ["x: tra x,ic", /ic adds/],
  ["temp i / x: lda x,i", /the tag, and not your symbol/],
  ["rpt 0, 1 / ada 0,1", /256 times/],
  ["rpl 5, 1 / cmpa 0,1", /ignores its step/],
  ["x: rpt 5, 1 / ada x", /X1 to X7/],
  ["tally 0, 0", /after 4096 steps/],
  ["tally 0, -1", /after 4095 steps/],
  ["class impure / lda x,sc / x: tally 0, 5, sc", /goes on the instruction/],
  ["stba sp↑22,0o43", /last two bits/],
  ["stca sp↑22,0", /stores nothing/],
  ["stca sp↑22,40", /write 0o40/],
  ["ana 0777,dl", /0o777/],
  ["dec 1,000", /two numbers/],
  ["vfd 3/9", /loses its upper/],
  ["bci 1,TOO LONG", /first 6 of these 8/],
  ["call <sup>↑[print_float](=2)", /call print_dec/],
  ["call <sup>↑[print_float](@x) / x: args =2", /call print_dec/],
  ["call <sup>↑[print_dec](x) / x: dec 1.5", /call print_float/],
  ["call <sup>↑[exit](=1.0)", /pass a whole number/],
  ["temp p(2) / call <sup>↑[create](=5, sp↑p)", /pass a counted string/],
  ['temp p, n / call <sup>↑[create](="a", sp↑p)', /temp p\(2\)/],
  ["temp n(4), p(2) / call <sup>↑[create_temp](sp↑n, sp↑p)", /temp n\(8\)/],
  ["temp n / call <sup>↑[read_line](sp↑n)", /up to 64 words/],
  ["temp a(2) / lda sp↑a-1", /before the start/],
  ["save / mpy ap↑0", /pointer, and not the argument/],
  ["save / stq ap↑2", /pointer, and not the argument/],
  ["save / tra ap↑2", /not where it points/],
  ["temp p(2) / call sp↑p", /not where it points/],
  ["tze x / x: dec 5", /run as an instruction/],
  ["return ap↑2", /return ap↑2,\*/],
  ["eapbp x / x: arg <k>↑[two]", /2:8 this link is found by way of lp/],
  ["class data / arg <k>↑[two]", /by way of lp/],
  ["entry f / f: lda ap↑0,* / return", /2:4 .* without a save/],
  ["f: call f(computed g) / tra f / g: return", /3:4 .* without a save/],
  ["m: macro / entry f / f: nop / endm / m", /2:7 .* this entry is named f\.1/],
  ["m: macro n / dec n*2 / endm / m 1+2", /2:5 1\+2 is put here as text/],
  ["m: macro lib / lda <my-lib>↑0 / endm / m x", /longer segment name/],
])("the warning for %s", (text, expected) => {
  expect(complaintsOf(text)).toEqual([expect.stringMatching(expected)]);
  expect(assembled(text).object).toBeDefined();
});

test.each([
  "ana -1,dl / lxl1 -1,dl / ldx1 -1,du / ada -1,du / ldx1 0,dl",
  "lda =1.5 / ldaq =1.5d0 / dfld =1.5 / fcmp =0 / fld =0o002600000000",
  "ufa =71b25,du / fld =0.0,du / fad 0o400,du / lde =35b25,du / fneg 0,du",
  "als 0,1 / lls 72 / ldx1 =0o5000000",
  "class impure / sta x,di / x: tally x, 0",
  "lda x,* / x: arg <k>↑[two]",
  "tsx1 f / arg <k>↑[two] / f: lda 0,1*",
  "m: macro s, r / lda <s>↑[s],r / endm / m sine, 3",
  'say: macro print / call <sup>↑[print](print) / endm / say ="a"',
  "entry f / f: rtcd sp↑18",
  "save / lda ap↑2 / szn ap↑4 / ldaq ap↑0 / tra ap↑2,* / tra x / x: oct 0",
  "save / eapap sp↑22 / sta ap↑0",
  "save / save noargs / asa ap↑0",
  "temp a, b, line(8) / call <sup>↑[clock](sp↑a) / call <sup>↑[read_line](sp↑line) / call <sup>↑[print_oct](=1.5)",
  "call <sup>↑[lock](x) / x: dec 1.5",
  "entry f, e / f: save / call f(e) / tra f / e: return",
  "m: macro n / dec (n)*2, n+1 / endm / m 1+2",
])("no warning for %s", (text) => expect(complaintsOf(text)).toEqual([]));

test("a call with no list to a full save in another file is found when the files meet", () => {
  const objects = objectsOf({ main: "call <f>↑[f] / call <f>↑[g]", f: "entry f, g / f: save / g: save noargs" });
  expect(warningsBetween(objects)).toMatchObject([{ file: "main.asm", line: 1, note: "the save is at f.asm:2" }]);
  expect(bind(objects, { name: "both" }).warnings).toEqual([expect.stringMatching(/^main.asm:1: this call passes no/)]);
});

test("no example, test program or generated load has a warning", () => {
  const loads = [{}, { callDepth: 3, fanOut: 2 }, { callDepth: 0 }].flatMap((settings) =>
    Object.values(generateSources(checkScenario({ processes: 1, links: 20, segments: 4, ...settings }))).flat(),
  );
  // That one expands to a whole segment of code, which takes seconds.
  const programs = programFolders()
    .filter((folder) => !folder.endsWith("speed-unrolled"))
    .map((folder) => ({ parts: readProgram([folder]) }));
  const files = programs.flatMap(({ parts }) => parts.map(({ object }) => object.sources));
  for (const [{ text }, ...included] of [...files, ...loads.filter((each) => each?.text).map((each) => [each])]) {
    const options = { files: Object.fromEntries(included.map((each) => [each.name, each.text])) };
    expect(complaintsOf(Buffer.from(text), options), text).toEqual([]);
  }
  for (const { parts } of programs) expect(warningsBetween(parts.map(({ object }) => object))).toEqual([]);
});

test("an instruction gets the number that is written, or its line gets a warning", () => {
  // How each reads its operand's word. With du, a whole word is meant to be in the upper half, so that is left out.
  const readers = {
    ada: signed,
    cmpq: signed,
    mpy: signed,
    fmp: floatValue,
    fad: floatValue,
    ldx1: upper,
    adx2: upper,
  };
  const number = fc.oneof(
    fc.integer({ min: -9, max: 9 }),
    fc.integer({ min: -(2 ** 35), max: 2 ** 36 - 1 }),
    fc.integer({ min: -131072, max: 262143 }),
  );
  const form = fc.constantFrom("=N", "N,dl", "=N,dl", "N,du", "=N,du", "=N.5", "=N.5,du", "x / x: dec N");
  const property = fc.property(fc.constantFrom(...Object.keys(readers)), number, form, (operation, n, written) => {
    const read = readers[operation];
    fc.pre(!(read === signed && /^=?N,du/.test(written)) && !(written.includes("dec") && n >= 2 ** 35));
    const { object, diagnostics } = assembled(`${operation} ${written.replace("N", n)}`);
    if (diagnostics.length > 0) return void expect(diagnostics[0].line).toBeGreaterThan(0);
    const [y, tag] = [upper(object.words[0]), tagOf(object.words[0])];
    const got = read(tag === TAG.DU ? y * 2 ** 18 : tag === TAG.DL ? y : object.words[y]);
    const meant = Number(written.includes(".5") ? `${n}.5` : n);
    const error = read === upper ? (got - meant) % 2 ** 18 : got - meant;
    expect(Math.abs(error)).toBeLessThanOrEqual(read === floatValue ? Math.abs(meant) * 2 ** -27 : 0);
  });
  fc.assert(property, { seed: 636, numRuns: 2000 });
});

test("what a macro's label is called changes nothing else", () => {
  // L is the label. W is a word that may be spelt like it, and is not it.
  const lines = [
    ["tra L", "call L(L, (L,*))", "dec 1, L", "inner L", 'str "W L0" ; W'],
    ["lda <W>↑[W]", "lda < W >↑[ W +1]", "lda <my-W>↑0", "call <a>↑[W](=1)", "linked W", "bci 1,W W"],
  ].flat();
  const special = {
    du: "lda 5,W",
    i: "call L((L,W), L)",
    id: "inner (sp↑0,W)",
    data: "lda <a W>↑0",
    tze: "rpt 1,1,W / ada 0,1",
    noargs: "save W",
    computed: "call L(W L)",
    nop: "W",
    o9: "vfd W/17,9/1,W/7,9/L",
  };
  const helpers = "inner: macro y / own: lda y / tra own / endm / linked: macro y / lda <a>↑[y] / endm";
  const word = fc.constantFrom("loop", "own", "y", ...Object.keys(special));
  const property = fc.property(word, fc.subarray(lines), (name, chosen) => {
    const body = [...chosen, special[name] ?? "nop"].join(" / ").replaceAll("W", name).replace("bci 1", "bci 3");
    const objectWith = (label) =>
      objectOf(`${helpers} / m: macro / ${label}: ${body.replace(/\bL\b/g, label)} / endm / m / m`);
    const [same, other] = [objectWith(name), objectWith("unique")];
    expect([same.words, same.linkage]).toEqual([other.words, other.linkage]);
  });
  fc.assert(property, { seed: 636, numRuns: 200 });
});

test("a macro's label does not take a name that the source has", () => {
  expect(wordsOf("m: macro / x: dec x / endm / m / x.1: dec x.1")).toBe(wordsOf("dec 0, 1"));
});
