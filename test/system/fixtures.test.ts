// What earlier releases wrote must still open.
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readProgram } from "../../libs/cli/files/sources.js";
import { Client } from "../../libs/client/client.js";
import { HistoryFile, tellEvents, verifyHistories } from "../../libs/history/index.js";
import { loadHistory } from "../../libs/history/source.js";
import { verifyServices } from "../../libs/launcher/verify-services.js";
import { collect } from "../support/histories.js";
import { temporaryFolder, testSystem, until } from "../support/real/system.js";

const releases = readdirSync("test/fixtures").filter((name) => /^\d/.test(name));

function outcomeOf(history) {
  const { process, state, end } = history;
  return { process, state, output: history.outputAt(end), instructions: end.instructions };
}

describe.each(releases)("of release %s", (release) => {
  const folder = join("test/fixtures", release);
  const runs = JSON.parse(readFileSync(join(folder, "runs.json"), "utf8"));

  test.each(Object.keys(runs))("%s.history replays, verifies and can be told", async (name) => {
    const file = new HistoryFile(readFileSync(join(folder, `${name}.history`)));
    expect(outcomeOf(await file.history())).toEqual(runs[name]);
    const verdict = await verifyHistories(file);
    expect(verdict).toMatchObject({ processes: file.processes.length, mismatches: [] });
    const told = (await collect(tellEvents(file, {}))).flat();
    expect(told.filter(({ narration }) => narration.summary && narration.sentence)).toHaveLength(verdict.events);
  });

  test.each(["data", "pruned"])("the directory %s opens, verifies, and its saved processes go on", async (copy) => {
    const dataDirectory = temporaryFolder();
    cpSync(join(folder, copy), dataDirectory, { recursive: true });
    const system = await testSystem({ dataDirectory });
    const kept = Object.values(runs).filter(({ state }) => copy === "data" || state === "suspended");
    for (const run of kept) expect(outcomeOf(await loadHistory(system.log, run.process))).toEqual(run);

    const client = new Client(system);
    const { process } = runs.suspended;
    await client.install(readProgram(["examples/errors/missing-segment/spare/sine.asm"]), "/lib");
    await client.process("resume", { process });
    await until(async () => (await client.processes(process))[0].state === "finished");
    const [parent, daughter] = await client.processes(runs.deadlock.process);
    await client.process("kill", { process: parent.id });
    await client.process("resume", { process: daughter.id });
    await until(async () => (await client.processes(parent.id))[1].state === "finished");
    expect((await verifyHistories(system.log)).mismatches).toEqual([]);
    expect((await verifyServices(system)).flatMap(({ differences }) => differences)).toEqual([]);
  });
});
