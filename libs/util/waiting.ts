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

export function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

const { setImmediate } = globalThis as { setImmediate?: (callback: () => void) => unknown };

/** Lets input, messages and other work have the thread. A timer would do, but adds a millisecond or more. */
export function yieldToEventLoop(): Promise<void> {
  return new Promise((resolve) => (setImmediate ?? afterMessage)(resolve));
}

let channel: InstanceType<typeof MessageChannel> | undefined;
const awaitingMessage: (() => void)[] = [];

/** What a browser has in place of setImmediate. */
function afterMessage(callback: () => void): void {
  if (!channel) {
    channel = new MessageChannel();
    channel.port1.addEventListener("message", () => awaitingMessage.shift()?.());
    channel.port1.start();
  }
  awaitingMessage.push(callback);
  channel.port2.postMessage(undefined);
}

/** How long to wait before trying again: briefly at first, and never more than `mostMs`. */
export function backoffMs(failures: number, mostMs = 250): number {
  return Math.min(5 * 2 ** failures, mostMs);
}
