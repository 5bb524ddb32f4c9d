// Time travel in a long history, and the history commands on a log of many processes.
import { execFile } from "node:child_process";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { HistoryFile, moveFrom, verifyHistories, viewAt } from "../../dist/libs/history/index.js";
import { Random } from "../../dist/libs/util/random.js";
import { CLI, digits, ge636, median, whole, withFolder, withSystemUp } from "./support/tools.mjs";

export const title = "Histories";

const SEEKS = 200;
const SEEKS_IN_EACH = 40;
const STEPS_BACK = 5;
const TARGET_MS = { seek: 100, stepBack: 20 };
const WORKLOAD = ["--segments", "2", "--links", "5"];

export async function measure() {
  const rows = [...(await withFolder(timeTravel)), ...(await withFolder(everySpeedProgram))];
  for (const processes of [1_000, 10_000]) rows.push(...(await withFolder((folder) => commands(folder, processes))));
  return rows;
}

async function timed(work) {
  const startMs = performance.now();
  const result = await work();
  return { result, ms: performance.now() - startMs };
}

async function timeTravel(folder) {
  const [data, path] = [join(folder, "data"), join(folder, "calls.history")];
  await ge636(data, ["run", "test/programs/speed-calls"]);
  await ge636(data, ["export", "1", "--out", path]);
  const { result: history, ms: openMs } = await timed(() => new HistoryFile(readFileSync(path)).history());
  const { instructions } = history.end;

  const random = new Random(636);
  const [seeks, steps] = [[], []];
  for (let done = 0; done < SEEKS; done++) {
    const count = STEPS_BACK + random.below(instructions - STEPS_BACK);
    let point = history.pointAt(count);
    seeks.push((await timed(() => viewAt(history, point))).ms);
    for (let back = 1; back <= STEPS_BACK; back++) {
      const { result, ms } = await timed(async () => {
        ({ point } = await moveFrom(history, point, "stepi", "backward"));
        return viewAt(history, point);
      });
      if (result.instructions !== count - back) throw new Error(`a step back from ${count} went astray`);
      steps.push(ms);
    }
  }
  const row = (what, times, targetMs, method) => ({
    what,
    measured: `${digits(Math.max(...times))} ms at worst; median ${digits(median(times))} ms`,
    target: `under ${targetMs} ms`,
    met: Math.max(...times) < targetMs,
    method,
  });
  const verified = await ge636(data, ["verify", path]);
  return [
    {
      what: "opening the history of `speed-calls`",
      measured: `${digits(openMs)} ms; ${whole(statSync(path).size)} bytes`,
      method: `reading, checking and indexing its file of ${whole(instructions)} instructions, and running part of a slice to warm up the processor`,
    },
    row(
      "a seek in it",
      seeks,
      TARGET_MS.seek,
      `${SEEKS} random counts, each with all that \`replay\` shows, from the first on`,
    ),
    row("a step back", steps, TARGET_MS.stepBack, `${STEPS_BACK} after each seek, with the same view`),
    { what: "`verify` of that file", measured: `${digits(verified.seconds)} s`, method: "the whole command" },
  ];
}

async function everySpeedProgram(folder) {
  const data = join(folder, "data");
  const names = readdirSync("test/programs").filter((name) => name.startsWith("speed-"));
  const pathOf = (name) => join(folder, `${name}.history`);
  await withSystemUp(data, [], async () => {
    for (const name of names) {
      const { process } = JSON.parse((await ge636(data, ["run", `test/programs/${name}`, "--json"])).stdout);
      await ge636(data, ["export", String(process), "--out", pathOf(name)]);
    }
  });
  const results = [];
  for (const name of names) results.push({ name, ...(await seekAndVerify(name, pathOf(name))) });
  const slowest = results.reduce((one, other) => (other.worstMs > one.worstMs ? other : one));
  const dearest = results.reduce((one, other) => (other.millions < one.millions ? other : one));
  return [
    {
      what: `a seek in the history of any of the ${names.length} speed programs`,
      measured: `${digits(slowest.worstMs)} ms at worst (\`${slowest.name}\`); median ${digits(median(results.flatMap(({ seeks }) => seeks)))} ms`,
      target: `under ${TARGET_MS.seek} ms`,
      met: slowest.worstMs < TARGET_MS.seek,
      method: `${SEEKS_IN_EACH} random counts in each, with the same view, from the first after opening it`,
    },
    {
      what: "verifying those histories",
      measured: `${digits(dearest.millions)} million instructions/s at worst (\`${dearest.name}\`); median ${digits(median(results.map(({ millions }) => millions)))} million`,
      method: "`verifyHistories` on each file, decoding included",
    },
  ];
}

async function seekAndVerify(name, path) {
  const file = new HistoryFile(readFileSync(path));
  const history = await file.history();
  const { instructions } = history.end;
  const random = new Random(636);
  const seeks = [];
  while (seeks.length < SEEKS_IN_EACH) {
    const count = Math.floor(random.fraction() * instructions);
    const { result, ms } = await timed(() => viewAt(history, history.pointAt(count)));
    if (result.instructions !== count) throw new Error(`a seek to ${count} in ${name} went astray`);
    seeks.push(ms);
  }
  const { result: verdict, ms } = await timed(() => verifyHistories(file));
  if (verdict.mismatches.length > 0) throw new Error(`the history of ${name} does not verify`);
  const [worstMs, millions] = [Math.max(...seeks), instructions / ms / 1000];
  console.error(
    `  ${name}: a seek takes ${digits(worstMs)} ms at worst; verifies ${digits(millions)} million a second`,
  );
  return { seeks, worstMs, millions };
}

/** Linux's maxRSS starts from that of the parent, so there the process's own mark is read. */
const REPORT_PEAK = `
import { existsSync, readFileSync } from "node:fs";
const status = "/proc/self/status";
const mark = () => existsSync(status) && /VmHWM:\\s*(\\d+)/.exec(readFileSync(status, "utf8"))[1];
process.on("exit", () => console.error("peak", mark() || process.resourceUsage().maxRSS));`;

/** Runs a command, and gives its time and the most memory that it had, apart from the server's. */
async function measured(data, args) {
  const report = `data:text/javascript,${encodeURIComponent(REPORT_PEAK)}`;
  const command = ["--import", report, CLI, "--data", data, ...args];
  const { result, ms } = await timed(() => promisify(execFile)(process.execPath, command, { maxBuffer: 2 ** 30 }));
  const megabytes = Number(/^peak (\d+)$/m.exec(result.stderr)[1]) / 1024;
  return { stdout: result.stdout, text: `${digits(ms / 1000)} s, ${whole(megabytes)} MiB` };
}

async function commands(folder, processes) {
  console.error(`a log of ${whole(processes)} processes`);
  const data = join(folder, "data");
  await ge636(data, ["load", "--processes", String(processes), ...WORKLOAD]);
  const middle = String(processes / 2);
  const log = await measured(data, ["log"]);
  const replay = await measured(data, ["replay", middle, "--json"]);
  if (JSON.parse(replay.stdout).state !== "finished") throw new Error(`process ${middle} did not replay to its end`);
  const exported = await measured(data, ["export", middle, "--out", join(folder, "one.history")]);
  const verify = await measured(data, ["verify", "--json"]);
  if (JSON.parse(verify.stdout).processes !== processes) throw new Error("verify missed a process");

  const size = `${whole(processes)} processes`;
  const events = whole(log.stdout.split("\n").length - 1);
  const method = `time and peak memory of the command, which starts the system, after \`load ${WORKLOAD.join(" ")}\``;
  return [
    { what: `\`log\` of ${size}, ${events} events`, measured: log.text, method },
    { what: `\`replay\` of one of ${size}`, measured: replay.text, method: "likewise" },
    { what: `\`export\` of one of ${size}`, measured: exported.text, method: "likewise" },
    { what: `\`verify\` of ${size} and the services`, measured: verify.text, method: "likewise" },
  ];
}
