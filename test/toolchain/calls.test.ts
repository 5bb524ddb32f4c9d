// Constant argument lists, error returns and large frames, run on all five services.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { floatValue, floatWord } from "../../libs/machine/floats.js";
import {
  bind,
  decodeObject,
  disassemble,
  disassembleObject,
  encodeObject,
  formatListing,
} from "../../libs/toolchain/index.js";
import { Random } from "../../libs/util/random.js";
import { assembled, complaintsOf, objectOf, objectsOf } from "../support/assembly.js";
import { runAlone } from "../support/memory-system.js";
import { main, say, show, source, sup } from "../support/programs/guest.js";

const run = (objects, ...rest) =>
  runAlone(
    objects.map((object) => ({ directory: "", object })),
    ...rest,
  );
const printed = async (sources, ...rest) => {
  const { output, problem } = await runAlone(sources, { maxInstructions: 100_000, input: [], ...rest[0] }, rest[1]);
  return problem?.message ?? output;
};

describe("a constant argument list", () => {
  const k = source("name k readonly / entry two, at / two: dec 2, 3 / at: arg two+1");
  const shows = source(`entry f / f: save / ${[0, 2, 4, 6].map((at) => show(`(ap↑${at},*)`)).join(" / ")} / return`);
  const list = "five: dec 5 / x: args five, =7, <k>↑[two], (<k>↑[at],*)";
  const call = "call <shows>↑[f](@x)";
  const program = (body, rest = "") => ({ main: main(body, `${list} / ${rest}`), shows, k });
  const once = "5 7 2 3 ";

  test("makes a call of the memo's four instructions", () => {
    const { words } = objectOf("f: call f(@x) / x: args f");
    expect(Array.from(words, (word) => disassemble(word))).toEqual(["ldaq lp↑2", "staq sp↑44", "stcd sp↑18", "tra 0"]);
  });

  test.each([
    ["from another segment", program(call), once],
    ["to the supervisor", program("call <sup>↑[print_dec](@y)", "y: args <k>↑[two]"), "2"],
    [
      "with the supervisor's error return",
      program(`call <sup>↑[read_line](@y) / ${say("no")} / e: ${say("end")}`, "y: args <d>↑0, e"),
      "end",
    ],
    ["when empty", program("call <sup>↑[newline](@y)", "y: args"), "\n"],
    ["with callv", { ...program(call.replace("call", "callv")), shows: shows.replaceAll("call", "callv") }, once],
    ["to a target that A picks", program("lda 1,dl / call (g,al)(@x)", "g: drl / tra <shows>↑[f]"), once],
    ["after unsnap", program(`${call} / ${sup("unsnap")} / ${call}`), once + once],
    [
      "after release",
      program(`${call} / ${sup("release", "<k>↑0")} / ${sup("create", '="new"', "sp↑p")} / ${call}`),
      once + once,
    ],
    [
      "in a daughter",
      program(`${sup("fork", "sp↑n", "d")} / ${sup("join", "sp↑n")}`, `d: save / ${call} / return`),
      once,
    ],
    [
      "as a daughter's arguments",
      program(
        `call <sup>↑[fork](@y) / ${sup("join", "<d>↑0")}`,
        "y: args <d>↑0, <shows>↑[f], five, =7, <k>↑[two], <k>↑1",
      ),
      once,
    ],
    ["passed on whole", program("call g(@x)", "g: save / stpap sp↑T+20 / stcd sp↑18 / tra <shows>↑[f] / return"), once],
    [
      "copied pair by pair",
      program("call g(@x)", `g: save / ldaq ap↑4 / staq sp↑p / ${show("(sp↑p,*)")} / return`),
      "2 ",
    ],
  ])("works %s, loose, eager, paged and bound", async (_, given, output) => {
    const sources = { ...given, d: source("class data / dec 0") };
    expect(await printed(sources)).toBe(output);
    expect(await printed(sources, { eager: true }, { corePages: 2, pageWords: 64 })).toBe(output);
    const [first, callee, ...data] = objectsOf(sources);
    const { object } = bind([callee, first], { name: "both", start: { segment: "", symbol: "main" } });
    expect((await run([decodeObject(encodeObject(object)), ...data], { start: "both", input: [] })).output).toBe(
      output,
    );
  });

  test("has its links resolved by the binder, again and again", async () => {
    const [first, callee, data] = objectsOf(program(call));
    const inner = bind([data, first], { name: "inner" }).object;
    const { object } = bind([callee, inner], { name: "main", start: { segment: "", symbol: "main" } });
    expect(object.links.filter((link) => link.segment !== "sup")).toEqual([]);
    // The word at `at` holds an offset, which binding moves.
    expect((await run([object])).output).toBe(once);
  });

  test("follows its segment to another descriptor index", async () => {
    const lib = source(`entry g / g: save / ${call} / return / ${list}`);
    const body = `call <lib>↑[g]() / ${sup("release", "<lib>↑0")} / ${sup("create", '="new"', "sp↑p")} / call <lib>↑[g]()`;
    expect(await printed({ main: main(body), lib, shows, k })).toBe(once + once);
  });

  test("is shown in a traceback, by name until a link is snapped", async () => {
    const { traceback } = await runAlone({ ...program(call), shows: source("entry f / f: save / lda ap↑4,* / drl") });
    expect(traceback[0]).toBe("#0 <shows>↑[f](5, 7, 2, <k>↑[at],*) at shows.asm:4");
  });

  test("is listed, disassembled, and alone needs format 2", () => {
    const { object, listing } = assembled(program(call).main);
    expect(formatListing(object, listing)).toMatch(/lp↑8 .* @x\n[\s\S]* x: five\n[\s\S]* x: <k>↑\[two\]\n/);
    expect(objectOf(disassembleObject(object)).linkage).toEqual(object.linkage);
    expect([object, objectOf(shows)].map((each) => encodeObject(each)[9])).toEqual([2, 1]);
  });

  test("runs from a stored file of format 2", async () => {
    const object = decodeObject(readFileSync("test/objects/version-2/constant-list.seg"));
    expect((await run([object], { start: "constant-list" })).output).toBe("7\n103\n");
  });

  test.each([
    ["temp n / x: args n", /cannot hold a temporary/],
    ["temp n / x: args sp↑n", /cannot hold a temporary/],
    ["x: args 3↑[y]", /through a base/],
    ["y: nop / x: args (y,1)", /the tag 1/],
    ["y: nop / x: args computed y", /a computed argument/],
    ["args =1", /needs one name/],
    ["x: args =1 / lda x", /serves only in a call/],
    ["x: args =1 / entry x", /serves only in a call/],
    ["f: call f(@f)", /"f" is not a constant argument list/],
    ["x: args / f: call f(@x, =1)", /whole list/],
  ])("refuses %s", (text, message) => expect(complaintsOf(text)).toEqual([expect.stringMatching(message)]));
});

describe("an error return", () => {
  const fail = source("entry f / f: save / eax3 9 / eapbp f / lda 0,dl / return ap↑0,*");

  test("gives back the caller's frame, bases, index registers and indicators", async () => {
    const body = `eax3 4 / eapbp sp↑m / eaa e / call <fail>↑[f](@x) / drl / e: sti sp↑n / sxl3 bp↑0 / ${show("sp↑m")} / ${show("sp↑n")}`;
    const plain = body.replace(" / drl", "");
    const expected = await printed({ main: main(plain, "x: args e"), fail: fail.replace("return ap↑0,*", "return") });
    expect(expected).toMatch(/^4 /);
    expect(await printed({ main: main(body, "x: args e"), fail })).toBe(expected);
  });

  test("is passed on a frame at a time, past a frame that has grown", async () => {
    const grow = (words) => `callv <sup>↑[adjust_stack](=${words}, sp↑p)`;
    const middle = source(
      `entry g / temp p(2) / g: save / ${grow(80)} / callv <fail>↑[f](e) / drl / e: ${grow(-80)} / return ap↑0,*`,
    );
    expect(await printed({ main: main(`call <middle>↑[g](e) / drl / e: ${say("failed")}`), middle, fail })).toBe(
      "failed",
    );
  });

  test("takes no value", () => expect(complaintsOf("return =1")).toEqual([expect.stringMatching(/not a value/)]));
});

test.each([16_340, 16_356, 16_362, 20_000, 80_000])(
  "callv calls from a frame with an array of %i words",
  async (words) => {
    const body = `ldx1 ${words - 1},du / lda 7,dl / sta sp↑a,1 / sta sp↑a / callv f((sp↑a,1), sp↑a) / callv f(@x) / return`;
    const f =
      "f: save / callv <sup>↑[print_dec]((ap↑0,*)) / callv <sup>↑[print_dec]((ap↑2,*)) / return / x: args =1, =2";
    const text = source(`entry main / temp n, a(${words}) / main: save / ${body} / ${f}`);
    const { output } = await runAlone({ main: text.replace("main: save", "main: save noargs") });
    expect(output).toBe("7712");
    expect(complaintsOf(text.replaceAll("callv", "call")).join()).toMatch(/make every call a callv/);
  },
);

test("a segment's pair of names is taken in name, class, links and the link entry", async () => {
  const sources = {
    main: main(
      `call <alpha pureproc>↑[f] / ${sup("link", '="alpha pureproc"', '="f"', "sp↑p")} / call (sp↑p,*) / ${show("<alpha data>↑0")}`,
    ),
    code: source(`NAME ALPHA PUREPROC / class pureproc / entry f / f: save noargs / ${say("f")} / return`),
    words: source("name alpha data / dec 4"),
  };
  expect(await printed(sources)).toBe("ff4 ");
  expect(complaintsOf("name a data / class pure")).toEqual([expect.stringMatching(/the class is given twice/)]);
});

test("the square root of the examples is the nearest float to the true one", async () => {
  const random = new Random(636);
  const numbers = Array.from({ length: 200 }, () => `${1 + random.below(99_999)}e${random.below(66) - 36}`);
  const body = `eax1 0 / next: call <sqrt>↑[sqrt]((numbers,1), sp↑n, next) / ${sup("print_oct", "sp↑n")} / eax1 1,1 / cmpx1 200,du / tnz next`;
  const sqrt = readFileSync("examples/square-root/sqrt.asm", "utf8");
  const output = await printed({ main: main(body, `numbers: dec ${numbers}`), sqrt });
  const roots = output.match(/.{12}/g).map((digits) => Number.parseInt(digits, 8));
  expect(roots).toEqual(numbers.map((text) => floatWord(Math.sqrt(floatValue(floatWord(text))))));
});
