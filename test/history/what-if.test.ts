import { describe, expect, test } from "vitest";
import { placeToChange } from "../../libs/client/what-if/places.js";
import { startWhatIf } from "../../libs/client/what-if.js";
import { areAlike, diffHistories, HistoryFile, Scope, verifyHistories } from "../../libs/history/index.js";
import { loadHistory } from "../../libs/history/source.js";
import { allPoints, exported, record, spread } from "../support/histories.js";
import { MemorySystem } from "../support/memory-system.js";
import { main, say, show, source, speaker, sup } from "../support/programs/guest.js";

async function whatIf(system, history, point, { set = {}, ...options } = {}) {
  const scope = new Scope(history, point);
  const changes = [];
  for (const [place, word] of Object.entries(set)) {
    changes.push({ ...(await placeToChange(options.file ?? system.log, scope, place)), word });
  }
  const after = await system.log.lastSequence();
  const started = await startWhatIf(system.client, history, point, { changes, ...options });
  const branch = await loadHistory(system.log, started.process, { after });
  return { ...started, branch, output: branch.outputAt(branch.end) };
}

const tally = {
  main: main(`aos <d>↑[n] / ${show("<d>↑[n]")} / aos <d>↑[n] / ${show("<d>↑[n]")} / ${show("<r>↑[k]")}`),
  d: source("class data / entry n / n: dec 10"),
  r: source("class readonly / entry k / k: dec 5"),
};

describe.each([
  ["shared data", tally, {}],
  ["a created segment that grows", "test/programs/generated", { corePages: 8, pageWords: 64 }],
  ["every class", "examples/classes", {}],
  ["lengths and releases", "examples/segments", { pageWords: 64 }],
  ["a larger frame", "examples/adjust-stack", {}],
])("with %s", (_name, program, configuration) => {
  test("a what-if that changes nothing ends as the original did, from points all through it", async () => {
    const { system, history, output } = await record(program, {}, configuration);
    const rests = history.marks.filter(({ kind }) => kind !== "page").map((mark) => mark.point);
    for (const point of [...spread(allPoints(history), 10), ...spread(rests, 14)]) {
      const { branch, output: again, notices } = await whatIf(system, history, point);
      if (notices.some((notice) => notice.includes("cannot join"))) continue;
      expect([again, branch.state, branch.end.instructions], JSON.stringify(point)).toEqual([
        output,
        "finished",
        history.end.instructions,
      ]);
    }
    expect((await verifyHistories(system.log)).mismatches).toEqual([]);
    expect(system.events("InputRejected")).toEqual([]);
  });
});

test("the original's history and data stay as they were", async () => {
  const { system, history, id } = await record(tally);
  const before = await exported(system.log, id);
  const { output, process } = await whatIf(system, history, history.start, { set: { "d:n": 100 } });
  expect(output).toBe("101 102 5 ");
  expect(await exported(system.log, id)).toEqual(before);
  const { version } = await system.client.directory("find", { path: "/runs/1/d" });
  expect([...(await system.client.currentWords(version)).words]).toEqual([12]);
  expect([...system.state("pager").files.keys()].filter((key) => key.startsWith(`w${process}.`))).toEqual([]);
});

test("a word can be changed on the stack, in code and in read-only data, known yet or not", async () => {
  const { system, history } = await record(tally);
  const lastPrint = history.marks.findLast(({ event }) => event.body.entry === "print_dec").point;
  const justBefore = history.pointAt(lastPrint.instructions - 1);
  expect((await whatIf(system, history, history.start, { set: { "r:k": 7 } })).output).toBe("11 12 7 ");
  expect((await whatIf(system, history, justBefore, { set: { "r:k": 8 } })).output).toBe("11 12 8 ");

  const local = await record({ main: main(`lda 1,dl / sta sp↑n / here: nop / ${show("sp↑n")}`) });
  const [first, later] = [local.history.start, local.history.pointAt(11)];
  expect((await whatIf(local.system, local.history, later, { set: { n: 9 } })).output).toBe("9 ");
  const load = new Scope(local.history, first).read({ segment: 5, offset: 9 });
  expect((await whatIf(local.system, local.history, first, { set: { "5↑9": load + 2 ** 18 } })).output).toBe("2 ");
});

test("the supervisor's words, and words past the end, are refused", async () => {
  const { system, history } = await record(tally);
  await expect(whatIf(system, history, history.start, { set: { "lp↑2": 0 } })).rejects.toThrow(
    /linkage segment cannot/,
  );
  await expect(whatIf(system, history, history.start, { set: { "r↑9": 0 } })).rejects.toThrow(/no word 9 in "r"/);
});

test("unsnapped, it finds a new library; otherwise it keeps the old", async () => {
  const system = await MemorySystem.start();
  await system.install({ lib: speaker("old ") });
  const { id } = await system.run({ main: main(`call <lib>↑[f] / ${say("and ")} / call <lib>↑[f]`) });
  await system.install({ lib: speaker("new ") });
  const history = await loadHistory(system.log, id);
  const between = history.marks.find(({ event }) => event.body.typed === "and ").point;
  expect((await whatIf(system, history, between)).output).toBe("old and old ");
  expect((await whatIf(system, history, between, { unsnap: true })).output).toBe("old and new ");
});

test("a parent's what-if sees what her daughters left in her stack, and is told what stays behind", async () => {
  const work = "work: save / aos ap↑0,* / return";
  const body = `${sup("fork", "sp↑n", "work", "sp↑p")} / ${sup("join", "sp↑n")} / ${show("sp↑p")}`;
  const { system, history } = await record({ main: main(body, work) });
  const answers = history.events
    .filter(({ type }) => type === "CallAnswered")
    .map(({ id }) => history.pointOfEvent(id));
  expect(await whatIf(system, history, answers[1])).toMatchObject({ output: "1 ", notices: [] });
  expect(await whatIf(system, history, history.start)).toMatchObject({ output: "1 ", notices: [] });
  expect((await whatIf(system, history, answers[0])).notices).toEqual([expect.stringContaining("cannot join")]);
});

test("a what-if of a what-if has data of its own again", async () => {
  const { system, history } = await record(tally);
  const { branch } = await whatIf(system, history, history.start, { set: { "d:n": 100 } });
  for (const point of [branch.start, branch.marks.find(({ kind }) => kind === "call").point]) {
    expect((await whatIf(system, branch, point)).output).toBe("101 102 5 ");
  }
});

test("from a file, it runs in a system whose ids mean other segments, and whose pages are another size", async () => {
  const { log, id, output } = await record(tally);
  const file = new HistoryFile(await exported(log, id));
  const history = await file.history();
  const other = await MemorySystem.start({ pageWords: 64 });
  await other.run({ ...tally, d: source("class data / entry n / n: dec 500"), r: speaker("wrong") });
  for (const point of [history.start, ...history.marks.map((mark) => mark.point)]) {
    for (const unsnap of [false, true]) {
      expect((await whatIf(other, history, point, { file, unsnap })).output).toBe(output);
    }
  }
});

describe("whatever has happened to the directories since", () => {
  const facts = (...lines) => source(`class readonly / entry k / ${lines.join(" / ")}`);
  const notes = (rest) =>
    main(`${sup("link", '="notes"', '=""', "sp↑p", "fresh")} / ${say("old")} / return / fresh: ${rest}`);

  test("it does not see what its original created later, even if it is unsnapped", async () => {
    const { system, history } = await record({ main: notes(`${sup("create", '="notes"', "sp↑p")} / ${say("new")}`) });
    for (const unsnap of [false, true]) {
      expect((await whatIf(system, history, history.start, { unsnap })).output).toBe("new");
    }
  });

  test("changed, it finds what it has itself created, and today's segment for a name never sought", async () => {
    const create = `szn <r>↑[k] / tze skip / ${sup("create", '="notes"', "sp↑p")} / ${sup("release", "(sp↑p,*)")}`;
    const seek = `${sup("link", '="notes"', '=""', "sp↑p", "none")} / call <late>↑[f] / none: nop`;
    const { system, history } = await record({ main: main(`${create} / skip: ${seek}`), r: facts("k: dec 0") });
    await system.install({ late: speaker("late") });
    expect((await whatIf(system, history, history.start, { set: { "r:k": 1 } })).output).toBe("late");
  });

  test("a changed word is read through an alias, after a release, and in the version that unsnapping finds", async () => {
    const system = await MemorySystem.start();
    await system.install({ facts: facts("k: dec 1") });
    await system.client.directory("link", { path: "/lib/alias", target: "/lib/facts" });
    const twice = `${show("<alias>↑[k]")} / ${sup("release", "<alias>↑0")} / ${show("<facts>↑[k]")}`;
    const history = await loadHistory(system.log, (await system.run({ main: main(twice) })).id);
    await system.install({ facts: facts("dec 0", "k: dec 2") });
    for (const unsnap of [false, true]) {
      expect((await whatIf(system, history, history.start, { set: { "facts:k": 9 }, unsnap })).output).toBe("9 9 ");
    }
  });

  test.each([
    [
      "an earlier directory",
      (system, { workingDirectory }) => system.install({ facts: facts("dec 0", "k: dec 2") }, workingDirectory),
    ],
    [
      "another class",
      async (system) => {
        await system.client.directory("remove", { path: "/lib/facts" });
        await system.install({ facts: source("class impure / entry k / k: dec 2") });
      },
    ],
    [
      "a link that leads elsewhere",
      async (system, { workingDirectory }) => {
        await system.install({ other: facts("k: dec 2") });
        await system.client.directory("link", { path: `${workingDirectory}/facts`, target: "/lib/other" });
      },
    ],
  ])("a changed word is read when unsnapping finds %s", async (_name, change) => {
    const system = await MemorySystem.start();
    await system.install({ facts: facts("k: dec 1") });
    const run = await system.run({ main: main(show("<facts>↑[k]")) });
    const history = await loadHistory(system.log, run.id);
    await change(system, run);
    expect((await whatIf(system, history, history.start, { unsnap: true })).output).toBe("2 ");
    expect((await whatIf(system, history, history.start, { set: { "facts:k": 9 }, unsnap: true })).output).toBe("9 ");
  });

  test.each(["data", "readonly", "impure"])("a word of %s that only a daughter reads can be changed", async (kind) => {
    const system = await MemorySystem.start();
    const fork = `${sup("fork", "sp↑n", "work")} / ${sup("join", "sp↑n")}`;
    const facts = source(`class ${kind} / entry k / k: dec 1`);
    const { id } = await system.run({ main: main(fork, `work: save / ${show("<facts>↑[k]")} / return`), facts });
    const history = await loadHistory(system.log, id);
    const file = new HistoryFile(await exported(system.log, id, { family: true }));
    for (const options of [{}, { unsnap: true }, { file }]) {
      const since = system.commits.length;
      const { process } = await whatIf(system, history, history.start, { set: { "facts:k": 9 }, ...options });
      expect((await system.outcome(process, since)).output).toBe("9 ");
    }
    await expect(whatIf(system, history, history.start, { set: { "fact:k": 9 } })).rejects.toThrow(/never knew/);
  });

  test("a file without the daughters warns that it may lack what they wrote, if its history is unfinished", async () => {
    const system = await MemorySystem.start();
    const body = `${sup("fork", "sp↑n", "work")} / ${sup("join", "sp↑n")} / ${sup("pause")} / ${show("<d>↑[n]")}`;
    const { id } = await system.run({ main: main(body, "work: save / aos <d>↑[n] / return"), d: tally.d });
    for (const family of [false, true]) {
      const file = new HistoryFile(await exported(system.log, id, { family }));
      const history = await file.history();
      const { notices } = await whatIf(system, history, history.end, { file });
      expect(notices).toEqual(family ? [] : [expect.stringMatching(/wrote may be missing; export --family/)]);
    }
  });

  test("it fails as its original did, can then be mended, and takes today's libraries if resumed unsnapped", async () => {
    const system = await MemorySystem.start();
    await system.install({ a: speaker("old") });
    const fork = `${sup("fork", "sp↑n", "work")} / ${sup("join", "sp↑n")}`;
    const program = { main: main(`call <late>↑[f] / ${fork}`, "work: save noargs / call <a>↑[f] / return") };
    const { id } = await system.run(program);
    const unmended = await loadHistory(system.log, id);
    await system.install({ late: speaker("") });
    await system.resume(id);
    await system.install({ a: speaker("new") });
    const mended = await loadHistory(system.log, id);
    for (const [history, unsnap, expected] of [
      [unmended, false, "new"],
      [mended, false, "old"],
      [mended, true, "new"],
    ]) {
      const { process, branch } = await whatIf(system, history, history.start);
      expect(branch.state).toBe("suspended");
      expect((await system.resume(process, { unsnap })).output).toBe(expected);
    }
  });

  test("shared words are as they were at the point, among others' writes and other sizes of page", async () => {
    const system = await MemorySystem.start();
    await system.install({ d: source("class data / dec 1") });
    const add = () => system.run({ main: main("aos <d>↑0 / aos <d>↑100 / aos <d>↑2000") });
    await add();
    await system.client.process("configure", { configuration: { pageWords: 64 } });
    const look = `${show("<d>↑100")} / ${sup("length", "<d>↑0", "sp↑n")} / ${show("sp↑n")}`;
    const { id } = await system.run({ main: main(`${sup("pause")} / nop / ${look} / ${show("<d>↑2000")}`) });
    await add();
    expect((await system.resume(id)).output).toBe("2 2001 2 ");
    await system.run({ main: main(sup("set_length", "<d>↑0", "=1")) });
    await system.client.process("configure", { configuration: { pageWords: 1024 } });
    await add();
    const history = await loadHistory(system.log, id);
    const paused = history.marks.find(({ event }) => event.body.entry === "pause").point;
    expect((await whatIf(system, history, paused)).output).toBe("1 2001 1 ");
    expect((await whatIf(system, history, history.pointAt(paused.instructions + 2))).output).toBe("2 2001 2 ");
  });

  test("a daughter's what-if has her parent's stack, and so has a what-if of that", async () => {
    const work = `work: save / aos ap↑0,* / ${show("(ap↑0,*)")} / call <a>↑[f] / return`;
    const body = `lda 4,dl / sta sp↑m / ${sup("fork", "sp↑n", "work", "sp↑m")} / ${sup("join", "sp↑n")} / stz sp↑m`;
    const { system, id, log } = await record({ main: main(body, work), a: speaker("old") });
    await system.install({ a: speaker("new") }, "/runs/1");
    const daughter = await loadHistory(log, id + 1);
    const file = new HistoryFile(await exported(log, id + 1));
    const { branch, output } = await whatIf(system, daughter, daughter.start);
    expect([output, (await whatIf(system, branch, branch.start)).output]).toEqual(["5 old", "5 old"]);
    expect((await whatIf(system, await file.history(), daughter.start, { file })).output).toBe("5 old");
  });

  test("a file without the daughters shows what one did before the point, and warns of those after it", async () => {
    const body = `aos <d>↑0 / ${sup("fork", "sp↑n", "cut")} / ${sup("join", "sp↑n")} / ${sup("length", "<d>↑0", "sp↑n")}`;
    const cut = `cut: save / aos <d>↑0 / ${sup("set_length", "<d>↑0", "=2")} / return`;
    const program = {
      main: main(`${body} / ${show("sp↑n")} / ${show("<d>↑0")}`, cut),
      d: source("class data / dec 1, 2, 3"),
    };
    const { log, id, output } = await record(program);
    const file = new HistoryFile(await exported(log, id));
    const history = await file.history();
    const after = (entry) => history.marks.find(({ event }) => event.body.entry === entry).point;
    const other = await MemorySystem.start();
    expect(await whatIf(other, history, after("length"), { file })).toMatchObject({ output, notices: [] });
    const notices = [expect.stringContaining("--family")];
    expect(await whatIf(other, history, after("fork"), { file })).toMatchObject({ output, notices });
  });
});

describe("diff", () => {
  test("finds nothing between a history and its unchanged what-if, or a run with other pages", async () => {
    const { system, history } = await record("test/programs/factorial");
    const { branch } = await whatIf(system, history, history.pointAt(30));
    const paged = await record("test/programs/factorial", { quantum: 7 }, { pageWords: 64, corePages: 3 });
    expect(areAlike(await diffHistories(history, branch))).toBe(true);
    expect(areAlike(await diffHistories(history, paged.history))).toBe(true);
  });

  test("names the changed word, the first instruction that it affects, and the output", async () => {
    const { system, history } = await record({ main: main(`stz sp↑n / nop / nop / lda sp↑n / ${show("sp↑n")}`) });
    const { branch } = await whatIf(system, history, history.pointAt(10), { set: { n: 3 } });
    expect(await diffHistories(history, branch)).toMatchObject({
      from: 10,
      atStart: [{ values: ["000000000000", "000000000003"] }],
      parting: { instructions: 13, ran: [{ text: "lda sp↑n" }, {}], contrasts: [{ what: "register a" }, {}] },
      output: { line: 1, texts: ["0 ", "3 "] },
    });
  });

  test("is exact far into a long history", async () => {
    const loop = "ldx1 60000,du / again: sbx1 1,du / tnz again / ldq <r>↑[k] / ldq 0,dl / ldx1 9,du";
    const [one, other] = await Promise.all(
      [1, 2].map((k) => record({ main: main(loop), r: source(`class readonly / entry k / k: dec ${k}`) })),
    );
    expect((await diffHistories(one.history, other.history)).parting.instructions).toBe(9 + 1 + 120_000 + 1);
  });
});
