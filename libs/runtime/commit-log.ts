// What the shell needs of a log. memory-log.ts keeps one in memory, and libs/log keeps one in NATS.

import { decodeEvents } from "../events/codec.js";
import { type ServiceName, type Writer, writerName } from "../events/writers.js";
import type { CommitHead } from "../protocol/ge636/v1/log.js";
import { LogDamaged, newerFormat } from "../util/errors.js";
import type { Addressee } from "./addressees.js";
import type { Batch, Log, ReadOptions } from "./system.js";

export interface CommitLog extends Log {
  /**
   * Appends a commit exactly once, and gives its sequence when it is acknowledged.
   * Throws Superseded unless `head.previous` is the sequence of the writer's last commit.
   */
  append(writer: Writer, head: CommitHead, events?: Uint8Array, options?: AppendOptions): Promise<number>;
  /** The sequence of the writer's last commit, or 0. */
  lastSequenceOf(writer: Writer): Promise<number>;
  /** The writer's commits after one sequence, up to one of its own. */
  commitsOf(writer: Writer, after: number, through: number): AsyncIterable<Commit>;
  /** The commits of `sources` that may hold inputs for `reader`, now and to come. `onCommit` says that one has come. */
  subscribe(reader: Writer, sources: readonly ServiceName[], after: number, onCommit: () => void): Subscription;
  headAt(sequence: number): Promise<CommitHead | undefined>;
  /** Before this sequence there is only what `read` gives from the archive. 0 if the log was never pruned. */
  prunedBefore(): Promise<number>;
  putBlob(bytes: Uint8Array, options?: WriteOptions): Promise<string>;
}

export interface Commit {
  sequence: number;
  head: CommitHead;
  /** For `decodeEvents`, unless `head.spilled` names a blob that holds them. */
  events: Uint8Array;
  /** Whether this is `prune`'s request for a checkpoint from each reader. */
  requestsCheckpoint: boolean;
}

export interface Subscription {
  /** The next commit, if it has come. Throws if the log can no longer be read. */
  take(): Commit | undefined;
  /** Whether `take` has something to give or to throw. */
  readonly ready: boolean;
  /** Commits not yet taken, as far as is known. */
  readonly lag: number;
  close(): void;
}

export interface WriteOptions {
  /** Called with the reason when a write has to wait, and with "" when it goes on. */
  onBlocked?(reason: string): void;
  /** Whether the disk's reserve may be used, as it is by `prune`. */
  urgent?(): boolean;
}

export interface AppendOptions extends WriteOptions {
  /** `subscribe` need not give the commit to other services. By default it is for all. */
  addressee?: Addressee;
}

export class Superseded extends Error {
  constructor(writer: Writer) {
    super(`another copy of ${writerName(writer)} has taken over, so this one stops`);
  }
}

export class MissingBlob extends LogDamaged {
  constructor(hash: string, problem = "is not in the store") {
    super(`blob ${hash} ${problem}`);
  }
}

/** Of commits, checkpoints and archives. */
export const LOG_FORMAT = 2;

export function checkFormat(format: number, what: string, known = LOG_FORMAT): void {
  if (format > known) throw newerFormat(what, format, known);
}

/** A commit as `Log.read` gives it. */
export function decodeBatch(
  sequence: number,
  storedAt: number,
  encoded: Uint8Array,
  wanted: ReadOptions["wanted"],
): Batch {
  let size = 0;
  const events = decodeEvents(encoded, (header) => {
    size++;
    return wanted ? wanted(header) : true;
  });
  return { sequence, storedAt, size, events };
}
