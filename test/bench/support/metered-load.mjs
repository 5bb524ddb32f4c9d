// `ge636 load` on a fresh system, with what it cost each OS process and the log.
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { DataDirectory } from "../../../dist/libs/launcher/data-directory.js";
import { openSystem } from "../../../dist/libs/launcher/open-system.js";
import { STREAM, stateOf } from "../../../dist/libs/log/stream.js";
import { ge636, sum, withFolder } from "./tools.mjs";

const MICROSECONDS_PER_TICK = 10_000;
/** Where the times of a process, and of its children that have ended, stand in /proc/PID/stat after the name. */
const [OWN_TICKS, CHILDREN_TICKS] = [11, 13];

/**
 * Runs one workload some times over on one fresh system. For each time it gives the `report`, `logBytes`, and on
 * Linux `costs`: by name, over all partitions, each service's `microseconds` of CPU, and its `peakBytes` so far.
 */
export function meteredLoads(workload, times = 1) {
  return withFolder(async (dataDirectory) => {
    const system = await openSystem({
      dataDirectory,
      separate: true,
      configuration: { cpus: workload.cpus, corePages: workload.core },
    });
    try {
      const pids = (await system.health()).map(({ service, pid }) => [service, pid]);
      pids.push(["nats-server", DataDirectory.open(dataDirectory).server().pid]);
      const logBytes = async () => (await stateOf(system.log.connection, STREAM)).bytes;
      const runs = [];
      while (runs.length < times) {
        const [before, bytesBefore] = [costsOf(pids), await logBytes()];
        const report = await load(dataDirectory, workload);
        const costs = costsOf(pids);
        for (const name in costs) costs[name].microseconds -= before[name].microseconds;
        runs.push({ report, costs, logBytes: (await logBytes()) - bytesBefore });
      }
      return runs;
    } finally {
      await system.close();
    }
  });
}

const flagsOf = (workload) => Object.entries(workload).flatMap(([name, value]) => [`--${name}`, String(value)]);

export const commandOf = (workload) => `\`ge636 load ${flagsOf(workload).join(" ")}\``;

/** Without /proc, it is the most that the services reported during the run, and nats-server's is unknown. */
export function residentBytesOf({ costs, report }) {
  if (!costs) return { services: report.system.peakResidentBytes };
  const { "nats-server": server, generator: _generator, ...services } = costs;
  return { services: sum(Object.values(services).map((cost) => cost.peakBytes)), server: server.peakBytes };
}

/** @param cli another release's command. */
export async function load(dataDirectory, workload, cli) {
  const report = JSON.parse((await ge636(dataDirectory, ["load", ...flagsOf(workload), "--json"], cli)).stdout);
  assert.deepEqual([report.finished, report.links], [workload.processes, workload.processes * workload.links]);
  return report;
}

function costsOf(pids) {
  if (!existsSync("/proc/self/stat")) return undefined;
  const peakBytesOf = (pid) => 1024 * /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1];
  const costs = {};
  for (const [name, pid] of pids) {
    costs[name] ??= { microseconds: 0, peakBytes: 0 };
    costs[name].microseconds += cpuTimeOf(pid, OWN_TICKS);
    costs[name].peakBytes += peakBytesOf(pid);
  }
  return { ...costs, generator: { microseconds: cpuTimeOf("self", CHILDREN_TICKS) } };
}

function cpuTimeOf(pid, field) {
  const fields = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ").at(-1).split(" ");
  return (Number(fields[field]) + Number(fields[field + 1])) * MICROSECONDS_PER_TICK;
}
