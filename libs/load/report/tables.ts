// A report in words and tables. The terminal and the HTML page both show these, so they always say the same.

import { counted, printable } from "../../util/text.js";
import { flagOf, type Scenario } from "../scenario/scenario.js";
import { parseThreshold } from "../scenario/thresholds.js";
import {
  type Machine,
  METRICS,
  type Metric,
  type Report,
  STATISTIC_NAMES,
  STATISTICS,
  type Sweep,
  TIMING_NAMES,
  TIMINGS,
  type TimingName,
  unfinishedOf,
} from "./report.js";

/** The first column names each row, and the others hold figures. A row that starts with spaces is part of the last. */
export interface Table {
  header: string[];
  rows: string[][];
}

export interface Remark {
  kind: "met" | "missed" | "problem" | "warning" | "differs" | "found";
  text: string;
}

const DURABILITY: Record<string, string> = {
  buffered: "buffered: acknowledged commits survive a crash, but a power cut can lose the last two minutes",
  synced: "synced: each commit is on disk before it is acknowledged",
  unknown: "unknown: as the NATS servers are set up",
};

/** About three significant digits, which is all that the histograms hold. */
export function formatNumber(value: number | null): string {
  if (value === null) return "-";
  const size = Math.abs(value);
  const digits = Number.isInteger(value) || size >= 100 ? 0 : size >= 10 ? 1 : size >= 1 ? 2 : 3;
  return value.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });
}

export function describeMachine({ cores, processor, memoryBytes, platform, node }: Machine): string {
  return `${cores} × ${processor}, ${Math.round(memoryBytes / 2 ** 30)} GB, ${platform}, Node ${node}`;
}

function describeWorkload(scenario: Scenario): string {
  const { program, start, links, segments, skew, callDepth, fanOut, searchDepth, bound, upgrade, seed } = scenario;
  const linking = scenario.eager ? ", linked eagerly" : "";
  if (program !== undefined) return printable(start ? `${program}, from ${start}` : program) + linking;
  return [
    `${counted(links, "link")} a process over ${counted(segments, "segment")}${bound ? " bound into one" : ""}${linking}`,
    scenario.used < 1 && `${percent(scenario.used)} of them used`,
    skew > 0 && `skew ${skew}`,
    `search depth ${searchDepth}`,
    `call depth ${callDepth}`,
    callDepth > 1 && `fan-out ${fanOut}`,
    upgrade && "a library replaced",
    `seed ${seed}`,
  ]
    .filter(Boolean)
    .join(", ");
}

function describeModel({ rate, live, duration, processes }: Scenario): string {
  const lasting = duration ? ` for ${duration} s` : "";
  if (rate) return `arrivals at ${rate} a second${lasting}, timed from their planned start`;
  if (live === undefined || live >= (processes ?? Infinity)) return "all processes alive at once";
  return `${counted(live, "process", "processes")} kept alive${lasting}`;
}

/** What was run, and on what. */
export function conditionsOf({ scenario, system, machine }: Report): [string, string][] {
  const broker = system.natsVersion ? `nats-server ${system.natsVersion}` : "no broker";
  const hosting = system.separateProcesses ? "services as separate OS processes" : "services in one OS process";
  const core = `${counted(system.corePages, "frame")} of ${formatNumber(system.pageWords)} words`;
  return [
    ["workload", describeWorkload(scenario)],
    ["model", describeModel(scenario)],
    ["system", `${hosting}, ${counted(system.cpus, "partition")}, ${core}, ${broker}`],
    ["durability", DURABILITY[system.durability] ?? system.durability],
    ["machine", describeMachine(machine)],
  ];
}

export function resultsOf(report: Report): [string, string][] {
  const { rates, faults, generator } = report;
  const transfers = faults.transfer > 0 ? `, and ${counted(faults.transfer, "shared page transfer")}` : "";
  const ends = [`${formatNumber(report.finished)} finished`, `${formatNumber(report.failed)} failed`];
  if (unfinishedOf(report) > 0) ends.push(`${formatNumber(unfinishedOf(report))} unfinished`);
  const unused = report.unusedLinks ? `; ${formatNumber(report.unusedLinks)} never used` : "";
  if (report.model === "arrivals") ends.push(`${formatNumber(report.dropped)} dropped`);
  const arrivals = `${formatNumber(rates.offered)} offered, ${formatNumber(rates.achieved)} achieved, ${formatNumber(rates.dropped)} dropped`;
  const memory = `services held up to ${formatNumber(Math.round(report.system.peakResidentBytes / 2 ** 20))} MB`;
  return [
    ["processes", `${ends.join(", ")}; up to ${formatNumber(report.peakLive)} alive`],
    ["a second", report.model === "arrivals" ? arrivals : `${formatNumber(rates.achieved)} processes finished`],
    [
      "links",
      `${formatNumber(report.links)} in ${formatNumber(report.seconds)} s: ${formatNumber(report.linksPerSecond)} a second${unused}`,
    ],
    [
      "faults",
      `${formatNumber(faults.linkage)} linkage, ${formatNumber(faults.segment)} segment, ${formatNumber(faults.page)} page${transfers}`,
    ],
    [
      "log",
      `${counted(report.events, "event")}, ${counted(report.searches, "directory search", "directory searches")}; ${memory}`,
    ],
    [
      "generator",
      `${generator.fellBehind ? "fell behind" : "kept up"}: at worst ${formatNumber(generator.maxLateMs)} ms late to start ` +
        `a process, ${formatNumber(generator.maxReadLagMs)} ms to read the log`,
    ],
    ...(report.limitedBy ? [["limit", report.limitedBy.sentence] as [string, string]] : []),
  ];
}

/** The part of all the time of a kind of fault that went in one of its phases. */
export function shareOf(report: Report, phase: TimingName): number | null {
  const total = ({ count, mean }: Report["timings"][TimingName]): number => count * (mean ?? 0);
  const whole = total(report.timings[phase.split(".")[0] as TimingName]);
  return whole > 0 ? total(report.timings[phase]) / whole : null;
}

export function percent(share: number): string {
  return share > 0 && share < 0.001 ? "<0.1%" : `${(share * 100).toFixed(1)}%`;
}

export function timingTable(report: Report): Table {
  const shown = TIMING_NAMES.filter((name) => name === "link" || report.timings[name].count > 0);
  return {
    header: ["milliseconds", "count", ...Object.values(STATISTICS), "share"],
    rows: shown.map((name) => {
      const timing = report.timings[name];
      const share = name.includes(".") ? shareOf(report, name) : null;
      return [
        `${name.includes(".") ? "  " : ""}${TIMINGS[name]}`,
        formatNumber(timing.count),
        ...STATISTIC_NAMES.map((statistic) => formatNumber(timing[statistic])),
        share === null ? "" : percent(share),
      ];
    }),
  };
}

export function slowestTable({ slowest }: Report): Table | undefined {
  const rows = slowest.map(({ event, process, ms }) => [`ge636 why ${event}`, String(process), formatNumber(ms)]);
  return rows.length > 0 ? { header: ["the slowest links", "process", "milliseconds"], rows } : undefined;
}

export function metricsNamed(names: string[]): Metric[] {
  return names.flatMap((name) => METRICS.filter((metric) => metric.name === name));
}

export function titleOf({ name, unit }: Metric): string {
  return unit === "ms" ? `${name} ms` : name;
}

export function sweepTable({ sweep, values, runs }: Sweep): Table {
  const rates = runs.some(({ model }) => model === "arrivals") ? ["achievedRate", "droppedRate"] : [];
  const losses = metricsNamed(["failed", "unfinished"]).filter(({ of }) => runs.some(of));
  const names = [
    "finished",
    ...losses.map(({ name }) => name),
    ...rates,
    "linksPerSecond",
    "link.p50",
    "link.p99",
    "link.p99.9",
    "link.max",
    "pageFaults",
  ];
  const metrics = metricsNamed(names);
  return {
    header: [flagOf(sweep), ...metrics.map(titleOf), "limit"],
    rows: runs.map((run, at) => [
      printable(String(values[at])),
      ...metrics.map((metric) => formatNumber(metric.of(run))),
      limitName(run),
    ]),
  };
}

export function limitName({ limitedBy }: Report): string {
  return limitedBy?.service ?? limitedBy?.cause ?? "";
}

export function remarksOn(report: Report): Remark[] {
  return [
    ...report.warnings.map((text): Remark => ({ kind: "warning", text })),
    ...report.thresholds.map(({ threshold, value, met }): Remark => {
      const { metric, holds } = parseThreshold(threshold);
      const { unit } = metric;
      const but = !met && value !== null && holds(value) ? ", but not every process finished" : "";
      const found = value === null ? "there were no samples" : `it was ${formatNumber(value)} ${unit}`.trim();
      return { kind: met ? "met" : "missed", text: `${threshold}: ${found}${but}` };
    }),
    ...report.problems.map((text): Remark => ({ kind: "problem", text })),
  ];
}

export function pointName(
  { sweep, values, linkings }: Pick<Sweep, "sweep" | "values" | "linkings">,
  at: number,
): string {
  return printable(`${flagOf(sweep)} ${values[at]}${linkings ? `, ${linkings[at]}` : ""}`);
}

export function remarksOnSweep(sweep: Sweep): Remark[] {
  const remarks = sweep.runs.flatMap((run, at) =>
    remarksOn(run).map(({ kind, text }) => ({ kind, text: `with ${pointName(sweep, at)}, ${text}` })),
  );
  if (sweep.runs.length < sweep.values.length) {
    remarks.push({ kind: "problem", text: `the sweep stopped before ${pointName(sweep, sweep.runs.length)}` });
  }
  return remarks;
}

/** Those of the first run, marked where the sweep changes them. */
export function conditionsOfSweep({ runs, sweep, linkings }: Sweep): [string, string][] {
  const varying = linkings ? `${flagOf(sweep)} and the linking vary` : `${flagOf(sweep)} varies`;
  const all = runs.map(conditionsOf);
  return (all[0] ?? []).map(([label, text], row) => {
    const varies = all.some((conditions) => conditions[row][1] !== text);
    return [label, varies ? `${text} (${varying})` : text];
  });
}
