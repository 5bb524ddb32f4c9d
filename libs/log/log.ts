// The log as its readers see it: what `prune` kept, and then the stream.
import { decodeEvents } from "../events/codec.js";
import type { Header } from "../events/event.js";
import { Archive, ArchivePart } from "../protocol/ge636/v1/log.js";
import type { Batch, Log, ReadOptions } from "../runtime/system.js";
import { BlobStore } from "./blob-store.js";
import type { Connection } from "./connection.js";
import { readStored } from "./reader.js";
import {
  ALL_COMMITS,
  ARCHIVE_SUBJECT,
  checkFormat,
  ensureStream,
  headOf,
  lastOf,
  STREAM,
  type Stored,
  subjectOf,
} from "./stream.js";

export class NatsLog implements Log {
  readonly blobs: BlobStore;

  private constructor(readonly connection: Connection) {
    this.blobs = new BlobStore(connection);
  }

  /** Creates the stream and the object store if they are not there. */
  static async open(connection: Connection): Promise<NatsLog> {
    const log = new NatsLog(connection);
    await Promise.all([
      ensureStream(connection, STREAM, { subjects: [ALL_COMMITS, ARCHIVE_SUBJECT] }),
      log.blobs.ensure(),
    ]);
    return log;
  }

  async *read(options: ReadOptions = {}): AsyncGenerator<Batch> {
    const { wanted } = options;
    let size = 0;
    const count = (header: Header): boolean => {
      size++;
      return wanted ? wanted(header) : true;
    };
    for await (const { sequence, storedAt, data } of this.readEncoded(options)) {
      size = 0;
      const events = decodeEvents(data, count);
      yield { sequence, storedAt, size, events };
    }
  }

  /** As `read`, but each commit's `data` is its events, still encoded. */
  async *readEncoded({ after = 0, through, follow, signal, writers }: ReadOptions): AsyncGenerator<Stored> {
    const subjects = writers ? [...new Set(writers.map(subjectOf))] : [ALL_COMMITS];
    if (subjects.length === 0) return;
    const [archive, last] = await Promise.all([this.archive(), follow ? Infinity : this.lastAmong(subjects)]);
    const end = through ?? Infinity;
    for (const part of after + 1 < archive.before ? archive.parts : []) {
      for (const { events, ...stored } of ArchivePart.decode(await this.blobs.get(part)).commits) {
        if (stored.sequence > end || signal?.aborted) return;
        if (stored.sequence <= after || (writers && !subjects.includes(stored.subject))) continue;
        yield { ...stored, data: events };
      }
    }
    const selection = { subjects, after: Math.max(after, archive.before - 1) };
    for await (const stored of readStored(this.connection, selection, Math.min(end, last), signal)) {
      const { spilled } = headOf(stored);
      yield spilled ? { ...stored, data: await this.blobs.get(spilled) } : stored;
    }
  }

  async archive(): Promise<Archive> {
    const stored = await lastOf(this.connection, ARCHIVE_SUBJECT);
    const archive = stored ? Archive.decode(stored.data) : Archive.create();
    checkFormat(archive.format, "the log's archive");
    return archive;
  }

  lastSequence(): Promise<number> {
    return this.lastAmong([ALL_COMMITS]);
  }

  putBlob(bytes: Uint8Array): Promise<string> {
    return this.blobs.put(bytes);
  }

  getBlob(hash: string): Promise<Uint8Array> {
    return this.blobs.get(hash);
  }

  private async lastAmong(subjects: string[]): Promise<number> {
    const lasts = await Promise.all(subjects.map((subject) => lastOf(this.connection, subject)));
    return Math.max(...lasts.map((stored) => stored?.sequence ?? 0));
  }
}
