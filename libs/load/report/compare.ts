// Sets two reports side by side, and says what besides the figures differs between them.
import { UserError } from "../../util/errors.js";
import { flagOf, SETTING_NAMES, SETTINGS } from "../scenario/scenario.js";
import { isSweep, phasesOf, type Report, type Sweep, TOTAL_METRICS } from "./report.js";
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

/** Two runs of one scenario on one machine commonly differ by this much. */
const NOISE = 0.1;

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
    const other = after.runs[after.values.indexOf(before.values[at])];
    return other ? [[pointName(before, at), run, other]] : [];
  });
  if (pairs.length === 0)
    throw new UserError(`${first} and ${second} have no value of ${flagOf(before.sweep)} in common`);
  return pairs;
}

function changesBetween(first: Report, second: Report): Change[] {
  return COMPARED.flatMap(({ name, better, of }): Change[] => {
    const [before, after] = [of(first), of(second)];
    if (!before && !after) return [];
    if (before === null || after === null) return [{ metric: name, before, after, ratio: null, verdict: "" }];
    const isClear = better !== undefined && Math.abs(after - before) > before * NOISE;
    const verdict = after > before === (better === "higher") ? "better" : "worse";
    return [{ metric: name, before, after, ratio: before ? after / before : null, verdict: isClear ? verdict : "" }];
  });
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
