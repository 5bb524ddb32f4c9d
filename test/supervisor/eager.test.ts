import { expect, test } from "vitest";
import { verifyHistories } from "../../libs/history/verify/verify.js";
import { bind } from "../../libs/toolchain/index.js";
import { MemorySystem, partsOf, runAlone } from "../support/memory-system.js";
import { programs } from "../support/programs/examples.js";
import { main, say, show, source, speaker, sup } from "../support/programs/guest.js";

const eager = { eager: true };
const snaps = (system, isEager = true) =>
  system.events("LinkSnapped").flatMap(({ body }) => (body.eager === isEager ? [body.reference] : []));
const caller = (...names) =>
  source(`entry f / f: save noargs / ${names.map((name) => `call <${name}>↑[f]`).join(" / ")} / return`);
const lines = (count, line) => Array.from({ length: count }, (_, at) => line(at)).join("\n");

test("every program prints the same either way, but the example of one that does not", async () => {
  for (const { folder, parts, input, expected } of programs) {
    const { system, ...outcome } = await runAlone(parts, { input, ...eager }, { cpus: 2 });
    const output = /examples.eager$/.test(folder) ? "rate is 5\n" : expected;
    expect(outcome, folder).toMatchObject({ state: "finished", output });
    expect((await verifyHistories(system.log)).mismatches, folder).toEqual([]);
  }
});

test("links are snapped in linkage order, round cycles, before the first instruction and with no fault", async () => {
  const { system, counts } = await runAlone(
    { main: main("tra *+5 / call <a>↑[f] / call <b>↑[f]"), a: caller("c", "b"), b: caller("a"), c: caller("c") },
    eager,
  );
  expect(snaps(system)).toEqual(["a", "b", "c", "b", "a", "c"].map((name) => `<${name}>↑[f]`));
  expect(counts.linkageFaults).toBe(0);
  const types = system.events().map(({ type }) => type);
  expect(types.lastIndexOf("ChangeApplied")).toBeLessThan(types.lastIndexOf("SliceRun"));
  expect(types.lastIndexOf("LinkSnapped")).toBeLessThan(types.indexOf("SliceRun"));
});

test("a link that cannot be snapped fails only if it is used, and what then becomes known is linked too", async () => {
  const unused = "call <nowhere>↑[f] / call <nowhere>↑[g] / call <a>↑[nothing] / call <sup>↑[nothing]";
  const { system, id, ...outcome } = await runAlone(
    { main: main("call <a>↑[f] / call <late>↑[f]", unused), a: speaker("a") },
    eager,
  );
  expect(outcome).toMatchObject({ state: "suspended", output: "a", problem: { kind: "segment-not-found" } });
  expect(system.events("SearchFailed").map(({ body }) => body.name)).toEqual(["late", "nowhere", "late"]);
  await system.install({ late: caller("b"), b: speaker("b") });
  expect(await system.resume(id)).toMatchObject({ state: "finished", output: "b", counts: { linkageFaults: 2 } });
  expect(snaps(system, false)).toEqual(["<late>↑[f]"]);
});

test("the link entry, a daughter, unsnap and resume --unsnap all leave nothing to fault on", async () => {
  const body = [
    `${sup("link", '="a"', '="f"', "sp↑p")} / call (sp↑p,*)`,
    `${sup("fork", "sp↑n", "<c>↑[f]")} / ${sup("join", "sp↑n")}`,
    `${sup("unsnap")} / call (sp↑p,*) / call <c>↑[f] / ${sup("pause")} / call <c>↑[f]`,
  ];
  const system = await MemorySystem.start();
  await system.install({ a: caller("b"), b: speaker("b"), c: speaker("c") });
  const { id, output } = await system.run({ main: main(body.join(" / ")) }, eager);
  await system.install({ c: speaker("new c") });
  expect([output, (await system.resume(id, { unsnap: true })).output]).toEqual(["bcbc", "new c"]);
  expect(system.events("LinkageFault")).toEqual([]);
  expect((await verifyHistories(system.log)).mismatches).toEqual([]);
});

test("after an unsnap, a replaced version does not decide what a name means", async () => {
  const system = await MemorySystem.start();
  await system.install({ a: caller("b"), b: speaker("old") });
  const program = { main: main(`call <a>↑[f] / ${sup("pause")} / call <a>↑[f]`) };
  const { id } = await system.run(program, { ...eager, searchRules: ["@referrer", "/new", "/lib"] });
  await system.install({ a: caller("b"), b: speaker("new") }, "/new");
  expect((await system.resume(id, { unsnap: true })).output).toBe("new");
});

test("a link through a base waits for its use, and a bound segment's links are snapped", async () => {
  const [first, second, data] = partsOf({
    main: main(`ldb3 <facts> / lda 3↑[x] / sta sp↑n / ${show("sp↑n")} / call <b>↑[f]`),
    b: speaker("b"),
    facts: source("class readonly / entry x / x: dec 4"),
  });
  const { object } = bind([first.object, second.object], { name: "main" });
  const { system, output } = await runAlone([{ directory: "", object }, data], eager);
  expect([output, snaps(system, false)]).toEqual(["4 b", ["3↑[x]"]]);
});

test("thousands of links, and a linkage segment that fills, stop nothing that is not used", {
  tags: "long",
}, async () => {
  const big = source(`entry f / f: save noargs / return / ${lines(8000, (at) => `lda <facts>↑${at}`)}`);
  const [{ object }] = partsOf({ big });
  const count = Math.ceil(2 ** 18 / object.linkage.length) + 1;
  const parts = [
    ...partsOf({
      main: main(
        say("ran"),
        lines(count, (at) => `call <big${at}>↑[f]`),
      ),
      facts: source("class data"),
    }),
    ...Array.from({ length: count }, (_, at) => ({ directory: "", object: { ...object, name: `big${at}` } })),
  ];
  const { system, ...outcome } = await runAlone(parts, eager);
  expect(outcome).toMatchObject({ state: "finished", output: "ran", counts: { linkageFaults: 0 } });
  expect(system.events("LinkLeftUnsnapped").map(({ body }) => body.problem.kind)).toContain("linkage-full");
});

test.each(["stop", "kill"])("%s works at every moment of it", async (order) => {
  const program = { main: main("call <a>↑[f] / tra *"), a: caller("b"), b: caller("c"), c: speaker("c") };
  for (let rounds = 0; rounds < 12; rounds++) {
    const system = await MemorySystem.start();
    system.roundsPerCall = 0;
    const { id } = await system.run(program, { ...eager, quantum: 50, maxInstructions: 5000 });
    system.settle(rounds);
    system.roundsPerCall = Number.POSITIVE_INFINITY;
    await system.client.process(order, { process: id });
    expect((await system.outcome(id)).state).toBe(order === "stop" ? "suspended" : "killed");
    if (order === "stop") {
      await system.resume(id);
      expect(await system.outcome(id)).toMatchObject({ output: "c", counts: { linkageFaults: 0 } });
    }
    expect(system.events("InputRejected")).toEqual([]);
    expect((await verifyHistories(system.log)).mismatches).toEqual([]);
  }
});
