const { setImmediate } = globalThis as { setImmediate?: (callback: () => void) => unknown };

/** Settles once waiting I/O and messages have had their turn. A timer would do, but adds a millisecond or more. */
export function yieldToEventLoop(): Promise<void> {
  return new Promise((resolve) => (setImmediate ?? afterMessage)(resolve));
}

/** What a browser has in place of setImmediate. */
function afterMessage(callback: () => void): void {
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = () => {
    port1.close();
    callback();
  };
  port2.postMessage(undefined);
}
