// ge636 load on a real system, whose services are separate OS processes.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, describe, expect, test } from "vitest";
import { Client } from "../../../libs/client/client.js";
import { formatCsv } from "../../../libs/load/report/csv.js";
import { formatHtml } from "../../../libs/load/report/html.js";
import { formatResult } from "../../../libs/load/report/text.js";
import { runLoad } from "../../../libs/load/run/on-node.js";
import { ProgressBar } from "../../../libs/load/run/progress.js";
import { checkScenario } from "../../../libs/load/scenario/check.js";
import { generateWorkload } from "../../../libs/load/workload/workload.js";
import { programFolder } from "../../support/real/cli.js";
import {
  eventsIn,
  ge636,
  hasSignals,
  launchForTest,
  sharedSystem,
  temporaryFolder,
  until,
} from "../../support/real/system.js";

describe("on a system that is up", () => {
  const shared = sharedSystem({ separate: true });
  let system;
  let dataDirectory;
  beforeAll(() => {
    ({ system, dataDirectory } = shared);
  });

  const load = (flags, cwd) => ge636(dataDirectory, ["load", ...flags.split(" ")], { cwd });

  async function whileLinkerIsPaused(work) {
    const { pid } = (await system.health()).find(({ service }) => service === "linker");
    process.kill(pid, "SIGSTOP");
    try {
      return await work();
    } finally {
      process.kill(pid, "SIGCONT");
    }
  }

  test("the counts agree with the log, which has each link once", async () => {
    const after = await system.log.lastSequence();
    const { status, stdout } = await load("--processes 60 --live 25 --segments 5 --links 30 --json");
    const report = JSON.parse(stdout);
    expect([status, report]).toMatchObject([0, { passed: true, finished: 60, links: 1800, peakLive: 25 }]);
    expect(report.system).toMatchObject({ separateProcesses: true, durability: "buffered" });

    const events = await eventsIn(system, { after });
    const ofType = (type) => events.filter((event) => event.type === type);
    const snapped = ofType("LinkSnapped").map(({ process, body }) => `${process} ${body.link.offset}`);
    expect([snapped.length, new Set(snapped).size]).toEqual([1800, 1800]);
    const [linkage, segment, page] = ["Linkage", "Segment", "Page"].map((kind) => ofType(`${kind}Fault`).length);
    expect(report.faults).toEqual({ linkage, segment, page, transfer: 0 });
    const timed = ["link", "link.search", "segment", "page"].map((name) => report.timings[name].count);
    expect(timed).toEqual([1800, ofType("SearchRequested").length, segment, page]);
    expect(report.linksPerSecond * report.seconds).toBeCloseTo(1800, -2);
    const { p50, p99, max } = report.latencyMs;
    expect(0 < p50 && p50 <= p99 && p99 <= max).toBe(true);
  });

  test.runIf(hasSignals)(
    "a linker paused for a second shows in p99, though its processes had yet to ask for a link",
    async () => {
      const after = await system.log.lastSequence();
      const running = await whileLinkerIsPaused(async () => {
        const report = runLoad(system, { rate: 20, duration: 2, links: 10, thresholds: ["p99<900ms"] });
        await until(async () => (await eventsIn(system, { after })).some(({ type }) => type === "ProcessCreated"));
        await sleep(1000);
        return { report };
      });
      const report = await running.report;
      expect(report).toMatchObject({ finished: 40, problems: [], passed: false, rates: { offered: 20, dropped: 0 } });
      expect(report.latencyMs.p99).toBeGreaterThan(990);
    },
  );

  test.runIf(hasSignals)("a stalled system drops arrivals, and the timeout leaves no process behind", async () => {
    const report = await whileLinkerIsPaused(() => runLoad(system, { rate: 50, processes: 10, live: 4, timeout: 1.5 }));
    expect(report).toMatchObject({ passed: false, finished: 0, dropped: 6, rates: { achieved: 0, dropped: 30 } });
    expect(report.problems).toEqual([expect.stringContaining("4 of its processes unfinished, because its timeout")]);
    expect(report.warnings).toContainEqual(expect.stringContaining("6 of 10 arrivals were dropped"));
    const allHaveEnded = async () =>
      (await new Client(system).processes()).every(({ state }) => state === "finished" || state === "killed");
    await until(allHaveEnded);
  });

  test("the report says when the generator itself fell behind", async () => {
    let frozenMs = 800;
    const onProgress = () => {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, frozenMs);
      frozenMs = 0;
    };
    const report = await runLoad(system, { rate: 20, duration: 1, links: 1 }, { onProgress });
    expect(report.generator.fellBehind).toBe(true);
    expect(formatResult(report)).toContain("The generator itself fell behind");
  });

  test("a wrong sum fails the run, and so does a link too few", async () => {
    const settings = { processes: 2, programs: 1 };
    const workload = await generateWorkload(checkScenario(settings));
    const { replacement } = await generateWorkload(checkScenario({ ...settings, upgrade: true }));
    for (const [change, problem] of [
      [{ libraries: workload.libraries.with(0, replacement) }, "a wrong sum of what it linked to"],
      [{ mains: [{ ...workload.mains[0], links: 51 }] }, "its program has 51 links, and the log holds 50"],
    ]) {
      const report = await runLoad(system, settings, { workload: { ...workload, ...change } });
      expect(report).toMatchObject({ passed: false, failed: 2, problems: [expect.stringContaining(problem)] });
    }
  });

  test("an upgrade replaces a library during the run, and every process unsnaps", async () => {
    const after = await system.log.lastSequence();
    const report = await runLoad(system, { processes: 12, live: 4, links: 10, upgrade: true });
    expect(report).toMatchObject({ passed: true, finished: 12, links: 12 * 21 });
    const events = await eventsIn(system, { after });
    const replaced = events.findIndex(({ type, body }) => type === "SegmentInstalled" && body.version.version === 2);
    expect(replaced).toBeGreaterThan(events.findIndex(({ type }) => type === "LinkSnapped"));
    expect(events.slice(replaced).filter(({ type }) => type === "LinksUnsnapped")).toHaveLength(12);
  });

  test("thresholds set the exit status, and no samples is never a pass", async () => {
    const small = "--processes 2 --links 3 --threshold";
    const [met, missed] = await Promise.all([
      load(`${small} max<600s --threshold failed=0`),
      load(`${small} p50<1us --threshold transfer.p99<600s`),
    ]);
    expect([met.status, missed.status]).toEqual([0, 1]);
    expect(met.stdout).toMatch(
      /durability +buffered[\s\S]*machine +\d+ ×[\s\S]*symbol look-up +6 [\s\S]*met +max<600s/,
    );
    expect(missed.stdout).toMatch(/MISSED +p50<1us: it was.*\nMISSED +transfer.p99<600s: there were no samples/);
  });

  test("your own program runs with its daughters, and one that fails is named", async () => {
    const broken = programFolder({ main: "entry main\nmain: call <absent>↑[x]" });
    const [good, bad] = await Promise.all([
      load("--program examples/daughters --processes 3 --json"),
      load(`--program ${broken} --processes 3`),
    ]);
    const { finished, timings, faults } = JSON.parse(good.stdout);
    expect([finished, timings.transfer.count, faults.transfer > 0]).toEqual([3, faults.transfer, true]);
    expect([bad.status, bad.stdout]).toEqual([
      1,
      expect.stringMatching(/3 processes failed.*no segment named "absent"/),
    ]);
  });

  test("a scenario file from Windows, with a flag over it, gives reports that can be compared", async () => {
    const folder = temporaryFolder();
    const read = (name) => readFileSync(join(folder, name), "utf8");
    writeFileSync(join(folder, "s.yaml"), "\ufeffprocesses: 4\r\nsegments: 5\r\nlinks: 10\r\n", "utf16le");
    await Promise.all([
      load("s.yaml --out a.json --csv a.csv --html a.html", folder),
      load("s.yaml --bound --processes 8 --out b.json", folder),
    ]);
    const [names, cells] = read("a.csv").split("\r\n");
    expect(cells.split(",")[names.split(",").indexOf("links")]).toBe("40");
    expect(read("a.html")).toMatch(/<svg[\s\S]*directory search/);
    expect(read("a.html")).not.toMatch(/<script|https?:/);

    const { stdout } = await load("compare a.json b.json --html c.html", folder);
    expect(stdout).toMatch(
      /searches +20 +8 +-60.0% +better[\s\S]*differs +processes: 4 → 8\ndiffers +bound: false → true/,
    );
    expect(read("c.html")).toContain('<td class="better">');
    writeFileSync(join(folder, "new.json"), read("a.json").replace('"format":1', '"format":2'));
    const refusals = await Promise.all(["new.json", "a.csv"].map((name) => load(`compare a.json ${name}`, folder)));
    expect(refusals).toMatchObject([
      { status: 2, stderr: expect.stringContaining("Use a newer ge636") },
      { status: 2, stderr: expect.stringContaining("a.csv is not a report") },
    ]);
  });

  test("a user's text stays text on a page, in a spreadsheet and on a terminal", async () => {
    const report = await runLoad(system, { processes: 1, links: 1 });
    const program = '=1+1,"<img src=x>\x1b[2J';
    const run = { ...report, scenario: { ...report.scenario, program }, problems: [program] };
    for (const result of [run, { format: 1, sweep: "program", values: [program], passed: false, runs: [run] }]) {
      expect(formatHtml(result)).toContain("&#60;img src=x&#62;");
      expect(formatHtml(result)).not.toContain("<img");
      expect(formatCsv(result)).toContain(`,"'=1+1,""<img src=x>`);
      expect(formatResult(result)).not.toContain("\x1b");
    }
  });

  test("the progress bar fits its terminal, and fills", async () => {
    const drawn = [];
    const bar = new ProgressBar({ isTTY: true, columns: 50, write: (text) => drawn.push(text) }, "");
    await runLoad(system, { processes: 2, links: 5 }, { onProgress: (progress) => bar.show(progress) });
    expect(drawn.at(-1).replace("\r\x1b[2K", "")).toMatch(/^█{20} 100%.{24}$/);
  });

  test("Ctrl-C ends the run, and still gives its report", async () => {
    const after = await system.log.lastSequence();
    const { child, ended } = launchForTest(dataDirectory, "load --live 2 --duration 600 --links 2".split(" "));
    await until(async () => (await eventsIn(system, { after })).some(({ type }) => type === "ProcessEnded"));
    child.kill("SIGINT");
    const { status, stdout } = await ended;
    expect([status, stdout]).toEqual([1, expect.stringMatching(/FAILED .* because it was interrupted/)]);
  });

  test("each service offers Prometheus metrics", async () => {
    await runLoad(system, { processes: 1, links: 1 });
    const headers = { authorization: `Bearer ${system.log.connection.access.token}` };
    const services = await system.health();
    expect(services).toHaveLength(5);
    for (const { service, metricsUrl } of services) {
      const text = await (await fetch(metricsUrl, { headers })).text();
      expect(text).toMatch(new RegExp(`ge636_events_total{type="\\w+",service="${service}0?"} [1-9]`));
    }
  });
});

test("a sweep of the core starts a system for each size, and draws page faults against it", async () => {
  const cwd = temporaryFolder();
  const args = "load --processes 3 --segments 4 --links 8 --cpus 2 --sweep core=4,64 --json --html s.html";
  const { runs } = JSON.parse((await ge636(temporaryFolder(), args.split(" "), { cwd })).stdout);
  expect(runs).toMatchObject([4, 64].map((corePages) => ({ links: 24, system: { corePages, cpus: 2 } })));
  expect(runs[0].faults.page).toBeGreaterThan(2 * runs[1].faults.page);
  expect(readFileSync(join(cwd, "s.html"), "utf8")).toContain(`pageFaults at 64: ${runs[1].faults.page}<`);
});

test.each([
  ["--threshold p98<5ms", 'no metric named "p98"'],
  ["--sweep links=1,2 --links 3", "both swept and given"],
  ["--html .", "cannot write .: it is a folder"],
  ["--csv a --out a", "names it twice"],
  ["absent.yaml", "cannot read absent.yaml"],
])("load %s is refused before a system is started", async (flags, message) => {
  const cwd = temporaryFolder();
  const outcome = await ge636(join(cwd, "data"), ["load", ...flags.split(" ")], { cwd });
  expect(outcome).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining(message) });
  expect(existsSync(join(cwd, "data"))).toBe(false);
});
