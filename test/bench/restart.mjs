// How long a restart takes once the log is long, whether memory grows with it, and what --sync costs.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { writerName } from "../../dist/libs/events/writers.js";
import { connectFromEnvironment } from "../../dist/libs/launcher/open-system.js";
import { runLoad } from "../../dist/libs/load/run/on-node.js";
import { onArrival } from "../../dist/libs/log/discovery.js";
import { digits, ge636, median, whole, withFolder, withSystemUp } from "./support/tools.mjs";

export const title = "Restarts and syncing";

const EVENTS = 10_000_000;
const TARGET_SECONDS = 2;
const ROUND = { processes: 1000, live: 250, segments: 20, links: 200 };
const KILLS_EACH = 3;
const MANY_LIVE = { processes: 10_000, segments: 20, links: 200 };
const MANY_LIVE_TARGET_SECONDS = 3;
/** The shares of all links after which the CPU is killed. */
const KILLED_AFTER = [0.3, 0.6, 0.85];

export async function measure() {
  return [...(await withFolder(measureLongLife)), await withFolder(measureManyLive), ...(await measureSync())];
}

async function measureLongLife(data) {
  const rows = await withSystemUp(data, [], async () => {
    const system = await connectFromEnvironment({ data });
    try {
      const { events, memory } = await fill(system);
      return [await restartsUnderLoad(system, events), memory, await restartWithoutSnapshot(system, data)];
    } finally {
      await system.close();
    }
  });
  const { seconds } = await ge636(data, ["run", "examples/hello"]);
  const method = "`run examples/hello` on that directory once it is stopped: start, run and stop.";
  return [...rows, { what: "A whole cold start on that log", measured: `${digits(seconds)} s`, method }];
}

async function round(system, scenario = ROUND) {
  const report = await runLoad(system, scenario);
  if (!report.passed) throw new Error(report.problems.join("\n"));
  return report;
}

async function fill(system) {
  const megabytes = [];
  let events = 0;
  while (events < EVENTS) {
    events += (await round(system)).events;
    megabytes.push((await system.health()).reduce((sum, { residentBytes }) => sum + residentBytes / 2 ** 20, 0));
    console.error(`  ${whole(events)} events, ${whole(megabytes.at(-1))} MB`);
  }
  const middle = megabytes.length >> 1;
  const peaks = [megabytes.slice(0, middle), megabytes.slice(middle)].map((half) => whole(Math.max(...half)));
  const memory = {
    what: `The services' memory as ${whole(megabytes.length * ROUND.processes)} processes come and go`,
    measured: `${peaks[0]} MB in the first half, ${peaks[1]} MB in the second`,
    method: "The five services' resident memory together, at its highest after a round of that load.",
  };
  return { events, memory };
}

/** From kill -9 until the next copy has its state back and answers calls. */
function secondsToRestart(system, service) {
  return new Promise((resolve) => {
    const startMs = performance.now();
    const stop = onArrival(system.log.connection, service, () => {
      stop();
      resolve((performance.now() - startMs) / 1000);
    });
    process.kill(service.pid, "SIGKILL");
  });
}

async function restartsUnderLoad(system, events) {
  const restarts = [];
  const killEach = async () => {
    for (const service of await system.health()) {
      await whenProcessesEnd(system, ROUND.processes / 20);
      restarts.push({ name: writerName(service), seconds: await secondsToRestart(system, service) });
      console.error(`  ${writerName(service)} restarts in ${digits(restarts.at(-1).seconds)} s`);
    }
  };
  let killing = true;
  const keepLoaded = async () => {
    while (killing) await round(system);
  };
  const killAll = async () => {
    for (let count = 0; count < KILLS_EACH; count++) await killEach();
    killing = false;
  };
  await Promise.all([keepLoaded(), killAll()]);
  const worst = restarts.reduce((one, other) => (other.seconds > one.seconds ? other : one));
  return {
    what: `A service's restart under load, after ${whole(events)} events`,
    measured: `${digits(median(restarts.map(({ seconds }) => seconds)))} s; at worst ${digits(worst.seconds)} s (${worst.name})`,
    target: `about ${TARGET_SECONDS} s`,
    met: worst.seconds <= TARGET_SECONDS,
    method:
      "Rounds of `load --processes 1000 --live 250 --segments 20 --links 200` fill the log under `up`. In further " +
      `rounds each service is killed ${KILLS_EACH} times, and timed from \`kill -9\` until its next copy serves.`,
  };
}

function measureManyLive(data) {
  return withSystemUp(data, [], async () => {
    const system = await connectFromEnvironment({ data });
    try {
      const [, kills] = await Promise.all([round(system, MANY_LIVE), killCpuAsLinksSnap(system)]);
      const seconds = kills.map((kill) => kill.seconds);
      return {
        what: `A killed CPU back at work, with at least ${whole(Math.min(...kills.map(({ live }) => live)))} processes alive`,
        measured: `${digits(median(seconds))} s; at worst ${digits(Math.max(...seconds))} s`,
        target: `${MANY_LIVE_TARGET_SECONDS} s`,
        met: Math.max(...seconds) <= MANY_LIVE_TARGET_SECONDS,
        method:
          `\`load --processes 10000 --segments 20 --links 200\` under \`up\`. The CPU is killed ${kills.length} times ` +
          "along the way, and timed from `kill -9` until its next copy has logged a slice.",
      };
    } finally {
      await system.close();
    }
  });
}

async function killCpuAsLinksSnap(system) {
  const kills = [];
  const seen = { LinkSnapped: 0, ProcessCreated: 0, ProcessEnded: 0 };
  const writers = ["linker", "process"].map((service) => ({ service, partition: 0 }));
  // Only the headers are counted, so that the watcher takes little time from the services.
  const wanted = ({ type }) => {
    if (type in seen) seen[type]++;
    return false;
  };
  for await (const _ of system.log.read({ writers, wanted, follow: true })) {
    if (seen.LinkSnapped < KILLED_AFTER[kills.length] * MANY_LIVE.processes * MANY_LIVE.links) continue;
    const live = seen.ProcessCreated - seen.ProcessEnded;
    kills.push({ live, seconds: await secondsUntilCpuWorks(system) });
    console.error(`  with ${whole(live)} alive, the CPU is back in ${digits(kills.at(-1).seconds)} s`);
    if (kills.length === KILLED_AFTER.length) return kills;
  }
}

async function secondsUntilCpuWorks(system) {
  const cpu = (await system.health()).find(({ service }) => service === "cpu");
  const startMs = performance.now();
  await secondsToRestart(system, cpu);
  const after = await system.log.lastSequence();
  const wanted = ({ type }) => type === "SliceRun";
  for await (const { events } of system.log.read({ after, writers: [cpu], wanted, follow: true })) {
    if (events.length > 0) return (performance.now() - startMs) / 1000;
  }
}

async function whenProcessesEnd(system, count) {
  const after = await system.log.lastSequence();
  const writers = [{ service: "process", partition: 0 }];
  let ended = 0;
  for await (const { events } of system.log.read({ after, writers, follow: true })) {
    ended += events.filter(({ type }) => type === "ProcessEnded").length;
    if (ended >= count) return;
  }
}

async function restartWithoutSnapshot(system, data) {
  const cpu = (await system.health()).find(({ service }) => service === "cpu");
  // Frozen first, so that it cannot write another.
  process.kill(cpu.pid, "SIGSTOP");
  rmSync(join(data, "snapshots", "cpu0.snapshot"));
  return {
    what: "The CPU's restart with its snapshot deleted",
    measured: `${digits(await secondsToRestart(system, cpu))} s`,
    method: "The same, with no load. It folds all of its own events.",
  };
}

async function measureSync() {
  const rows = [];
  for (const [processes, links] of [
    [1, 1000],
    [500, 200],
  ]) {
    const rates = [];
    for (const mode of ["--no-sync", "--sync"]) {
      const args = `load --processes ${processes} --segments 20 --links ${links} --json ${mode}`.split(" ");
      rates.push(JSON.parse((await withFolder((data) => ge636(data, args))).stdout).linksPerSecond);
    }
    rows.push({
      what: `\`--sync\`, with ${processes === 1 ? "one process" : `${processes} processes`}`,
      measured: `${whole(rates[1])} links/s, against ${whole(rates[0])} without`,
      method: `\`load --processes ${processes} --segments 20 --links ${links}\` on a fresh directory. The cost is the disk's.`,
    });
  }
  return rows;
}
