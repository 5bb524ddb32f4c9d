// Writing to a store that may be full: say so, wait, and go on when there is space.
import { setTimeout as sleep } from "node:timers/promises";
import { LEAST_MESSAGE_BYTES } from "../limits.js";
import type { WriteOptions } from "../runtime/commit-log.js";
import { type Connection, ConnectionClosed, isFull, isTooLarge, isTransient } from "./connection.js";
import { refreshLimits } from "./stream-config.js";

/** Carries a line of text for whoever is waiting on the system. */
const NOTICE_SUBJECT = "ge636.notice";
/** Marks the notice that writes are stored again. Every other one says why they are not. */
const UNBLOCKED_HEADER = "Ge636-Unblocked";
/** `prune` publishes here while it works, which lets services use the disk's reserve to reach their checkpoints. */
export const PRUNING_SUBJECT = "ge636.pruning";
const UNBLOCKED = "The store takes writes again; going on.";
const TOO_LARGE = `NATS takes no message as long as ${LEAST_MESSAGE_BYTES} bytes. Nothing is lost, and work goes on once max_msg_size on the streams, or max_payload, is raised.`;
const RETRY_MS = 250;
/** Longer than a cluster takes to elect a leader. */
const UNRESPONSIVE_MS = 12_000;
const UNRESPONSIVE =
  "NATS is storing nothing: its disk may be full, or most of its cluster down. " +
  "Nothing is lost, and work goes on once that is mended.";

export function onStorageNotice(connection: Connection, listener: (text: string, blocked: boolean) => void): void {
  connection.listen(NOTICE_SUBJECT, (message) => listener(message.string(), !message.headers?.has(UNBLOCKED_HEADER)));
}

/** Tells whoever is waiting on the system why it is held up, or that it no longer is. */
export function sendNotice(connection: Connection, text: string, blocked: boolean): void {
  connection.publish(NOTICE_SUBJECT, text, undefined, blocked ? undefined : { [UNBLOCKED_HEADER]: "true" });
}

/** Repeats a write until it is stored, or refused for some other reason than a full store or a limit. */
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
    sendNotice(connection, reason, true);
  };
  for (;;) {
    const outcome = await connection.withRetry(async () => {
      const shortage = connection.access.diskShortage?.();
      if (shortage && !urgent?.()) return storeIsFull(shortage);
      try {
        return { answer: await write() };
      } catch (error) {
        if (isFull(error)) return storeIsFull(`NATS says "${error.message}"`);
        if (isTooLarge(error)) return (await refreshLimits(connection)) ? "" : TOO_LARGE;
        if (!blocked && isTransient(error) && connection.connected && Date.now() - startMs > UNRESPONSIVE_MS)
          reportBlocked(UNRESPONSIVE);
        throw error;
      }
    });
    if (typeof outcome !== "string") {
      if (blocked) onBlocked?.("");
      if (blocked) sendNotice(connection, UNBLOCKED, false);
      return outcome.answer;
    }
    if (outcome) reportBlocked(outcome);
    await sleep(RETRY_MS);
    if (connection.closed) throw new ConnectionClosed();
  }
}

function storeIsFull(why: string): string {
  return `The store is full: ${why}. Nothing is lost, and work goes on once there is room.`;
}
