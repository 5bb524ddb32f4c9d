// Where histories come from: a system's log, or an exported file. Both are read as a stream.

import { blobsNamedBy } from "../events/blobs.js";
import type { Event } from "../events/event.js";
import type { Log } from "../runtime/system.js";
import { UserError } from "../util/errors.js";
import { History } from "./replay/history.js";

/** A `Log` is one, and so is a `HistoryFile`. */
export type EventSource = Pick<Log, "read" | "getBlob" | "lastSequence">;

export interface LoadOptions {
  /** A sequence that is known to lie before the process's first event. */
  after?: number;
  /** A sequence that is known to lie at or after its last. */
  through?: number;
  signal?: AbortSignal;
}

/** Only this process's events are decoded and kept. */
export async function loadHistory(source: EventSource, process: number, options: LoadOptions = {}): Promise<History> {
  const history = new History(process, new Map());
  history.sequence = options.after ?? 0;
  await catchUp(history, source, options);
  if (history.events.length === 0) throw noSuchProcess(process);
  if (history.hasRun) history.timeline.warmUp();
  return history;
}

/** Appends the events logged since the history was last read. Await one call before the next. */
export async function catchUp(history: History, source: EventSource, options: LoadOptions = {}): Promise<void> {
  const { through, signal } = options;
  const after = history.sequence || undefined;
  for await (const batch of source.read({
    after,
    through,
    signal,
    wanted: (each) => each.process === history.process,
  })) {
    // Every blob first, so that a failure leaves no batch half appended.
    for (const event of batch.events) {
      for (const hash of blobsNamedBy(event)) {
        if (!history.blobs.has(hash)) history.blobs.set(hash, await source.getBlob(hash));
      }
    }
    for (const event of batch.events) history.append(event);
    history.sequence = batch.sequence;
  }
  signal?.throwIfAborted();
}

/** The ids of a process's whole family, from its first process, in order of creation. */
export async function familyOf(source: EventSource, process: number, through?: number): Promise<number[]> {
  const roots = new Map<number, number>();
  const writers = [{ service: "process" as const, partition: 0 }];
  for await (const { events } of source.read({ through, writers, wanted: ({ type }) => type === "ProcessCreated" })) {
    for (const event of events as Event<"ProcessCreated">[]) roots.set(event.process, event.body.root || event.process);
  }
  const root = roots.get(process);
  if (root === undefined) throw noSuchProcess(process);
  return [...roots].filter(([, each]) => each === root).map(([member]) => member);
}

/** Opens each history once, and gives undefined for a process that the source does not have. */
export function historyOpener(
  source: EventSource,
  ...open: History[]
): (process: number) => Promise<History | undefined> {
  const histories = new Map(open.map((history) => [history.process, history]));
  return async (process) => {
    let history = histories.get(process);
    if (!history) {
      history = new History(process, new Map());
      await catchUp(history, source);
      histories.set(process, history);
    }
    return history.hasRun ? history : undefined;
  };
}

export function noSuchProcess(process: number): UserError {
  return new UserError(
    `there is no history of process ${process}; ge636 log --type ProcessCreated lists those there are, without any that were pruned`,
  );
}
