// How long a user waits for a small program.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { digits, ge636, median, withFolder, withSystemUp } from "./support/tools.mjs";

export const title = "Running a small program";

const PROGRAM = "test/programs/factorial";
const RUNS = 7;

export async function measure() {
  const cold = await medianOf(() => withFolder(timeRun));
  const [bare, help, warm] = await withFolder((data) =>
    withSystemUp(data, [], async () => [
      await medianOf(timeBareNode),
      await medianOf(async () => (await ge636(data, ["--help"])).seconds),
      await medianOf(() => timeRun(data)),
    ]),
  );
  const method =
    `From a command's start to its exit, the median of ${RUNS} runs. \`run\` runs \`${PROGRAM}\`. From cold, each run ` +
    "makes a new data directory, and starts and stops nats-server and the services.";
  const overBare = (what, seconds, most) => ({
    what,
    measured: `${digits(seconds)} s, ${digits(seconds / bare)} times \`node -e 0\``,
    target: `at most ${most} times`,
    met: seconds <= most * bare,
    method,
  });
  return [
    overBare("`--help`", help, 2.5),
    overBare("`run`, with the system up", warm, 4),
    { what: "`run`, from cold", measured: `${digits(cold)} s`, target: "under 2.5 s", met: cold < 2.5, method },
  ];
}

function timeBareNode() {
  const startMs = performance.now();
  execFileSync(process.execPath, ["-e", "0"]);
  return (performance.now() - startMs) / 1000;
}

async function timeRun(dataDirectory) {
  const { stdout, seconds } = await ge636(dataDirectory, ["run", PROGRAM]);
  assert.equal(stdout, readFileSync(`${PROGRAM}/expected.txt`, "utf8"));
  return seconds;
}

async function medianOf(time) {
  const seconds = [];
  while (seconds.length < RUNS) seconds.push(await time());
  return median(seconds);
}
