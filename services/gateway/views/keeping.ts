// What every view needs: to be kept for a while, to be brought up to date once, and to let other requests in.
import { setImmediate } from "node:timers/promises";
import type { EventSource } from "../../../libs/history/source.js";
import { OPEN_VIEWS } from "../../../libs/limits.js";

/** The few values that were used last. */
export class Recent<Key, Value> {
  private readonly values = new Map<Key, Value>();

  constructor(private readonly onDropped?: (value: Value) => void) {}

  get(key: Key): Value | undefined {
    const value = this.values.get(key);
    if (value !== undefined && this.values.delete(key)) this.values.set(key, value);
    return value;
  }

  obtain(key: Key, make: () => Value): Value {
    const value = this.get(key) ?? make();
    this.values.set(key, value);
    for (const [oldest, dropped] of this.values) {
      if (this.values.size <= OPEN_VIEWS) break;
      this.values.delete(oldest);
      this.onDropped?.(dropped);
    }
    return value;
  }
}

/**
 * Runs a fold's next stretch, one run at a time. A caller always gets a run that starts after its call, so it sees
 * all that was logged before; callers who arrive during a run share the next.
 */
export function inTurns(work: () => Promise<void>): () => Promise<void> {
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

const BREATH_MS = 10;
let lastBreath = 0;

/** Await it in a long loop: commits that have arrived already would otherwise never give the event loop a turn. */
export async function breathe(): Promise<void> {
  if (performance.now() - lastBreath < BREATH_MS) return;
  await setImmediate();
  lastBreath = performance.now();
}

/** The same source, for a reader that does not breathe by itself. `check` may throw before any batch. */
export function breathing(source: EventSource, check: () => void): EventSource {
  return {
    getBlob: (hash) => source.getBlob(hash),
    lastSequence: () => source.lastSequence(),
    async *read(options) {
      for await (const batch of source.read(options)) {
        check();
        yield batch;
        await breathe();
      }
    },
  };
}
