// Writing to a store that may be full: say so, wait, and go on when there is room.
import { setTimeout as sleep } from "node:timers/promises";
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

export interface Writing {
  /** Told why the write is held up, and "" when it no longer is. */
  onHeld?(reason: string): void;
  /** Whether the disk's reserve may be used, as it is by `prune`. */
  urgent?(): boolean;
}

/** Repeats a write until it is stored or refused for some other reason than room. */
export async function whenThereIsRoom<Answer>(
  connection: Connection,
  write: () => Promise<Answer>,
  { onHeld, urgent }: Writing = {},
): Promise<Answer> {
  const startMs = Date.now();
  let held = false;
  const hold = (reason: string): void => {
    held = true;
    onHeld?.(reason);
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
      if (held) onHeld?.("");
      if (held) connection.tell(NOTICE_SUBJECT, GOING_ON);
      return outcome.answer;
    }
    hold(`The store is full: ${outcome}. Nothing is lost, and work goes on once there is room.`);
    await sleep(RETRY_MS);
    if (connection.closed) throw new Closed();
  }
}
