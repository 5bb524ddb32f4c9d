// A snapshot spares a service the fold of all its commits. This decides when to take one, and has it stored.
import type { CommitHead } from "../protocol/ge636/v1/log.js";

/** An instance's state as of the end of an acknowledged commit. */
export interface StoredSnapshot {
  sequence: number;
  head: CommitHead;
  /** For `decodeState`. */
  saved: Uint8Array;
}

/** Keeps one instance's latest snapshot. It is a cache, and may lose it. */
export interface SnapshotStore {
  load(): Promise<StoredSnapshot | undefined>;
  save(snapshot: StoredSnapshot): Promise<void>;
}

/** Folding costs about the same for one event as for this many bytes, or for a quarter of a commit. */
const BYTES_PER_EVENT = 400;
const EVENTS_PER_COMMIT = 4;
/** In events. A busy service takes a snapshot about this often, and one that rests or stops much sooner. */
const BUSY_BACKLOG = 150_000;
const RESTING_BACKLOG = 10_000;
/** A large state is saved less often, so that saving takes no more than this share of the time. */
const GREATEST_TIME_SHARE = 1 / 25;

export class Snapshotter {
  /** What a restart would have to fold, in events. */
  private backlog = 0;
  private notBeforeMs = 0;
  private writing: Promise<void> = Promise.resolve();

  constructor(
    private readonly store: SnapshotStore,
    private readonly onError: (error: unknown) => void,
  ) {}

  countCommit(events: number, bytes: number): void {
    this.backlog += EVENTS_PER_COMMIT + events + bytes / BYTES_PER_EVENT;
  }

  isDue(activity: "busy" | "resting" | "stopping"): boolean {
    if (this.backlog < (activity === "busy" ? BUSY_BACKLOG : RESTING_BACKLOG)) return false;
    return activity === "stopping" || performance.now() >= this.notBeforeMs;
  }

  /** Notes that the state has just been encoded, and how long that held the service up. */
  countEncoding(tookMs: number): void {
    this.backlog = 0;
    this.notBeforeMs = performance.now() + tookMs / GREATEST_TIME_SHARE;
  }

  /** Writes in the background. */
  save(snapshot: StoredSnapshot): void {
    this.writing = this.writing.then(() => this.store.save(snapshot)).catch(this.onError);
  }

  written(): Promise<void> {
    return this.writing;
  }
}
