import Type, { type Static } from "typebox";
import { SETTINGS } from "../../../libs/load/scenario/scenario.js";
import { count, fields, flag, list, optional, text } from "./common.js";

/** A program's path would let a page read this machine's files, and the system's set-up is not a page's to change. */
const offered = Object.entries(SETTINGS).filter(([, { group }]) => group === "model" || group === "workload");

export const Scenario = fields(
  Object.fromEntries(
    offered.map(([name, { group, ...schema }]) => [name, optional(Type.Unsafe<number | boolean>(schema))]),
  ),
);

const Milliseconds = Type.Union([Type.Number(), Type.Null()], { description: "Null where there are no samples." });
const Percentiles = Type.Object({
  p50: Milliseconds,
  p90: Milliseconds,
  p99: Milliseconds,
  p999: Milliseconds,
  max: Milliseconds,
});

export const LoadTest = Type.Object({
  state: Type.Enum(["none", "running", "done", "stopped", "failed"]),
  /** As they were sent. */
  settings: Scenario,
  error: text("Why it failed to run."),
  finished: count("Processes that have ended well."),
  fraction: Type.Number({ description: "How far it has got, from 0 to 1." }),
  links: count("Snapped so far."),
  intervals: Type.Array(
    Type.Object({
      seconds: Type.Number({ description: "From the start of the run to the interval's end." }),
      linksPerSecond: Type.Number(),
      latencyMs: Percentiles,
      live: count("Processes alive at its end."),
    }),
  ),
  result: optional(
    Type.Object(
      {
        passed: flag("Every process ended with the right sum."),
        problems: list(Type.String(), "Each fails the run."),
        warnings: list(Type.String(), "Reasons to doubt the figures."),
        limitedBy: text("What limited the run, in a sentence."),
        slowest: list(
          Type.Object({ event: text("Its LinkSnapped."), process: count("Whose link it was."), ms: Type.Number() }),
          "The ten slowest links, slowest first.",
        ),
        seconds: Type.Number(),
        linksPerSecond: Type.Number(),
        latencyMs: Percentiles,
        timings: Type.Array(
          Type.Object({
            name: text("One with a dot is a phase of the one before the dot."),
            title: Type.String(),
            count: Type.Integer(),
            latencyMs: Percentiles,
          }),
        ),
      },
      { description: "Once it has ended." },
    ),
  ),
});
export type LoadTest = Static<typeof LoadTest>;
