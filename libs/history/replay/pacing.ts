// Long searches share their thread with a terminal's Ctrl-C, or with a page.

const TURN_MS = 20;

export class Pacer {
  private since = performance.now();

  constructor(private readonly signal: AbortSignal | undefined) {}

  /** Whether the search has had the thread long enough to call `pause`. */
  get due(): boolean {
    return performance.now() - this.since > TURN_MS;
  }

  get interrupted(): boolean {
    return this.signal?.aborted ?? false;
  }

  async pause(): Promise<void> {
    await new Promise((resolve) => setTimeout(resolve, 0));
    this.since = performance.now();
  }
}
