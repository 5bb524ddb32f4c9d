import { describe, expect, test } from "vitest";
import { MemorySystem, runAlone } from "../support/memory-system.js";
import { main, say, show, source, sup } from "../support/programs/guest.js";

const outputOf = async (body, rest, options) => (await runAlone({ main: main(body, rest) }, options)).output;

test("the printing entries add nothing of their own", async () => {
  const calls = [
    say("é\\t"),
    sup("print_dec", "=-7"),
    sup("print_oct", "=-1"),
    sup("print_float", "=0.1"),
    "call <sup>↑[newline]",
    say(""),
  ];
  expect(await outputOf(calls.join(" / "))).toBe("é\t-77777777777770.1\n");
});

test("an entry changes no register that its call does not", async () => {
  const body = `lda 5,dl / ldx3 6,du / call <sup>↑[newline] / sta sp↑n / sxl3 sp↑m / ${show("sp↑n")} / ${show("sp↑m")}`;
  expect(await outputOf(body)).toBe("\n5 6 ");
});

test("exit gives a signed code", async () => {
  expect(await runAlone({ main: main(`${sup("exit", "=-3")} / ${say("no")}`) })).toMatchObject({
    state: "finished",
    exitCode: -3,
    output: "",
  });
});

test("a first procedure needs no SAVE", async () => {
  expect((await runAlone({ main: source(`entry main / main: ${say("hi")} / ${sup("exit", "=0")}`) })).output).toBe(
    "hi",
  );
});

test("read_line stores counted lines, cuts a long one at a whole character, and fails at the end", async () => {
  const body = `again: ${sup("read_line", "sp↑buffer", "done")} / ${sup("print", "sp↑buffer")} / ${say("|")} / tra again / done: ${say("end")}`;
  expect(await outputOf(body, "", { input: ["one", "", "é".repeat(200)] })).toBe(`one||${"é".repeat(127)}|end`);
});

test("clock gives microseconds since 1901", async () => {
  const { output, system } = await runAlone({
    main: main(`${sup("clock", "sp↑p")} / ${show("sp↑p")} / ${show("sp↑p+1")}`),
  });
  const [high, low] = output.split(" ").map(Number);
  const since1970 = high * 2 ** 36 + (low < 0 ? low + 2 ** 36 : low) + Date.UTC(1901, 0, 1) * 1000;
  expect(Math.abs(since1970 - system.events("CallAnswered")[0].time)).toBeLessThan(10);
});

test("create makes a lasting segment once; create_temp's goes with the process", async () => {
  const body = `${sup("create", '="Kept"', "sp↑p")} / aos sp↑p,* / ${sup("create", '="kept"', "sp↑p", "exists")} / ${say("no")} /
    exists: ${sup("create_temp", "sp↑buffer", "sp↑p")} / aos sp↑p,* / ${sup("print", "sp↑buffer")} / ${sup("pause")}`;
  const { system, id, output } = await runAlone({ main: main(body.replace(" /\n", " / ")) });
  const names = async () =>
    (await system.client.directory("list", { path: "/runs/1" })).entries.map((entry) => entry.name);
  expect(output).toMatch(/^t0_20270115_\d{9}_\w+$/);
  expect(await names()).toEqual(["kept", "main", output]);
  await system.resume(id);
  expect(await names()).toEqual(["kept", "main"]);
  expect([...system.state("pager").files.values()].map((file) => file.name)).toEqual(["kept"]);
});

describe("checked arguments", () => {
  test.each([
    [sup("print"), "print: it takes (text), but was given 0 arguments"],
    [`${say("x")} / call <sup>↑[print]`, "print: it takes (text), but was given 0 arguments"],
    [sup("link", '="a"', '="b"'), "link: it takes (segment, symbol, pointer), but was given 2 arguments"],
    [sup("clock", "sp↑p+1"), 'clock: "pair" must start on an even word'],
    [sup("read_line", "main"), 'read_line: "buffer" lies in main, which is a pure procedure and cannot be written'],
    [sup("print_dec", "main+5000"), 'print_dec: "word" runs past the end of main'],
    [sup("create", '="a/b"', "sp↑p"), 'create: "a/b" cannot be a segment\'s name'],
    [sup("set_length", "main", "=1"), 'set_length: the length of "main", which is a pure procedure, cannot be set'],
    [
      `${sup("create", '="t"', "sp↑p")} / ${sup("set_length", "(sp↑p,*)", "=262145")}`,
      "set_length: a length is from 0 to 262144 words, not 262145",
    ],
    [sup("release", "sp↑0"), 'release: "stack" belongs to the supervisor'],
    [sup("unlock", "sp↑n"), "unlock: p1.stack↑"],
    [sup("join", "=99"), "join: this family has no process 99"],
    [sup("adjust_stack", "=8", "sp↑p"), 'adjust_stack: "main" has plain calls'],
  ])("%s", async (body, message) => {
    // The assembler itself refuses adjust_stack among plain calls, so that one is linked at run time.
    const indirect = `${sup("link", '="sup"', '="adjust_stack"', "sp↑buffer")} / ${body.replace("<sup>↑[adjust_stack]", "(sp↑buffer,*)")}`;
    const { problem } = await runAlone({ main: main(indirect) });
    expect(problem).toMatchObject({ kind: "supervisor-call", message: expect.stringContaining(message) });
  });

  test("a wrong argument takes the error return", async () => {
    expect(await outputOf(`${sup("clock", "sp↑p+1", "failed")} / ${say("no")} / failed: ${say("yes")}`)).toBe("yes");
  });

  test("a call that failed is made again on resuming", async () => {
    const system = await MemorySystem.start();
    const { id, problem } = await system.run({
      main: main(`${sup("link", '="Late"', '="x"', "sp↑p")} / ${show("(sp↑p,*)")}`),
    });
    expect(problem.kind).toBe("segment-not-found");
    await system.install({ late: source("class readonly / entry x / x: dec 9") });
    expect((await system.resume(id)).output).toBe("9 ");
  });
});

describe("adjust_stack", () => {
  const callv = (text) => text.replaceAll("call ", "callv ");
  /** f(n) takes 8n more words, keeps n in the last of them, recurses, and prints it. */
  const f = (innermost) =>
    `f: save / lda ap↑0,* / tze deepest / als 3 / sta sp↑m / ${sup("adjust_stack", "sp↑m", "sp↑p")} / lxl1 sp↑m / sbx1 1,du / lda ap↑0,* / sta sp↑p,*1 / sba 1,dl / sta sp↑n / call f(sp↑n) / ${show("(sp↑p,*1)")} / lca sp↑m / sta sp↑m / ${sup("adjust_stack", "sp↑m", "sp↑p")} / return / deepest: ${innermost} / return`;

  test("gives each level of a recursion its own words", async () => {
    expect((await runAlone({ main: callv(main("call f(=3)", f("nop 0"))) })).output).toBe("1 2 3 ");
  });

  test("the traceback allows for each adjustment in force", async () => {
    const { traceback } = await runAlone({ main: callv(main("call f(=3)", f("div 0,dl"))) });
    expect(traceback.map((line) => line.replace(/^#\d+ <main>↑| at .*/g, ""))).toEqual([
      "[f](0)",
      "[f](1)",
      "[f](2)",
      "[f](3)",
      "[main]()",
    ]);
  });

  test.each([
    ["=12", "not a multiple of 8"],
    ["=-8", "only 0 words to give back"],
    ["=250000", "no room"],
  ])("refuses %s", async (words, why) => {
    expect((await runAlone({ main: callv(main(sup("adjust_stack", words, "sp↑p"))) })).problem.message).toContain(why);
  });

  test("a recursion with huge frames overflows the stack and does not wrap round", async () => {
    const body = `${sup("adjust_stack", "=140000", "sp↑p")} / call f`;
    expect((await runAlone({ main: callv(main(body, "f: save noargs / call f")) })).problem.kind).toBe(
      "stack-overflow",
    );
  });
});

describe("computed arguments", () => {
  const next = "next: save / aos count / lda count / sta ap↑0,* / ldx2 0,du / ldq 0,dl / return / count: dec 0";
  const run = async (body, rest = "") => runAlone({ main: main(body, `${rest} / ${next}`, "class impure") });

  test("the supervisor's entries take them too", async () => {
    expect((await run(`${show("computed next")} / ${show("computed next")}`)).output).toBe("1 2 ");
  });

  test("every register and indicator is as it was", async () => {
    const f = `f: save / ldx2 9,du / ldq 8,dl / lca 1,dl / adla 1,dl / awca ap↑0,* / sta sp↑n / stq sp↑m / sxl2 sp↑p / ${show("sp↑n")} / ${show("sp↑m")} / ${show("sp↑p")} / return`;
    expect((await run("call f(computed next)", f)).output).toBe("2 8 9 ");
  });

  test("one that is passed on is computed once", async () => {
    const rest = `f: save / call g((ap↑0,*)) / return / g: save / ${show("(ap↑0,*)")} / ${show("(ap↑0,*)")} / return`;
    expect((await run("call f(computed next)", rest)).output).toBe("1 1 ");
  });

  test("a daughter computes hers for herself", async () => {
    const rest = `f: save / ${show("(ap↑0,*)")} / ${show("(ap↑0,*)")} / return`;
    expect(
      (await run(`${sup("fork", "sp↑n", "f", "computed next")} / ${sup("join", "sp↑n")} / ${show("count")}`, rest))
        .output,
    ).toBe("1 2 0 ");
  });

  test("a traceback goes through the interrupted reference", async () => {
    const { traceback } = await run("call f(computed bad)", "f: save / lda ap↑0,* / return / bad: save / div 0,dl");
    expect(traceback.map((line) => /\[(\w+)\]/.exec(line)[1])).toEqual(["bad", "f", "main"]);
    expect(traceback[1]).toContain("(computed)");
  });
});
