// The texts that users hand to `load`: scenario files, in YAML or JSON, and saved reports.
import { isMap, isNode, LineCounter, parseDocument } from "yaml";
import { messageOf, newerFormat, UserError } from "../../util/errors.js";
import { printable } from "../../util/text.js";
import { formatCsv } from "../report/csv.js";
import { isSweep, METRICS, NO_PERCENTILES, REPORT_FORMAT, type Report, type Sweep } from "../report/report.js";
import { formatResult } from "../report/text.js";
import { checkThresholds } from "./check.js";
import { flagOf, flagValue, type Scenario, SETTINGS, settingNamed, settingValue } from "./scenario.js";
import { parseSweep, type SweepPlan } from "./sweep.js";

export interface ScenarioFile {
  /** Only those that the file gives. */
  settings: Partial<Scenario>;
  plan?: SweepPlan;
  compareLinking?: boolean;
}

const SCENARIO_FORMAT = 1;
/** Comes with text that is pasted from a web page, and looks like the space that YAML needs. */
const NO_BREAK_SPACE = "\u00a0";

/** Errors start with the file's name and the line. */
export function parseScenarioFile(text: string, name: string): ScenarioFile {
  const lineCounter = new LineCounter();
  // Every value stays text, to be read as the same flag would be. YAML's own rules would make 010 and 1_000 surprises.
  const document = parseDocument(text.replaceAll(NO_BREAK_SPACE, " "), {
    lineCounter,
    prettyErrors: false,
    schema: "failsafe",
  });
  const refusal = (offset: number, message: string): UserError =>
    new UserError(
      `${printable(name)}:${lineCounter.linePos(offset).line}: ${message.split("\n").map(printable).join("\n")}`,
    );
  const [error] = document.errors;
  if (error) throw refusal(error.pos[0], `this is not YAML or JSON: ${error.message}`);
  if (!isMap(document.contents)) throw refusal(0, "a scenario is a set of named settings, such as processes: 100");

  const file: ScenarioFile = { settings: {} };
  for (const { key, value } of document.contents.items) {
    try {
      take(file, String(key), isNode(value) ? value.toJS(document) : "");
    } catch (cause) {
      throw refusal(isNode(key) ? key.range[0] : 0, messageOf(cause));
    }
  }
  return file;
}

function take(file: ScenarioFile, key: string, value: unknown): void {
  const settings: Record<string, unknown> = file.settings;
  if (/^format$/i.test(key)) checkFormat(Number(value), SCENARIO_FORMAT, "the scenario");
  else if (/^sweep$/i.test(key)) file.plan = parseSweep(value);
  else if (/^compare[-_ ]?linking$/i.test(key)) file.compareLinking = flagValue("compare-linking", value);
  else if (/^thresholds?$/i.test(key))
    settings.thresholds = [...(file.settings.thresholds ?? []), ...checkThresholds(value)];
  else {
    const name = settingNamed(key);
    if (name in settings) throw new UserError(`${flagOf(name)} is set twice`);
    settings[name] = settingValue(name, value);
  }
}

export function parseReport(text: string, name: string): Report | Sweep {
  const notReport = new UserError(
    printable(`${name} is not a report of ge636 load; save one with --out FILE or --json`),
  );
  let result: Report | Sweep;
  try {
    result = JSON.parse(text);
  } catch {
    throw notReport;
  }
  if (typeof result?.format !== "number") throw notReport;
  checkFormat(result.format, REPORT_FORMAT, printable(name));
  if (!isComplete(result)) throw notReport;
  return result;
}

/** The first release's reports lack the later fields. */
function fillIn(run: Report): void {
  const noSamples = { count: 0, ...NO_PERCENTILES, curve: [], histogram: "" };
  run.timings.firstInstruction ??= noSamples;
  run.scenario.used ??= SETTINGS.used.default as number;
  run.scenario.eager ??= false;
  run.slowest ??= [];
  run.busy ??= {};
  run.evictions ??= 0;
  if (run.unusedLinks === undefined) run.unusedLinks = 0;
}

/** A report is whole if it can be shown, and each of its figures is a number. */
function isComplete(result: Report | Sweep): boolean {
  try {
    const runs = isSweep(result) ? result.runs : [result];
    runs.forEach(fillIn);
    formatResult(result);
    formatCsv(result);
    const figures = runs.flatMap((run) => [...METRICS.map(({ of }) => of(run)), ...run.timings.link.curve.flat()]);
    return figures.every((value) => value === null || Number.isFinite(value));
  } catch {
    return false;
  }
}

function checkFormat(format: number, known: number, what: string): void {
  if (!(format >= 1)) throw new UserError(`${what} must have a format from 1 to ${known}`);
  if (format > known) throw newerFormat(what, format, known);
}
