import { serialize } from "node:v8";
import { expect, test } from "vitest";
import { prepareProgram } from "../../libs/client/program.js";
import { REMEMBERED_PROCESSES } from "../../libs/limits.js";
import { MemorySystem, partsOf } from "../support/memory-system.js";

const FAMILY = `
        entry   main, daughter
        temp    id(8)
main:   save
        call    <sup>↑[fork](sp↑id, daughter)
        call    <sup>↑[join](sp↑id)
        call    <sup>↑[create_temp](sp↑id, sp↑id)
        call    <late>↑[greet]()
        return
daughter: save
        call    <sup>↑[print](="daughter ")
        return
`;
const LATE = 'entry greet\ngreet: save\ncall <sup>↑[print](="resumed")\nreturn';

test("ended processes leave the services' memory", { tags: "long" }, async () => {
  const system = await MemorySystem.start();
  const launch = await prepareProgram(system.client, partsOf({ main: FAMILY, late: LATE }), "main", {});
  const sizesAfter = async (families) => {
    for (let left = families; left > 0; left -= 50) await system.client.start(new Array(50).fill(launch));
    expect(system.events("ProcessEnded")).toHaveLength(system.events("ProcessCreated").length);
    return [...system.hosts].map(([name, { instance }]) => [name, serialize(instance.state).length]);
  };
  // By then the process service remembers as many ended processes as it ever will.
  const before = new Map(await sizesAfter(REMEMBERED_PROCESSES / 2 + 50));
  // Larger ids take a little more room, but even a few bytes for each of these 400 processes would show.
  for (const [name, bytes] of await sizesAfter(200)) expect(bytes - before.get(name), name).toBeLessThan(800);
});
