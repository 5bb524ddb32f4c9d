// A name, a line or a register means what it means to the running program at that point.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Scope } from "../../libs/history/index.js";
import { loadHistory } from "../../libs/history/source.js";
import { addressName } from "../../libs/history/view/places.js";
import { traceback } from "../../libs/image/stack/traceback.js";
import { assemble } from "../../libs/toolchain/assembler/assembler.js";
import { bind } from "../../libs/toolchain/binder/binder.js";
import { debuggerOn } from "../support/debugger.js";
import { record } from "../support/histories.js";
import { MemorySystem, partsOf } from "../support/memory-system.js";
import { callingPrograms, MACRO_LINE, recordCalls } from "../support/programs/calling-programs.js";

const SEEDED = { seed: 636, numRuns: 8 };
const debug = async (program) => debuggerOn(await record(program));
const refusal = (work) =>
  work.then(
    () => "",
    (error) => error.message,
  );
const bound = (objects, name = "main") => [{ directory: "", object: bind(objects, { name }).object }];
const objectsOf = (sources) => partsOf(sources).map(({ object }) => object);

async function debugAfter(system, process = 1) {
  return debuggerOn({ log: system.log, history: await loadHistory(system.log, process) });
}

describe("in generated programs", () => {
  test("at every count and in every frame, a name is the running procedure's own", { tags: "long" }, async () => {
    const property = fc.asyncProperty(callingPrograms, async (program) => {
      const run = await recordCalls(program);
      const { history } = run;
      const gdb = debuggerOn(run);
      const value = async (text) => Number((await gdb(`print/d ${text}`)).split(" = ")[1]);
      for (let count = 0; count < history.end.instructions; count++) {
        gdb.session.point = history.pointAt(count);
        const image = history.imageAt(gdb.session.point);
        const inSupervisor = image.segments[image.registers.pbr].name === "sup";
        for (const [depth, frame] of traceback(image, history.blobs).entries()) {
          const n = Number(/^p(\d)\.asm$/.exec(frame.source.file)?.[1]);
          if (Number.isNaN(n) || frame.source.text.includes("leaf")) continue;
          gdb.session.depth = depth;
          const wanted = { amount: 100 + n, size: 200 + n };
          if (/^\d/.test(frame.arguments[0]) && !(inSupervisor && depth === 0))
            wanted["ap↑0,*"] = Number(frame.arguments[0]);
          const isPastMark = frame.procedure === `p${n}` && frame.offset >= gdb.session.scope.locate("mark").offset;
          if (isPastMark) Object.assign(wanted, { own: 300 + n, "sp↑own": 300 + n }, depth > 0 && { $x2: n - 2 });
          const found = {};
          for (const text of Object.keys(wanted)) found[text] = await value(text);
          expect(found, `at ${count}, frame ${depth}`).toEqual(wanted);
        }
      }
    });
    await fc.assert(property, SEEDED);
  });

  test("the name that is shown for a word reads back as that word", async () => {
    const property = fc.asyncProperty(callingPrograms, fc.nat(), async (program, seed) => {
      const { history } = await recordCalls(program);
      const scope = new Scope(history, history.pointAt(seed % history.end.instructions));
      for (const { index: segment, length } of scope.image.segments.filter(Boolean)) {
        for (let offset = 0; offset < Math.min(length, 400); offset += 3) {
          const name = addressName(scope.image, history.blobs, { segment, offset });
          expect(scope.locate(name), name).toMatchObject({ segment, offset });
        }
      }
    });
    await fc.assert(property, SEEDED);
  });

  test("a count of continues ends where that many single ones do, whatever the breakpoints", async () => {
    const setting = fc.constantFrom(
      ...["break p1", "tbreak p1", "tbreak p0:mark", "break mark if $x2 == -1", "tbreak mark if size > 200"],
      ...["watch cells:word", "break sup:finish\ndisable", "tbreak main"],
    );
    const settings = fc.array(setting, { minLength: 2, maxLength: 4 });
    const property = fc.asyncProperty(
      callingPrograms,
      settings,
      fc.nat(3),
      fc.boolean(),
      async (program, lines, more, back) => {
        const run = await recordCalls(program);
        const move = back ? "reverse-continue" : "continue";
        const after = async (...moves) => {
          const gdb = debuggerOn(run);
          const listed = await gdb(
            ...lines.join("\n").split("\n"),
            `goto ${back ? "end" : "start"}`,
            ...moves,
            "info b",
          );
          return [gdb.session.point, listed];
        };
        expect(await after(`${move} ${2 + more}`)).toEqual(await after(...Array(2 + more).fill(move)));
      },
    );
    await fc.assert(property, { ...SEEDED, numRuns: 20 });
  });

  test("a line of a macro's body, and its label, are in each use", async () => {
    const steps = [1, 2].map((value) => ({ kind: "macro", skip: 0, value }));
    const gdb = debuggerOn(await recordCalls({ bodies: [steps, steps], isBound: true, quantum: 61 }));
    expect(await gdb(`break p0.asm:${MACRO_LINE}`)).toContain("and 1 more");
    expect(await gdb("c 3")).toContain("adq 2,dl");
    expect(await gdb("print &again")).toContain("[again.2]");
    expect(await gdb("delete", "goto start", "break p1:again", "c 4")).toContain("adq 2,dl");
    expect(await refusal(gdb("goto start", "print p1:again"))).toMatch(/could be .*again\.1.* or .*again\.2/);
    expect(await refusal(gdb("break p0.asm:7"))).toContain("in that macro");
  });
});

describe("a segment's name", () => {
  const rate = (value, more = "") => ({ rate: `class readonly\n entry value\n${more}value: dec ${value}` });

  test("means the version that a link would reach", async () => {
    const system = await MemorySystem.start();
    await system.install(rate(11, "gone: dec 5\n"));
    const use = " lda <rate>↑[value]\n";
    await system.run({ main: `entry main\nmain: save\n${use}early: call <sup>↑[pause]()\nmid:${use}late: return` });
    await system.install(rate(22));
    await system.resume(1, { unsnap: true });
    const gdb = await debugAfter(system);
    expect(await gdb("advance early", "p/d rate:value")).toBe("rate:value = 11\n");
    expect(await gdb("advance mid", "p &value")).toContain("= 7↑0");
    expect(await gdb("advance late", "p/d value")).toBe("value = 22\n");
    expect(await gdb("p/d 6↑[value]")).toBe("6↑[value] = 11\n");
    for (const place of ["rate:gone", "gone", "rate.asm:4"]) {
      expect(await refusal(gdb(`p ${place}`))).toContain("only in another version");
    }
    expect(await gdb("goto start", "break late if rate:value == 22", "c")).toContain("Breakpoint 1");
  });

  test("follows a segment from one descriptor to another, and a descriptor from one segment to another", async () => {
    const data = (value) => `class data\n entry x\nx: dec ${value}`;
    const gdb = await debug({
      main: `entry main
        main: save
              aos <one>↑[x]
              call <sup>↑[release](<one>↑[x])
              aos <two>↑[x]
        both: aos <one>↑[x]
              return`,
      one: data(10),
      two: data(20),
    });
    expect(await gdb("watch one:x", "c")).toMatch(/\(10\)\n.*\(11\)/);
    expect(await gdb("c")).toMatch(/\(11\)\n.*\(12\)/);
    expect([await gdb("p/d one:x"), await gdb("p/d 6↑0")]).toEqual(["one:x = 12\n", "6↑0 = 21\n"]);
    expect(await refusal(gdb("p x"))).toMatch(/could be <two>↑\[x\].* or <one>↑\[x\]/);
  });

  test("may be another than its proper one, or one that a repair has pointed elsewhere", async () => {
    const system = await MemorySystem.start();
    await system.install(rate(11));
    await system.client.directory("link", { path: "/lib/speed", target: "/lib/rate" });
    await system.run({ main: "entry main\nmain: save\n lda <speed>↑[value]\n lda <typo>↑[valeu]\nlate: return" });
    await system.resume(1, { pointSegment: "speed", pointSymbol: "value" });
    const gdb = await debugAfter(system);
    await gdb("advance late");
    for (const place of ["speed:value", "rate:value", "typo:valeu"])
      expect(await gdb(`p/d ${place}`)).toContain("= 11");
  });

  test("needs its class where two have it", async () => {
    const gdb = await debug({
      main: "entry main\nmain: save\n lda <alpha data>↑[x]\n lda <alpha pure>↑[x]\n return",
      alpha: "class data\n entry x\nx: dec 1\nonly: dec 3",
      "alpha 2": "entry x\nx: dec 2",
    });
    expect(await refusal(gdb("goto end", "p alpha:x"))).toMatch(/could be <alpha data>↑\[x\].* or <alpha pure>↑\[x\]/);
    expect(await gdb("p/d <alpha pure>↑[x]")).toContain("= 2");
    expect(await gdb("p/d alpha:only")).toContain("= 3");
  });

  test("may be that of a base, the stack or a number, and a label that of a register", async () => {
    const data = (value) => `class readonly\n entry x\nx: dec ${value}`;
    const gdb = await debug({
      main: "entry main\nmain: save\n lda <ap>↑[x]\n lda <stack>↑[x]\n lda <5>↑[x]\nif: return\na: dec 4\nx1: dec 5",
      ...{ ap: data(1), stack: data(2), 5: data(3) },
    });
    await gdb("break if if a == 4", "c");
    const values = [];
    for (const place of ["ap:x", "<stack>↑[x]", "<5>↑[x]", "a", "x1"]) values.push((await gdb(`p/d ${place}`)).at(-2));
    expect(values.join("")).toBe("12345");
  });
});

describe("in a bound segment", () => {
  const part = (name, body) => `entry ${name}\n${name}: save\n${body}\n return\n`;

  test("a part has its name, and a label of two other parts is ambiguous", async () => {
    const main = part("main", " call <one>↑[one]()\n call <two>↑[two]()");
    const [one, two] = ["one", "two"].map((name, at) => `${part(name, " nop")}amount: dec ${at + 1}\nend:`);
    const gdb = await debug(bound(objectsOf({ main, one, two })));
    expect(await refusal(gdb("p amount"))).toMatch(/could be <one>↑\[amount\].* or <two>↑\[amount\]/);
    expect(await gdb("p/d two:amount")).toBe("two:amount = 2\n");
    expect(await gdb("break two if amount == 2", "c", "p/d end-1")).toBe("end-1 = 2\n");
  });

  test("files of one name are told apart, and an included one is in each part", async () => {
    const include = (name) => ({ name: `lib/${name}`, bytes: new TextEncoder().encode("step: equ 2\n adq step,dl\n") });
    const objects = [
      ["a/util.asm", `name main\n${part("main", ' include "bump.inc"\n call <other>↑[other]()')}`],
      ["b/util.asm", `name other\n${part("other", ' include "bump.inc"')}`],
    ].map(([fileName, text]) => assemble(text, { fileName, include }).object);
    const gdb = await debug(bound(objects));
    expect(await refusal(gdb("p util.asm:3"))).toMatch(/could be .*a\/util.asm:3.* or .*b\/util.asm:3/);
    expect(await gdb("break 3")).not.toContain("more");
    expect(await gdb("delete", "break bump.inc:2")).toContain("and 1 more");
    expect(await gdb("c 2", "p/d step")).toBe("step = 2\n");
  });
});

describe("a place", async () => {
  const run = await record({
    main: `entry main
            temp first, second
      k:    equ 2
      last: equ table+k
      main: save
            call work(=5, computed work, table)
            return
      work: save
            ldx1 -1,du
            lca 3,dl
            eapbp table
      mark: tra out
      table: dec 10, 11, 12
      near: arg last,1
      out:  return
            even
            dec 0
      wide: dec 1.5d0`,
  });
  const at = (place) => {
    const gdb = debuggerOn(run);
    return gdb(`advance ${place}`).then(() => gdb);
  };

  test.each([
    ["k", 2],
    ["last", 12],
    ["table+k", 12],
    ["bp↑k", 12],
    ["last,x1", 11],
    ["near,*", 11],
    ["ap↑4,*", 10],
    ["$x1", -1],
    ["$al", -3],
  ])("%s is what the program would take it for", async (text, value) => {
    expect(await (await at("mark"))(`p/d ${text}`)).toBe(`${text} = ${value}\n`);
  });

  test.each([
    ["watch k", "is a constant"],
    ["p ap↑2,*", "computed argument"],
    ["p ap↑6,*", "holds no pointer"],
    ["p table,dl", "its tag must lead to a word"],
  ])("%s is refused", async (line, message) => {
    expect(await refusal((await at("mark"))(line))).toContain(message);
  });

  test("a line's words leave out the padding before them", async () => {
    expect(await (await at("mark"))("p &main.asm:18")).toMatch(/\[wide\]\n$/);
  });

  test.each([
    ["$x1 == -1", true, ""],
    ["$x1==262143", true, ""],
    ["$x1 != -1", false, ""],
    ["$x1 < 0", false, "can never hold"],
    ["$x1>-2", true, "always holds"],
    ["$x1 == 262144", false, "can never hold"],
    ["<main>↑[table]<<main>↑[last]", true, ""],
    ["ap↑2,* == 0", false, "computed argument"],
  ])("the condition %s is %s", async (condition, holds, warning) => {
    const gdb = debuggerOn(run);
    expect((await gdb(`break mark if ${condition}`, "c")).startsWith("Breakpoint")).toBe(holds);
    expect(gdb.warnings).toEqual(warning ? [expect.stringContaining(warning)] : []);
  });
});
