// No table, CSV, threshold or comparison looks better than the run was, and no setting is ignored without a word.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { checkScenario, ineffectiveSettings } from "../scenario/check.js";
import { parseReport } from "../scenario/files.js";
import { flagOf, SETTINGS } from "../scenario/scenario.js";
import { evaluateThresholds } from "../scenario/thresholds.js";
import { generateSources } from "../workload/sources.js";
import { compare } from "./compare.js";
import { formatCsv } from "./csv.js";
import { formatHtml } from "./html.js";
import { formatResult } from "./text.js";

const whole = parseReport(readFileSync("test/fixtures/load-reports/first-release.json", "utf8"), "it");
const holds = (property) => fc.assert(property, { seed: 636 });

/** A run that lost processes, and was quicker and cheaper for it. */
const lossy = fc
  .record({ finished: fc.nat(2), failed: fc.nat(3), unfinished: fc.nat(3) })
  .filter(({ failed, unfinished }) => failed + unfinished > 0)
  .map(({ finished, failed, unfinished }) => ({
    unfinished,
    report: {
      ...whole,
      ...{ finished, failed, offered: finished + failed + unfinished },
      ...{ seconds: whole.seconds / 9, searches: 1, linksPerSecond: whole.linksPerSecond * 9 },
      timings: { ...whole.timings, link: { ...whole.timings.link, p99: 0.001 } },
    },
  }));

test("a report of the first release opens, and can be shown", () => {
  expect(formatResult(whole)).toContain("3 finished, 0 failed");
  expect(formatHtml(whole)).toContain("<svg");
});

test("lost processes are counted in the CSV and in a sweep's table", () => {
  holds(
    fc.property(lossy, ({ report, unfinished }) => {
      const [names, cells] = formatCsv(report)
        .split("\r\n")
        .map((line) => line.split(","));
      const counts = ["finished", "failed", "unfinished"].map((name) => cells[names.indexOf(name)]);
      expect(counts).toEqual([report.finished, report.failed, unfinished].map(String));
      const table = formatResult({ format: 1, sweep: "core", values: [8, 9], passed: false, runs: [whole, report] });
      expect([/ failed /.test(table), / unfinished /.test(table)]).toEqual([report.failed > 0, unfinished > 0]);
    }),
  );
});

test("such a run meets no threshold on its times or costs, and is never better than a whole one", () => {
  holds(
    fc.property(lossy, ({ report }) => {
      const thresholds = ["p99<1s", "seconds<99", "searches<9", "linksPerSecond>1", "failed=0"];
      expect(evaluateThresholds(thresholds, report).filter(({ met }) => met)).toEqual([]);
      const verdicts = (before, after) =>
        new Set(
          compare({ name: "a", result: before }, { name: "b", result: after }).pairs[0].changes.map(
            ({ verdict }) => verdict,
          ),
        );
      expect(verdicts(whole, report)).toEqual(new Set(["", "worse"]));
      expect(verdicts(report, whole)).toEqual(new Set(["", "better"]));
    }),
  );
});

test("a comparison of sweeps names the points that one of them never reached", () => {
  const sweep = (runs) => ({ format: 1, sweep: "core", values: [64, 8], passed: true, runs });
  const { pairs } = compare({ name: "a", result: sweep([whole, whole]) }, { name: "b", result: sweep([whole]) });
  expect(pairs[0].cautions).toContain("b has no run with core 8, so that is not compared");
});

test("a setting of the workload changes the programs, or is said to have no effect", () => {
  const values = {
    used: [0.01, 0.5, 0.99],
    skew: [3],
    callDepth: [0, 3],
    fanOut: [1, 5],
    programs: [1, 20],
    upgrade: [true],
  };
  const change = fc.constantFrom(
    ...Object.entries(values).flatMap(([name, list]) => list.map((value) => [name, value])),
  );
  const others = fc.record({
    processes: fc.constantFrom(2, 10),
    segments: fc.constantFrom(1, 4),
    links: fc.constantFrom(0, 1, 2, 3, 20),
    callDepth: fc.constantFrom(0, 1, 2),
  });
  holds(
    fc.property(others, change, (settings, [name, value]) => {
      const [usual, changed] = [SETTINGS[name].default, value].map((each) =>
        checkScenario({ ...settings, [name]: each }),
      );
      const isSame = JSON.stringify(generateSources(usual)) === JSON.stringify(generateSources(changed));
      if (isSame) expect(ineffectiveSettings(changed).join()).toContain(`setting ${flagOf(name)} `);
    }),
  );
});

test.each([
  { processes: 2, duration: 6 },
  { processes: 2, live: 2, duration: 6 },
])("%j is warned of", (settings) => {
  expect(ineffectiveSettings(checkScenario(settings))).toEqual([expect.stringContaining("duration 6")]);
});
