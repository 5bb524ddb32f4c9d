// A run, a sweep or a comparison as one self-contained page with charts.

import { flagOf, type SettingValue, summaryOf } from "../scenario/scenario.js";
import { type Axis, fittingAxis, linearAxis, namedAxis, percentileAxis } from "./axis.js";
import { type Bar, lineChart, type Series, shareChart } from "./charts.js";
import { type Comparison, comparisonTable, type Named, remarksOnPair } from "./compare.js";
import { LINKING_FIGURES, linkingTable, linkingVerdicts, runBeside } from "./linking.js";
import { type Markup, markup } from "./markup.js";
import { facts, page, remarks, table, tiles } from "./page.js";
import {
  type Interval,
  isSweep,
  phasesOf,
  type Report,
  STATISTICS,
  type Sweep,
  TIMINGS,
  type TimingName,
} from "./report.js";
import * as tables from "./tables.js";

type Chart = Markup | undefined;

const milliseconds = (values: number[]): Axis => fittingAxis("milliseconds", values);
const seconds = (values: number[]): Axis => linearAxis("seconds from the start", values);
const counting = (title: string) => (values: number[]) => linearAxis(title, values);
const grid = (charts: Chart[]): Markup => markup`<div class="charts">${charts}</div>`;

export function formatHtml(result: Report | Sweep): string {
  return isSweep(result) ? (result.linkings ? linkingPage : sweepPage)(result) : runPage(result);
}

export function formatComparisonHtml(comparison: Comparison, before: Named, after: Named): string {
  const sides = Object.entries({ before: before.result, after: after.result });
  const runs = sides.flatMap(([name, result]) => (isSweep(result) ? [] : [{ name, result }]));
  const sweeps = sides.flatMap(([name, result]) => (isSweep(result) ? [{ name: `${name}: `, result }] : []));
  const charts =
    sweeps.length > 0
      ? sweepCharts(sweeps)
      : [
          percentileChart(
            "A link, by percentile",
            runs.map(({ name, result }) => curveOf(result, "link", name)),
          ),
          throughputChart(runs.map(({ name, result }) => overTime(result, name, (each) => each.linksPerSecond))),
        ];
  const pairs = comparison.pairs.map((pair) => markup`${remarks(remarksOnPair(pair))}${table(comparisonTable(pair))}`);
  const subtitle = `before: ${comparison.before} · after: ${comparison.after}`;
  return page("ge636 load, compared", undefined, subtitle, markup`${grid(charts)}${pairs}`);
}

function runPage(report: Report): string {
  const { latencyMs } = report;
  const conditions = tables.conditionsOf(report);
  const headline = tiles([
    ["links a second", tables.formatNumber(Math.round(report.linksPerSecond))],
    ...(["p50", "p99", "p999", "max"] as const).map((statistic): [string, string] => [
      `a link, ${STATISTICS[statistic]}`,
      `${tables.formatNumber(latencyMs[statistic])} ms`,
    ]),
    [`of ${tables.formatNumber(report.offered)} processes finished`, tables.formatNumber(report.finished)],
  ]);
  const slowest = tables.slowestTable(report);
  const limit = report.limitedBy ? remarks([{ kind: "found", text: report.limitedBy.sentence }]) : undefined;
  const body = markup`${headline}${limit}${remarks(tables.remarksOn(report))}${grid(runCharts(report))}
<h2>Times</h2>${table(tables.timingTable(report))}${slowest && table(slowest)}
<h2>Counts</h2>${facts(tables.resultsOf(report))}
<h2>Conditions</h2>${facts([...conditions, ["started", report.startedAt]])}`;
  return page("ge636 load", report.passed, `${conditions[0][1]}; ${conditions[1][1]}`, body);
}

function runCharts(report: Report): Chart[] {
  const faults: TimingName[] = ["link", "segment", "page"];
  const wholes: TimingName[] = [...faults, "transfer", "linkFromFault"];
  const latencies = (["p50", "p99", "p999", "max"] as const).map((statistic) =>
    overTime(report, STATISTICS[statistic], (each) => each.latencyMs[statistic]),
  );
  const live = [overTime(report, "alive", (each) => each.live)];
  return [
    percentileChart(
      "Faults, by percentile",
      wholes.map((name) => curveOf(report, name)),
    ),
    shareChart(
      "Where the time goes",
      faults.flatMap((name) => barOf(report, name, TIMINGS[name])),
    ),
    throughputChart([overTime(report, "links a second", (each) => each.linksPerSecond)]),
    lineChart({ title: "A link's time during the run", series: latencies, x: seconds, y: milliseconds }),
    percentileChart(
      "A link's phases, by percentile",
      phasesOf("link").map((name) => curveOf(report, name)),
    ),
    lineChart({ title: "Processes alive", series: live, x: seconds, y: counting("processes") }),
  ];
}

function sweepPage(sweep: Sweep): string {
  const bars = sweep.runs.flatMap((run, at) => barOf(run, "link", tables.pointName(sweep, at)));
  const details = sweep.runs.map(
    (run, at) =>
      markup`<details><summary>${tables.pointName(sweep, at)}</summary>${facts(tables.resultsOf(run))}${table(tables.timingTable(run))}</details>`,
  );
  const body = markup`${grid([...sweepCharts([{ name: "", result: sweep }]), shareChart("Where a link's time goes", bars)])}
${table(tables.sweepTable(sweep))}${remarks(tables.remarksOnSweep(sweep))}
<h2>Conditions</h2>${facts(tables.conditionsOfSweep(sweep))}
<h2>Each run</h2>${details}`;
  return page("ge636 load", sweep.passed, `a sweep of ${flagOf(sweep.sweep)} over ${sweep.values.join(", ")}`, body);
}

function linkingPage(sweep: Sweep): string {
  const { x, positionOf } = sweptAxis([sweep]);
  const charts = LINKING_FIGURES.map((figure) => {
    const series = [...new Set(sweep.linkings)].map((linking): Series => {
      const points = sweep.runs.flatMap((run, at): Series["points"] =>
        sweep.linkings?.[at] === linking
          ? [[positionOf(sweep.values[at]), figure.of(run, runBeside(sweep, at, "lazy"))]]
          : [],
      );
      return { name: linking, points: points.sort(([a], [b]) => a - b) };
    });
    return lineChart({ title: figure.chartTitle, series, x, y: counting(figure.title) });
  });
  const body = markup`${remarks([...linkingVerdicts(sweep), ...tables.remarksOnSweep(sweep)])}${grid(charts)}
${table(linkingTable(sweep))}<h2>Conditions</h2>${facts(tables.conditionsOfSweep(sweep))}`;
  return page("ge636 load", sweep.passed, `${[...new Set(sweep.linkings)].join(", ")} linking, side by side`, body);
}

/** The axis of the setting that the sweeps share. */
function sweptAxis(sweeps: Sweep[]): { x(positions: number[]): Axis; positionOf(value: SettingValue): number } {
  const axisTitle = `${flagOf(sweeps[0].sweep)}: ${summaryOf(sweeps[0].sweep)}`;
  const values = [...new Set(sweeps.flatMap((sweep) => sweep.values))];
  const positionOf = (value: SettingValue): number => (typeof value === "number" ? value : values.indexOf(value));
  const x = (positions: number[]): Axis =>
    typeof values[0] !== "number"
      ? namedAxis(axisTitle, values.map(String))
      : (positions.includes(0) ? linearAxis : fittingAxis)(axisTitle, positions);
  return { x, positionOf };
}

/** Each metric against the swept setting, for one sweep or for two of the same setting. */
function sweepCharts(sweeps: { name: string; result: Sweep }[]): Chart[] {
  const setting = flagOf(sweeps[0].result.sweep);
  const { x, positionOf } = sweptAxis(sweeps.map(({ result }) => result));
  const chart = (title: string, y: (values: number[]) => Axis, names: string[]): Chart => {
    const series = sweeps.flatMap(({ name, result }) =>
      tables.metricsNamed(names).map(({ name: metric, of }): Series => {
        const points = result.runs.map((run, at): Series["points"][number] => [positionOf(result.values[at]), of(run)]);
        return { name: name + metric, points: points.sort(([a], [b]) => a - b) };
      }),
    );
    return lineChart({ title: `${title} against ${setting}`, series, x, y });
  };
  const hasArrivals = sweeps[0].result.runs.some((run) => run.model === "arrivals");
  return [
    chart("A link's time", milliseconds, ["link.p50", "link.p99", "link.p99.9"]),
    chart("Throughput", counting("links a second"), ["linksPerSecond"]),
    chart("Page faults", counting("page faults"), ["pageFaults"]),
    hasArrivals ? chart("Processes", counting("a second"), ["offeredRate", "achievedRate", "droppedRate"]) : undefined,
  ];
}

function percentileChart(title: string, series: Series[]): Chart {
  return lineChart({ title, series, x: percentileAxis, y: milliseconds });
}

function throughputChart(series: Series[]): Chart {
  return lineChart({ title: "Throughput during the run", series, x: seconds, y: counting("links a second") });
}

function curveOf(report: Report, timing: TimingName, name: string = TIMINGS[timing]): Series {
  return { name, points: report.timings[timing].curve };
}

function overTime(report: Report, name: string, read: (interval: Interval) => number | null): Series {
  return { name, points: report.timeline.map((interval) => [interval.seconds, read(interval)]) };
}

function barOf(report: Report, timing: TimingName, name: string): Bar[] {
  const parts = phasesOf(timing).map((phase) => ({ name: TIMINGS[phase], share: tables.shareOf(report, phase) ?? 0 }));
  const present = parts.filter(({ share }) => share > 0);
  return present.length > 0 ? [{ name, parts: present }] : [];
}
