// Histories for tests, made by the supervisor in memory.

import { concatBytes } from "@noble/hashes/utils.js";
import { readProgram } from "../../libs/cli/files/sources.js";
import { exportHistory } from "../../libs/history/export/export.js";
import { loadHistory } from "../../libs/history/source.js";
import { runAlone } from "./memory-system.js";

/** @param program a folder, or sources by name. */
export async function record(program, options = {}, configuration = {}) {
  const run = await runAlone(typeof program === "string" ? readProgram([program]) : program, options, configuration);
  return { ...run, log: run.system.log, history: await loadHistory(run.system.log, run.id) };
}

export async function collect(parts) {
  const all = [];
  for await (const part of parts) all.push(part);
  return all;
}

export async function exported(source, process, options = {}) {
  return concatBytes(...(await collect(exportHistory(source, process, options))));
}

/** Every point of a history, in order: each count, and each slice or change between two counts. */
export function allPoints(history) {
  const points = [];
  for (let step = 0; step <= history.timeline.steps.length; step++) {
    const first = history.timeline.after(step);
    points.push(first);
    for (let count = first.instructions + 1; count <= history.end.instructions; count++) {
      if (history.pointAt(count).step !== step) break;
      points.push(history.pointAt(count));
    }
  }
  return points;
}

/** About this many items, evenly spaced. */
export function spread(items, count) {
  return items.filter((_, at) => at % Math.ceil(items.length / count) === 0);
}

/** A source that is another with its events changed. `change` may give `null` to drop one. */
export function tampered(source, change) {
  return {
    ...source,
    async *read(options) {
      for await (const batch of source.read(options)) {
        yield { ...batch, events: batch.events.filter((event) => change(event) !== null) };
      }
    },
  };
}
