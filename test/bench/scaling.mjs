// What each service writes for a link, and what it costs to be sent events that are for someone else.
// docs/internals/log.md works out the limits of many partitions from these.
import { decodeEvents } from "../../dist/libs/events/codec.js";
import { SERVICES } from "../../dist/libs/events/writers.js";
import { openSystem } from "../../dist/libs/launcher/open-system.js";
import { runLoad } from "../../dist/libs/load/run/on-node.js";
import { frameCommit } from "../../dist/libs/log/stream.js";
import { digits, median, whole, withFolder } from "./support/tools.mjs";

export const title = "Reading the log";

const LOAD = { processes: 1000, segments: 20, links: 200 };
const EMPTY_COMMITS = 20_000;
const IDLE_WRITER = { service: "cpu", partition: 9 };

export function measure() {
  return withFolder(async (dataDirectory) => {
    const system = await openSystem({ dataDirectory, separate: true });
    const report = await runLoad(system, LOAD).finally(() => system.close());
    if (!report.passed) throw new Error(report.problems.join("\n"));
    const reading = await openSystem({ dataDirectory, logOnly: true });
    try {
      const written = [];
      for (const service of SERVICES) written.push(await writtenBy(reading.log, service, report.links));
      return [...written, await passingOver(reading.log), await emptyCommits(reading.log)];
    } finally {
      await reading.close();
    }
  });
}

async function writtenBy(log, service, links) {
  let [events, bytes] = [0, 0];
  for await (const { data } of log.readEncoded({ writers: [{ service, partition: 0 }] })) {
    decodeEvents(data, () => ++events < 0);
    bytes += data.length;
  }
  return {
    what: `\`${service}\` writes, for a link`,
    measured: `${digits(events / links)} events, ${whole(bytes / links)} bytes`,
    method: "Its commits after `load --processes 1000 --segments 20 --links 200`, over the number of links.",
  };
}

/** Reads without decoding any event's body. Gives this process's CPU time for each event and for each commit. */
async function microsecondsToRead(log, options) {
  const runs = [];
  for (let run = 0; run < 5; run++) {
    const before = process.cpuUsage();
    let [events, commits] = [0, 0];
    for await (const { size } of log.read({ ...options, wanted: () => false })) {
      events += size;
      commits++;
    }
    const { user, system } = process.cpuUsage(before);
    runs.push({ event: (user + system) / events, commit: (user + system) / commits });
  }
  return { event: median(runs.map(({ event }) => event)), commit: median(runs.map(({ commit }) => commit)) };
}

async function passingOver(log) {
  return {
    what: "Receiving an event and passing it over",
    measured: `${digits((await microsecondsToRead(log, {})).event)} µs`,
    method: "The reader's CPU time for that whole log, read from nats-server; the median of five.",
  };
}

async function emptyCommits(log) {
  const write = () => log.connection.requestOnce(`ge636.log.cpu.${IDLE_WRITER.partition}`, frameCommit({}));
  for (let count = 0; count < EMPTY_COMMITS; count += 100) await Promise.all(Array.from({ length: 100 }, write));
  return {
    what: "Receiving a commit",
    measured: `${digits((await microsecondsToRead(log, { writers: [IDLE_WRITER] })).commit)} µs`,
    method: `The same for ${whole(EMPTY_COMMITS)} commits that hold no events.`,
  };
}
