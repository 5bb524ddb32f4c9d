// The memo's experiment: lazy, eager and bound linking side by side.
import { flagOf } from "../scenario/scenario.js";
import { type Linking, type Report, type Sweep, unfinishedOf } from "./report.js";
import { formatNumber, pointName, type Remark, type Table } from "./tables.js";

/** Two runs of one scenario on one machine commonly differ by this much. */
export const NOISE = 0.1;

interface Figure {
  title: string;
  chartTitle: string;
  of(run: Report, lazy: Report | undefined): number | null;
}

const isWhole = (run: Report): boolean => run.failed + unfinishedOf(run) === 0;

export const LINKING_FIGURES: Figure[] = [
  {
    title: "first instruction ms",
    chartTitle: "Time to the first instruction (median)",
    of: (run) => run.timings.firstInstruction.p50,
  },
  { title: "total s", chartTitle: "Total time", of: (run) => (isWhole(run) ? run.seconds : null) },
  {
    title: "faults",
    chartTitle: "Linkage, segment and page faults",
    of: ({ faults }) => faults.linkage + faults.segment + faults.page,
  },
  { title: "snapped", chartTitle: "Links snapped", of: (run) => run.links },
  // Using a snapped link leaves no event, so for a user's program only the lazy run shows which were used.
  {
    title: "never used",
    chartTitle: "Links snapped and never used",
    of: (run, lazy) => run.unusedLinks ?? (lazy && isWhole(lazy) ? Math.max(0, run.links - lazy.links) : null),
  },
];

/** The run that has another linking and the same value of the swept setting. */
export function runBeside({ values, linkings, runs }: Sweep, at: number, linking: Linking): Report | undefined {
  return runs.find((_, other) => values[other] === values[at] && linkings?.[other] === linking);
}

export function linkingTable(sweep: Sweep): Table {
  const rows = sweep.runs.map((run, at) => {
    const figures = LINKING_FIGURES.map((figure) => formatNumber(figure.of(run, runBeside(sweep, at, "lazy"))));
    return [pointName(sweep, at), formatNumber(run.finished), ...figures];
  });
  return { header: ["", "finished", ...LINKING_FIGURES.map(({ title }) => title)], rows };
}

/** Where lazy linking wins and loses against each of the others, in total time. */
export function linkingVerdicts(sweep: Sweep): Remark[] {
  const others = [...new Set(sweep.linkings)].filter((linking) => linking !== "lazy");
  return others.flatMap((other) => {
    const values: Record<string, unknown[]> = { beats: [], "is level with": [], "loses to": [] };
    for (const [at, lazy] of sweep.runs.entries()) {
      const run = sweep.linkings?.[at] === "lazy" ? runBeside(sweep, at, other) : undefined;
      if (!run || !isWhole(run) || !isWhole(lazy)) continue;
      const isLevel = Math.abs(run.seconds - lazy.seconds) <= NOISE * lazy.seconds;
      values[isLevel ? "is level with" : lazy.seconds < run.seconds ? "beats" : "loses to"].push(sweep.values[at]);
    }
    return Object.entries(values)
      .filter(([, list]) => list.length > 0)
      .map(
        ([verdict, list]): Remark => ({
          kind: "found",
          text: `in total time, lazy ${verdict} ${other} with ${flagOf(sweep.sweep)} ${list.join(", ")}`,
        }),
      );
  });
}
