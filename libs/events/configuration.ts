import { type Draft, draft, type Event, type Header } from "./event.js";
import type { Configuration } from "./messages.js";
import { partitionOf } from "./writers.js";

export const REPLACEMENTS = ["clock", "fifo", "random"] as const;

/** Frames cost nothing until they are used, so the default core has room for 10,000 processes at either page size. */
export const DEFAULT_CONFIGURATION: Configuration = {
  corePages: 2 ** 19,
  pageWords: 1024,
  cpus: 1,
  replacement: "clock",
};

/** A service's state is the fold of its own events alone, so each logs its own copy of the set-up. */
export function onSystemConfigured(_state: unknown, event: Event<"SystemConfigured">): Draft[] {
  return [draft("Configured", event.body)];
}

/** `Rules.concerns` for a service that has an instance in each partition. */
export function concernsPartition(state: { partition: number; configuration: Configuration }, header: Header): boolean {
  return header.process === 0 || partitionOf(header.process, state.configuration.cpus) === state.partition;
}
