// How views share the one thread: each catches up once for all who wait, and lets other requests in meanwhile.
import type { EventSource } from "../../../libs/history/source.js";
import { yieldToEventLoop } from "../../../libs/util/waiting.js";

/**
 * Wraps `work` so that one run goes at a time. A caller always gets a run that starts after its call, so it sees
 * all that was logged before; callers who arrive during a run share the next.
 */
export function coalesced(work: () => Promise<void>): () => Promise<void> {
  let last: Promise<unknown> = Promise.resolve();
  let next: Promise<void> | undefined;
  return () => {
    next ??= last.then(() => {
      next = undefined;
      return work();
    });
    last = next.catch(() => {});
    return next;
  };
}

const YIELD_INTERVAL_MS = 10;
let lastYieldMs = 0;

/** Await it in a long loop: commits that have arrived already would otherwise never give the event loop a turn. */
export async function yieldIfDue(): Promise<void> {
  if (performance.now() - lastYieldMs < YIELD_INTERVAL_MS) return;
  await yieldToEventLoop();
  lastYieldMs = performance.now();
}

/** The same source, for a reader that does not yield by itself. `check` may throw before any batch. */
export function yieldingSource(source: EventSource, check: () => void): EventSource {
  return {
    getBlob: (hash) => source.getBlob(hash),
    lastSequence: () => source.lastSequence(),
    async *read(options) {
      for await (const batch of source.read(options)) {
        check();
        yield batch;
        await yieldIfDue();
      }
    },
  };
}
