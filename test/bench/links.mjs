// Links a second, with 1,000 processes and with 10,000, and a lone link, against bare round trips in the same run.
import { bareRoundTrips } from "./support/bare.mjs";
import { meteredLoads } from "./support/metered-load.mjs";
import { digits, median, whole } from "./support/tools.mjs";

export const title = "Links";

const USUAL = { processes: 1_000, segments: 20, links: 200 };
const CROWD = { ...USUAL, processes: 10_000 };
const LONE = { processes: 1, segments: 1, links: 4_000 };
const ROUNDS = 3;
const MOST_BYTES = 1.5e9;

const commandOf = ({ processes, segments, links }) =>
  `\`ge636 load --processes ${processes} --segments ${segments} --links ${links}\``;
const percent = (share) => `${whole(100 * share)}%`;
const megabytes = (bytes) => `${whole(bytes / 1e6)} MB`;
const sum = (values) => values.reduce((total, value) => total + value, 0);

const METHODS = {
  bare:
    "Two OS processes pass a `LinkageFault` and a `LinkSnapped` to and fro through a fresh JetStream stream on file, " +
    "with the `nats` package, the generated codecs and empty handlers. Every publish is acknowledged. A batch is up " +
    `to 100 events; the rates are with 1,000 round trips under way. 3 s after 1 s of warming up, median of ${ROUNDS}.`,
  usual:
    `${commandOf(USUAL)} on freshly started services, from the first start to the last end, median of ${ROUNDS}. ` +
    "One link in ten also takes a directory search and a segment fault. Commits are buffered.",
  crowd: `${commandOf(CROWD)} on freshly started services, once. All 10,000 are alive together.`,
  lone: `The p50 of ${commandOf(LONE)} on freshly started services, median of ${ROUNDS}.`,
  costs:
    "From `/proc`, over the run with 10,000 processes: each OS process's user and system time, all threads, divided " +
    "by the links; and the sum of the five services' highest resident sizes. The log's size is the stream's.",
};

export async function measure() {
  // Taken in turn, so that a machine whose speed drifts treats baseline and product alike.
  const rounds = [];
  while (rounds.length < ROUNDS) rounds.push(await measureRound());
  const figures = Object.fromEntries(
    Object.keys(rounds[0]).map((name) => [name, median(rounds.map((round) => round[name]))]),
  );
  const [crowd] = await meteredLoads(CROWD);
  return [...bareRows(figures), ...rateRows(figures, crowd.report), loneRow(figures), ...costRows(crowd)];
}

async function measureRound() {
  const batched = (await bareRoundTrips({ processes: USUAL.processes, eventsPerMessage: 100 })).perSecond;
  const unbatched = (await bareRoundTrips({ processes: USUAL.processes, eventsPerMessage: 1 })).perSecond;
  const [{ report }] = await meteredLoads(USUAL);
  const tripMs = (await bareRoundTrips({ processes: 1, eventsPerMessage: 1 })).medianMs;
  const loneMs = (await meteredLoads(LONE))[0].report.latencyMs.p50;
  return { batched, unbatched, tripMs, loneMs, rate: report.linksPerSecond, ...report.latencyMs };
}

function bareRows({ batched, unbatched, tripMs }) {
  return [
    { what: "bare round trips, batched", measured: `${digits(batched)} a second` },
    { what: "bare round trips, one event to a message", measured: `${digits(unbatched)} a second` },
    { what: "a bare round trip, alone", measured: `${digits(tripMs)} ms` },
  ].map((row) => ({ ...row, method: METHODS.bare }));
}

function rateRows({ batched, unbatched, rate, p50, p99 }, crowd) {
  const usual = [
    { what: "links, with 1,000 processes", measured: `${digits(rate)} a second` },
    {
      what: "that rate, of the bare batched one",
      measured: percent(rate / batched),
      target: "at least 20%",
      met: rate >= 0.2 * batched,
    },
    {
      what: "that rate, over the bare unbatched one",
      measured: `${digits(rate / unbatched)} times`,
      target: "at least 3 times",
      met: rate >= 3 * unbatched,
    },
    { what: "a link's time at that rate", measured: `p50 ${digits(p50)} ms, p99 ${digits(p99)} ms` },
  ];
  return [
    ...usual.map((row) => ({ ...row, method: METHODS.usual })),
    {
      what: "links, with 10,000 processes",
      measured: `${digits(crowd.linksPerSecond)} a second, ${percent(crowd.linksPerSecond / rate)}`,
      target: "at least 85% of the rate with 1,000",
      met: crowd.linksPerSecond >= 0.85 * rate,
      method: METHODS.crowd,
    },
  ];
}

function loneRow({ tripMs, loneMs }) {
  return {
    what: "one process alone, a link to a known segment",
    measured: `${digits(loneMs)} ms, ${digits(loneMs / tripMs)} times the bare round trip`,
    target: "at most 2 times",
    met: loneMs <= 2 * tripMs,
    method: METHODS.lone,
  };
}

/** Without /proc there are no CPU times, and the memory is the most that the services reported during the run. */
function costRows({ report, costs, logBytes }) {
  const { "nats-server": server, generator: _generator, ...services } = costs ?? {};
  const bytes = costs ? sum(Object.values(services).map((cost) => cost.peakBytes)) : report.system.peakResidentBytes;
  return [
    {
      what: "memory of all services, with 10,000 processes",
      measured: `${megabytes(bytes)}${server ? `, and nats-server ${megabytes(server.peakBytes)}` : ""}`,
      target: "under 1.5 GB",
      met: bytes < MOST_BYTES,
    },
    ...Object.entries(costs ?? {}).map(([name, { microseconds }]) => ({
      what: `processor time for a link: ${name}`,
      measured: `${(microseconds / report.links).toFixed(1)} µs`,
    })),
    {
      what: "the log, for a link",
      measured: `${whole(logBytes / report.links)} bytes, ${digits(report.events / report.links)} events`,
    },
  ].map((row) => ({ ...row, method: METHODS.costs }));
}
