// Every example and shared program, under every kind of pressure. Its output never changes.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readProgram } from "../../libs/cli/files/sources.js";
import { Client } from "../../libs/client/client.js";
import { prepareProgram } from "../../libs/client/program.js";
import { runAlone } from "../support/memory-system.js";
import { ge636, testSystem } from "../support/system.js";

const programs = ["examples", "test/programs"]
  .flatMap((root) => readdirSync(root).map((name) => join(root, name)))
  .filter((folder) => existsSync(join(folder, "expected.txt")) && !/speed-|programs.upgrade$/.test(folder))
  .map((folder) => {
    const read = (name) => (existsSync(join(folder, name)) ? readFileSync(join(folder, name), "utf8") : "");
    return {
      folder,
      parts: readProgram([folder]),
      input: read("input.txt").split("\n").slice(0, -1),
      expected: read("expected.txt"),
    };
  });

async function runLive(client, { parts, input }, settings) {
  const launch = await prepareProgram(client, parts, "main", settings);
  const after = await client.system.log.lastSequence();
  const [id] = await client.start([launch]);
  let output = "";
  let typed = false;
  for await (const { events } of client.system.log.read({
    after,
    follow: true,
    writers: [{ service: "process", partition: 0 }],
  })) {
    for (const { type, process, body } of events) {
      if (type === "Typed" && body.root === id) output += body.text;
      if (type === "FamilyRested" && process === id) return output;
      if (type === "WaitBegan" && body.entry === "read_line" && process === id && !typed) {
        typed = true;
        await client.process("type", { process, lines: input, end: true });
      }
    }
  }
}

test.each([64, 1024].flatMap((pageWords) => [1, 2].map((cpus) => ({ pageWords, cpus }))))(
  "over NATS with --core 8 --page-size $pageWords --cpus $cpus --quantum 7, and verified",
  async (configuration) => {
    const system = await testSystem({ configuration: { ...configuration, corePages: 8 } });
    const client = new Client(system);
    // Three at a time, so that they also take frames from one another.
    for (let at = 0; at < programs.length; at += 3) {
      const group = programs.slice(at, at + 3);
      const outputs = await Promise.all(group.map((program) => runLive(client, program, { quantum: 7 })));
      for (const [place, { folder, expected }] of group.entries()) expect(outputs[place], folder).toBe(expected);
    }
    const verified = await ge636(system.dataDirectory, ["verify"]);
    expect(verified.status, verified.stdout + verified.stderr).toBe(0);
  },
);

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
