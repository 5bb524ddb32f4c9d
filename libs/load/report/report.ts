// What a load test found, as plain JSON, and the names by which thresholds, tables and charts reach its figures.
import type { Configuration } from "../../events/messages.js";
import type { Scenario, SettingName, SettingValue } from "../scenario/scenario.js";

export const REPORT_FORMAT = 1;

/** Everything that is timed, with its title. A name with a dot is a phase of the name before the dot. */
export const TIMINGS = {
  link: "link",
  "link.start": "its process's start",
  "link.waiting": "waiting",
  "link.search": "directory search",
  "link.makingKnown": "making known",
  "link.lookUp": "symbol look-up",
  "link.commit": "commit",
  linkFromFault: "link, from its fault",
  segment: "segment fault",
  "segment.waiting": "waiting",
  "segment.connecting": "connecting",
  "segment.commit": "commit",
  page: "page fault",
  "page.waiting": "waiting",
  "page.loading": "loading",
  "page.commit": "commit",
  transfer: "shared page transfer",
  start: "process start",
  firstInstruction: "first instruction",
  process: "whole process",
} as const;
export type TimingName = keyof typeof TIMINGS;
export const TIMING_NAMES = Object.keys(TIMINGS) as TimingName[];

/** Milliseconds; null where there are no samples. */
export interface Percentiles {
  p50: number | null;
  p90: number | null;
  p99: number | null;
  p999: number | null;
  max: number | null;
  mean: number | null;
}
export const NO_PERCENTILES: Percentiles = { p50: null, p90: null, p99: null, p999: null, max: null, mean: null };
export type Statistic = keyof Percentiles;
export const STATISTICS: Record<Statistic, string> = {
  mean: "mean",
  p50: "p50",
  p90: "p90",
  p99: "p99",
  p999: "p99.9",
  max: "max",
};
export const STATISTIC_NAMES = Object.keys(STATISTICS) as Statistic[];

export interface Timing extends Percentiles {
  count: number;
  /** Pairs of a percentile and its milliseconds, closer together towards the tail. */
  curve: [number, number][];
  /** Of microseconds, in HdrHistogram's compressed base64 form. */
  histogram: string;
}

export interface Interval {
  /** Seconds from the start of the run to the interval's end. */
  seconds: number;
  linksPerSecond: number;
  /** Of the links that ended in it. */
  latencyMs: Percentiles;
  /** At its end. */
  live: number;
}

/** The figures that are counts and rates. */
export interface Totals {
  offered: number;
  dropped: number;
  /** Ended with exit code 0, and so with the right sum. */
  finished: number;
  failed: number;
  /** LinkSnapped events in the log. */
  links: number;
  linksPerSecond: number;
  /** From the first planned start to the last end. */
  seconds: number;
}

export interface ThresholdResult {
  threshold: string;
  /** Milliseconds for a time; null if there were no samples. */
  value: number | null;
  met: boolean;
}

export interface SlowLink {
  /** Its LinkSnapped, or its fault if the run ended first, as `ge636 why` takes it. */
  event: string;
  process: number;
  ms: number;
}

export interface Bottleneck {
  cause: "service" | "broker" | "generator" | "core" | "none";
  /** Such as "cpu0". */
  service?: string;
  sentence: string;
}

export type Linking = "lazy" | "eager" | "bound";

export interface Machine {
  processor: string;
  cores: number;
  memoryBytes: number;
  platform: string;
  node: string;
}

export interface Report extends Totals {
  format: typeof REPORT_FORMAT;
  startedAt: string;
  scenario: Scenario;
  model: "live" | "arrivals";
  /** No problem, and every threshold met. */
  passed: boolean;
  /** Each of these fails the run. */
  problems: string[];
  /** Reasons to doubt the figures. */
  warnings: string[];
  thresholds: ThresholdResult[];
  /** Of a link as a whole. */
  latencyMs: Percentiles;
  /** Processes a second. */
  rates: { offered: number; achieved: number; dropped: number };
  peakLive: number;
  /** Fault events in the log. */
  faults: { linkage: number; segment: number; page: number; transfer: number };
  searches: number;
  evictions: number;
  /** Links that finished processes snapped and never used. Null for a user's program, linked eagerly. */
  unusedLinks: number | null;
  slowest: SlowLink[];
  /** By service instance, the share of the run in which it was at work. */
  busy: Record<string, number>;
  /** The first release's reports lack it. */
  limitedBy?: Bottleneck;
  events: number;
  timings: Record<TimingName, Timing>;
  timeline: Interval[];
  /** How late the generator was, at worst, in starting a process and in reading the log. */
  generator: { fellBehind: boolean; lateStarts: number; maxLateMs: number; maxReadLagMs: number };
  system: Configuration & {
    separateProcesses: boolean;
    durability: string;
    natsVersion: string;
    version: string;
    /** The most that the services held together at any look. nats-server is not among them. */
    peakResidentBytes: number;
  };
  /** Where the generator ran. */
  machine: Machine;
}

export interface Sweep {
  format: typeof REPORT_FORMAT;
  sweep: SettingName;
  values: SettingValue[];
  /** If linkings are compared, that of each run. */
  linkings?: Linking[];
  passed: boolean;
  /** One for each value, unless the sweep was interrupted. */
  runs: Report[];
}

export function isSweep(result: Report | Sweep): result is Sweep {
  return "sweep" in result;
}

export interface Metric {
  /** As a threshold spells it. */
  name: string;
  unit: "ms" | "s" | "/s" | "";
  /** Which way is an improvement, if either is. */
  better?: "lower" | "higher";
  /** It counts how processes ended, so a failure does not make it too good. */
  countsOutcomes?: boolean;
  /** Null where the run gave no samples. */
  of(report: Report): number | null;
}

/** Started, and still alive when the run was cut short. */
export function unfinishedOf({ offered, dropped, finished, failed }: Totals): number {
  return offered - dropped - finished - failed;
}

/** A process that fails or is cut short leaves work undone, and the times and costs of that are missing. */
export function isWholeFigure(metric: Metric, report: Report): boolean {
  return unfinishedOf(report) === 0 && (report.failed === 0 || metric.countsOutcomes === true);
}

function total(name: string, unit: Metric["unit"], of: Metric["of"], better?: Metric["better"]): Metric {
  return { name, unit, better, of };
}

const outcome = (...parts: Parameters<typeof total>): Metric => ({ ...total(...parts), countsOutcomes: true });

export const TOTAL_METRICS: Metric[] = [
  total("linksPerSecond", "/s", (report) => (report.links ? report.linksPerSecond : null), "higher"),
  total("seconds", "s", (report) => report.seconds, "lower"),
  total("links", "", (report) => report.links),
  outcome("finished", "", (report) => report.finished),
  outcome("failed", "", (report) => report.failed, "lower"),
  outcome("dropped", "", (report) => report.dropped, "lower"),
  outcome("offeredRate", "/s", (report) => report.rates.offered),
  outcome("achievedRate", "/s", (report) => report.rates.achieved, "higher"),
  outcome("droppedRate", "/s", (report) => report.rates.dropped, "lower"),
  total("searches", "", (report) => report.searches, "lower"),
  total("segmentFaults", "", (report) => report.faults.segment, "lower"),
  total("pageFaults", "", (report) => report.faults.page, "lower"),
  outcome("unfinished", "", unfinishedOf, "lower"),
  total("unusedLinks", "", (report) => report.unusedLinks, "lower"),
];

export function timingMetric(timing: TimingName, statistic: Statistic): Metric {
  const name = `${timing}.${STATISTICS[statistic]}`;
  return { name, unit: "ms", better: "lower", of: (report) => report.timings[timing][statistic] };
}

export const METRICS: Metric[] = [
  ...TOTAL_METRICS,
  ...TIMING_NAMES.flatMap((timing) => STATISTIC_NAMES.map((statistic) => timingMetric(timing, statistic))),
];

export function phasesOf(timing: TimingName): TimingName[] {
  return TIMING_NAMES.filter((name) => name.startsWith(`${timing}.`));
}
