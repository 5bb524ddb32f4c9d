// What limited a run, in a sentence. docs/reference/load.md gives the rules.
import type { Bottleneck, Report } from "../report/report.js";
import { formatNumber, percent, shareOf } from "../report/tables.js";

/** A service that works this share of the time has a queue most of the time. */
const BUSY_SHARE = 0.5;
/** The generator is to blame if its lateness is this share of the processes' own time. */
const LATENESS_SHARE = 0.25;
/** Arrivals are kept up with if this share of their rate is achieved. */
const KEPT_UP_SHARE = 0.9;

/** Most page faults push another page out, and there are far more of them than links. */
export function isThrashing({ faults, evictions, links }: Pick<Report, "faults" | "evictions" | "links">): boolean {
  return evictions > faults.page / 2 && faults.page > 2 * links;
}

/** @param lateMs the sum of the generator's delays in starting processes. */
export function bottleneckOf(report: Report, lateMs: number): Bottleneck {
  const { faults, evictions, system, generator, rates, timings } = report;
  if (isThrashing(report)) {
    const sentence =
      `Core limited the run: the system is thrashing. ${formatNumber(faults.page)} page faults pushed out ` +
      `${formatNumber(evictions)} pages of a core of ${formatNumber(system.corePages)}, and a link's time leaves those faults out.`;
    return { cause: "core", sentence };
  }
  if (generator.fellBehind && lateMs > LATENESS_SHARE * timings.process.count * (timings.process.mean ?? 0)) {
    const sentence = `The generator limited the run: it started processes up to ${formatNumber(generator.maxLateMs)} ms late.`;
    return { cause: "generator", sentence };
  }
  const [[service, share] = ["", 0]] = Object.entries(report.busy).sort(([, one], [, other]) => other - one);
  const keptUp = report.model === "arrivals" && rates.achieved >= KEPT_UP_SHARE * rates.offered;
  // With no broker, the services wait only for one another.
  if (share >= BUSY_SHARE || (!system.natsVersion && !keptUp)) {
    const sentence = `The processor time of ${service} limited the run: it was at work ${percent(share)} of the time.`;
    return { cause: "service", service, sentence };
  }
  const idle = `no service was at work more than ${percent(share)} of the time`;
  if (keptUp) return { cause: "none", sentence: `Nothing limited the run but the rate asked for: ${idle}.` };
  const commits = shareOf(report, "link.commit");
  const stored = commits === null ? "" : `, and ${percent(commits)} of a link's time went in storing commits`;
  return { cause: "broker", sentence: `The broker's commits limited the run: ${idle}${stored}.` };
}
