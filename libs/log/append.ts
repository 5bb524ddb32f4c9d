// Appends one writer's commits to its subject, each exactly once, and finds out when another copy has taken over.
import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { type Writer, writerName } from "../events/writers.js";
import { CommitHead } from "../protocol/ge636/v1/log.js";
import { backoffMs } from "../util/waiting.js";
import type { NatsLog } from "./log.js";
import { type Writing, whenThereIsRoom } from "./storage-full.js";
import { EXPECTED_SEQUENCE, frameCommit, isWrongSequence, lastOf, subjectOf } from "./stream.js";

/** Room for a commit's head and the message's headers. */
const FRAMING_BYTES = 1024;

/** The exit status of a service that has been superseded. */
export const SUPERSEDED_STATUS = 3;

export class Superseded extends Error {
  constructor(writer: Writer) {
    super(`another copy of ${writerName(writer)} has taken over, so this one stops`);
  }
}

export class Committer {
  private readonly copy = randomBytes(8).toString("base64url");
  private readonly subject: string;

  /** @param sequence that of the writer's last commit. */
  constructor(
    private readonly log: NatsLog,
    private readonly writer: Writer,
    public sequence: number,
    private readonly writing: Writing = {},
  ) {
    this.subject = subjectOf(writer);
  }

  /** Settles once the commit is acknowledged. One at a time. An urgent one may use the disk's reserve. */
  async commit(fields: Partial<CommitHead>, events?: Uint8Array, urgent = false): Promise<CommitHead> {
    const { connection, blobs } = this.log;
    const writing = urgent ? { ...this.writing, urgent: () => true } : this.writing;
    const head = CommitHead.create({ ...fields, previous: this.sequence, copy: this.copy });
    if (events && events.length + FRAMING_BYTES > Math.min(connection.info?.max_payload ?? 0, 2 ** 20)) {
      head.spilled = await blobs.put(events, writing);
    }
    const data = frameCommit(head, head.spilled ? undefined : events);
    const headers = { [EXPECTED_SEQUENCE]: String(this.sequence) };
    const publish = (): Promise<{ seq: number }> => connection.askOnce(this.subject, data, headers);
    for (let failures = 0; ; failures++) {
      try {
        this.sequence = (await whenThereIsRoom(connection, publish, writing)).seq;
        return head;
      } catch (error) {
        if (!isWrongSequence(error)) throw error;
      }
      if (await this.wasStored(data)) return head;
      await sleep(backoffMs(failures));
    }
  }

  /** After a refusal: whether an earlier try was stored after all, and only its acknowledgement lost. */
  private async wasStored(data: Uint8Array): Promise<boolean> {
    const last = await lastOf(this.log.connection, this.subject);
    const sequence = last?.sequence ?? 0;
    // Some message is still on its way through the cluster.
    if (sequence === this.sequence) return false;
    if (!last || sequence < this.sequence) {
      throw new Error(`the log has lost commits of ${writerName(this.writer)} that it had acknowledged`);
    }
    if (Buffer.compare(last.data, data) !== 0) throw new Superseded(this.writer);
    this.sequence = sequence;
    return true;
  }
}
