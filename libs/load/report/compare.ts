// Sets two reports side by side, and says what besides the figures differs between them.
import { UserError } from "../../util/errors.js";
import { flagOf, SETTING_NAMES, SETTINGS } from "../scenario/scenario.js";
import { NOISE } from "./linking.js";
import { isSweep, type Metric, phasesOf, type Report, type Sweep, TOTAL_METRICS, unfinishedOf } from "./report.js";
import { conditionsOf, formatNumber, metricsNamed, pointName, type Remark, type Table, titleOf } from "./tables.js";

export interface Change {
  metric: string;
  before: number | null;
  after: number | null;
  /** After divided by before; null if either is missing, or before is zero. */
  ratio: number | null;
  /** Empty for a change that one run of each cannot tell from noise. */
  verdict: "better" | "worse" | "";
}

export interface Pair {
  /** In a sweep, such as "processes 100". */
  name: string;
  changes: Change[];
  differences: string[];
  cautions: string[];
}

export interface Comparison {
  /** The reports' names. */
  before: string;
  after: string;
  pairs: Pair[];
}

export interface Named {
  name: string;
  result: Report | Sweep;
}

const COMPARED = [
  ...TOTAL_METRICS,
  ...metricsNamed([
    ...["mean", "p50", "p90", "p99", "p99.9", "max"].map((statistic) => `link.${statistic}`),
    ...phasesOf("link").map((phase) => `${phase}.mean`),
    ...["segment", "page", "transfer", "process"].flatMap((timing) => [`${timing}.p50`, `${timing}.p99`]),
  ]),
];

export function compare(before: Named, after: Named): Comparison {
  const pairs = pairUp(before, after).map(([name, ...reports]) => ({
    name,
    changes: changesBetween(...reports),
    differences: differencesBetween(...reports),
    cautions: reports.flatMap(({ problems, warnings }, at) =>
      [...problems, ...warnings].map((text) => `${at === 0 ? "before" : "after"}: ${text}`),
    ),
  }));
  pairs[pairs.length - 1].cautions.push(...unpaired(before, after), ...unpaired(after, before));
  return { before: before.name, after: after.name, pairs };
}

export function comparisonTable({ name, changes }: Pair): Table {
  const rows = changes.map(({ metric, before, after, ratio, verdict }) => {
    const change = ratio === null ? "" : `${ratio >= 1 ? "+" : ""}${((ratio - 1) * 100).toFixed(1)}%`;
    return [titleOf(metricsNamed([metric])[0]), formatNumber(before), formatNumber(after), change, verdict];
  });
  return { header: [name, "before", "after", "change", ""], rows };
}

export function remarksOnPair({ differences, cautions }: Pair): Remark[] {
  return [
    ...differences.map((text): Remark => ({ kind: "differs", text })),
    ...cautions.map((text): Remark => ({ kind: "warning", text })),
  ];
}

/** Sweeps are compared at the values that both have. */
function pairUp(
  { name: first, result: before }: Named,
  { name: second, result: after }: Named,
): [string, Report, Report][] {
  if (!isSweep(before) && !isSweep(after)) return [["", before, after]];
  if (!isSweep(before) || !isSweep(after)) {
    throw new UserError(
      `${isSweep(before) ? first : second} is a sweep and the other is one run; compare two of a kind`,
    );
  }
  if (before.sweep !== after.sweep) {
    throw new UserError(`${first} sweeps ${flagOf(before.sweep)} and ${second} sweeps ${flagOf(after.sweep)}`);
  }
  const pairs = before.runs.flatMap((run, at): [string, Report, Report][] => {
    const other = after.runs[pointNames(after).indexOf(pointName(before, at))];
    return other ? [[pointName(before, at), run, other]] : [];
  });
  if (pairs.length === 0)
    throw new UserError(`${first} and ${second} have no value of ${flagOf(before.sweep)} in common`);
  return pairs;
}

function pointNames(sweep: Sweep): string[] {
  return sweep.runs.map((_, at) => pointName(sweep, at));
}

/** The points that one sweep was to have and the other lacks, which may be just where the other gave out. */
function unpaired({ result: one }: Named, { name, result: other }: Named): string[] {
  if (!isSweep(one) || !isSweep(other)) return [];
  const missing = one.values.map((_, at) => pointName(one, at)).filter((point) => !pointNames(other).includes(point));
  return missing.length > 0 ? [`${name} has no run with ${missing.join("; ")}, so that is not compared`] : [];
}

function changesBetween(first: Report, second: Report): Change[] {
  return COMPARED.flatMap((metric): Change[] => {
    const [before, after] = [metric.of(first), metric.of(second)];
    if (!before && !after) return [];
    const ratio = before && after !== null ? after / before : null;
    const verdict = verdictOn(metric, before, after);
    // A run that left work undone is quicker and cheaper for that, so a figure in its favour means nothing.
    const favoured = verdict === "better" ? second : first;
    return [{ metric: metric.name, before, after, ratio, verdict: isFlattered(metric, favoured) ? "" : verdict }];
  });
}

function verdictOn(
  { better, countsOutcomes, name }: Metric,
  before: number | null,
  after: number | null,
): Change["verdict"] {
  if (better === undefined) return "";
  if (before === null || after === null) return better === "higher" && after === null ? "worse" : "";
  // A count of lost processes is exact, and no noise.
  const noise = countsOutcomes && !name.endsWith("Rate") ? 0 : before * NOISE;
  if (Math.abs(after - before) <= noise) return "";
  return after > before === (better === "higher") ? "better" : "worse";
}

function isFlattered(metric: Metric, report: Report): boolean {
  if (metric.countsOutcomes) return metric.name !== "unfinished" && unfinishedOf(report) > 0;
  const hidesFaults = report.limitedBy?.cause === "core" && metric.name.startsWith("link.");
  return hidesFaults || report.failed + unfinishedOf(report) > 0 || (report.dropped > 0 && metric.better === "lower");
}

function differencesBetween(before: Report, after: Report): string[] {
  const factsOf = (report: Report): [string, unknown][] => [
    ...SETTING_NAMES.filter((name) => SETTINGS[name].group !== "system").map((name): [string, unknown] => [
      flagOf(name),
      report.scenario[name] ?? "not set",
    ]),
    ...conditionsOf(report).filter(([label]) => label === "system" || label === "machine"),
    ["replacement", report.system.replacement],
    ["durability", report.system.durability],
    ["ge636", report.system.version],
  ];
  const later = factsOf(after);
  return factsOf(before).flatMap(([label, value], at) =>
    value === later[at][1] ? [] : [`${label}: ${value} → ${later[at][1]}`],
  );
}
