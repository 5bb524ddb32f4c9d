// A load test from Node. run.ts itself needs no Node, so that the static site can run one too.
import { availableParallelism, cpus, release, totalmem } from "node:os";
import type { System } from "../../runtime/system.js";
import { packageVersion } from "../../util/node/package.js";
import type { Machine, Report } from "../report/report.js";
import type { Scenario } from "../scenario/scenario.js";
import type { LoadOptions } from "./run.js";

export async function runLoad(system: System, given: Partial<Scenario>, options: LoadOptions = {}): Promise<Report> {
  // Loaded late, since the gateway wants only `thisMachine` when it starts.
  const { runLoadFrom } = await import("./run.js");
  return runLoadFrom({ version: packageVersion(), machine: thisMachine() }, system, given, options);
}

export function thisMachine(): Machine {
  return {
    processor: cpus()[0]?.model.trim() || "unknown processor",
    cores: availableParallelism(),
    memoryBytes: totalmem(),
    platform: `${process.platform} ${release().split("-")[0]} ${process.arch}`,
    node: process.version,
  };
}
