// What fails a run, and what gives reason to doubt its figures.
import type { Report } from "../report/report.js";
import { ineffectiveSettings } from "../scenario/check.js";
import { isThrashing } from "./bottleneck.js";
import type { Driver } from "./driver.js";
import { LATE_MICROSECONDS } from "./schedule.js";

export function problemsOf({ tracker, cutShort, schedule }: Driver): string[] {
  const problems = [...tracker.failures].map(([reason, { count, process }]) =>
    count === 1 ? `process ${process} failed: ${reason}` : `${count} processes failed, first ${process}: ${reason}`,
  );
  if (cutShort) {
    problems.push(`the run was cut short with ${schedule.live} of its processes unfinished, because ${cutShort}`);
  }
  return problems;
}

export function warningsOf(driver: Driver, report: Report): string[] {
  const { generator, system } = report;
  const { dropped, offered, maxLive } = driver.schedule;
  const { fellBehind, lateStarts, maxLateMs, maxReadLagMs } = generator;
  return [
    isThrashing(report) &&
      "The system is thrashing, so a link's time says little: most of the run went in page faults. Raise core.",
    ...ineffectiveSettings(report.scenario),
    !driver.cutShort && boundNotReached(driver, report),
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

/** With both `processes` and `duration`, the one that comes first ends the starts. */
function boundNotReached({ schedule }: Driver, { scenario, seconds }: Report): string | false {
  const { processes, duration, rate, live = Infinity } = scenario;
  if (processes === undefined || duration === undefined || (rate === undefined && live >= processes)) return false;
  if (schedule.offered < processes)
    return `The duration ran out after ${schedule.offered} of the ${processes} processes.`;
  const isShort = rate === undefined ? seconds < duration : processes / rate < duration * (1 - 1e-6);
  return isShort && `All ${processes} processes had started before the duration of ${duration} s was over.`;
}
