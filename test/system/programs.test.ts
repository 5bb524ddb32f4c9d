// Every example and shared program on a real system that is short of core. Its output never changes.
import { expect, test } from "vitest";
import { Client } from "../../libs/client/client.js";
import { prepareProgram } from "../../libs/client/program.js";
import { programs } from "../support/programs/examples.js";
import { ge636, testSystem } from "../support/real/system.js";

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
      for (const [index, { folder, expected }] of group.entries()) expect(outputs[index], folder).toBe(expected);
    }
    const verified = await ge636(system.dataDirectory, ["verify"]);
    expect(verified.status, verified.stdout + verified.stderr).toBe(0);
  },
);
