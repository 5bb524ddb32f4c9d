// A runaway can be stopped at once, and one process's trouble never stops another.
import fc from "fast-check";
import { expect, test } from "vitest";
import { prepareProgram } from "../../libs/client/program.js";
import { MemorySystem, partsOf } from "../support/memory-system.js";
import { main, say, sup } from "../support/programs/guest.js";

const FORK = sup("fork", "sp↑n", "main");
const STEPS = [FORK, `${FORK} / ${sup("join", "sp↑n")}`, say("x"), sup("create_temp", "sp↑buffer", "sp↑p"), "nop"];

test("no member of a family runs after one order to stop or kill it, whatever it was doing and whenever", async () => {
  const plan = fc.record({
    steps: fc.array(fc.constantFrom(...STEPS), { minLength: 1, maxLength: 3 }),
    rounds: fc.integer({ min: 1, max: 40 }),
    order: fc.constantFrom("stop", "kill"),
    cpus: fc.constantFrom(1, 2),
  });
  const stops = async ({ steps, rounds, order, cpus }) => {
    const system = await MemorySystem.start({ cpus });
    system.roundsPerCall = 0;
    const parts = partsOf({ main: main(`again: ${steps.join(" / ")} / tra again`) });
    const [process] = await system.client.start([await prepareProgram(system.client, parts, "main", { quantum: 50 })]);
    system.settle(rounds);
    const members = (await system.client.processes(process)).length;
    await system.client.process(order, { process, family: true });
    system.settle(20);
    const states = (await system.client.processes(process)).map(({ state }) => state);
    expect(states).toEqual(Array(members).fill(order === "stop" ? "suspended" : "killed"));
  };
  await fc.assert(fc.asyncProperty(plan, stops), { seed: 636, numRuns: 40 });
});

test("a process that fails in the supervisor again and again holds up no other", async () => {
  const system = await MemorySystem.start();
  const broken = await system.run({ main: main(sup("pause")) });
  const other = await system.run({ main: main(`again: ${sup("pause")} / ${say("on")} / tra again`) });
  system.blobs.delete((await system.client.directory("find", { path: "/runs/1/main" })).version.blob);
  for (let round = 0; round < 3; round++) {
    system.roundsPerCall = 0;
    await system.resume(broken.id);
    system.roundsPerCall = 100;
    expect((await system.resume(other.id)).output).toBe("on");
    expect((await system.outcome(broken.id)).problem.kind).toBe("supervisor-fault");
  }
});
