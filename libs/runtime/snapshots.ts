// A file that spares a service the fold of its whole subject. It is a cache: any doubt, and it is not used.
import { mkdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { type Writer, writerName } from "../events/writers.js";
import { hashOf } from "../log/blob-store.js";
import type { Connection } from "../log/connection.js";
import { findMessage, headOf, STREAM } from "../log/stream.js";
import { type CommitHead, Snapshot } from "../protocol/ge636/v1/log.js";
import { packageVersion } from "../util/node/package.js";
import { withLargeField } from "./saved-state.js";

const SAVED_TAG = 34;

/** Folding costs about the same for one event as for this many bytes, or for a quarter of a commit. */
const BYTES_PER_EVENT = 400;
const EVENTS_PER_COMMIT = 4;
/** In events. A busy service takes a snapshot about this often, and one that rests or stops much sooner. */
const BUSY_BACKLOG = 150_000;
const RESTING_BACKLOG = 10_000;
/** A large state is saved less often, so that saving takes no more than this share of the time. */
const GREATEST_TIME_SHARE = 1 / 40;

export class Snapshots {
  private readonly path: string;
  /** What a restart would have to fold, in events. */
  private backlog = 0;
  private notBeforeMs = 0;
  private writing: Promise<void> = Promise.resolve();

  constructor(folder: string, writer: Writer) {
    this.path = join(folder, `${writerName(writer)}.snapshot`);
  }

  /** The snapshot, if it is whole and belongs to this log. */
  async load(connection: Connection): Promise<Snapshot | undefined> {
    const snapshot = await readFile(this.path)
      .then((bytes) => Snapshot.decode(bytes))
      .catch(() => undefined);
    if (!snapshot?.sequence || snapshot.release !== packageVersion()) return undefined;
    if (snapshot.hash !== hashOf(snapshot.saved)) return undefined;
    const stored = await findMessage(connection, STREAM, { seq: snapshot.sequence });
    const head = stored?.subject.startsWith("ge636.log.") ? headOf(stored) : undefined;
    return head && head.copy === snapshot.head?.copy && head.previous === snapshot.head.previous ? snapshot : undefined;
  }

  countCommit(events: number, bytes: number): void {
    this.backlog += EVENTS_PER_COMMIT + events + bytes / BYTES_PER_EVENT;
  }

  isDue(activity: "busy" | "resting" | "stopping"): boolean {
    if (this.backlog < (activity === "busy" ? BUSY_BACKLOG : RESTING_BACKLOG)) return false;
    return activity === "stopping" || performance.now() >= this.notBeforeMs;
  }

  /** Notes that the memory has just been saved, and how long that held the service up. */
  countSave(tookMs: number): void {
    this.backlog = 0;
    this.notBeforeMs = performance.now() + tookMs / GREATEST_TIME_SHARE;
  }

  /** Writes in the background. `saved` is the memory as of the end of an acknowledged commit. */
  store(sequence: number, head: CommitHead, saved: Uint8Array, onError: (error: unknown) => void): void {
    const temporary = `${this.path}.part`;
    const write = async (): Promise<void> => {
      const rest = Snapshot.create({ release: packageVersion(), sequence, head, hash: hashOf(saved) });
      await mkdir(dirname(this.path), { recursive: true, mode: 0o700 });
      await writeFile(temporary, withLargeField(Snapshot.encode(rest), SAVED_TAG, saved), { mode: 0o600 });
      await rename(temporary, this.path);
    };
    this.writing = this.writing.then(write).catch((error) => {
      onError(error);
      return rm(temporary, { force: true }).catch(onError);
    });
  }

  written(): Promise<void> {
    return this.writing;
  }
}
