// Writing to a store that may be full: say so, wait, and go on when there is room.
import { setTimeout as sleep } from "node:timers/promises";
import { Closed, type Connection, isFull } from "./connection.js";

/** Carries a line of text for whoever is waiting on the system. */
export const NOTICE_SUBJECT = "ge636.notice";
/** `prune` speaks here while it works, which lets services use the disk's reserve to reach their checkpoints. */
export const PRUNING_SUBJECT = "ge636.pruning";
export const ROOM_AGAIN = "There is room in the store again; going on.";
const RETRY_MS = 250;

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
  for (let held = false; ; held = true) {
    const outcome = await connection.persist(async () => {
      const lack = connection.access.lacksRoom?.();
      if (lack && !urgent?.()) return lack;
      try {
        return { answer: await write() };
      } catch (error) {
        if (!isFull(error)) throw error;
        return `NATS says "${error.message}"`;
      }
    });
    if (typeof outcome !== "string") {
      if (held) onHeld?.("");
      if (held) connection.tell(NOTICE_SUBJECT, ROOM_AGAIN);
      return outcome.answer;
    }
    const reason = `The store is full: ${outcome}. Nothing is lost, and work goes on once there is room.`;
    onHeld?.(reason);
    connection.tell(NOTICE_SUBJECT, reason);
    await sleep(RETRY_MS);
    if (connection.closed) throw new Closed();
  }
}
