// Runs a load test against a system, and reports on it.
import { Client } from "../../client/client.js";
import type { Configuration } from "../../events/messages.js";
import { writerName } from "../../events/writers.js";
import type { System } from "../../runtime/system.js";
import { UserError } from "../../util/errors.js";
import { type Machine, REPORT_FORMAT, type Report } from "../report/report.js";
import { checkScenario } from "../scenario/check.js";
import { flagOf, type Scenario } from "../scenario/scenario.js";
import { evaluateThresholds } from "../scenario/thresholds.js";
import { generateWorkload, installWorkload, type Workload } from "../workload/workload.js";
import { bottleneckOf } from "./bottleneck.js";
import { Driver, type DriverOptions } from "./driver.js";
import { forEachTiming } from "./histogram.js";
import { problemsOf, warningsOf } from "./remarks.js";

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
  const installed = await installWorkload(client, workload, scenario.eager);
  const after = await system.log.lastSequence();
  const busyBefore = await busyTimes(system);
  const driver = new Driver(client, scenario, installed, options);
  await driver.run(after);

  const { peakResidentBytes } = driver;
  const facts = { ...configuration, ...system.facts, version, peakResidentBytes };
  const report = reportOf(driver, scenario, facts, machine);
  for (const [name, ms] of await busyTimes(system)) {
    const share = (ms - (busyBefore.get(name) ?? 0)) / (1000 * report.seconds);
    report.busy[name] = Number(Math.min(Math.max(share, 0), 1).toFixed(3));
  }
  report.limitedBy = bottleneckOf(report, driver.schedule.totalLateMicroseconds / 1000);
  report.warnings = warningsOf(driver, report);
  report.thresholds = evaluateThresholds(scenario.thresholds, report);
  report.passed = report.problems.length === 0 && report.thresholds.every((verdict) => verdict.met);
  return report;
}

async function busyTimes(system: System): Promise<Map<string, number>> {
  const services = await system.health().catch(() => []);
  return new Map(services.map((service) => [writerName(service), service.busyMs]));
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
    warnings: [],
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
    evictions: measurements.evictions,
    unusedLinks: scenario.eager && scenario.program !== undefined ? null : tracker.unusedLinks,
    slowest: measurements.slowest.links,
    busy: {},
    events: measurements.events,
    generator,
    system,
    machine,
    timings: forEachTiming((name) => measurements.histograms[name].timing()),
    timeline: driver.timeline.intervals,
  };
}
