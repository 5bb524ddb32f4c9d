// The library's `find` gives rows without end. An answer lists the first, and counts and marks some more.
import { type FindRow, find } from "../../../libs/history/queries/find.js";
import type { History } from "../../../libs/history/replay/history.js";
import { COUNTED_ROWS, LISTED_ROWS, PRINTED_WORDS } from "../../../libs/limits.js";
import type { PointName } from "../schemas/histories.js";
import type { FindRequest, Found } from "../schemas/queries.js";
import { nameOf, pointNamed } from "./points.js";
import { MARK_BUCKETS } from "./timeline.js";

const WARNINGS = 4;

export async function findRows(history: History, request: FindRequest, signal: AbortSignal): Promise<Found> {
  const { writes, calls, reaches, print } = request;
  const at = request.at === undefined && request.event === undefined ? undefined : pointNamed(history, request);
  const [first, last] = [history.start.instructions, history.end.instructions];
  const from = request.from === undefined ? undefined : history.pointAt(request.from);
  const found: Found = {
    rows: [],
    total: 0,
    complete: true,
    from: request.from ?? first,
    to: last,
    marks: [],
    warnings: [],
  };
  const warn = (message: string) => found.warnings.length < WARNINGS && found.warnings.push(message);
  const bucketOf = (count: number): number => Math.floor((MARK_BUCKETS * (count - first)) / Math.max(1, last - first));

  const query = { writes, calls, reaches, at, condition: request.if, print };
  for await (const row of find(history, query, { from, signal, warn })) {
    if (found.total === COUNTED_ROWS) return { ...found, complete: false, to: row.at };
    if (found.total++ < LISTED_ROWS) {
      found.rows.push({ ...row, point: pointOf(history, row), values: row.values?.map(shortened) });
    }
    const previous = found.marks.at(-1);
    if (!previous || bucketOf(previous.at) < bucketOf(row.at)) {
      found.marks.push({ at: row.at, point: pointOf(history, row) });
    }
  }
  return found;
}

function pointOf(history: History, { at, point, event, word }: FindRow): PointName {
  if (event) return { event };
  // A write in the midst of an instruction has no name but the count at which that completes.
  return word ? { at } : nameOf(history, point);
}

function shortened(value: string | null): string | null {
  const words = value?.split(" ", PRINTED_WORDS + 1) ?? [];
  return words.length > PRINTED_WORDS ? words.with(-1, "…").join(" ") : value;
}
