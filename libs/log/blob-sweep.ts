// Drops the blobs that nothing in the log names any more.
import { ALL_CHUNKS, ALL_DESCRIPTIONS, BLOB_STREAM, chunkSubject, descriptionIn } from "./blob-store.js";
import type { NatsLog } from "./log.js";
import { readStored } from "./reader.js";
import { findMessage, headOf, type Stored } from "./stream.js";
import { commitSubjects } from "./subjects.js";

/** Far longer than a command takes from putting a blob, which dates it afresh, to naming it in an event. */
const GRACE_MS = 10 * 60_000;
const HASH_LENGTH = 64;

/** Gives how many were dropped. */
export async function dropUnusedBlobs(log: NatsLog, graceMs = GRACE_MS): Promise<number> {
  const { connection } = log;
  const startMs = Date.now();
  const isOld = ({ storedAt }: Stored): boolean => startMs - storedAt / 1000 >= graceMs;
  // Only up to the sequence that was seen, so that a blob that has been put again meanwhile stays.
  const drop = ({ subject, sequence }: Stored): Promise<{ purged: number }> =>
    connection.api(`STREAM.PURGE.${BLOB_STREAM}`, { filter: subject, seq: sequence + 1 });

  const unused = new Map<string, Stored>();
  for (const stored of await lastMessages(log, ALL_DESCRIPTIONS)) {
    if (isOld(stored)) unused.set(descriptionIn(stored).name, stored);
  }
  for await (const bytes of everythingKept(log)) for (const hash of hashesIn(bytes)) unused.delete(hash);
  for (const stored of unused.values()) await drop(stored);

  const chunks = await lastMessages(log, ALL_CHUNKS, true);
  const described = new Set(
    (await lastMessages(log, ALL_DESCRIPTIONS)).map((each) => chunkSubject(descriptionIn(each).nuid)),
  );
  for (const stored of chunks) if (!described.has(stored.subject) && isOld(stored)) await drop(stored);
  return unused.size;
}

/** The last message of each subject. It reads on until none has come since, as a description can move to the end. */
export async function lastMessages({ connection }: NatsLog, subjects: string, headersOnly = false): Promise<Stored[]> {
  const found = new Map<string, Stored>();
  for (let after = 0; ; ) {
    const through = (await findMessage(connection, BLOB_STREAM, { last_by_subj: subjects }))?.sequence ?? 0;
    if (through <= after) return [...found.values()];
    const selection = { stream: BLOB_STREAM, subjects: [subjects], after, headersOnly };
    for await (const stored of readStored(connection, selection, through)) found.set(stored.subject, stored);
    after = through;
  }
}

/** The archive, each commit, and the events and checkpoints that lie in blobs. */
async function* everythingKept(log: NatsLog): AsyncGenerator<Uint8Array> {
  const { before, parts } = await log.archive();
  yield Buffer.from(parts.join(" "));
  for (const part of parts) yield await log.getBlob(part);
  const selection = { subjects: [commitSubjects(log.connection)], after: before - 1 };
  for await (const stored of readStored(log.connection, selection, await log.lastSequence())) {
    yield stored.data;
    const { spilled, checkpoint } = headOf(stored);
    for (const hash of [spilled, checkpoint]) if (hash) yield await log.getBlob(hash);
  }
}

/** Anything that looks like a hash counts, so no event or state has to declare its blobs and none can be missed. */
function* hashesIn(bytes: Uint8Array): Generator<string> {
  let run = 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    run = (byte >= 0x30 && byte <= 0x39) || (byte >= 0x61 && byte <= 0x66) ? run + 1 : 0;
    if (run >= HASH_LENGTH) yield Buffer.from(bytes.subarray(at + 1 - HASH_LENGTH, at + 1)).toString("latin1");
  }
}
