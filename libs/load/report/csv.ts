// Reports for a spreadsheet: a row for each run, and a column for each setting and metric.

import { SETTING_NAMES } from "../scenario/scenario.js";
import { isSweep, METRICS, type Report, type Sweep, TIMING_NAMES, TOTAL_METRICS } from "./report.js";
import { describeMachine, limitName } from "./tables.js";

type Cell = string | number | boolean | null | undefined;
type Column = [name: string, read: (report: Report) => Cell];

const COLUMNS: Column[] = [
  ["startedAt", (report) => report.startedAt],
  ["passed", (report) => report.passed],
  ...SETTING_NAMES.map((name): Column => [`scenario.${name}`, (report) => report.scenario[name]]),
  ...TOTAL_METRICS.map(({ name, of }): Column => [name, of]),
  ...TIMING_NAMES.map((name): Column => [`${name}.count`, (report) => report.timings[name].count]),
  ...METRICS.filter(({ unit }) => unit === "ms").map(({ name, of }): Column => [`${name} ms`, of]),
  ["generatorFellBehind", (report) => report.generator.fellBehind],
  ["durability", (report) => report.system.durability],
  ["machine", (report) => describeMachine(report.machine)],
  ["limitedBy", limitName],
  ["problems", (report) => report.problems.join("; ")],
  ["warnings", (report) => report.warnings.join(" ")],
];

export function formatCsv(result: Report | Sweep): string {
  const runs = isSweep(result) ? result.runs : [result];
  const rows = [COLUMNS.map(([name]) => name), ...runs.map((run) => COLUMNS.map(([, read]) => read(run)))];
  return rows.map((row) => `${row.map(formatCell).join(",")}\r\n`).join("");
}

function formatCell(cell: Cell): string {
  if (typeof cell !== "string") return String(cell ?? "");
  // A spreadsheet would take a path such as "=1+1" for a formula.
  const text = /^[=+\-@\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
