// The language, word by word. The expected words are worked out from the instruction format, not by the assembler.
import { describe, expect, test } from "vitest";
import { inOctal, objectOf, wordsOf } from "../../../test/support/assembly.js";
import { INSTRUCTIONS } from "../../machine/instructions.js";
import { readCounted } from "../../machine/strings.js";
import { lower, opcodeOf, upper } from "../../machine/words.js";
import { assemble } from "../index.js";

const SAVE_NOARGS = "400000152100 600000254100 600010753100 600020357100 600020220100 500000764170 700000546100";
const SAVE = `${SAVE_NOARGS} 000001512000 600024350120`;
const RETURN = "600010073100 600000173100 400001152100 700000546100 600022610100";

describe("the memo's macros", () => {
  test("SAVE is its nine instructions, and RETURN its five", () => {
    expect(["save", "save noargs", "return"].map((text) => wordsOf(text))).toEqual([SAVE, SAVE_NOARGS, RETURN]);
  });

  test("typed out as the memo prints them, they give the same words", () => {
    const save = `ADBsp lp↑0 / STB sp↑0 / STRS sp↑8 / STCD sp↑16 / LDX0 sp↑16 / LDBlp lb↑0,*0 / STBsp sb↑0
      LDCF (ap→ab) / EAPap sp↑20,*`;
    expect(wordsOf(save)).toBe(SAVE);
    expect(wordsOf("LDRS sp↑8 / LDB sp↑0 / ADBsp lp↑1 / STBsp sb↑0 / RTCD sp↑18")).toBe(RETURN);
  });

  test("a call with no list is STCD and TRA", () => {
    expect(wordsOf("call <seg>↑[loc]")).toBe("600022357100 400002710120");
    expect(wordsOf("call next / next: nop")).toBe("600022357100 000002710000 000000011000");
  });

  test("a call with a list ends in the memo's four instructions, with T+20 for this file's T", () => {
    const { words, frameWords } = objectOf("temp a(20) / call <seg>↑[loc](sp↑a)");
    expect(frameWords).toBe(56);
    expect(inOctal(words.slice(-4))).toBe("600054237100 600114757100 600022357100 400002710120");
  });

  test("callv holds no T", () => {
    expect(objectOf("temp a / callv <seg>↑[loc](sp↑a)").relocations).toEqual([]);
  });
});

test.each([
  ["LDA 5,DL", "000005235007"],
  ["lda 3↑25", "300031235100"],
  ["lda sp↑22+2,5", "600030235115"],
  ["lda ap|3,x5", "000003235115"],
  ["lda sb^-1", "777777235100"],
  ["lda sp↑16383", "637777235100"],
  ["lda sp↑-16384", "640000235100"],
  ["lda -1,du", "777777235003"],
  ["lda 0o777", "000777235000"],
  ["lda 2+3*4-(6-2)/2", "000014235000"],
  ["lda (1+2)*3,*", "000011235020"],
  ["nop / tra *+2", "000000011000 000003710000"],
  ["nop / nop / lda ***,*", "000000011000 000000011000 000004235020"],
  ["lda T,du", "000030235003"],
  ["lda sb-bp,dl", "000005235007"],
  ["eab2 0 / eabbp 0", "000000312000 000000312000"],
  ["ldb3 0 / lbr3 0 / lbrbb 0", "000000763000 000000763000 000000763000"],
  ["ldcf (bp) / ldcf (2->sb)", "000210512000 000207512000"],
  ["stca sp↑1,0o70 / stba sp↑1,0", "600001751170 600001551100"],
  ["rpt 10,2,tze,tmi", "024320520002"],
  ["rpt 256,1", "000200520001"],
  ["rpd 1,1", "000000011000 003600560001"],
  ["lda =5", "000001235000 000000000005"],
  ["lda =-1 / ldq =0o777777777777", "000002235000 000003236000 777777777777 777777777777"],
  ["lda =5 / ldq =2+3", "000002235000 000002236000 000000000005"],
  ["ldaq =-2", "000002237000 000000000000 777777777777 777777777776"],
  ["fld =-1.5", "000001431000 003200000000"],
  ["dfld =1.5d0", "000002433000 000000000000 002600000000 000000000000"],
  ['lda ="a\\n\\t\\"\\\\"', "000001235000 005141012011 042134000000"],
  ["dec 1, -2, 1.5", "000000000001 777777777776 002600000000"],
  ["dec 0.0, .5e1", "400000000000 006500000000"],
  ["dec 34359738367, -34359738368", "377777777777 400000000000"],
  ["dec 1, 1d0", "000000000001 000000000000 002400000000 000000000000"],
  ["oct 777, 1, 777777777777", "000000000777 000000000001 777777777777"],
  ['str "" / str "é;"', "000000000000 003303251073"],
  ["dec 1 / bss 2 / dec *", "000000000001 000000000000 000000000000 000000000003"],
  ["dec 1 / bss 3-* / dec *", "000000000001 000000000000 000000000000 000000000003"],
  ["dec 1 / even / even / dec *", "000000000001 000000000000 000000000002"],
  ["arg 0,its / arg 0 / arg 3↑124,7", "000000000043 000000000000 300174000117"],
  ["zero 1, -1 / zero T, -T", "000001777777 000030777750"],
  ["tally 5, 3 / tally 5, 3, 0o42 / tally 5, 4095, 7*", "000005000300 000005000342 000005777737"],
])("%s", (text, words) => expect(wordsOf(text)).toBe(words));

test("every tag", () => {
  const registers = ["n", "au", "qu", "du", "ic", "al", "ql", "dl", ..."01234567"];
  const tallies = "f itb xp its sd scr f2 f3 ci i sc ad di dic id idc".split(" ");
  const tags = [...registers, ...registers.map((it) => `${it}*`), ...tallies, ...registers.map((it) => `*${it}`)];
  expect([...objectOf(tags.map((tag) => `arg 0,${tag}`).join("\n")).words]).toEqual([...tags.keys()]);
  expect([...objectOf("arg 0,* / arg 0,x7 / arg 0,X7* / arg 0,*x7").words]).toEqual([0o20, 0o17, 0o37, 0o77]);
});

test("every instruction, in every spelling", () => {
  const operands = { repeat: "1,1", pairing: "(bp)", mask: "sp↑0,1" };
  for (const { spellings, operand, opcode } of INSTRUCTIONS) {
    for (const spelling of spellings) {
      expect(opcodeOf(objectOf(`${spelling} ${operands[operand] ?? "sp↑0"}`).words.at(-1)), spelling).toBe(opcode);
    }
  }
});

describe("links", () => {
  test.each([
    ["LDA 3↑[x]-5,7", "400002235120", "377773000117", ["x"]],
    ["EAB2 [X],*", "400002312120", "000000000000", ["x"]],
    ["EAB2 [X-5]", "400002312120", "777773000000", ["x"]],
    ["eab2 [x]-5", "400002312120", "777773000000", ["x"]],
    ["LDB2 <alpha>", "400002762120", "000000000000", ["alpha"]],
    ["ldb3 <Alpha DATA>", "400002763120", "000000000000", ["alpha data"]],
    ["LDA <alpha>↑[x]-5,7", "400002235120", "777773000017", ["alpha", "x"]],
    ["lda <alpha>↑12", "400002235120", "000014000000", ["alpha"]],
  ])("%s is lp↑2,* and a pair that holds F and points at its counted names", (text, word, second, names) => {
    const { words, linkage } = objectOf(text);
    expect([inOctal(words), lower(linkage[2]), inOctal([linkage[3]])]).toEqual([word, 0o40, second]);
    expect(names.map((_, index) => readCounted(linkage, upper(linkage[2]) + 2 * index))).toEqual(names);
  });

  test("each distinct reference gets one pair, and a file's own name is a link too", () => {
    const { words } = objectOf("entry x / x: lda <a>↑[x] / sta <A>|[X]+0 / lda <a>↑[x],1 / lda <main>↑[x]");
    expect(Array.from(words, (word) => upper(word) & 0o77777)).toEqual([2, 2, 4, 6]);
  });
});

test("the linkage region starts with T and -T, and ends with the external symbols in order", () => {
  const { linkage, start } = objectOf("entry zeta, alpha / entry mid / zeta: nop / alpha: nop / mid: nop");
  expect(inOctal(linkage.slice(0, 2))).toBe("000030000000 777750000000");
  const list = [...linkage.slice(upper(linkage.at(-1)))].slice(0, lower(linkage.at(-1)));
  expect(list.map((word) => `${readCounted(linkage, lower(word))} ${upper(word)}`)).toEqual([
    "alpha 1",
    "mid 2",
    "zeta 0",
  ]);
  expect(start).toBe("zeta");
});

test("temporaries start at sp↑22, a longer one on an even word, and T is a multiple of 8", () => {
  const { temporaries, frameWords } = objectOf("lda sp↑d / temp a, b(n), c / temp d(1) / n: equ 3");
  expect(temporaries.map(({ offset }) => offset)).toEqual([22, 24, 27, 28]);
  expect([frameWords, objectOf("temp a, b").frameWords, objectOf("temp a, b, c").frameWords]).toEqual([32, 24, 32]);
});

test("eight aligns its label, and a gap that control runs through holds NOPs", () => {
  expect(objectOf("dec 1 / x: eight / dec x").words[8]).toBe(8);
  expect(wordsOf("lda 1,dl / even / lda 2,dl")).toBe("000001235007 000000011000 000002235007");
});

test("a symbol may be named like an operation, a directive or a tag, in any case", () => {
  const text = "Lda: LDA lda / du: lda DU,du / save: tra Save / x7: lda x7,x7 / equ: equ 9 / i: lda equ+i,i";
  expect(wordsOf(text)).toBe("000000235000 000001235003 000002710000 000003235017 000015235051");
});

test("a constant may use later constants, labels and T", () => {
  expect([...objectOf("a: equ b+1 / b: equ end-start+T / start: dec a, b / end:").words]).toEqual([27, 26]);
});

test("the name is the file's unless it is given, and the class pure", () => {
  const named = (fileName, text = "") => assemble(text, { fileName }).object;
  expect(named("My Folder.v2/Sine.ASM")).toMatchObject({ name: "sine", segmentClass: "pure" });
  expect(named("C:\\work\\my lib.asm").name).toBe("my_lib");
  expect(named("a.asm", "NAME Big-Table\nCLASS ReadOnly")).toMatchObject({
    name: "big-table",
    segmentClass: "readonly",
  });
});

test("the object keeps relocation and source lines", () => {
  const { relocations, lines } = objectOf("; first\nx: lda x+1 / lda 1 / staq sp↑T+20 / return");
  expect(relocations.map(({ offset, formula }) => [offset, formula])).toEqual([
    [0, "1 origin +"],
    [2, "20 T +"],
  ]);
  expect(lines.map(({ offset, length, line }) => `${offset}+${length}:${line}`)).toEqual([
    "0+1:2",
    "1+1:3",
    "2+1:4",
    "3+5:5",
  ]);
});

test("a source can fill a segment", () => {
  const words = 2 ** 18;
  const lines = Array.from({ length: words }, (_, at) => (at % 64 ? "nop" : `l${at}: tra l${words - 64 - at}`));
  const object = objectOf(lines.join("\n"));
  expect([object.words.length, upper(object.words[0]), object.lines.at(-1).line]).toEqual([words, words - 64, words]);
});
