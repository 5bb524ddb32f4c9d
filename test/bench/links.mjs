// Links a second, with 1,000 processes and with 10,000, and a lone link, against yardsticks in the same run.
import { bareRoundTrips } from "./support/bare.mjs";
import { FIRST_RELEASE, withFirstRelease } from "./support/first-release.mjs";
import { commandOf, load, meteredLoads, residentBytesOf } from "./support/metered-load.mjs";
import { digits, median, megabytes, percent, sum, whole, withFolder } from "./support/tools.mjs";

export const title = "Links";

const USUAL = { processes: 1_000, segments: 20, links: 200 };
const CROWD = { ...USUAL, processes: 10_000 };
const LONE = { processes: 1, segments: 1, links: 4_000 };
const ROUNDS = 3;

const METHODS = {
  bare:
    "Two OS processes pass a `LinkageFault` and a `LinkSnapped` to and fro through a fresh JetStream stream on file, " +
    "with the `nats` package, protobuf and empty handlers. Every publish is acknowledged. A batch is up " +
    `to 100 events; the rates are with 1,000 round trips under way. 3 s after 1 s of warming up, median of ${ROUNDS}.`,
  usual:
    `${commandOf(USUAL)} on freshly started services, from the first start to the last end, median of ${ROUNDS}. ` +
    `One link in ten also takes a directory search and a segment fault. The first release is ${FIRST_RELEASE}.`,
  crowd: `${commandOf(CROWD)} on freshly started services, once. All 10,000 are alive together.`,
  lone: `The p50 of ${commandOf(LONE)} on freshly started services, median of ${ROUNDS}.`,
  costs:
    "From `/proc`, over the run with 10,000 processes: each OS process's user and system time, all threads, divided " +
    "by the links; and the sum of the five services' highest resident sizes. The log's size is the stream's.",
};

export async function measure() {
  // Taken in turn, so that a machine whose speed drifts treats yardsticks and product alike.
  const rounds = [];
  await withFirstRelease(async (firstRelease) => {
    while (rounds.length < ROUNDS) rounds.push(await measureRound(firstRelease));
  });
  const figures = Object.fromEntries(
    Object.keys(rounds[0]).map((name) => [name, median(rounds.map((round) => round[name]))]),
  );
  const [crowd] = await meteredLoads(CROWD);
  return [...bareRows(figures), ...rateRows(figures), loneRow(figures), ...crowdRows(crowd, figures.rate)];
}

async function measureRound(firstRelease) {
  const batched = (await bareRoundTrips({ processes: USUAL.processes, eventsPerMessage: 100 })).perSecond;
  const before = firstRelease ? (await withFolder((data) => load(data, USUAL, firstRelease))).linksPerSecond : 0;
  const report = await withFolder((data) => load(data, USUAL));
  const tripMs = (await bareRoundTrips({ processes: 1, eventsPerMessage: 1 })).medianMs;
  const loneMs = (await withFolder((data) => load(data, LONE))).latencyMs.p50;
  return { batched, before, tripMs, loneMs, rate: report.linksPerSecond, ...report.latencyMs };
}

function bareRows({ batched, tripMs }) {
  return [
    { what: "bare round trips, batched", measured: `${digits(batched)} a second` },
    { what: "a bare round trip, alone", measured: `${digits(tripMs)} ms` },
  ].map((row) => ({ ...row, method: METHODS.bare }));
}

function rateRows({ batched, before, rate, p50, p99 }) {
  const overFirstRelease = {
    what: "that rate, over the first release's",
    measured: `${digits(rate / before)} times (${digits(before)} a second)`,
    target: "at least 2 times",
    met: rate >= 2 * before,
  };
  return [
    { what: "links, with 1,000 processes", measured: `${digits(rate)} a second` },
    ...(before ? [overFirstRelease] : []),
    {
      what: "that rate, of the bare batched one",
      measured: percent(rate / batched),
      target: "at least 30%",
      met: rate >= 0.3 * batched,
    },
    { what: "a link's time at that rate", measured: `p50 ${digits(p50)} ms, p99 ${digits(p99)} ms` },
  ].map((row) => ({ ...row, method: METHODS.usual }));
}

function loneRow({ tripMs, loneMs }) {
  return {
    what: "one process alone, a link to a known segment",
    measured: `${digits(loneMs)} ms, ${digits(loneMs / tripMs)} times the bare round trip`,
    target: "at most 1.5 times",
    met: loneMs <= 1.5 * tripMs,
    method: METHODS.lone,
  };
}

function crowdRows(run, usualRate) {
  const { report, costs = {}, logBytes } = run;
  const { services, server } = residentBytesOf(run);
  const perLink = (name) => (costs[name]?.microseconds ?? 0) / report.links;
  const singles = sum(["pager", "directory", "process"].map(perLink));
  const times = Object.keys(costs).map((name) => `${name} ${perLink(name).toFixed(1)}`);
  const timeRows = [
    { what: "processor time for a link, in µs", measured: times.join(", ") },
    {
      what: "of that, pager, directory and process",
      measured: `${singles.toFixed(1)} µs`,
      target: "3 µs",
      met: singles <= 3,
    },
  ];
  const costRows = [
    {
      what: "memory of all services, with 10,000 processes",
      measured: `${megabytes(services)}${server ? `, and nats-server ${megabytes(server)}` : ""}`,
      target: "at most 600 MB",
      met: services <= 600e6,
    },
    ...(times.length > 0 ? timeRows : []),
    {
      what: "the log, for a link",
      measured: `${whole(logBytes / report.links)} bytes, ${digits(report.events / report.links)} events`,
      target: "at most 250 bytes",
      met: logBytes <= 250 * report.links,
    },
  ];
  const rate = `${digits(report.linksPerSecond)} a second, ${percent(report.linksPerSecond / usualRate)} of that with 1,000`;
  return [
    { what: "links, with 10,000 processes", measured: rate, method: METHODS.crowd },
    ...costRows.map((row) => ({ ...row, method: METHODS.costs })),
  ];
}
