// A whole history at a glance: its extent, and the faults that mark its timeline.
import { formatEventId } from "../../../libs/events/writers.js";
import type { History, Mark } from "../../../libs/history/replay/history.js";
import { objectOf } from "../../../libs/image/objects.js";
import type { Timeline } from "../schemas/histories.js";
import { type OpenHistory, siblingKey } from "../views/histories.js";

/** About as many marks as can be told apart across a screen. */
export const MARK_BUCKETS = 200;

export function timelineOf({ key, history, file }: OpenHistory): Timeline {
  const { process, created, marks, segments, blobs } = history;
  const count = (kind: Mark["kind"]): number => marks.reduce((sum, mark) => sum + Number(mark.kind === kind), 0);
  const first = history.start.instructions;
  return {
    key,
    process,
    name: created?.name ?? "",
    state: history.state,
    first,
    last: history.end.instructions,
    events: history.events.length,
    origin: created?.origin && { process: created.origin.process, at: first },
    family: file?.processes.map((member) => ({ key: siblingKey(key, member), process: member })) ?? [],
    notice: file?.cutShort ?? "",
    segments: [...new Set(segments.filter((each) => objectOf(blobs, each)?.sources.length).map(({ name }) => name))],
    faults: { linkage: count("linkage"), segment: count("segment"), page: count("page") },
    marks: thinned(history).map(({ point, event, kind }) => ({
      at: point.instructions,
      event: formatEventId(event.id),
      kind,
      type: event.type,
    })),
  };
}

function thinned({ marks, start, end }: History): Mark[] {
  const width = Math.max(1, (end.instructions - start.instructions) / MARK_BUCKETS);
  const lastBuckets = new Map<string, number>();
  return marks.filter(({ kind, point }) => {
    const bucket = Math.floor(point.instructions / width);
    return lastBuckets.get(kind) !== bucket && lastBuckets.set(kind, bucket);
  });
}
