// Conditions such as p99<50ms, which decide whether a run passes.
import { UserError } from "../../util/errors.js";
import { nearest } from "../../util/spelling.js";
import {
  isWholeFigure,
  METRICS,
  type Metric,
  type Report,
  STATISTICS,
  type ThresholdResult,
  TIMING_NAMES,
  TOTAL_METRICS,
} from "../report/report.js";

export interface Threshold {
  text: string;
  metric: Metric;
  holds(value: number): boolean;
}

const COMPARISONS: Record<string, (value: number, limit: number) => boolean> = {
  "<": (value, limit) => value < limit,
  "<=": (value, limit) => value <= limit,
  ">": (value, limit) => value > limit,
  ">=": (value, limit) => value >= limit,
  "=": (value, limit) => value === limit,
  "==": (value, limit) => value === limit,
};

const MICROSECONDS_IN = new Map([
  ["us", 1],
  ["µs", 1],
  ["μs", 1],
  ["ms", 1e3],
  ["s", 1e6],
]);

export function parseThreshold(written: string): Threshold {
  const text = written.trim();
  const parts = /^([\w.-]{1,64})\s*(<=?|>=?|==?)\s*(\d+(?:\.\d+)?|\.\d+)\s*([\p{L}/]*)$/u.exec(text);
  if (!parts) {
    throw new UserError(
      `cannot read the threshold ${JSON.stringify(written)}; write it like 'p99<50ms' or 'linksPerSecond>=20000', in quotes`,
    );
  }
  const [, name, comparison, number, unit] = parts;
  const metric = metricNamed(name);
  const limit = inUnitOf(metric, Number(number), unit.toLowerCase(), text);
  return { text, metric, holds: (value) => COMPARISONS[comparison](value, limit) };
}

export function evaluateThresholds(thresholds: string[], report: Report): ThresholdResult[] {
  return thresholds.map(parseThreshold).map(({ text, metric, holds }) => {
    const value = metric.of(report);
    return { threshold: text, value, met: value !== null && holds(value) && isWholeFigure(metric, report) };
  });
}

/** A bare statistic is a link's. */
function metricNamed(written: string): Metric {
  const letters = (name: string): string => name.toLowerCase().replace(/[-_]/g, "").replace("p99.9", "p999");
  const wanted = letters(written);
  const metric = METRICS.find(({ name }) => letters(name) === wanted || letters(name) === `link.${wanted}`);
  if (metric) return metric;
  const statistics = Object.values(STATISTICS);
  const near = nearest(written, [...statistics, ...METRICS.map(({ name }) => name)]);
  throw new UserError(
    [
      `there is no metric named "${written}"${near ? `; did you mean "${near}"?` : ""}`,
      `  of a link   ${statistics.join(", ")}`,
      `  of others   TIMING.p99 and the like, where TIMING is one of${listed(TIMING_NAMES.slice(1))}`,
      `  totals      one of${listed(TOTAL_METRICS.map(({ name }) => name))}`,
    ].join("\n"),
  );
}

/** On indented lines of their own. */
function listed(names: string[]): string {
  return names.join(", ").replace(/(.{1,76})( |$)/g, "\n    $1");
}

function inUnitOf(metric: Metric, number: number, unit: string, text: string): number {
  const own = MICROSECONDS_IN.get(metric.unit);
  if (own === undefined) {
    if (unit === "" || unit === metric.unit) return number;
    throw new UserError(`in the threshold "${text}", ${metric.name} is a plain number and takes no "${unit}"`);
  }
  const given = MICROSECONDS_IN.get(unit || (metric.unit === "s" ? "s" : ""));
  if (given === undefined) throw new UserError(`in the threshold "${text}", give the time a unit: us, ms or s`);
  return (number * given) / own;
}
