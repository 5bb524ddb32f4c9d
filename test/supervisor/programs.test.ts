// Every example and shared program, under every kind of pressure. Its output never changes.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readProgram } from "../../libs/cli/sources.js";
import { MemorySystem } from "../support/memory-system.js";

const folders = ["examples", "test/programs"]
  .flatMap((root) => readdirSync(root).map((name) => join(root, name)))
  .filter((folder) => existsSync(join(folder, "expected.txt")) && !/speed-|upgrade$/.test(folder));

const SET_UPS = [
  [{}, {}],
  ...[64, 1024].flatMap((pageWords) => [1, 2].map((cpus) => [{ corePages: 8, pageWords, cpus }, { quantum: 7 }])),
  [{ corePages: 2, pageWords: 64, replacement: "random" }, {}],
  [{ corePages: 3, pageWords: 64, replacement: "fifo", cpus: 2 }, { quantum: 50 }],
];

describe.each(folders)("%s", (folder) => {
  const read = (name) => readFileSync(join(folder, name), "utf8");
  const input = existsSync(join(folder, "input.txt")) ? read("input.txt").split("\n").slice(0, -1) : [];

  test.each(SET_UPS)("prints what is expected with %j %j", async (configuration, settings) => {
    const system = await MemorySystem.start(configuration);
    const outcome = await system.run(readProgram([folder]), { ...settings, input });
    expect(system.events("InputRejected")).toEqual([]);
    expect(outcome.problem).toBeUndefined();
    expect(outcome).toMatchObject({ state: "finished", exitCode: 0, output: read("expected.txt") });
  });
});
