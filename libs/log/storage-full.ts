// Writing to a store that may be full: say so, wait, and go on when there is room.
import { setTimeout as sleep } from "node:timers/promises";
import type { WriteOptions } from "../runtime/commit-log.js";
import { Closed, type Connection, isFull, isTransient } from "./connection.js";

/** Carries a line of text for whoever is waiting on the system. */
export const NOTICE_SUBJECT = "ge636.notice";
/** `prune` speaks here while it works, which lets services use the disk's reserve to reach their checkpoints. */
export const PRUNING_SUBJECT = "ge636.pruning";
export const GOING_ON = "The store takes writes again; going on.";
const RETRY_MS = 250;
/** Longer than a cluster takes to elect a leader. */
const SILENCE_MS = 12_000;
const SILENT =
  "NATS is storing nothing: its disk may be full, or most of its cluster down. " +
  "Nothing is lost, and work goes on once that is mended.";

/** Repeats a write until it is stored or refused for some other reason than room. */
export async function retryWhileFull<Answer>(
  connection: Connection,
  write: () => Promise<Answer>,
  { onBlocked, urgent }: WriteOptions = {},
): Promise<Answer> {
  const startMs = Date.now();
  let held = false;
  const hold = (reason: string): void => {
    held = true;
    onBlocked?.(reason);
    connection.tell(NOTICE_SUBJECT, reason);
  };
  for (;;) {
    const outcome = await connection.withRetry(async () => {
      const lack = connection.access.lacksRoom?.();
      if (lack && !urgent?.()) return lack;
      try {
        return { answer: await write() };
      } catch (error) {
        if (isFull(error)) return `NATS says "${error.message}"`;
        if (!held && isTransient(error) && connection.connected && Date.now() - startMs > SILENCE_MS) hold(SILENT);
        throw error;
      }
    });
    if (typeof outcome !== "string") {
      if (held) onBlocked?.("");
      if (held) connection.tell(NOTICE_SUBJECT, GOING_ON);
      return outcome.answer;
    }
    hold(`The store is full: ${outcome}. Nothing is lost, and work goes on once there is room.`);
    await sleep(RETRY_MS);
    if (connection.closed) throw new Closed();
  }
}
