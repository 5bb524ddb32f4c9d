// Appends a commit to its writer's subject exactly once, and finds out when another copy has taken over.

import { setTimeout as sleep } from "node:timers/promises";
import { type Writer, writerName } from "../events/writers.js";
import type { CommitHead } from "../protocol/ge636/v1/log.js";
import { type AppendOptions, Superseded } from "../runtime/commit-log.js";
import { LogDamaged } from "../util/errors.js";
import { backoffMs } from "../util/waiting.js";
import type { BlobStore } from "./blob-store.js";
import type { Connection } from "./connection.js";
import { retryWhileFull } from "./storage-full.js";
import { frameCommit, isWrongSequence, lastOf, STREAM } from "./stream.js";
import { messageLimit } from "./stream-config.js";
import { commitSubjects, destinationOf } from "./subjects.js";

/** See `CommitLog.append`. */
export async function appendCommit(
  { connection, blobs }: { connection: Connection; blobs: BlobStore },
  writer: Writer,
  head: CommitHead,
  events?: Uint8Array,
  options?: AppendOptions,
): Promise<number> {
  let data = frameCommit(head, events);
  const { subject, headers } = destinationOf(connection, writer, head.previous, options?.addressee);
  const publish = async (): Promise<{ seq: number }> => {
    // Checked at each try, since a refusal may have shown the limit to be lower.
    if (events && data.length > messageLimit(connection, STREAM)) {
      data = frameCommit({ ...head, spilled: await blobs.put(events, options) });
    }
    return connection.requestOnce(subject, data, headers);
  };
  for (let failures = 0; ; failures++) {
    try {
      return (await retryWhileFull(connection, publish, options)).seq;
    } catch (error) {
      if (!isWrongSequence(error)) throw error;
    }
    const sequence = await sequenceIfStored(connection, writer, head.previous, data);
    if (sequence) return sequence;
    await sleep(backoffMs(failures));
  }
}

/** After a refusal: an earlier try may have been stored after all, and only its acknowledgement lost. */
async function sequenceIfStored(
  connection: Connection,
  writer: Writer,
  previous: number,
  data: Uint8Array,
): Promise<number | undefined> {
  const last = await lastOf(connection, commitSubjects(connection, writer));
  const sequence = last?.sequence ?? 0;
  // Some message is still on its way through the cluster.
  if (sequence === previous) return undefined;
  if (!last || sequence < previous) {
    throw new LogDamaged(`the log has lost commits of ${writerName(writer)} that it had acknowledged`);
  }
  if (Buffer.compare(last.data, data) !== 0) throw new Superseded(writer);
  return sequence;
}
