// With nothing changed, a what-if does just what its original did, whatever has happened to the directories since.
import { expect, test } from "vitest";
import { departureFrom } from "../../libs/client/what-if/departure.js";
import { startWhatIf } from "../../libs/client/what-if.js";
import { HistoryFile, verifyHistories } from "../../libs/history/index.js";
import { loadHistory } from "../../libs/history/source.js";
import { Random } from "../../libs/util/random.js";
import { allPoints, exported } from "../support/histories.js";
import { MemorySystem } from "../support/memory-system.js";
import { main, sup } from "../support/programs/guest.js";
import { changeDirectories, linkingProgram, startingLibraries } from "../support/programs/linking-programs.js";

/** Among them: eager and lazy, each size of page, and runs that end suspended after a repair. */
const SEEDS = [1, 2, 3, 7, 19, 47, 58];

const ending = ({ state, problem, counts }) => [state, problem?.message, counts.instructions];

/** Runs a program, changing the directories and repairing links whenever it stops. */
async function original(system, random) {
  await system.install(startingLibraries(random));
  const program = linkingProgram(random, 14);
  let outcome = await system.run(program, { eager: random.below(3) === 0, quantum: 20 + random.below(200) });
  const resumes = [];
  while (outcome.state === "suspended" && resumes.length < 6) {
    for (let count = 0; count < 3; count++) await changeDirectories(system, random, outcome.workingDirectory);
    const points = /not-found|ambiguous/.test(outcome.problem?.kind) && random.below(2) === 0;
    const request = points ? { pointSegment: "/lib/c" } : { unsnap: random.below(8) === 0 };
    resumes.push({ after: ending(outcome), request });
    outcome = await system.resume(outcome.id, request);
  }
  return { ...outcome, resumes, typed: typedBy(system, outcome.id) };
}

/** What a family typed, each text with its first process's instruction count at the time. */
function typedBy(system, root) {
  const counts = new Map();
  return system.events().flatMap(({ type, body, process, id, cause }) => {
    if (type === "ProcessCreated" && body.parent === root) counts.set(`p${process}`, body.image.instructions);
    if (type === "SupervisorCalled") counts.set(id, counts.get(`p${process}`) ?? body.site.instructions);
    return type === "Typed" && body.root === root ? [{ text: body.text, at: counts.get(cause) }] : [];
  });
}

/** Gives the what-if, resumed as the original was, unless it lacks a daughter or was to look for new libraries. */
async function expectSame(to, run, history, point, file) {
  const since = to.commits.length;
  const { process, instructions, notices } = await startWhatIf(to.client, history, point, { file });
  if (notices.length > 0) return undefined;
  let outcome = await to.outcome(process, since);
  const ahead = history.events.slice(departureFrom(history, point).past).filter(({ type }) => type === "ProcessHalted");
  const resumes = run.resumes.slice(run.resumes.length - ahead.length + Number(run.state === "suspended"));
  if (resumes.some(({ request }) => request.unsnap)) return undefined;
  for (const { after, request } of resumes) {
    if (String(after) === String(ending(outcome))) outcome = await to.resume(process, request);
  }
  const where = `${file ? "from a file" : "by id"}, process ${history.process} at ${JSON.stringify(point)}`;
  const expected = [run.typed.flatMap(({ text, at }) => (at > instructions ? [text] : [])).join(""), ending(run)];
  expect([(await to.outcome(process, since)).output, ending(outcome)], where).toEqual(expected);
  return process;
}

test.each(SEEDS)("seed %i", async (seed) => {
  const random = new Random(seed);
  const system = await MemorySystem.start({ pageWords: seed % 2 ? 64 : 1024, cpus: 1 + (seed % 3) });
  const run = await original(system, random);
  const history = await loadHistory(system.log, run.id);
  const file = new HistoryFile(await exported(system.log, run.id, { family: true }));
  const fromFile = await file.history();
  const elsewhere = await MemorySystem.start();
  for (const each of [system, elsewhere]) {
    await each.install(startingLibraries(random));
    await each.run({ main: main(`aos <d data>↑0 / ${sup("set_length", "<d data>↑0", "=2")}`) });
    for (let count = 0; count < 6; count++) await changeDirectories(each, random, run.workingDirectory);
  }

  const somePoints = (of, count) => {
    const changes = of.timeline.steps.map((_, step) => of.timeline.after(step + 1));
    return [of.start, ...random.shuffle(allPoints(of)).slice(0, count), ...random.shuffle(changes).slice(0, count)];
  };
  for (const [at, point] of [...somePoints(history, 3), history.end].entries()) {
    const whatIf = await expectSame(system, run, history, point);
    await expectSame(elsewhere, run, fromFile, point, file);
    if (!whatIf || at > 1) continue;
    const second = await loadHistory(system.log, whatIf);
    const secondFile = new HistoryFile(await exported(system.log, whatIf, { family: true }));
    for (const later of somePoints(second, 1)) {
      await expectSame(system, run, second, later);
      await expectSame(elsewhere, run, await secondFile.history(), later, secondFile);
    }
  }
  for (const each of [system, elsewhere]) expect(each.events("InputRejected")).toEqual([]);
  expect((await verifyHistories(elsewhere.log)).mismatches).toEqual([]);
});
