import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Client } from "../../libs/client/client.js";
import { pruneSystem } from "../../libs/launcher/prune-system.js";
import { verifyServices } from "../../libs/launcher/verify-services.js";
import { runLoad } from "../../libs/load/run/on-node.js";
import { programFolder } from "../support/real/cli.js";
import { eventsIn, ge636, temporaryFolder, testSystem } from "../support/real/system.js";

const ROUND = { processes: 8, segments: 3, links: 10 };
const SAVED = `
        entry   main, daughter
        temp    id
main:   save
        call    <sup>↑[fork](sp↑id, daughter)
        call    <sup>↑[join](sp↑id)
        call    <sup>↑[pause]()
        call    <late>↑[greet]()
        return
daughter: save
        call    <sup>↑[print](="daughter ")
        return
`;
const LATE = 'entry greet\ngreet: save\ncall <sup>↑[print](="resumed")\nreturn';

async function reopen(system, configuration = {}) {
  await system.close();
  rmSync(join(system.dataDirectory, "snapshots"), { recursive: true, force: true });
  return testSystem({ dataDirectory: system.dataDirectory, configuration });
}

test("prune drops ended processes, and keeps the directory and a saved family whole", async () => {
  let system = await testSystem();
  const data = system.dataDirectory;
  expect(await ge636(data, ["run", programFolder({ main: SAVED, late: LATE })])).toMatchObject({
    stdout: expect.stringContaining("daughter"),
  });
  await runLoad(system, ROUND);
  const unused = await system.log.putBlob(Uint8Array.of(6, 3, 6));
  const listing = () => new Client(system).directory("list", { path: "/", recursive: true });
  const [directory, before] = [await listing(), await eventsIn(system)];
  const family = before.filter(({ process }) => process === 1 || process === 2);

  expect(JSON.parse((await ge636(data, ["prune", "--json"])).stdout)).toMatchObject({
    processesKept: 2,
    blobsDropped: 0,
  });
  // Again, so that the archive is itself archived, and now without sparing young blobs. Meanwhile, others run.
  const [pruned, report] = [await pruneSystem(system, 0), runLoad(system, ROUND)];
  await pruneSystem(system);
  expect((await report).passed).toBe(true);
  expect(pruned.bytesAfter).toBeLessThan(pruned.bytesBefore);
  await expect(system.log.getBlob(unused)).rejects.toThrow("is not in the store");

  system = await reopen(system);
  expect((await eventsIn(system)).filter(({ process }) => process > 0 && process <= 10)).toEqual(family);
  expect((await listing()).entries).toEqual(expect.arrayContaining(directory.entries));
  expect(await ge636(data, ["resume", "1"])).toMatchObject({ status: 0, stdout: expect.stringContaining("resumed") });
  expect(await ge636(data, ["verify"])).toMatchObject({ status: 0 });
});

test("partitions that rest during a prune, or are new after it, work when they are wanted", async () => {
  let system = await testSystem({ dataDirectory: temporaryFolder(), configuration: { cpus: 2, pageWords: 64 } });
  await runLoad(system, ROUND);
  system = await reopen(system, { cpus: 1 });
  expect(await pruneSystem(system)).toMatchObject({ processesKept: 0 });
  system = await reopen(system, { cpus: 3 });
  expect(await runLoad(system, ROUND)).toMatchObject({ passed: true, finished: 8 });
  expect((await verifyServices(system)).map(({ differences }) => differences)).toEqual(new Array(9).fill([]));
});
