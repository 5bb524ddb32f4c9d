// Every example and shared program, under every kind of pressure. Its output never changes.
import { expect, test } from "vitest";
import { runAlone } from "../support/memory-system.js";
import { programs } from "../support/programs/examples.js";

test.each([
  {},
  { corePages: 1, pageWords: 64 },
  { corePages: 2, pageWords: 64, replacement: "random" },
  { corePages: 3, pageWords: 64, replacement: "fifo", cpus: 2 },
])("in memory with %j", async (configuration) => {
  for (const { folder, parts, input, expected } of programs) {
    expect(await runAlone(parts, { input }, configuration), folder).toMatchObject({
      state: "finished",
      exitCode: 0,
      output: expected,
    });
  }
});
