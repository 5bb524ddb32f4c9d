// The load test that this gateway runs, one at a time. Its events are in the log; its figures are only here.

import { type Percentiles, type Report, TIMING_NAMES, TIMINGS } from "../../libs/load/report/report.js";
import type { LoadHost } from "../../libs/load/run/run.js";
import { checkScenario } from "../../libs/load/scenario/check.js";
import type { Scenario } from "../../libs/load/scenario/scenario.js";
import type { System } from "../../libs/runtime/system.js";
import { messageOf } from "../../libs/util/errors.js";
import { HttpError } from "./http-errors.js";
import type { LoadTest } from "./schemas/load-test.js";

const NONE: LoadTest = { state: "none", settings: {}, error: "", fraction: 0, finished: 0, links: 0, intervals: [] };

export class LoadTests {
  latest = NONE;
  private lastReport: Report | undefined;
  private stopping = new AbortController();
  private finishing = Promise.resolve();

  constructor(
    private readonly system: System,
    private readonly host: LoadHost,
  ) {}

  start(settings: LoadTest["settings"]): LoadTest {
    if (this.latest.state === "running") throw new HttpError(409, "a load test is running already; stop it first");
    const scenario = checkScenario(settings);
    const test: LoadTest = { ...NONE, state: "running", settings, intervals: [] };
    [this.latest, this.lastReport, this.stopping] = [test, undefined, new AbortController()];
    this.finishing = this.run(test, scenario, this.stopping.signal);
    return test;
  }

  stop(): Promise<void> {
    this.stopping.abort();
    return this.finishing;
  }

  report(): Report {
    if (!this.lastReport) throw new HttpError(404, "there is no report until a load test has ended");
    return this.lastReport;
  }

  private async run(test: LoadTest, scenario: Scenario, signal: AbortSignal): Promise<void> {
    try {
      const { runLoadFrom } = await import("../../libs/load/run/run.js");
      const report = await runLoadFrom(this.host, this.system, scenario, {
        signal,
        onProgress({ fraction, finished, links, seconds, linksPerSecond, latencyMs, live }) {
          Object.assign(test, { fraction, finished, links });
          test.intervals.push({ seconds, linksPerSecond, latencyMs: percentilesOf(latencyMs), live });
        },
      });
      this.lastReport = report;
      Object.assign(test, { finished: report.finished, links: report.links, result: resultOf(report) });
      if (!signal.aborted) test.fraction = 1;
    } catch (error) {
      if (!signal.aborted) test.error = messageOf(error);
    }
    test.state = signal.aborted ? "stopped" : test.error ? "failed" : "done";
  }
}

function percentilesOf({ p50, p90, p99, p999, max }: Percentiles) {
  return { p50, p90, p99, p999, max };
}

function resultOf({
  passed,
  problems,
  warnings,
  seconds,
  linksPerSecond,
  latencyMs,
  timings,
  limitedBy,
  slowest,
}: Report): LoadTest["result"] {
  return {
    passed,
    problems,
    warnings,
    limitedBy: limitedBy?.sentence ?? "",
    slowest,
    seconds,
    linksPerSecond,
    latencyMs: percentilesOf(latencyMs),
    timings: TIMING_NAMES.map((name) => ({
      name,
      title: TIMINGS[name],
      count: timings[name].count,
      latencyMs: percentilesOf(timings[name]),
    })),
  };
}
