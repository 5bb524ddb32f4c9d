// Generated programs, run by the real rules on a log in memory.
import { expect, test } from "vitest";
import { MemorySystem } from "../../../test/support/memory-system.js";
import { checkScenario } from "../scenario/check.js";
import { generateSources, WRONG_SUM } from "./sources.js";
import { generateWorkload, installWorkload } from "./workload.js";

async function runOne(settings, change = (workload) => workload) {
  const system = await MemorySystem.start();
  const workload = change(await generateWorkload(checkScenario({ processes: 1, ...settings })));
  const installed = await installWorkload(system.client, workload);
  const [process] = await system.client.start([installed.programs[0].launch]);
  const bodies = (type) => system.events(type).map(({ body }) => body);
  return { system, installed, process, bodies, outcome: await system.outcome(process) };
}

test.each([
  [{ links: 0 }, 0, 0],
  [{ links: 40, segments: 8 }, 40, 8],
  [{ links: 3, segments: 8 }, 3, 3],
  [{ links: 40, segments: 8, callDepth: 0 }, 40, 8],
  [{ links: 40, segments: 8, callDepth: 4, fanOut: 3 }, 40, 8],
  [{ links: 40, segments: 8, bound: true }, 40, 1],
  // Main calls ten procedures, and the binder resolves the three calls that each of those makes.
  [{ links: 40, segments: 8, bound: true, callDepth: 2, fanOut: 3 }, 10, 1],
  // More than one linkage section can reach.
  [{ links: 4_300, segments: 8 }, 4_300, 8],
])("%j snaps %i links to %i segments, and its sum is right", async (settings, links, segments) => {
  const { outcome, installed, bodies } = await runOne(settings);
  expect(outcome).toMatchObject({ state: "finished", exitCode: 0 });
  expect([installed.programs[0].links, bodies("LinkSnapped").length]).toEqual([links, links]);
  expect(bodies("SegmentMadeKnown")).toHaveLength(segments);
});

test("a library with other values gives a wrong sum", async () => {
  const other = await generateWorkload(checkScenario({ processes: 1, upgrade: true }));
  const swap = (workload) => ({ ...workload, libraries: workload.libraries.with(0, other.replacement) });
  expect((await runOne({}, swap)).outcome.exitCode).toBe(WRONG_SUM);
});

test("after an upgrade, a process that kept the old library has a wrong sum", async () => {
  for (const [unsnap, exitCode] of [
    [true, 0],
    [false, WRONG_SUM],
  ]) {
    const { system, installed, process, outcome } = await runOne({ upgrade: true });
    expect(outcome.state).toBe("suspended");
    await installed.replace();
    expect(await system.resume(process, { unsnap })).toMatchObject({ state: "finished", exitCode });
  }
});

test("search depth is the number of directories that a search looks in", async () => {
  const { bodies } = await runOne({ searchDepth: 5, segments: 2 });
  expect(bodies("SegmentFound").map(({ tried }) => tried.length)).toEqual([4, 4]);
});

test("call depth and fan-out shape the calls", async () => {
  const { bodies } = await runOne({ links: 26, callDepth: 3, fanOut: 3 });
  // Two trees of 1 + 3 + 9.
  expect(bodies("LinkSnapped").filter(({ referrer }) => referrer.name === "main1")).toHaveLength(2);
});

test("skew shares the links out by Zipf's law", async () => {
  const { bodies } = await runOne({ links: 110, segments: 3, skew: 1 });
  const targets = bodies("LinkSnapped").map(({ target }) => target.name);
  expect(["lib1", "lib2", "lib3"].map((name) => targets.filter((each) => each === name).length)).toEqual([60, 30, 20]);
});

test("the seed alone chooses the programs", () => {
  const sourcesFor = (seed) => generateSources(checkScenario({ seed }));
  expect(sourcesFor(7)).toEqual(sourcesFor(7));
  expect(sourcesFor(7).mains).not.toEqual(sourcesFor(8).mains);
});

test("a workload that the machine cannot hold is refused", async () => {
  const scenario = checkScenario({ processes: 1, links: 20_000, segments: 1, callDepth: 0 });
  await expect(generateWorkload(scenario)).rejects.toThrow("too large for the machine");
});
