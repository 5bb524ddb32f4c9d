// Tracebacks, finish and next at every instruction of procedures that leave the common path; and what an error says of
// a slip in the calling convention.
import { describe, expect, test } from "vitest";
import { moveFrom } from "../../libs/history/replay/motion.js";
import { SUPERVISOR } from "../../libs/image/segments.js";
import { traceback } from "../../libs/image/stack/traceback.js";
import { bind } from "../../libs/toolchain/index.js";
import { objectsOf } from "../support/assembly.js";
import { record } from "../support/histories.js";
import { runAlone } from "../support/memory-system.js";
import { main, say, show, source, sup } from "../support/programs/guest.js";

const RETURN = "ldrs sp↑8 / ldb sp↑0 / adbsp lp↑1 / stbsp sb↑0";
const BODIES = {
  "an error return": "save / szn ap↑0,* / tze *+6 / return / return ap↑2,*",
  "an unwinding by hand": "save / ldb sp↑0 / adbsp lp↑1 / stbsp sb↑0 / eapbp sp↑18,* / tra bp↑0",
  "lp and lb borrowed": "save / stplp sp↑k / eaplp ap↑0,* / lda lp↑0 / eaplp sp↑k,* / return",
  "lp at the caller's section": "save / ldblp sp↑4 / nop / nop / return",
  "lp kept in the scratch words": "save / stplp sp↑16 / eaplp b / nop / eaplp sp↑16,* / return",
  "sp borrowed": "save / stbsp sb↑1 / eabsp 1000 / nop / nop / ldbsp sb↑1 / return",
  "sp at the caller's frame": "save / stbsp sb↑1 / ldblp sp↑4 / lda lp↑1 / eabsp sp↑0,au / nop / ldbsp sb↑1 / return",
  "sp in another segment": "save / stbsp sb↑1 / ldcf (sp→bb) / eapsp b / nop / ldcf (sp→sb) / ldbsp sb↑1 / return",
  "sp borrowed after a computed argument": "save / lda ap↑4,* / stbsp sb↑1 / eabsp 0 / nop / ldbsp sb↑1 / return",
  "no frame": "nop / nop / rtcd sp↑18",
  "no frame, and lp borrowed": "stplp sb↑2 / eaplp b / nop / eaplp sb↑2,* / rtcd sp↑18",
  "a shortened save":
    "adbsp lp↑0 / stb sp↑0 / nop / nop / nop / nop / nop / nop / nop / ldb sp↑0 / adbsp lp↑1 / rtcd sp↑18",
  "a return written out": `save / ${RETURN} / nop / rtcd sp↑18`,
};

function program(body, bound) {
  const calls = "call <b>↑[b](=1, e, computed c) / call <b>↑[b](=0, e, computed c) / e: nop";
  const objects = objectsOf({
    main: main("call <a>↑[a]()"),
    a: source(`entry a / a: save / ${calls} / return / c: save / return`),
    b: source(`entry b / temp k(2) / b: ${body}`),
  });
  return (bound ? [bind(objects, { name: "main" }).object] : objects).map((object) => ({ directory: "", object }));
}

describe.each([false, true])("bound: %s", (bound) => {
  test.each(Object.keys(BODIES))("the traceback, finish and next are right with %s", async (name) => {
    const { history, state } = await record(program(BODIES[name], bound), { maxInstructions: 2000 });
    expect(state).toBe("finished");
    const counts = Array.from({ length: history.end.instructions }, (_, count) => count);
    const frames = counts.map((count) => traceback(history.imageAt(history.pointAt(count)), history.blobs));
    const running = counts.map((count) =>
      history.imageAt(history.pointAt(count)).registers.pbr === SUPERVISOR ? "" : frames[count][0].procedure,
    );
    const moved = async (count, motion, direction) =>
      (await moveFrom(history, history.pointAt(count), motion, direction)).point.instructions;
    const inB = counts.filter((count) => running[count] === "b");
    expect(inB.length).toBeGreaterThan(5);
    for (const count of inB) {
      expect(frames[count].map(({ procedure }) => procedure).join(" "), `at ${count}`).toBe("b a main");
      const [call, back] = [running.lastIndexOf("a", count), running.indexOf("a", count)];
      expect(
        [await moved(count, "finish", "backward"), await moved(count, "finish", "forward")],
        `at ${count}`,
      ).toEqual([call, back]);
      if (count !== call + 1) continue;
      expect([await moved(call, "nexti", "forward"), await moved(back, "nexti", "backward")]).toEqual([back, call]);
    }
  });
});

test("a frame that cannot be read is said to be so, and finish asks the history", async () => {
  const b = source("entry b / b: save / stz sp↑4 / stz sp↑5 / drl");
  const { history, traceback: lines } = await record({ main: main("call <b>↑[b]()"), b });
  expect(lines).toEqual(["#0 <b>↑[b] at b.asm:5; its frame cannot be read, so its callers are unknown"]);
  // The history knows a moment at which it could be read.
  const { point } = await moveFrom(history, history.end, "finish", "backward");
  expect(traceback(history.imageAt(point), history.blobs)).toMatchObject([{ procedure: "main" }]);
});

test("finish refuses where the frame has long been unreadable", async () => {
  const b = source("entry b / b: save / stz sp↑4 / stz sp↑5 / tra *");
  const { history } = await record({ main: main("call <b>↑[b]()"), b }, { maxInstructions: 10_100 });
  await expect(moveFrom(history, history.end, "finish", "backward")).rejects.toThrow("frame cannot be read");
});

describe("an error names its likely cause:", () => {
  const messageOf = async (sources) => (await runAlone(sources, { maxInstructions: 5000 })).problem?.message;
  const lineOf = (text, statement) => text.split("\n").findLastIndex((line) => line.includes(statement)) + 1;
  const stale = (word) => `lda =${word} / sta sp↑T+20`;

  test.each([
    ["call <f>↑[f]", "tra ap↑2,*"],
    [`${stale("0o001000000043")} / call <f>↑[f]`, "lda ap↑0,*"],
    [`${stale("0o40")} / call <f>↑[f]`, "nop"],
    ['call <f>↑[f](sp↑n) / call <sup>↑[print](="") / call <f>↑[f]', "sta ap↑0,*"],
    ["stcd sp↑18 / tra <f>↑[f]", "tra ap↑2,*"],
  ])("no list, in %s", async (body, use) => {
    const text = main(body);
    const f = source(`entry f / f: save / ${use} / return`);
    expect(await messageOf({ main: text, f })).toMatch(
      `the call at main.asm:${lineOf(text, "<f>")} passes no argument list, but the full save at f.asm:2`,
    );
  });

  test.each([
    ["the list's pointer", "eapbp sp↑buffer / stpbp sp↑buffer+2 / stpbp sp↑buffer+4"],
    ["a number", "lda 5,dl / sta sp↑buffer+2"],
    ["a fault tag", "lda 32,dl / sta sp↑buffer+2"],
    ["a pointer to nowhere", "lda =0o001000000043 / sta sp↑buffer+2"],
  ])("no zero word, but %s", async (_, junk) => {
    const text = main(
      `eapbp sp↑n / stpbp sp↑buffer / ${junk} / eapbp sp↑buffer / stpbp sp↑T+20 / stcd sp↑18 / tra <sup>↑[print_dec]`,
    );
    expect(await messageOf({ main: text })).toMatch(
      new RegExp(`main.asm:${lineOf(text, "tra")} is made by hand, .* zero word`),
    );
  });

  test.each([
    ["stores through ap", "sta ap↑0,* / div ap↑2,* / return"],
    ["uses a link", "lda <main>↑0 / return"],
    ["calls", `${say("hello")} / return`],
    ["calls, and returns by rtcd", "call g / rtcd sp↑18 / g: save noargs / return"],
  ])("no save, in a procedure that %s", async (_, body) => {
    const sources = {
      main: main("call <a>↑[a]() / div sp↑n"),
      a: source("entry a / a: save / call <f>↑[f](=1, =0) / return"),
    };
    expect(await messageOf({ ...sources, f: source(`entry f / f: ${body}`) })).toMatch(
      "f at f.asm:2 does not begin with save",
    );
  });

  test("no save, in the first procedure", async () => {
    expect(await messageOf({ main: source(`entry main / main: ${show("=1")} / return`) })).toMatch(
      "main at main.asm:2 does not begin with save",
    );
  });

  test("none, where the program keeps the convention", async () => {
    const f = source("entry f, g / f: save / return / g: rtcd sp↑18");
    expect(
      await messageOf({ main: main(`call <f>↑[f] / call <f>↑[g] / ${sup("newline")} / div sp↑n`), f }),
    ).not.toMatch("likely");
  });
});
