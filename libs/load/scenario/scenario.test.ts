// Settings, scenario files, sweeps and thresholds, as users write them.
import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { checkScenario } from "./check.js";
import { parseScenarioFile } from "./files.js";
import { parseSweep, scenariosOf } from "./sweep.js";
import { parseThreshold } from "./thresholds.js";

test.each([
  [{ processes: 0 }, "processes must be a whole number from 1 to"],
  [{ links: "1.5" }, 'links must be a whole number from 0 to 20000, not "1.5"'],
  [{ segmnets: 3 }, 'did you mean "segments"?'],
  [{ pageSize: 100 }, "page-size must be 64 or 1024"],
  [{ duration: 3 }, "duration needs live"],
  [{ processes: 200_000 }, "can be alive at once"],
  [{ rate: 1e6, duration: 100 }, "rate times duration"],
  [{ links: 20_000, programs: 100 }, "programs times links"],
  [{ program: "x.asm", skew: 1 }, "skew shapes the generated programs"],
  [{ start: "main:main" }, "start is for your own program"],
  [{ thresholds: ["p98<5ms"] }, 'there is no metric named "p98"'],
  [{ thresholds: ["p99<5"] }, "give the time a unit"],
  [{ thresholds: ["links>5ms"] }, 'takes no "ms"'],
  [{ thresholds: ["p99"] }, "cannot read the threshold"],
])("%j is refused", (settings, message) => {
  expect(() => checkScenario(settings)).toThrow(message);
});

test.each([
  ["p99<50ms", "link.p99", 49.9, 50],
  [" P99.9 <= 0.05 s", "link.p99.9", 50, 50.1],
  ["page.waiting.max<500µs", "page.waiting.max", 0.4, 0.6],
  ["links-per-second>=20000/s", "linksPerSecond", 20_000, 19_999],
  ["seconds<1500ms", "seconds", 1.4, 1.6],
  ["dropped=0", "dropped", 0, 1],
])("the threshold %j is on %s", (text, name, passing, failing) => {
  const { metric, holds } = parseThreshold(text);
  expect([metric.name, holds(passing), holds(failing)]).toEqual([name, true, false]);
});

test.each([
  "processes:\u00a01_000\nsearch-depth: 010\nbound: yes\nthresholds: p99<1s\nsweep: core=8,16\n",
  "Processes: 1e3\r\nsearch_depth: '10'\r\nbound: TRUE\r\nthreshold:\r\n  - p99<1s\r\nsweep:\r\n  core: [8, 16]\r\n",
  '{"format": 1, "processes": 1000, "searchDepth": 10, "bound": true, "thresholds": ["p99<1s"], "sweep": {"core": [8, 16]}}',
])("the scenario file %j", (text) => {
  expect(parseScenarioFile(text, "s.yaml")).toEqual({
    settings: { processes: 1000, searchDepth: 10, bound: true, thresholds: ["p99<1s"] },
    plan: { sweep: "core", values: [8, 16] },
  });
});

test.each([
  ["links: 5\nprocesses: many\n", "s.yaml:2: processes must be a whole number"],
  ["fan-out: 2\n\nfanOut: 3\n", "s.yaml:3: fan-out is set twice"],
  ["links: [5\n", "this is not YAML or JSON"],
  ["", "s.yaml:1: a scenario is a set of named settings"],
  ["format: 2\n", "Use a newer ge636"],
  ["sweep:\n  core: [8]\n  cpus: [2]\n", "s.yaml:1: a sweep is one setting"],
])("the scenario file %j is refused", (text, message) => {
  expect(() => parseScenarioFile(text, "s.yaml")).toThrow(message);
});

test.each(readdirSync("examples/load"))("examples/load/%s is a scenario", (name) => {
  const { settings, plan } = parseScenarioFile(readFileSync(`examples/load/${name}`, "utf8"), name);
  expect(scenariosOf(settings, plan)).toHaveLength(plan?.values.length ?? 1);
});

test("every point of a sweep is checked before any is run", () => {
  expect(scenariosOf({}, parseSweep("bound=false,true")).map(({ bound }) => bound)).toEqual([false, true]);
  expect(() => scenariosOf({}, parseSweep("processes=1,200000"))).toThrow("can be alive at once");
  expect(() => parseSweep("links=5,5")).toThrow("links 5 twice");
});
