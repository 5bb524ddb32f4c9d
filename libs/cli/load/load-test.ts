// What `ge636 load` does: gathers the settings, runs each scenario on a system, and hands over the report.
import { statSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import type { Command } from "commander";
import { SCENARIO_FILE_BYTES } from "../../limits.js";
import { formatCsv } from "../../load/report/csv.js";
import { formatHtml } from "../../load/report/html.js";
import { REPORT_FORMAT, type Report, type Sweep } from "../../load/report/report.js";
import { pointName } from "../../load/report/tables.js";
import { formatResult } from "../../load/report/text.js";
import { runLoad } from "../../load/run/on-node.js";
import { ProgressBar } from "../../load/run/progress.js";
import type { ScenarioFile } from "../../load/scenario/files.js";
import { flagOf, type Scenario, SETTING_NAMES, SETTINGS, settingValue } from "../../load/scenario/scenario.js";
import { comparingLinkings, parseSweep, type SweepPlan, scenariosOf } from "../../load/scenario/sweep.js";
import { generateWorkload, type Workload } from "../../load/workload/workload.js";
import { messageOf, UserError } from "../../util/errors.js";
import { writeOutputFile } from "../files/files.js";
import { claimOutputs } from "../files/overwrite.js";
import { readProgram } from "../files/sources.js";
import { onInterrupt, withSystem } from "../system.js";
import { readText } from "./files.js";

export async function loadTest(file: string | undefined, command: Command): Promise<void> {
  const { json, out, csv, html } = command.opts();
  const { settings, plan } = await gatherSettings(file, command);
  const scenarios = scenariosOf(settings, plan);
  claimOutputs([out, csv, html]);
  // A later run must not be the first to find that an output is one of its files.
  if (plan?.sweep === "program") for (const scenario of scenarios.slice(1)) await workloadOf(scenario);

  const result = plan ? await runSweep(command, plan, scenarios) : await runOne(command, scenarios[0], "");
  const asJson = `${JSON.stringify(result)}\n`;
  process.stdout.write(json ? asJson : formatResult(result));
  if (out !== undefined) writeOutputFile(out, asJson);
  if (csv !== undefined) writeOutputFile(csv, formatCsv(result));
  if (html !== undefined) writeOutputFile(html, formatHtml(result));
  if (!result.passed) throw new UserError(`the load test failed${json ? ': see "problems" and "thresholds"' : ""}`, 1);
}

/** The file's settings, and over them the flags'. Thresholds add up. */
async function gatherSettings(file: string | undefined, command: Command): Promise<ScenarioFile> {
  const flags = command.opts();
  const { settings, plan, compareLinking }: ScenarioFile =
    file === undefined
      ? { settings: {} }
      : (await import("../../load/scenario/files.js")).parseScenarioFile(readText(file, SCENARIO_FILE_BYTES), file);
  const besideFile = (path: unknown): string =>
    isAbsolute(`${path}`) ? `${path}` : join(dirname(file ?? ""), `${path}`);
  if (settings.program !== undefined) settings.program = besideFile(settings.program);
  if (plan?.sweep === "program") plan.values = plan.values.map(besideFile);

  const given = SETTING_NAMES.filter((name) => flags[name] !== undefined);
  const asked = flags.sweep === undefined ? undefined : parseSweep(flags.sweep);
  if (asked && given.includes(asked.sweep)) throw new UserError("a setting cannot be both swept and given a value");
  const all = {
    ...settings,
    ...Object.fromEntries(given.map((name) => [name, flags[name]])),
    thresholds: [...(settings.thresholds ?? []), ...(flags.threshold ?? [])],
  };
  const sweep = asked ?? (plan && !given.includes(plan.sweep) ? plan : undefined);
  warnOfOverridden(all, plan, sweep);
  return { settings: all, plan: flags.compareLinking || compareLinking ? comparingLinkings(all, sweep) : sweep };
}

/** What was given and has no say, beyond what the report itself can tell. */
function warnOfOverridden(
  settings: Partial<Scenario>,
  inFile: SweepPlan | undefined,
  plan: SweepPlan | undefined,
): void {
  const warn = (text: string): void => console.error(`warning: ${text}`);
  if (inFile && inFile !== plan) warn(`the flags replace the scenario's sweep of ${flagOf(inFile.sweep)}`);
  if (plan && settings[plan.sweep] !== undefined) warn(`the sweep replaces the scenario's ${flagOf(plan.sweep)}`);
  if (settings.program === undefined && plan?.sweep !== "program") return;
  for (const name of SETTING_NAMES.filter((each) => SETTINGS[each].group === "workload" && each in settings)) {
    // Any other value is refused.
    if (settingValue(name, settings[name]) === SETTINGS[name].default)
      warn(`${flagOf(name)} has no effect on your own program`);
  }
}

/** Unless the system is up already, each run starts it afresh, so that no point of the curve has a warmer one. */
async function runSweep(command: Command, plan: SweepPlan, scenarios: Scenario[]): Promise<Sweep> {
  const runs: Report[] = [];
  const stop = new AbortController();
  try {
    for (const [at, scenario] of scenarios.entries()) {
      if (!stop.signal.aborted) runs.push(await runOne(command, scenario, pointName(plan, at), stop));
    }
  } catch (error) {
    if (runs.length === 0) throw error;
    console.error(messageOf(error));
  }
  const passed = runs.length === scenarios.length && runs.every((run) => run.passed);
  return { format: REPORT_FORMAT, ...plan, passed, runs };
}

async function runOne(
  command: Command,
  scenario: Scenario,
  label: string,
  stop = new AbortController(),
): Promise<Report> {
  const bar = new ProgressBar(process.stderr, label);
  // Before any system is started, so that a workload that cannot run is refused at once.
  const workload = await workloadOf(scenario);
  setSystemOptions(command, scenario);
  const work = async (system: Parameters<typeof runLoad>[0]): Promise<Report> => {
    bar.say("installing the workload");
    const removeHandler = onInterrupt(() => stop.abort());
    try {
      return await runLoad(system, scenario, { workload, signal: stop.signal, onProgress: (now) => bar.show(now) });
    } finally {
      removeHandler();
      bar.clear();
    }
  };
  return withSystem(command, work, { separate: true });
}

async function workloadOf(scenario: Scenario): Promise<Workload> {
  const { program, start = "" } = scenario;
  if (program === undefined) return generateWorkload(scenario);
  const parts = readProgram([program]);
  // As for `run`, a folder starts in its segment main.
  const startsInMain = statSync(program).isDirectory() && (start === "" || start.startsWith(":"));
  return { kind: "own", parts, start: startsInMain ? `main${start}` : start };
}

/** A scenario's set-up is asked for as if it had been given by the flags of the same names. */
function setSystemOptions(command: Command, settings: Partial<Scenario>): void {
  for (const name of SETTING_NAMES) {
    if (SETTINGS[name].group === "system") command.setOptionValue(name, settings[name]);
  }
}
