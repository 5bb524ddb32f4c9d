// More partitions, and the most processes that a system holds. docs/internals/log.md reasons from these.
import assert from "node:assert/strict";
import { commandOf, meteredLoads, residentBytesOf } from "./support/metered-load.mjs";
import { digits, megabytes, percent, sum } from "./support/tools.mjs";

export const title = "Scaling";

const USUAL = { processes: 2_000, segments: 20, links: 200 };
const FEW = { processes: 1_000, segments: 5, links: 20, core: 2 ** 20 };
const MOST = { ...FEW, processes: 100_000 };

export async function measure() {
  const rows = [];
  for (const cpus of [1, 2, 4]) rows.push(await partitionsRow(cpus));
  return [...rows, ...(await mostProcessesRows())];
}

async function partitionsRow(cpus) {
  const [{ report, costs = {} }] = await meteredLoads({ ...USUAL, cpus });
  const perLink = (...names) => (sum(names.map((name) => costs[name]?.microseconds ?? 0)) / report.links).toFixed(1);
  const times = `cpu and linker ${perLink("cpu", "linker")}, pager ${perLink("pager")}, directory ${perLink("directory")}, process ${perLink("process")}, nats-server ${perLink("nats-server")}`;
  return {
    what: `links, with \`--cpus ${cpus}\``,
    measured: `${digits(report.linksPerSecond)} a second${costs.cpu ? `; µs a link: ${times}` : ""}`,
    method: `${commandOf(USUAL)} on freshly started services, once. Processor times are from \`/proc\`, warming up included.`,
  };
}

async function mostProcessesRows() {
  const few = (await meteredLoads(FEW, 3)).map(({ report }) => report.linksPerSecond);
  const [run] = await meteredLoads(MOST);
  const { linksPerSecond, peakLive } = run.report;
  assert.equal(peakLive, MOST.processes);
  const { services, server = 0 } = residentBytesOf(run);
  const best = Math.max(...few);
  const method =
    `${commandOf(MOST)} on freshly started services, once, against the best of three runs in a row with 1,000. ` +
    "Memory is the sum of each OS process's highest resident size.";
  return [
    {
      what: "links, with 100,000 processes alive",
      measured: `${digits(linksPerSecond)} a second, ${percent(linksPerSecond / best)} of that with 1,000`,
      target: "at least 70%",
      met: linksPerSecond >= 0.7 * best,
      method,
    },
    {
      what: "their memory, with nats-server's",
      measured: megabytes(services + server),
      target: "at most 6,000 MB",
      met: services + server <= 6e9,
      method,
    },
  ];
}
