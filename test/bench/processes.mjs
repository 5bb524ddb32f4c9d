// What processes cost: starting and ending them, forking and joining, and making temporary segments.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { commandOf, load } from "./support/metered-load.mjs";
import { digits, ge636, median, withFolder, withSystemUp } from "./support/tools.mjs";

export const title = "Processes";

const SMALL = { processes: 5_000, links: 5 };
const TIMES = 1_000;
const ROUNDS = 3;

const LOOPS = [
  { what: "a fork and a join", mostMs: 4, calls: ["<sup>↑[fork](sp↑id, daughter)", "<sup>↑[join](sp↑id)"] },
  { what: "making a temporary segment", mostMs: 2, calls: ["<sup>↑[create_temp](sp↑name, sp↑p)"] },
];

const sourceOf = (calls) => `
        entry   main
        temp    count, id, name(8), p(2)
main:   save
        stz     sp↑count
again:  ${calls.map((call) => `call ${call}`).join("\n")}
        aos     sp↑count
        lda     sp↑count
        cmpa    ${TIMES},dl
        tnz     again
        return
daughter: save
        return
`;

export async function measure() {
  const rates = [];
  while (rates.length < ROUNDS) {
    const { linksPerSecond } = await withFolder((data) => load(data, SMALL));
    rates.push(linksPerSecond / SMALL.links);
  }
  const rows = [
    {
      what: "small processes started and ended",
      measured: `${digits(median(rates))} a second`,
      target: "at least 2,500",
      met: median(rates) >= 2_500,
      method: `${commandOf(SMALL)} on freshly started services, median of ${ROUNDS}.`,
    },
  ];
  const method =
    `One process does it ${TIMES} times, timed by its events; the median of ${ROUNDS} runs. \`run\` alone starts ` +
    "the services afresh, in one OS process. Under `up` each has its own.";
  for (const { what, mostMs, calls } of LOOPS) {
    const alone = await withFolder((folder) => timeLoop(folder, calls));
    const up = await withFolder((folder) => withSystemUp(join(folder, "data"), [], () => timeLoop(folder, calls)));
    const measured = `${digits(alone)} ms with \`run\` alone; ${digits(up)} ms under \`up\``;
    rows.push({ what, measured, target: `at most ${mostMs} ms`, met: Math.max(alone, up) <= mostMs, method });
  }
  return rows;
}

async function timeLoop(folder, calls) {
  const [data, path] = [join(folder, "data"), join(folder, "main.asm")];
  writeFileSync(path, sourceOf(calls));
  const timesMs = [];
  while (timesMs.length < ROUNDS) {
    const { process: id, exitCode } = JSON.parse((await ge636(data, ["run", path, "--json"])).stdout);
    assert.equal(exitCode, 0);
    const timeOf = async (type) => {
      const { stdout } = await ge636(data, ["log", "--process", String(id), "--type", type, "--json"]);
      return JSON.parse(stdout).time;
    };
    timesMs.push(((await timeOf("ProcessEnded")) - (await timeOf("ProcessCreated"))) / 1000 / TIMES);
  }
  return median(timesMs);
}
