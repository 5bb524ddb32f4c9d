// How long a user waits for a small program.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { digits, ge636, median, withFolder, withSystemUp } from "./support/tools.mjs";

export const title = "Running a small program";

const PROGRAM = "test/programs/factorial";
const RUNS = 7;

export async function measure() {
  const cold = await medianOf(() => withFolder(timeRun));
  const warm = await withFolder((data) => withSystemUp(data, [], () => medianOf(() => timeRun(data))));
  const method =
    `\`ge636 run ${PROGRAM}\` from its start to its exit, the median of ${RUNS} runs. From cold, each run makes a ` +
    "new data directory, and starts and stops nats-server and the services.";
  return [
    { what: "`run`, from cold", measured: `${digits(cold)} s`, target: "under 2.5 s", met: cold < 2.5, method },
    { what: "`run`, with the system up", measured: `${digits(warm)} s`, target: "under 1 s", met: warm < 1, method },
  ];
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
