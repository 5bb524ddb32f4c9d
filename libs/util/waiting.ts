// Small tools for waiting.

export interface Deferred<Value> {
  promise: Promise<Value>;
  resolve(value: Value): void;
  reject(error: unknown): void;
}

/** A promise to be settled later, which need not have anyone waiting for it. */
export function deferred<Value = void>(): Deferred<Value> {
  const parts = {} as Deferred<Value>;
  parts.promise = new Promise((resolve, reject) => Object.assign(parts, { resolve, reject }));
  parts.promise.catch(() => {});
  return parts;
}

/** Wakes the one loop that sleeps on it. A notification while the loop is awake is not remembered. */
export class Signal {
  private wake: (() => void) | undefined;

  readonly notify = (): void => {
    this.wake?.();
    this.wake = undefined;
  };

  wait(): Promise<void> {
    return new Promise((resolve) => {
      this.wake = resolve;
    });
  }
}

/** Whether the work settled in time. It is not called off if it did not. */
export async function settlesWithin(work: Promise<unknown>, limitMs: number): Promise<boolean> {
  const outcome = deferred<boolean>();
  const timer = setTimeout(outcome.resolve, limitMs, false);
  const settled = (): void => outcome.resolve(true);
  work.then(settled, settled);
  return outcome.promise.finally(() => clearTimeout(timer));
}

/** Lets timers, input and other work have the thread. It works in a browser too. */
export function yieldToEventLoop(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, 0));
}

/** How long to wait before trying again: briefly at first, and never more than `mostMs`. */
export function backoffMs(failures: number, mostMs = 250): number {
  return Math.min(5 * 2 ** failures, mostMs);
}
