// Reads the whole log and every blob, to find how far they are sound. Any prefix of the log is consistent across the
// services, since it is what a crash at that moment would have left.
import { blobsNamedBy } from "../events/blobs.js";
import { decodeEvents } from "../events/codec.js";
import type { Event } from "../events/event.js";
import { writerName } from "../events/writers.js";
import { Archive } from "../protocol/ge636/v1/log.js";
import { LOG_FORMAT, MissingBlob } from "../runtime/commit-log.js";
import { mapConcurrently } from "../util/concurrency.js";
import { LogDamaged } from "../util/errors.js";
import { ALL_DESCRIPTIONS, BLOB_STREAM, descriptionIn } from "./blob-store.js";
import { lastMessages } from "./blob-sweep.js";
import type { NatsLog } from "./log.js";
import { readStored } from "./reader.js";
import { ARCHIVE_SUBJECT, frameCommit, headOf, PRUNE_SUBJECT, STREAM, type Stored, stateOf } from "./stream.js";
import { writerOfSubject } from "./subjects.js";

/** In the head of the marker that follows a cut. Its `previous` is the last sound commit, so the gap is no damage. */
const CUT = "cut";
const DELETIONS_AT_ONCE = 64;

export interface Scan {
  /** Each fault that was found, for a person. */
  damage: string[];
  /** The sound prefix. Its sequence is 0 if there is none that the services could start from. */
  sound: { sequence: number; storedAt: number; commits: number };
  /** The messages after it that can still be read, and what they show to be lost. */
  lost: { sequences: number[]; processes: number[]; segments: number };
  /** The descriptions of the blobs that cannot be read. */
  badBlobs: Stored[];
}

export async function scanLog(log: NatsLog): Promise<Scan> {
  const scan: Scan = {
    damage: [],
    sound: { sequence: 0, storedAt: 0, commits: 0 },
    lost: { sequences: [], processes: [], segments: 0 },
    badBlobs: [],
  };
  const isReadable = blobChecker(log);
  await scanCommits(log, scan, isReadable);
  for (const stored of await lastMessages(log, ALL_DESCRIPTIONS)) {
    const { name } = descriptionIn(stored);
    if (await isReadable(name)) continue;
    scan.badBlobs.push(stored);
    if (!scan.damage.some((each) => each.includes(name))) scan.damage.push(`blob ${name} cannot be read`);
  }
  const { parts } = await log.archive();
  for (const part of parts) if (!(await isReadable(part))) scan.damage.push("part of what prune kept cannot be read");
  return scan;
}

/** Throws if there is damage. */
export async function checkLog(log: NatsLog): Promise<void> {
  const before = await log.prunedBefore();
  const { damage } = await scanLog(log);
  if (damage.length === 0) return;
  // What a prune has dropped meanwhile is no loss.
  if (before !== (await log.prunedBefore())) return checkLog(log);
  throw new LogDamaged(damage[0]);
}

/** Drops everything after the sound prefix, and the blobs that cannot be read. No service may be running. */
export async function cutLog(log: NatsLog, { sound, lost, badBlobs }: Scan): Promise<void> {
  const { connection } = log;
  await mapConcurrently(lost.sequences, DELETIONS_AT_ONCE, (seq) =>
    connection.api(`STREAM.MSG.DELETE.${STREAM}`, { seq, no_erase: true }),
  );
  for (const { subject } of badBlobs) await connection.api(`STREAM.PURGE.${BLOB_STREAM}`, { filter: subject });
  await connection.requestOnce(PRUNE_SUBJECT, frameCommit({ copy: CUT, previous: sound.sequence }));

  const { before, parts } = await log.archive();
  const readable = await Promise.all(parts.map(blobChecker(log)));
  if (readable.every(Boolean)) return;
  const archive = { format: LOG_FORMAT, before, parts: parts.filter((_, at) => readable[at]) };
  await connection.requestOnce(ARCHIVE_SUBJECT, Archive.encode(archive).finish());
}

type BlobChecker = (hash: string) => Promise<boolean>;

function blobChecker(log: NatsLog): BlobChecker {
  const known = new Map<string, boolean>();
  return async (hash) => {
    try {
      if (!known.has(hash)) known.set(hash, Boolean(await log.getBlob(hash)));
    } catch (error) {
      if (!(error instanceof MissingBlob)) throw error;
      known.set(hash, false);
    }
    return known.get(hash) === true;
  };
}

async function scanCommits(log: NatsLog, scan: Scan, isReadable: BlobChecker): Promise<void> {
  const { damage, sound, lost } = scan;
  const { first_seq: first, last_seq: last, messages } = await stateOf(log.connection, STREAM);
  // A pruned log is of no use without the checkpoints that come before its archive.
  let canStart = first <= 1;
  let previous = Math.max(first - 1, 0);
  try {
    for await (const stored of readStored(log.connection, { subjects: [">"], after: 0 }, messages && last)) {
      const { sequence, subject, storedAt } = stored;
      const { events, unreadable } = await contentsOf(log, stored, isReadable);
      if (sequence > previous + 1 && !isCutAfter(previous, stored)) damage.push(missing(previous + 1, sequence - 1));
      if (unreadable && damage.length === 0)
        damage.push(`${commitName(stored)} needs blob ${unreadable}, which cannot be read`);
      previous = sequence;
      if (damage.length === 0) {
        Object.assign(sound, { sequence, storedAt, commits: sound.commits + 1 });
        canStart ||= subject === ARCHIVE_SUBJECT && Archive.decode(stored.data).before >= first;
        continue;
      }
      lost.sequences.push(sequence);
      for (const { type, process } of events) {
        if (type === "ProcessCreated") lost.processes.push(process);
        if (type === "SegmentInstalled") lost.segments++;
      }
    }
  } catch (error) {
    if (!(error instanceof LogDamaged)) throw error;
  }
  if (previous < last) damage.push(missing(previous + 1, last));
  if (canStart) return;
  if (damage.length === 0) damage.push(missing(1, first - 1));
  Object.assign(sound, { sequence: 0, storedAt: 0, commits: 0 });
}

/** A commit's events, and the first blob that it needs and cannot have. */
async function contentsOf(
  log: NatsLog,
  stored: Stored,
  isReadable: BlobChecker,
): Promise<{ events: Event[]; unreadable?: string }> {
  if (stored.subject === ARCHIVE_SUBJECT) return { events: [] };
  const { spilled, checkpoint } = headOf(stored);
  if (spilled && !(await isReadable(spilled))) return { events: [], unreadable: spilled };
  const events = decodeEvents(spilled ? await log.getBlob(spilled) : stored.data);
  for (const hash of [checkpoint, ...events.flatMap(blobsNamedBy)]) {
    if (hash && !(await isReadable(hash))) return { events, unreadable: hash };
  }
  return { events };
}

function isCutAfter(sequence: number, stored: Stored): boolean {
  return stored.subject === PRUNE_SUBJECT && headOf(stored).copy === CUT && headOf(stored).previous === sequence;
}

function commitName({ sequence, subject }: Stored): string {
  const writer = writerOfSubject(subject);
  return `commit ${sequence}${writer ? `, by ${writerName(writer)},` : ""}`;
}

function missing(from: number, through: number): string {
  return from === through ? `commit ${from} cannot be read` : `commits ${from} to ${through} cannot be read`;
}
