// A temporary's name goes when its creator ends, and its words last while any process knows it.
import fc from "fast-check";
import { expect, test } from "vitest";
import { MemorySystem } from "../support/memory-system.js";
import { main, show, sup } from "../support/programs/guest.js";

/** Makes a temporary that holds 7, types its name, and pauses. */
const CREATOR = main(
  `${sup("create_temp", "sp↑buffer", "sp↑p")} / lda 7,dl / sta sp↑p,* / ${sup("print", "sp↑buffer")} / ${sup("pause")}`,
);

/** Links to a segment and pauses. Then it shows the first word: itself, or in a daughter who outlives it. */
function reader(path, inDaughter) {
  const link = sup("link", `="${path}"`, '=""', "sp↑p");
  if (!inDaughter) return main(`${link} / ${sup("pause")} / ${show("(sp↑p,*)")}`);
  return main(
    `${link} / ${sup("fork", "sp↑n", "daughter", "(sp↑p,*)")}`,
    `daughter: save / ${sup("pause")} / ${show("(ap↑0,*)")} / return`,
  );
}

async function namesIn(system) {
  const { entries } = await system.client.directory("list", { path: "/", recursive: true });
  return entries.filter(({ versions }) => versions[0]?.temporaryFor).map(({ path }) => path);
}

const MOVES = {
  "its directory": (path) => ({ path: path.replace(/\/[^/]*$/, ""), newPath: "/moved" }),
  "the runs": () => ({ path: "/runs", newPath: "/lib" }),
  itself: (path) => ({ path, newPath: "/lib/kept" }),
};

test("whoever ends first, and wherever it is moved, each reader reads what was stored and nothing is left", async () => {
  const plan = fc.record({
    readers: fc.array(fc.boolean(), { maxLength: 3 }),
    move: fc.constantFrom(undefined, ...Object.keys(MOVES)),
    order: fc.shuffledSubarray([0, 1, 2, 3], { minLength: 4 }),
    killed: fc.boolean(),
    cpus: fc.constantFrom(1, 2),
  });
  const holds = async ({ readers, move, order, killed, cpus }) => {
    const system = await MemorySystem.start({ cpus });
    const creator = await system.run({ main: CREATOR });
    const [path] = await namesIn(system);
    const paused = [creator.id];
    for (const inDaughter of readers)
      paused.push((await system.run({ main: reader(path, inDaughter) })).id + inDaughter);
    if (move) await system.client.directory("rename", MOVES[move](path));

    for (const process of order.flatMap((at) => paused[at] ?? [])) {
      if (process !== creator.id) expect((await system.resume(process)).output).toBe("7 ");
      else {
        expect(await namesIn(system)).toHaveLength(1);
        await system.client.process(killed ? "kill" : "resume", { process });
        expect(await namesIn(system)).toEqual([]);
      }
    }
    const { temporariesKnown, temporaryUsers } = system.state("directory");
    expect([system.state("pager").files.size, temporariesKnown.size, temporaryUsers.size]).toEqual([0, 0, 0]);
  };
  await fc.assert(fc.asyncProperty(plan, holds), { seed: 636, numRuns: 60 });
});

test("a segment that takes a removed temporary's name stays, and none can be installed over a temporary", async () => {
  const system = await MemorySystem.start();
  const { id, output: name, workingDirectory } = await system.run({ main: CREATOR });
  const install = () => system.install({ [name]: "class data\ndec 1" }, workingDirectory);
  await expect(install()).rejects.toThrow(`a temporary segment, which goes when process ${id} ends`);
  await system.client.directory("remove", { path: `${workingDirectory}/${name}` });
  await install();
  await system.resume(id);
  expect((await system.client.directory("find", { path: `${workingDirectory}/${name}` })).version.length).toBe(1);
});
