// find and profile, against the debugger and against a history taken one instruction at a time.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { startWhatIf } from "../../libs/client/what-if.js";
import { find, foldedStacks, HistoryFile, profile, Scope } from "../../libs/history/index.js";
import { History } from "../../libs/history/replay/history.js";
import { loadHistory } from "../../libs/history/source.js";
import { traceback } from "../../libs/image/stack/traceback.js";
import { octal, signed, signedHalf } from "../../libs/machine/words.js";
import { debuggerOn } from "../support/debugger.js";
import { collect, exported, record } from "../support/histories.js";
import { MemorySystem } from "../support/memory-system.js";
import { callingPrograms, recordCalls } from "../support/programs/calling-programs.js";

const SEEDED = { seed: 636, numRuns: 20 };
const factorial = await record("test/programs/factorial");
const rowsOf = (history, query, options) => collect(find(history, query, options));
const byEntry = ({ procedures }, field) => Object.fromEntries(procedures.map((each) => [each.entry, each[field]]));
const sum = (numbers) => numbers.reduce((total, each) => total + each, 0);

async function stopsOf(run, setting, at, move) {
  const gdb = debuggerOn(run);
  await gdb(`goto ${at}`, setting, `goto ${move === "continue" ? "start" : "end"}`);
  const stops = [];
  while (/^(Break|Watch)point/m.test(await gdb(move))) stops.push(gdb.session.point);
  return stops;
}

describe("find", () => {
  const condition = fc.constantFrom(
    undefined,
    "$x2 < 5",
    "ap↑0,* != 1",
    "$count > 150",
    "cells:word == 1",
    "size == 201",
    "$al <= $x2",
    "cells:word != $qu",
  );
  const question = fc.constantFrom(
    ...["main", "p1", "p1:mark", "p0.asm:13", "inner1", "p1:bottom", "value1", "sup:finish"].map((reaches) => ({
      reaches,
    })),
    ...["main", "p1", "down1", "value1", "inner1"].map((calls) => ({ calls })),
    ...["cells:word", "cells:word@2", "lp↑2", "sp↑22@8", "<stack>↑100@40"].map((writes) => ({ writes })),
  );

  test("its rows are the debugger's stops in both directions, and the writes that change nothing", {
    tags: "long",
  }, async () => {
    let compared = 0;
    const property = fc.asyncProperty(callingPrograms, question, condition, async (program, asked, condition) => {
      const run = await recordCalls(program);
      const at = asked.writes ? 12 : 0;
      const setting = `${asked.writes ? "watch" : "break"} ${Object.values(asked)[0]}${condition ? ` if ${condition}` : ""}`;
      const query = { ...asked, condition, at: run.history.pointAt(at) };
      const refusal = await debuggerOn(run)(`goto ${at}`, setting).then(
        () => "",
        (error) => error.message,
      );
      if (refusal) return void expect(() => find(run.history, query)).toThrow(refusal);
      const rows = (await rowsOf(run.history, query)).filter((row) => !asked.writes || row.old !== row.new);
      const points = [...new Map(rows.map(({ point }) => [JSON.stringify(point), point])).values()];
      expect(await stopsOf(run, setting, at, "continue")).toEqual(points);
      expect((await stopsOf(run, setting, at, "reverse-continue")).toReversed()).toEqual(points);
      compared += points.length;
    });
    await fc.assert(property, { ...SEEDED, numRuns: 70 });
    expect(compared).toBeGreaterThan(80);
  });

  test("it lists each call and each store that the steps make, and a condition keeps the rows that it should", {
    tags: "long",
  }, async () => {
    const property = fc.asyncProperty(callingPrograms, async (program) => {
      const { history, calls, steps } = await recordCalls(program);
      for (const [name, count] of Object.entries(calls).filter(([name]) => !["finish", "computed"].includes(name))) {
        const rows = await rowsOf(history, { calls: name });
        expect(rows, name).toHaveLength(count);
        const kept = await rowsOf(history, { calls: name, condition: "ap↑0,* == 1" });
        if (!name.startsWith("leaf")) expect(kept).toEqual(rows.filter((row) => row.arguments[0] === octal(1)));
      }
      const stores = (pattern) =>
        sum(steps.map((body, n) => (calls[`p${n}`] ?? 0) * body.filter(([text]) => pattern.test(text)).length));
      expect(await rowsOf(history, { writes: "cells:word@2" })).toHaveLength(stores(/sta </) + 2 * stores(/staq </));
    });
    await fc.assert(property, SEEDED);
  });

  // Line 3 is a macro's, and so has two addresses.
  const fib = (heading, more) => ({
    main: "entry main\n temp answer\nmain: save\n call <fib>↑[fib](=11, sp↑answer)\n call <sup>↑[print_dec](sp↑answer)\n return",
    fib: `; Fibonacci, with more to stop at.
          macro note
          eax3 -3,al
          endm
          ${heading}${readFileSync("test/programs/speed-calls/fib.asm", "utf8")}junk: dec 0`
      .replace("cmpa", `note\n ${more}\n cmpa`)
      .replace("tmi", "test: tmi")
      .replace("lca", "again: note\n lca"),
  });

  // Long slices take the quick ways past a failing condition.
  test.each([
    ["plain code", "", "nop"],
    ["code that would notice a probe", "", "ldx4 1,du\n ldq done-1,4\n stq sp↑right"],
    ["impure code that rewrites itself", "class impure\n", "ldq done\n stq done\n aos junk"],
    ["code that reads the clock", "", "rccl\n lda ap↑0,*"],
  ])("in a long run of %s, a condition keeps just its rows", { tags: "long" }, async (_, heading, more) => {
    const runs = await Promise.all([501, 100_000].map((quantum) => record(fib(heading, more), { quantum })));
    const lines = await rowsOf(runs[0].history, { reaches: "fib.asm:3" });
    expect(new Set(lines.map(({ place }) => place)).size).toBe(2);
    const places = ["fib", "fib+3", "fib+10", "fib:done", "fib:done+1", "fib:done+5", "fib:done-3", "fib:test"];
    const question = fc.constantFrom(
      ...[...places, "fib:again", "fib:again-1", "fib.asm:3"].map((reaches) => ({ reaches })),
      ...["<stack>↑222", "<stack>↑200@40", "<stack>↑0"].map((writes) => ({ writes })),
    );
    const short = ["$x3", "$al", "$qu", "$sp"];
    const value = fc.constantFrom("ap↑0,*", "n", "$a", "$q", "<stack>↑200", "ap↑2,*", "sp↑22,x1", "$count", ...short);
    const side = fc.oneof(value, fc.constantFrom("-3", "-1", "0", "1", "2", "5", "9000"));
    const sign = fc.constantFrom("==", "!=", "<", "<=", ">", ">=");
    let compared = 0;
    const property = fc.asyncProperty(fc.nat(1), question, value, sign, side, async (run, asked, one, sign, other) => {
      const { history } = runs[run];
      const all = await rowsOf(history, { ...asked, print: [one, other] });
      const kept = await rowsOf(history, { ...asked, print: [one, other], condition: `${one} ${sign} ${other}` });
      const holds = ({ values }) => {
        const [left, right] = values.map((digits) => signed(Number.parseInt(digits, 8)));
        const isShort = short.includes(one) || short.includes(other);
        const isAlike =
          isShort && /[=!]=/.test(sign) && signedHalf(Math.max(left, right) % 2 ** 18) === Math.min(left, right);
        const wanted =
          left === right || (isAlike && Math.max(left, right) < 2 ** 18 && Math.abs(left - right) === 2 ** 18)
            ? /^[<>=]=/
            : left < right
              ? /<|!/
              : />|!/;
        return !values.includes(null) && wanted.test(sign);
      };
      expect(kept).toEqual(all.filter(holds));
      compared += kept.length;
    });
    await fc.assert(property, { ...SEEDED, numRuns: 30 });
    expect(compared).toBeGreaterThan(1000);
  });

  test("a call has its arguments, its caller and the values asked for", async () => {
    const rows = await rowsOf(factorial.history, {
      calls: "fact",
      condition: "ap↑0,* > 8",
      print: ["$count", "&less"],
    });
    expect(rows).toMatchObject([
      {
        at: 22,
        arguments: [octal(10), octal(0)],
        caller: "<main>↑[main]+21",
        values: [octal(22), expect.stringMatching(/^<stack>/)],
      },
      { arguments: [octal(9), octal(0)], callerSource: "fact.asm:9" },
    ]);
  });

  test("an argument in a constant list has its value before its link is snapped", async () => {
    const { history } = await record({
      main: "entry main\nmain: save\n lda <table>↑[x]\n call work(@list)\n return\nwork: save\n return\nlist: args <table>↑[x]+1",
      table: "class readonly\n entry x\nx: dec 5, 6",
    });
    expect(await rowsOf(history, { calls: "work", condition: "ap↑0,* == 6" })).toMatchObject([
      { arguments: [octal(6)] },
    ]);
  });

  test("an argument whose segment is not known yet is its link's name, as in a traceback", async () => {
    const { history } = await record({
      main: "entry main\nmain: save\n call work(@list)\n return\nwork: save\n lda ap↑0,*\n return\nlist: args <table>↑[x]+1",
      table: "class readonly\n entry x\nx: dec 5, 6",
    });
    const [row] = await rowsOf(history, { calls: "work" });
    const [frame] = traceback(history.imageAt(history.pointAt(row.at + 9)), history.blobs);
    expect([row.arguments, frame.arguments]).toEqual([["<table>↑[x]+1"], ["<table>↑[x]+1"]]);
  });

  test("a snapped link is a write, at the point of its event", async () => {
    const { history } = factorial;
    const [row, ...more] = await rowsOf(history, { writes: "lp↑2", at: history.start });
    expect([row.event, row.eventType, more]).toEqual(["linker0-4", "LinkSnapped", []]);
    const scope = new Scope(history, row.point);
    expect(octal(scope.read(scope.locate("lp↑2")))).toBe(row.new);
  });

  test("a daughter's writes are in her history, and not in her parent's", async () => {
    const { history, log } = await record({
      main: `entry main
              temp id
        main: save
              aos <cells>↑[n]
              call <sup>↑[fork](sp↑id, work, =4)
              call <sup>↑[join](sp↑id)
              tra bump
        work: save
        bump: aos <cells>↑[n]
              call <sup>↑[exit](=0)`,
      cells: "class data\n entry n\nn: dec 5",
    });
    const changes = async (of) => (await rowsOf(of, { writes: "cells:n" })).map((row) => `${+row.old} ${+row.new}`);
    const daughter = await loadHistory(log, 2);
    expect([await changes(history), await changes(daughter)]).toEqual([["5 6", "7 10"], ["6 7"]]);
    expect(await rowsOf(daughter, { calls: "work" })).toMatchObject([{ at: 0, arguments: [octal(4)] }]);
    expect(byEntry(await profile(daughter), "calls")).toEqual({ work: 1, exit: 1 });
  });

  test.each([
    [{}, "say one thing"],
    [{ calls: "fact", reaches: "fact" }, "say one thing"],
    [{ calls: "fatc" }, 'did you mean "fact"?'],
    [{ writes: "answer" }, "add --at"],
    [{ writes: "less" }, "add --at"],
    [{ writes: "lp↑2" }, "add --at"],
    [{ reaches: "$pc" }, "add --at"],
    [{ calls: "fact", condition: "lses == 1" }, 'did you mean "less"?'],
    [{ calls: "fact", condition: "less = 1" }, "not a condition"],
    [{ calls: "fact", print: ["answer"] }, "a temporary of main"],
    [{ writes: "<stack>↑50", print: ["$z"] }, "no register"],
  ])("%j is refused before any work", (query, message) => {
    expect(() => find(factorial.history, query)).toThrow(message);
  });
});

describe("profile", () => {
  test("its counts are those of the steps, and of the history taken one instruction at a time", async () => {
    const property = fc.asyncProperty(callingPrograms, async (program) => {
      const { history, calls, system } = await recordCalls(program);
      const found = await profile(history);
      expect(byEntry(found, "calls")).toEqual(calls);
      const [own, inclusive, conventions] = [{}, {}, { call: 0, save: 0, return: 0 }];
      for (let count = 0; count < history.end.instructions; count++) {
        const image = history.imageAt(history.pointAt(count));
        const { segments, registers } = image;
        const frames = traceback(image, history.blobs);
        const inSupervisor = segments[registers.pbr].name === "sup";
        const line = inSupervisor ? "" : frames[0].source.text;
        const name = inSupervisor ? "sup" : (/^leaf\d/.exec(line)?.[0] ?? frames[0].procedure);
        own[name] = (own[name] ?? 0) + 1;
        for (const each of new Set([...frames.map(({ procedure }) => procedure), name.replace("leaf", "p")]))
          inclusive[each] = (inclusive[each] ?? 0) + 1;
        const macro = /\b(save|return|call|stcd|xec)\b/.exec(line)?.[1];
        if (macro) conventions[macro in conventions ? macro : "call"]++;
      }
      const inSupervisor = found.procedures.filter(({ segment }) => segment === "sup");
      const others = found.procedures.filter(({ segment }) => segment !== "sup");
      expect({
        ...byEntry({ procedures: others }, "instructions"),
        sup: sum(inSupervisor.map((each) => each.instructions)),
      }).toEqual(own);
      for (const { entry, inclusive: count } of others)
        if (/^(p|inner|value)\d/.test(entry)) expect(count, entry).toBe(inclusive[entry]);
      const { lists, ...rest } = found.conventions;
      expect({ ...rest, call: rest.call + lists }).toEqual(conventions);
      expect(sum([...foldedStacks(found)].map((line) => Number(line.split(" ")[1])))).toBe(history.end.instructions);
      for (const type of ["Linkage", "Segment", "Page"]) {
        const faults = found.procedures.map((each) => each.faults[type.toLowerCase()]);
        expect(sum(faults)).toBe(system.events(`${type}Fault`).length);
      }
    });
    await fc.assert(property, SEEDED);
  });

  test("recursion counts once in what is inclusive, and the conventions have their prices", async () => {
    const found = await profile(factorial.history);
    const [fact] = found.procedures;
    expect(fact).toMatchObject({ name: "fact:fact", calls: 11, inclusive: fact.instructions });
    expect(found.conventions).toMatchObject({ save: 12 * 9, return: 12 * 5, call: 14 * 4 });
    expect(found.tree[0]).toMatchObject({ parent: -1, inclusive: 423 });
    expect(byEntry(found, "faults").main.linkage).toBe(4);
  });

  test("a call of the next word, a tail call and a leaf's own error return are followed", async () => {
    const { history } = await record({
      main: `entry main, spin
        main: save
              ldx1 3,du
              call spin
              call <stub>↑[stub]()
              eapbp back
              stpbp sp↑20
              call leaf
        back: call last()
        last: save
              call <sup>↑[exit](=0)
        spin: sbx1 1,du
              tnz spin
              rtcd sp↑18
        leaf: tra sp↑20,*`,
      stub: "entry stub\nstub: tra real\nreal: save\n return",
    });
    const stacks = [...foldedStacks(await profile(history))].map((line) => line.replace(/\w+:| \d+/g, ""));
    expect(stacks).toEqual(["main", "main;spin", "main;stub", "main;real", "main;leaf", "main;last", "main;last;exit"]);
    const count = async (query) => (await rowsOf(history, query)).length;
    expect([await count({ calls: "spin" }), await count({ reaches: "spin" })]).toEqual([1, 3]);
  });

  test("a what-if's counts are those that its original had left, from any point", async () => {
    const { system, history } = await record("examples/computed");
    const whole = await profile(history);
    for (let count = 0; count < history.end.instructions; count += 23) {
      const { process, instructions } = await startWhatIf(system.client, history, history.pointAt(count));
      const found = await profile(await loadHistory(system.log, process));
      expect(sum(found.procedures.map((each) => each.instructions))).toBe(whole.instructions - instructions);
      expect(Object.keys(byEntry(whole, "calls"))).toEqual(
        expect.arrayContaining(Object.keys(byEntry(found, "calls"))),
      );
      const stacks = (of) => [...foldedStacks(of)].map((line) => line.split(" ")[0]);
      expect(stacks(whole), `from ${count}`).toEqual(expect.arrayContaining(stacks(found)));
    }
  });

  test("a history that is cut short at any event is counted as far as it goes", async () => {
    const { history: whole } = await record("examples/computed", { quantum: 17 });
    const history = new History(whole.process, whole.blobs);
    for (const event of whole.events) {
      history.append(event);
      if (!history.hasRun) continue;
      const { procedures } = await profile(history);
      expect(sum(procedures.map((each) => each.instructions))).toBe(history.end.instructions);
    }
    expect(history.state).toBe("finished");
  });

  test("two versions are two procedures, and find has the calls of both", async () => {
    const system = await MemorySystem.start();
    await system.install({ work: "entry work\nwork: save\n return" });
    const call = " call <work>↑[work]()\n";
    await system.run({ main: `entry main\nmain: save\n${call} call <sup>↑[pause]()\n${call} return` });
    expect(byEntry(await profile(await loadHistory(system.log, 1)), "calls")).toEqual({ main: 1, work: 1, pause: 1 });
    await system.install({ work: "entry work\n nop\nwork: save\n nop\n return" });
    await system.resume(1, { unsnap: true });
    const history = await loadHistory(system.log, 1);
    const names = (await profile(history)).procedures.map(({ name, instructions }) => `${name} ${instructions}`);
    expect(names).toEqual(expect.arrayContaining(["work:work(v1) 14", "work:work(v2) 15"]));
    expect(await rowsOf(history, { calls: "work" })).toHaveLength(2);
  });
});

test("both answer for the sound part of a history file that is cut short", async () => {
  const { log, id, history: whole } = await record("test/programs/factorial", { quantum: 37 });
  const bytes = await exported(log, id);
  const queries = [
    { calls: "fact", condition: "ap↑0,* > 2" },
    { writes: "<stack>↑0", condition: "$a != 1" },
  ];
  const counts = new Set();
  for (let length = bytes.length - 1; ; length -= 97) {
    const history = await new HistoryFile(bytes.subarray(0, length)).history();
    const end = history.end.instructions;
    if (end < 30) break;
    counts.add(end);
    expect(sum((await profile(history)).procedures.map((each) => each.instructions))).toBe(end);
    for (const query of queries)
      expect(await rowsOf(history, query)).toEqual((await rowsOf(whole, query)).filter(({ at }) => at <= end));
  }
  expect(counts.size).toBeGreaterThan(2);
});

test("both give the event loop its turns, and stop when they are told to", async () => {
  const { history } = await record("test/programs/speed-calls", { maxInstructions: 20_000_000 });
  const searches = [
    (signal) => profile(history, { signal }),
    (signal) => rowsOf(history, { calls: "fib", condition: "$a == 77" }, { signal }),
  ];
  for (const search of searches) {
    const stop = new AbortController();
    setTimeout(() => stop.abort(new Error("enough")));
    await expect(search(stop.signal)).rejects.toThrow("enough");
  }
});
