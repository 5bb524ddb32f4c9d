// The programs in test/programs/speed-*, run on a real system and timed by their own events.
import assert from "node:assert/strict";
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { HistoryFile } from "../../../dist/libs/history/index.js";
import { openSystem } from "../../../dist/libs/launcher/open-system.js";
import { BLOB_STREAM } from "../../../dist/libs/log/blob-store.js";
import { STREAM, stateOf } from "../../../dist/libs/log/stream.js";
import { digits, ge636, percent, sum, whole, withSystemUp } from "./tools.mjs";

const PROGRAMS = "test/programs";
const MEASURED_APART = ["speed-loop", "speed-calls", "speed-print"];
const SMALL_PAGES = "speed-pages";
const ROUNDS = /^(rounds: dec +)(\d+)/m;
const LEAST_SECONDS = 1;
/** Past this share of a run, first touches are what it measures, so their time is left out of its rate. */
const MOSTLY_WAITING = 1 / 3;
const PRINTED_LINES = { first: 20_000, long: 100_000 };
const TARGET = { slowestMillions: 35, meanMillions: 110, sieveMegabytes: 4, callsPerSecond: 100_000 };

const expectedOf = (name) => readFileSync(join(PROGRAMS, name, "expected.txt"), "utf8");

/** Runs a program, and times it from its creation to its end. */
export async function logged(data, program, expected) {
  const { process, output, instructions } = JSON.parse((await ge636(data, ["run", program, "--json"])).stdout);
  assert.equal(output, expected, program);
  const path = join(dirname(data), `${process}.history`);
  await ge636(data, ["export", `${process}`, "--out", path]);
  const history = await new HistoryFile(readFileSync(path)).history();
  const ofType = (type) => history.events.filter((event) => event.type === type);
  const seconds = (ofType("ProcessEnded")[0].time - ofType("ProcessCreated")[0].time) / 1e6;
  return { history, slices: ofType("SliceRun"), instructions, seconds, rate: instructions / seconds };
}

/** From the end of each slice that a fault ended to the start of the next. */
function secondsWaiting(slices) {
  const gaps = slices.slice(1).map(({ time, took }, at) => {
    const before = slices[at];
    return ["memory", "fault"].includes(before.body.end) ? Math.max(time - took - before.time, 0) : 0;
  });
  return sum(gaps) / 1e6;
}

/** Raises a program's `rounds` until it runs for long enough. What it prints does not depend on them. */
async function longRun(data, name) {
  const program = join(dirname(data), name);
  cpSync(join(PROGRAMS, name), program, { recursive: true });
  const main = join(program, "main.asm");
  for (;;) {
    const { instructions, seconds, slices } = await logged(data, program, expectedOf(name));
    const waiting = secondsWaiting(slices);
    if (seconds >= LEAST_SECONDS) return { name, instructions, seconds, waiting };
    const times = (1.5 * LEAST_SECONDS) / (seconds - waiting);
    const raised = (_, label, rounds) => label + Math.ceil(rounds * times);
    writeFileSync(main, readFileSync(main, "utf8").replace(ROUNDS, raised));
  }
}

function described({ name, instructions, seconds, waiting }) {
  const leftOut = waiting > MOSTLY_WAITING * seconds;
  const millions = instructions / (leftOut ? seconds - waiting : seconds) / 1e6;
  const share = `${percent(waiting / seconds)} of the run waiting for faults`;
  const note = leftOut ? `, leaving out ${share}` : waiting > 0.05 * seconds ? `, with ${share}` : "";
  return { name, millions, text: `${whole(millions)} million instructions/s${note}` };
}

export async function everyProgram(data) {
  const names = readdirSync(PROGRAMS).filter((name) => name.startsWith("speed-") && !MEASURED_APART.includes(name));
  const results = [];
  for (const name of names) {
    const other = `${data}-small-pages`;
    const run =
      name === SMALL_PAGES
        ? withSystemUp(other, ["--page-size", "64"], () => longRun(other, name))
        : longRun(data, name);
    results.push(described(await run));
  }
  const mean = Math.exp(sum(results.map(({ millions }) => Math.log(millions))) / results.length);
  const slowest = results.reduce((one, other) => (other.millions < one.millions ? other : one));
  const method =
    `Under \`ge636 up\`, from the process's creation to its end, with \`rounds\` raised until that takes ${LEAST_SECONDS} s. ` +
    `An XEC, XED or repeat counts as one instruction. \`${SMALL_PAGES}\` has pages of 64 words.`;
  return [
    {
      what: `the geometric mean of ${results.length} other programs`,
      measured: `${whole(mean)} million instructions/s`,
      target: `at least ${TARGET.meanMillions} million`,
      met: mean >= TARGET.meanMillions,
      method,
    },
    {
      what: `the slowest of them, \`${slowest.name}\``,
      measured: slowest.text,
      target: `at least ${TARGET.slowestMillions} million`,
      met: slowest.millions >= TARGET.slowestMillions,
      method,
    },
    ...results.map(({ name, text }) => ({ what: `\`${name}\``, measured: text, method })),
  ];
}

export async function sieveLog(dataDirectory) {
  const system = await openSystem({ dataDirectory });
  try {
    const stored = async () =>
      sum(
        await Promise.all(
          [STREAM, BLOB_STREAM].map(async (stream) => (await stateOf(system.log.connection, stream)).bytes),
        ),
      );
    const before = await stored();
    await logged(dataDirectory, join(PROGRAMS, "speed-sieve"), expectedOf("speed-sieve"));
    const megabytes = ((await stored()) - before) / 1e6;
    return {
      what: "`speed-sieve`'s log",
      measured: `${digits(megabytes)} MB`,
      target: `under ${TARGET.sieveMegabytes} MB`,
      met: megabytes < TARGET.sieveMegabytes,
      method: "How much JetStream's streams of events and of blobs grow in a run of 20 rounds.",
    };
  } finally {
    await system.close();
  }
}

export async function supervisorCalls(data) {
  const source = readFileSync(join(PROGRAMS, "speed-print", "main.asm"), "utf8");
  const path = join(dirname(data), "main.asm");
  const rateWith = async (lines) => {
    writeFileSync(path, source.replace(/\d+,dl/, `${lines},dl`));
    const expected = Array.from({ length: lines }, (_, at) => `${at + 1}\n`).join("");
    return (2 * lines) / (await logged(data, path, expected)).seconds;
  };
  const [first, long] = [await rateWith(PRINTED_LINES.first), await rateWith(PRINTED_LINES.long)];
  return {
    what: "`speed-print`",
    measured: `${whole(long)} supervisor calls/s; ${whole(first)} in a short first run`,
    target: `at least ${whole(TARGET.callsPerSecond)}`,
    met: long >= TARGET.callsPerSecond,
    method:
      `${whole(2 * PRINTED_LINES.long)} calls that type, from the process's creation to its end, ` +
      `after a first run of ${whole(2 * PRINTED_LINES.first)}.`,
  };
}
