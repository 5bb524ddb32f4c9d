// The rows of the flow that are near the screen, fetched a page at a time. The log only grows, so a full page never changes.
import { useEffect, useRef, useState } from "preact/hooks";
import type { DescribedEvent, EventWindow } from "../../gateway/schemas/events.js";
import { type Query, url, useResource } from "../api.js";
import { usePollCount } from "../hooks/refresh.js";

const PAGE_ROWS = 200;
/** Rows beyond the screen's edges that are fetched ahead of the scroll. */
const MARGIN_ROWS = 100;
const CACHED_PAGES = 50;
const COUNTING_MS = 300;

export interface Rows {
  /** Undefined until the first answer. */
  total: number | undefined;
  counting: boolean;
  error: string | undefined;
  /** Those of the page that was fetched last. */
  latest: DescribedEvent[];
  at(position: number): DescribedEvent | undefined;
}

export function useRows(filter: Query, version: number, first: number, last: number): Rows {
  const pages = useRef(new Map<number, DescribedEvent[]>()).current;
  const [{ total, complete }, setCount] = useState<Partial<EventWindow>>({});
  const ticks = usePollCount(complete === false ? COUNTING_MS : undefined);

  const pageOf = (position: number): number =>
    Math.floor(Math.max(0, Math.min(position, (total ?? 1) - 1)) / PAGE_ROWS);
  const isIncomplete = (page: number): boolean =>
    (pages.get(page)?.length ?? -1) < Math.min(PAGE_ROWS, (total ?? 0) - page * PAGE_ROWS);
  const needed = [first, last, last + MARGIN_ROWS, first - MARGIN_ROWS].map(pageOf).find(isIncomplete);
  // With nothing to fetch, one row is asked for all the same, because the answer has the total.
  const window = needed === undefined ? { limit: 1 } : { from: needed * PAGE_ROWS, limit: PAGE_ROWS };
  const { value, error } = useResource<EventWindow>(
    url("events", { ...filter, ...window }),
    `${version} ${ticks} ${total}`,
  );

  useEffect(() => {
    if (!value) return;
    // Only `prune` shortens the log, and then every row has moved.
    if (value.total < (total ?? 0)) pages.clear();
    const page = value.from / PAGE_ROWS;
    if (value.events.length > (pages.get(page)?.length ?? -1)) pages.set(page, value.events);
    if (pages.size > CACHED_PAGES) pages.delete(pages.keys().next().value as number);
    setCount({ total: value.total, complete: value.complete });
  }, [value]);

  return {
    total,
    counting: complete === false,
    error,
    latest: value?.events ?? [],
    at: (position) => pages.get(Math.floor(position / PAGE_ROWS))?.[position % PAGE_ROWS],
  };
}
