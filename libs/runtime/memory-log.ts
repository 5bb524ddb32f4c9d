// A log and a snapshot store in memory, for running services with no server. Nothing is ever pruned.
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import { isPartitioned, type ServiceName, type Writer, writerName } from "../events/writers.js";
import type { CommitHead } from "../protocol/ge636/v1/log.js";
import { nowMicroseconds } from "../util/clock.js";
import { Signal } from "../util/waiting.js";
import { type Commit, type CommitLog, decodeBatch, MissingBlob, type Subscription, Superseded } from "./commit-log.js";
import type { SnapshotStore, StoredSnapshot } from "./snapshots.js";
import type { Batch, ReadOptions } from "./system.js";

interface Entry extends Commit {
  writer: Writer;
  storedAt: number;
}

export class MemoryLog implements CommitLog {
  /** The commit with sequence 1 comes first. */
  private readonly entries: Entry[] = [];
  private readonly lastSequences = new Map<string, number>();
  private readonly blobs = new Map<string, Uint8Array>();
  private readonly listeners = new Set<(entry: Entry) => void>();

  async append(writer: Writer, head: CommitHead, events: Uint8Array = new Uint8Array()): Promise<number> {
    const name = writerName(writer);
    if (head.previous !== (this.lastSequences.get(name) ?? 0)) throw new Superseded(writer);
    const sequence = this.entries.length + 1;
    const entry = { sequence, head, events, requestsCheckpoint: false, writer, storedAt: nowMicroseconds() };
    this.entries.push(entry);
    this.lastSequences.set(name, sequence);
    for (const listener of this.listeners) listener(entry);
    return sequence;
  }

  async lastSequence(): Promise<number> {
    return this.entries.length;
  }

  async lastSequenceOf(writer: Writer): Promise<number> {
    return this.lastSequences.get(writerName(writer)) ?? 0;
  }

  async *commitsOf(writer: Writer, after: number, through: number): AsyncGenerator<Commit> {
    yield* this.entries.slice(after, through).filter((entry) => writerName(entry.writer) === writerName(writer));
  }

  subscribe(reader: Writer, sources: readonly ServiceName[], after: number, onCommit: () => void): Subscription {
    const isInput = ({ sequence, writer }: Entry): boolean =>
      sequence > after && sources.includes(writer.service) && isInReach(reader, writer);
    const queue = this.entries.filter(isInput);
    let taken = 0;
    const listener = (entry: Entry): void => {
      if (!isInput(entry)) return;
      queue.push(entry);
      onCommit();
    };
    this.listeners.add(listener);
    return {
      take: () => (taken < queue.length ? queue[taken++] : undefined),
      get ready() {
        return taken < queue.length;
      },
      get lag() {
        return queue.length - taken;
      },
      close: () => void this.listeners.delete(listener),
    };
  }

  async *read({ after = 0, through, follow, signal, writers, wanted }: ReadOptions = {}): AsyncGenerator<Batch> {
    const names = writers?.map(writerName);
    if (names?.length === 0) return;
    const end = Math.min(through ?? Infinity, follow ? Infinity : this.entries.length);
    const wakeUp = new Signal();
    this.listeners.add(wakeUp.notify);
    signal?.addEventListener("abort", wakeUp.notify);
    try {
      for (let at = after; at < end && !signal?.aborted; ) {
        if (at >= this.entries.length) {
          await wakeUp.wait();
          continue;
        }
        const { sequence, storedAt, events, writer } = this.entries[at++];
        if (!names || names.includes(writerName(writer))) yield decodeBatch(sequence, storedAt, events, wanted);
      }
    } finally {
      this.listeners.delete(wakeUp.notify);
      signal?.removeEventListener("abort", wakeUp.notify);
    }
  }

  async headAt(sequence: number): Promise<CommitHead | undefined> {
    return this.entries[sequence - 1]?.head;
  }

  async prunedBefore(): Promise<number> {
    return 0;
  }

  async putBlob(bytes: Uint8Array): Promise<string> {
    const hash = bytesToHex(sha256(bytes));
    // Copied, since the caller may change its array.
    if (!this.blobs.has(hash)) this.blobs.set(hash, new Uint8Array(bytes));
    return hash;
  }

  async getBlob(hash: string): Promise<Uint8Array> {
    const bytes = this.blobs.get(hash);
    if (!bytes) throw new MissingBlob(hash);
    return bytes;
  }
}

/** A CPU and a linker read each other only within a partition. */
function isInReach(reader: Writer, writer: Writer): boolean {
  return !isPartitioned(reader.service) || !isPartitioned(writer.service) || reader.partition === writer.partition;
}

export class MemorySnapshotStore implements SnapshotStore {
  private snapshot: StoredSnapshot | undefined;

  async load(): Promise<StoredSnapshot | undefined> {
    return this.snapshot;
  }

  async save(snapshot: StoredSnapshot): Promise<void> {
    this.snapshot = snapshot;
  }
}
