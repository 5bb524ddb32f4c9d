// Shortens the log: every service logs a checkpoint, the histories still wanted are archived, and the rest is dropped.
// Each step leaves the log whole, so a prune that is cut short only has to be run again.

import { decodeEvents, encodeEvents } from "../events/codec.js";
import type { Header } from "../events/event.js";
import { type Writer, writerName } from "../events/writers.js";
import { READ_AHEAD_BYTES } from "../limits.js";
import { Archive, type ArchivedCommit, ArchivePart } from "../protocol/ge636/v1/log.js";
import { LOG_FORMAT } from "../runtime/commit-log.js";
import { UserError } from "../util/errors.js";
import { deferred, settlesWithin } from "../util/waiting.js";
import { BLOB_STREAM } from "./blob-store.js";
import { dropUnusedBlobs } from "./blob-sweep.js";
import { discover } from "./discovery.js";
import type { NatsLog } from "./log.js";
import { readStored } from "./reader.js";
import { PRUNING_SUBJECT } from "./storage-full.js";
import {
  ARCHIVE_SUBJECT,
  EXPECTED_SEQUENCE,
  frameCommit,
  headOf,
  isWrongSequence,
  lastOf,
  PRUNE_SUBJECT,
  STREAM,
  stateOf,
} from "./stream.js";
import { commitSubjects, writerOfSubject } from "./subjects.js";

const CHECK_MS = 1_000;
const URGENT = { urgent: () => true };

export interface Pruned {
  /** Everything before this sequence is gone from the stream. */
  before: number;
  commitsDropped: number;
  blobsDropped: number;
  /** The members of families with a live or saved process, and their events from before the cut. */
  processesKept: number;
  eventsKept: number;
  bytesBefore: number;
  bytesAfter: number;
}

/** Every instance that has ever written to the log. All of them must be running for `prune`. */
export async function writersIn({ connection }: NatsLog): Promise<Writer[]> {
  const { subjects = {} } = await stateOf(connection, STREAM, commitSubjects(connection));
  const writers = Object.keys(subjects).flatMap((subject) => writerOfSubject(subject) ?? []);
  return [...new Map(writers.map((writer) => [writerName(writer), writer])).values()];
}

/** @param graceMs blobs younger than this are kept, since a command may be about to name them. */
export async function prune(log: NatsLog, graceMs?: number): Promise<Pruned> {
  const { connection } = log;
  const bytesBefore = await storedBytes(log);
  const lastArchive = (await lastOf(connection, ARCHIVE_SUBJECT))?.sequence ?? 0;
  const before = await checkpointAll(log);
  const kept = await processesToKeep(log, before);
  const { parts, eventsKept } = await archiveHistories(log, before, kept);

  const archive = Archive.encode({ format: LOG_FORMAT, before, parts }).finish();
  const headers = { [EXPECTED_SEQUENCE]: String(lastArchive) };
  await connection
    .withRetry(() => connection.requestOnce(ARCHIVE_SUBJECT, archive, headers))
    .catch(async (error) => {
      if (!isWrongSequence(error)) throw error;
      if ((await log.archive()).before !== before) throw new UserError("another prune ran at the same time", 1);
    });
  const { purged } = await connection.api<{ purged: number }>(`STREAM.PURGE.${STREAM}`, { seq: before });
  const blobsDropped = await dropUnusedBlobs(log, graceMs);
  const bytesAfter = await storedBytes(log);
  return {
    before,
    commitsDropped: purged,
    blobsDropped,
    processesKept: kept.size,
    eventsKept,
    bytesBefore,
    bytesAfter,
  };
}

async function storedBytes({ connection }: NatsLog): Promise<number> {
  const states = await Promise.all([STREAM, BLOB_STREAM].map((stream) => stateOf(connection, stream)));
  return states[0].bytes + states[1].bytes;
}

/** Logs a marker, and waits for each service to read it and log a checkpoint. Gives the marker's sequence. */
async function checkpointAll(log: NatsLog): Promise<number> {
  const { connection } = log;
  const { seq: marker } = await connection.withRetry(() =>
    connection.requestOnce<{ seq: number }>(PRUNE_SUBJECT, frameCommit({})),
  );
  const waiting = new Map(
    (await writersIn(log)).map((writer) => [commitSubjects(connection, writer), writerName(writer)]),
  );
  const done = new AbortController();
  const watching = watchForAbsence(log, waiting, done);
  try {
    const selection = { subjects: [commitSubjects(connection)], after: marker };
    for await (const stored of readStored(connection, selection, waiting.size > 0 ? Infinity : 0, done.signal)) {
      const { checkpoint, readSequence } = headOf(stored);
      if (checkpoint && readSequence >= marker)
        waiting.delete(commitSubjects(connection, writerOfSubject(stored.subject)));
      if (waiting.size === 0) break;
    }
  } finally {
    done.abort();
    await watching;
  }
  if (waiting.size === 0) return marker;
  throw new UserError(`nothing was pruned, because no checkpoint came from ${[...waiting.values()].join(", ")}`, 1);
}

/** Aborts once a service that is waited for has been away too long. Meanwhile it lets all use the disk's reserve. */
async function watchForAbsence(
  { connection }: NatsLog,
  waiting: Map<string, string>,
  done: AbortController,
): Promise<void> {
  const ended = deferred();
  done.signal.addEventListener("abort", () => ended.resolve());
  for (let seenMs = Date.now(); Date.now() - seenMs < connection.access.timeoutMs; ) {
    connection.publish(PRUNING_SUBJECT, "");
    if (await settlesWithin(ended.promise, CHECK_MS / 2)) return;
    const areAllPresent = (present: Map<string, unknown>): boolean =>
      [...waiting.values()].every((name) => present.has(name));
    if (areAllPresent(await discover(connection, CHECK_MS, areAllPresent))) seenMs = Date.now();
  }
  done.abort();
}

/** Every member of each family that had a process not yet ended at the cut. */
async function processesToKeep(log: NatsLog, before: number): Promise<Set<number>> {
  const families = new Map<number, { members: number[]; unended: number }>();
  const roots = new Map<number, number>();
  const wanted = ({ type }: Header): boolean => type === "ProcessCreated" || type === "ProcessEnded";
  for await (const { events } of log.read({
    through: before - 1,
    writers: [{ service: "process", partition: 0 }],
    wanted,
  })) {
    for (const event of events) {
      if (event.type === "ProcessCreated") roots.set(event.process, event.body.root);
      const root = roots.get(event.process);
      if (root === undefined) continue;
      const family = families.get(root) ?? { members: [], unended: 0 };
      families.set(root, family);
      if (event.type === "ProcessCreated") {
        family.members.push(event.process);
        family.unended++;
      } else if (--family.unended === 0) {
        families.delete(root);
        for (const member of family.members) roots.delete(member);
      }
    }
  }
  return new Set(roots.keys());
}

async function archiveHistories(
  log: NatsLog,
  before: number,
  kept: Set<number>,
): Promise<{ parts: string[]; eventsKept: number }> {
  const parts: string[] = [];
  let commits: ArchivedCommit[] = [];
  let [bytes, eventsKept] = [0, 0];
  const storePart = async (): Promise<void> => {
    parts.push(await log.blobs.put(ArchivePart.encode({ commits }).finish(), URGENT));
    [commits, bytes] = [[], 0];
  };
  // A partition that is added later learns the configuration from the archive.
  const wanted = ({ type, process }: Header): boolean => kept.has(process) || type === "SystemConfigured";
  for await (const { data, ...stored } of log.readEncoded({ through: before - 1 })) {
    const decoded = decodeEvents(data, wanted);
    if (decoded.length === 0) continue;
    const events = encodeEvents(decoded);
    commits.push({ ...stored, events });
    eventsKept += decoded.length;
    bytes += events.length;
    if (bytes >= READ_AHEAD_BYTES) await storePart();
  }
  if (commits.length > 0) await storePart();
  return { parts, eventsKept };
}
