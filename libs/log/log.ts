// The log in NATS. Its readers see what `prune` kept, and then the stream.
import type { ServiceName, Writer } from "../events/writers.js";
import { Archive, ArchivePart, type CommitHead } from "../protocol/ge636/v1/log.js";
import {
  type AppendOptions,
  type Commit,
  type CommitLog,
  checkFormat,
  decodeBatch,
  type Subscription,
  type WriteOptions,
} from "../runtime/commit-log.js";
import type { Batch, ReadOptions } from "../runtime/system.js";
import { LogDamaged } from "../util/errors.js";
import { appendCommit } from "./append.js";
import { BlobStore } from "./blob-store.js";
import type { Connection } from "./connection.js";
import { Reader, readStored } from "./reader.js";
import { ARCHIVE_SUBJECT, findMessage, headOf, lastOf, PRUNE_SUBJECT, STREAM, type Stored } from "./stream.js";
import { ensureStream } from "./stream-config.js";
import { commitSubjects, inputSubjectsOf, subjectsOfNewStream, writerOfSubject } from "./subjects.js";

export class NatsLog implements CommitLog {
  readonly blobs: BlobStore;

  private constructor(readonly connection: Connection) {
    this.blobs = new BlobStore(connection);
  }

  /** Creates the stream and the object store if they are not there. */
  static async open(connection: Connection): Promise<NatsLog> {
    const log = new NatsLog(connection);
    await Promise.all([
      ensureStream(connection, STREAM, { subjects: subjectsOfNewStream(connection) }),
      log.blobs.ensure(),
    ]);
    return log;
  }

  append(writer: Writer, head: CommitHead, events?: Uint8Array, options?: AppendOptions): Promise<number> {
    return appendCommit(this, writer, head, events, options);
  }

  async *commitsOf(writer: Writer, after: number, through: number): AsyncGenerator<Commit> {
    const selection = { subjects: [commitSubjects(this.connection, writer)], after };
    for await (const stored of readStored(this.connection, selection, through)) yield commitOf(stored);
  }

  subscribe(writer: Writer, sources: readonly ServiceName[], after: number, onCommit: () => void): Subscription {
    const reader = new Reader(
      this.connection,
      { subjects: inputSubjectsOf(this.connection, writer, sources), after },
      onCommit,
    );
    return {
      take() {
        const stored = reader.take();
        return stored && commitOf(stored);
      },
      get ready() {
        return reader.ready;
      },
      get lag() {
        return reader.lag;
      },
      close: () => reader.close(),
    };
  }

  async *read(options: ReadOptions = {}): AsyncGenerator<Batch> {
    for await (const { sequence, storedAt, data } of this.readEncoded(options)) {
      yield decodeBatch(sequence, storedAt, data, options.wanted);
    }
  }

  /** As `read`, but each commit's `data` is its events, still encoded. */
  async *readEncoded({ after = 0, through, follow, restMs, signal, writers }: ReadOptions): AsyncGenerator<Stored> {
    const subjects = [...new Set((writers ?? [undefined]).map((writer) => commitSubjects(this.connection, writer)))];
    if (subjects.length === 0) return;
    const [archive, last] = await Promise.all([this.archive(), follow ? Infinity : this.lastAmong(subjects)]);
    const end = through ?? Infinity;
    for (const part of after + 1 < archive.before ? archive.parts : []) {
      for (const { events, ...stored } of ArchivePart.decode(await this.blobs.get(part)).commits) {
        if (stored.sequence > end || signal?.aborted) return;
        if (
          stored.sequence <= after ||
          (writers && !subjects.includes(commitSubjects(this.connection, writerOfSubject(stored.subject))))
        )
          continue;
        yield { ...stored, data: events };
      }
    }
    const selection = { subjects, after: Math.max(after, archive.before - 1), restMs };
    const lastByWriter = new Map<string, number>();
    for await (const stored of readStored(this.connection, selection, Math.min(end, last), signal)) {
      const { spilled, previous } = headOf(stored);
      const writer = stored.subject.split(".").slice(2).join();
      // The server passes over a message that it cannot read.
      const hasGap = stored.subject !== PRUNE_SUBJECT && previous > (lastByWriter.get(writer) ?? selection.after);
      if (hasGap && previous >= (await this.prunedBefore())) throw new LogDamaged(`commit ${previous} cannot be read`);
      lastByWriter.set(writer, stored.sequence);
      yield spilled ? { ...stored, data: await this.blobs.get(spilled) } : stored;
    }
  }

  async archive(): Promise<Archive> {
    const stored = await lastOf(this.connection, ARCHIVE_SUBJECT);
    const archive = stored ? Archive.decode(stored.data) : Archive.create();
    checkFormat(archive.format, "the log's archive");
    return archive;
  }

  async prunedBefore(): Promise<number> {
    return (await this.archive()).before;
  }

  async headAt(sequence: number): Promise<CommitHead | undefined> {
    const stored = await findMessage(this.connection, STREAM, { seq: sequence });
    return stored && stored.subject !== ARCHIVE_SUBJECT ? headOf(stored) : undefined;
  }

  lastSequenceOf(writer: Writer): Promise<number> {
    return this.lastAmong([commitSubjects(this.connection, writer)]);
  }

  lastSequence(): Promise<number> {
    return this.lastAmong([commitSubjects(this.connection)]);
  }

  putBlob(bytes: Uint8Array, options?: WriteOptions): Promise<string> {
    return this.blobs.put(bytes, options);
  }

  getBlob(hash: string): Promise<Uint8Array> {
    return this.blobs.get(hash);
  }

  private async lastAmong(subjects: string[]): Promise<number> {
    const lasts = await Promise.all(subjects.map((subject) => lastOf(this.connection, subject)));
    return Math.max(...lasts.map((stored) => stored?.sequence ?? 0));
  }
}

function commitOf(stored: Stored): Commit {
  const { sequence, subject, data } = stored;
  return { sequence, head: headOf(stored), events: data, requestsCheckpoint: subject === PRUNE_SUBJECT };
}
