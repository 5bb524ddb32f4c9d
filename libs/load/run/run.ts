// Runs a load test against a system, and reports on it.
import { Client } from "../../client/client.js";
import type { Configuration } from "../../events/messages.js";
import type { System } from "../../runtime/system.js";
import { UserError } from "../../util/errors.js";
import { type Machine, REPORT_FORMAT, type Report } from "../report/report.js";
import { checkScenario } from "../scenario/check.js";
import { flagOf, type Scenario } from "../scenario/scenario.js";
import { evaluateThresholds } from "../scenario/thresholds.js";
import { generateWorkload, installWorkload, type Workload } from "../workload/workload.js";
import { Driver, type DriverOptions } from "./driver.js";
import { forEachTiming } from "./histogram.js";
import { LATE_MICROSECONDS } from "./schedule.js";

export type { Progress } from "./driver.js";

/** Where the generator runs, for the report to name. */
export interface LoadHost {
  /** Of ge636. */
  version: string;
  machine: Machine;
}

export interface LoadOptions extends DriverOptions {
  /** By default it is generated from the scenario. No file is read here, so a scenario with `program` needs one. */
  workload?: Workload;
}

/** The generator fell behind if this share of its starts was late, or if it was ever this far behind the log. */
const LATE_SHARE = 0.01;
const BEHIND_MICROSECONDS = 500_000;

/** Settings that are left out take their defaults. A run that fails or is stopped still gives its report. */
export async function runLoadFrom(
  { version, machine }: LoadHost,
  system: System,
  given: Partial<Scenario>,
  options: LoadOptions = {},
): Promise<Report> {
  const scenario = checkScenario(given);
  if (scenario.program !== undefined && !options.workload) {
    throw new UserError("a load test of your own program is started from the command line");
  }
  const client = new Client(system);
  const configuration = await client.configuration();
  checkConfiguration(scenario, configuration);
  const workload = options.workload ?? (await generateWorkload(scenario, options.signal));
  const installed = await installWorkload(client, workload);
  const after = await system.log.lastSequence();
  const driver = new Driver(client, scenario, installed, options);
  await driver.run(after);

  const { peakResidentBytes } = driver;
  const facts = { ...configuration, ...system.facts, version, peakResidentBytes };
  const report = reportOf(driver, scenario, facts, machine);
  report.thresholds = evaluateThresholds(scenario.thresholds, report);
  report.passed = report.problems.length === 0 && report.thresholds.every((verdict) => verdict.met);
  return report;
}

/** A report must never name a set-up that it was not measured on. */
function checkConfiguration(scenario: Scenario, { corePages, pageWords, cpus, replacement }: Configuration): void {
  for (const [name, actual] of Object.entries({ core: corePages, pageSize: pageWords, cpus, replacement })) {
    const wanted = scenario[name as keyof Scenario];
    if (wanted !== undefined && wanted !== actual) {
      throw new UserError(`the scenario asks for ${flagOf(name)} ${wanted}, and the running system has ${actual}`);
    }
  }
}

function reportOf(driver: Driver, scenario: Scenario, system: Report["system"], machine: Machine): Report {
  const { schedule, tracker, measurements } = driver;
  const { offered, dropped } = schedule;
  const seconds = Math.max(driver.endTime - driver.startTime, 1) / 1e6;
  const offeringSeconds = scenario.rate ? Math.max(offered, 1) / scenario.rate : seconds;
  const rounded = (value: number): number => Number(value.toFixed(3));
  const generator = {
    fellBehind:
      schedule.lateStarts > offered * LATE_SHARE ||
      Math.max(schedule.maxLateMicroseconds, driver.maxReadLagMicroseconds) > BEHIND_MICROSECONDS,
    lateStarts: schedule.lateStarts,
    maxLateMs: rounded(schedule.maxLateMicroseconds / 1000),
    maxReadLagMs: rounded(driver.maxReadLagMicroseconds / 1000),
  };
  return {
    format: REPORT_FORMAT,
    startedAt: new Date(driver.startTime / 1000).toISOString(),
    scenario,
    model: scenario.rate ? "arrivals" : "live",
    passed: false,
    problems: problemsOf(driver),
    warnings: warningsOf(driver, generator, system),
    thresholds: [],
    offered,
    dropped,
    finished: tracker.finished,
    failed: tracker.failed,
    links: measurements.links,
    seconds: rounded(seconds),
    linksPerSecond: rounded(measurements.links / seconds),
    latencyMs: measurements.histograms.link.percentiles(),
    rates: {
      offered: rounded(offered / offeringSeconds),
      achieved: rounded(tracker.finished / Math.max(seconds, offeringSeconds)),
      dropped: rounded(dropped / offeringSeconds),
    },
    peakLive: driver.peakLive,
    faults: measurements.faults,
    searches: measurements.searches,
    events: measurements.events,
    generator,
    system,
    machine,
    timings: forEachTiming((name) => measurements.histograms[name].timing()),
    timeline: driver.timeline.intervals,
  };
}

function problemsOf({ tracker, cutShort, schedule }: Driver): string[] {
  const problems = [...tracker.failures].map(([reason, { count, process }]) =>
    count === 1 ? `process ${process} failed: ${reason}` : `${count} processes failed, first ${process}: ${reason}`,
  );
  if (cutShort) {
    problems.push(`the run was cut short with ${schedule.live} of its processes unfinished, because ${cutShort}`);
  }
  return problems;
}

function warningsOf(driver: Driver, generator: Report["generator"], system: Report["system"]): string[] {
  const { dropped, offered, maxLive } = driver.schedule;
  const { fellBehind, lateStarts, maxLateMs, maxReadLagMs } = generator;
  return [
    fellBehind &&
      `The generator itself fell behind: ${lateStarts} of ${offered} starts were over ${LATE_MICROSECONDS / 1000} ms ` +
        `late (at worst ${Math.round(maxLateMs)} ms), and it read the log up to ${Math.round(maxReadLagMs)} ms late. ` +
        "The system may have been given less load than planned, or had it in bursts.",
    dropped > 0 &&
      `${dropped} of ${offered} arrivals were dropped, with ${maxLive} alive already. They have no times, so the ` +
        "percentiles are better than the offered load would have seen.",
    driver.cutShort && "Faults and processes that were still waiting are counted with their age at the end.",
    driver.cleanupFailed && "Some of the run's processes may still be alive: see ge636 ps.",
    driver.measurements.backwards > 0 &&
      "The clocks of the services and of NATS differ, so the phases cannot be trusted.",
    !system.natsVersion &&
      "There was no broker: the services and the generator shared one thread and a log in memory, so these figures " +
        "say nothing of the system on NATS.",
    system.natsVersion &&
      !system.separateProcesses &&
      "The services shared one OS process, as they do for a one-off command.",
  ].filter((warning): warning is string => Boolean(warning));
}
