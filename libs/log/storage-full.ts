// Writing to a store that may be full: say so, wait, and go on when there is space.
import { setTimeout as sleep } from "node:timers/promises";
import type { WriteOptions } from "../runtime/commit-log.js";
import { type Connection, ConnectionClosed, isFull, isTransient } from "./connection.js";

/** Carries a line of text for whoever is waiting on the system. */
const NOTICE_SUBJECT = "ge636.notice";
/** Marks the notice that writes are stored again. Every other one says why they are not. */
const UNBLOCKED_HEADER = "Ge636-Unblocked";
/** `prune` publishes here while it works, which lets services use the disk's reserve to reach their checkpoints. */
export const PRUNING_SUBJECT = "ge636.pruning";
const UNBLOCKED = "The store takes writes again; going on.";
const RETRY_MS = 250;
/** Longer than a cluster takes to elect a leader. */
const UNRESPONSIVE_MS = 12_000;
const UNRESPONSIVE =
  "NATS is storing nothing: its disk may be full, or most of its cluster down. " +
  "Nothing is lost, and work goes on once that is mended.";

export function onStorageNotice(connection: Connection, listener: (text: string, blocked: boolean) => void): void {
  connection.listen(NOTICE_SUBJECT, (message) => listener(message.string(), !message.headers?.has(UNBLOCKED_HEADER)));
}

/** Repeats a write until it is stored or refused for some other reason than a full store. */
export async function retryWhileFull<Answer>(
  connection: Connection,
  write: () => Promise<Answer>,
  { onBlocked, urgent }: WriteOptions = {},
): Promise<Answer> {
  const startMs = Date.now();
  let blocked = false;
  const reportBlocked = (reason: string): void => {
    blocked = true;
    onBlocked?.(reason);
    connection.publish(NOTICE_SUBJECT, reason);
  };
  for (;;) {
    const outcome = await connection.withRetry(async () => {
      const shortage = connection.access.diskShortage?.();
      if (shortage && !urgent?.()) return shortage;
      try {
        return { answer: await write() };
      } catch (error) {
        if (isFull(error)) return `NATS says "${error.message}"`;
        if (!blocked && isTransient(error) && connection.connected && Date.now() - startMs > UNRESPONSIVE_MS)
          reportBlocked(UNRESPONSIVE);
        throw error;
      }
    });
    if (typeof outcome !== "string") {
      if (blocked) onBlocked?.("");
      if (blocked) connection.publish(NOTICE_SUBJECT, UNBLOCKED, undefined, { [UNBLOCKED_HEADER]: "true" });
      return outcome.answer;
    }
    reportBlocked(`The store is full: ${outcome}. Nothing is lost, and work goes on once there is room.`);
    await sleep(RETRY_MS);
    if (connection.closed) throw new ConnectionClosed();
  }
}
