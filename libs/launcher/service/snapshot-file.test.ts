import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { temporaryFolder } from "../../../test/support/real/system.js";
import { toyRules } from "../../../test/support/real/toy.js";
import { linesUpTo, toySystem } from "../../../test/support/real/toy-system.js";
import { CommitHead } from "../../protocol/ge636/v1/log.js";
import { audit } from "./audit.js";
import { SnapshotFile } from "./snapshot-file.js";

const numbered = (count, prefix = "") => Array.from({ length: count }, (_, at) => `${prefix}${at}`);

test("a snapshot spares the fold, and one that is missing, damaged or another log's is passed over", async () => {
  const [{ system, start, snapshotFolder }, other] = [await toySystem(), await toySystem()];
  const lines = numbered(12_000);
  const path = join(snapshotFolder, "pager.snapshot");
  for (const [each, texts] of [
    [start, lines],
    [other.start, numbered(12_000, "other")],
  ]) {
    const reader = await each("pager");
    await (await each("process")).submit("all", [texts.join(" ")]);
    await linesUpTo(reader, texts.at(-1));
    await reader.stop();
  }
  async function eventsFoldedAtStart() {
    let count = 0;
    const rules = toyRules("pager");
    const evolve = (state, event) => count++ >= 0 && rules.evolve(state, event);
    const reader = await start("pager", { rules: { ...rules, evolve } });
    expect(await linesUpTo(reader, "11999")).toEqual(lines);
    await reader.stop();
    return count;
  }
  expect(await eventsFoldedAtStart()).toBe(0);
  rmSync(path);
  expect(await eventsFoldedAtStart()).toBe(12_000);
  writeFileSync(path, readFileSync(path, "latin1").replace("11998", "11997"), "latin1");
  expect(await eventsFoldedAtStart()).toBe(12_000);
  writeFileSync(path, readFileSync(join(other.snapshotFolder, "pager.snapshot")));
  expect(await eventsFoldedAtStart()).toBe(12_000);

  const reader = await start("pager");
  const snapshots = new SnapshotFile(snapshotFolder, { service: "pager", partition: 0 });
  expect(await audit(system.log, reader, snapshots)).toEqual({ events: 12_000, differences: [] });
  reader.instance.state.lines[5] = "five";
  expect((await audit(system.log, reader, snapshots)).differences).toEqual([
    "the running state differs from the log at state.lines.5: 'five', where the log gives '5'",
  ]);
});

test("a save removes the temporary files that crashes left of this snapshot, and no others", async () => {
  const folder = temporaryFolder();
  for (const name of ["cpu1.snapshot.7.tmp", "cpu1.snapshot.8.tmp", "cpu1.snapshot.part", "cpu10.snapshot.9.tmp"]) {
    writeFileSync(join(folder, name), "half");
  }
  const file = new SnapshotFile(folder, { service: "cpu", partition: 1 });
  await file.save({ sequence: 3, head: CommitHead.create(), saved: Uint8Array.of(1) });
  expect(readdirSync(folder).sort()).toEqual(["cpu1.snapshot", "cpu10.snapshot.9.tmp"]);
  expect(await file.load()).toMatchObject({ sequence: 3 });
});
