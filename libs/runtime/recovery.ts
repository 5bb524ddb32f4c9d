// Rebuilds a service instance's memory: the fold of its own subject, from a snapshot or a checkpoint if there is one.

import { decodeEvents } from "../events/codec.js";
import type { Rules } from "../events/rules.js";
import { type Writer, writerName } from "../events/writers.js";
import type { NatsLog } from "../log/log.js";
import { readStored } from "../log/reader.js";
import { headOf, lastOf, subjectOf } from "../log/stream.js";
import { CommitHead } from "../protocol/ge636/v1/log.js";
import { UserError } from "../util/errors.js";
import { applyOwnEvent, type InstanceState, initialInstanceState } from "./instance-state.js";
import { loadMemory } from "./saved-state.js";
import type { Snapshots } from "./snapshots.js";

export class Fold<State, Command> {
  memory: InstanceState<State>;
  /** The last commit folded. */
  sequence = 0;
  head = CommitHead.create();
  events = 0;
  private readonly writer: Writer;

  constructor(
    private readonly log: NatsLog,
    private readonly rules: Rules<State, Command>,
    partition: number,
  ) {
    this.writer = { service: rules.service, partition };
    this.memory = initialInstanceState(rules, partition);
  }

  /** Whether there was a snapshot to start from. */
  async startFrom(snapshots: Snapshots | undefined): Promise<boolean> {
    const snapshot = await snapshots?.load(this.log.connection);
    if (!snapshot?.head) return false;
    try {
      this.memory = loadMemory(this.rules, snapshot.saved);
    } catch {
      return false;
    }
    this.sequence = snapshot.sequence;
    this.head = snapshot.head;
    return true;
  }

  /** Folds on to the writer's last commit, or to an earlier one. */
  async advance(onCommit?: (events: number, bytes: number) => void, through?: number): Promise<void> {
    const { connection, blobs } = this.log;
    const subject = subjectOf(this.writer);
    const end = through ?? (await lastOf(connection, subject))?.sequence ?? 0;
    for await (const stored of readStored(connection, { subjects: [subject], after: this.sequence }, end)) {
      const head = headOf(stored);
      if (head.previous === this.sequence) {
        const bytes = head.spilled ? await blobs.get(head.spilled) : stored.data;
        const events = decodeEvents(bytes);
        for (const event of events) applyOwnEvent(this.rules, this.memory, event);
        this.events += events.length;
        onCommit?.(events.length, bytes.length);
      } else if (head.checkpoint) {
        this.memory = loadMemory(this.rules, await blobs.get(head.checkpoint));
      } else {
        // What came before has been pruned, so a checkpoint is still to come.
        continue;
      }
      this.sequence = stored.sequence;
      this.head = head;
    }
    if (this.sequence >= end) return;
    const name = writerName(this.writer);
    throw new UserError(`the log lacks commits of ${name} after sequence ${this.sequence}, and has no checkpoint`, 1);
  }
}
