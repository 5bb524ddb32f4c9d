// Long searches share their thread with a terminal's Ctrl-C, or with a page.

import { yieldToEventLoop } from "../../util/waiting.js";

const TURN_MS = 20;

export class Yielder {
  private since = performance.now();

  constructor(private readonly signal: AbortSignal | undefined) {}

  /** Whether the search has had the thread long enough to call `yield`. */
  get due(): boolean {
    return performance.now() - this.since > TURN_MS;
  }

  get interrupted(): boolean {
    return this.signal?.aborted ?? false;
  }

  async yield(): Promise<void> {
    await yieldToEventLoop();
    this.since = performance.now();
  }
}
