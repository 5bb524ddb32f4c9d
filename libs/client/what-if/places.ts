// The word that `--set` names: one of the original's, or one in a segment that only her descendants came to know.
import type { Header } from "../../events/event.js";
import { UnknownName } from "../../history/names/lookup.js";
import { Scope } from "../../history/names/scope.js";
import type { History } from "../../history/replay/history.js";
import { type EventSource, loadHistory } from "../../history/source.js";
import type { WordChange } from "./branch.js";

export async function placeToChange(
  source: EventSource,
  scope: Scope,
  text: string,
): Promise<Omit<WordChange, "word">> {
  try {
    return scope.locate(text);
  } catch (error) {
    if (!(error instanceof UnknownName)) throw error;
    for (const [process, ids] of await metByDescendants(source, scope.history)) {
      const history = await loadHistory(source, process);
      try {
        const place = new Scope(history, history.start).locate(text);
        const descriptor = history.segments.find(({ id }) => id === place.id);
        if (descriptor && ids.has(descriptor.id)) return { ...place, descriptor };
      } catch (other) {
        if (!(other instanceof UnknownName)) throw other;
      }
    }
    throw error;
  }
}

/** By process, the ids of the installed segments that it was the first of them to know. */
async function metByDescendants(source: EventSource, history: History): Promise<Map<number, Set<string>>> {
  const family = new Set([history.process]);
  const seen = new Set(history.segments.map(({ id }) => id));
  const met = new Map<number, Set<string>>();
  const wanted = ({ type, process }: Header): boolean =>
    process > history.process && (type === "ProcessCreated" || type === "SegmentMadeKnown");
  for await (const { events } of source.read({ wanted })) {
    for (const { type, process, body } of events) {
      if (type === "ProcessCreated" && family.has(body.parent)) family.add(process);
      if (type !== "SegmentMadeKnown" || !family.has(process) || !body.segment.blob) continue;
      if (!seen.has(body.segment.id)) met.set(process, (met.get(process) ?? new Set<string>()).add(body.segment.id));
      seen.add(body.segment.id);
    }
  }
  return met;
}
