// Rebuilds a service instance's state: the fold of its own commits, from a snapshot or a checkpoint if there is one.

import { decodeEvents } from "../events/codec.js";
import type { Rules } from "../events/rules.js";
import { type Writer, writerName } from "../events/writers.js";
import { CommitHead } from "../protocol/ge636/v1/log.js";
import { LogDamaged } from "../util/errors.js";
import type { CommitLog } from "./commit-log.js";
import { applyOwnEvent, type InstanceState, initialInstanceState } from "./instance-state.js";
import { decodeState } from "./saved-state.js";
import type { SnapshotStore } from "./snapshots.js";

export class Fold<State, Command> {
  instanceState: InstanceState<State>;
  /** The last commit folded. */
  sequence = 0;
  head = CommitHead.create();
  events = 0;
  readonly writer: Writer;

  constructor(
    private readonly log: CommitLog,
    private readonly rules: Rules<State, Command>,
    partition: number,
  ) {
    this.writer = { service: rules.service, partition };
    this.instanceState = initialInstanceState(rules, partition);
  }

  /** Whether there was a snapshot to start from. One that was taken of another log is passed over. */
  async startFrom(store: SnapshotStore | undefined): Promise<boolean> {
    const snapshot = await store?.load();
    if (!snapshot) return false;
    const head = await this.log.headAt(snapshot.sequence);
    if (head?.copy !== snapshot.head.copy || head.previous !== snapshot.head.previous) return false;
    try {
      this.instanceState = decodeState(this.rules, snapshot.saved);
    } catch {
      return false;
    }
    this.sequence = snapshot.sequence;
    this.head = snapshot.head;
    return true;
  }

  /** Folds on to the writer's last commit, or to an earlier one. */
  async advance(onCommit?: (events: number, bytes: number) => void, through?: number): Promise<void> {
    const { log, writer } = this;
    const end = through ?? (await log.lastSequenceOf(writer));
    for await (const commit of log.commitsOf(writer, this.sequence, end)) {
      const { head } = commit;
      if (head.previous === this.sequence) {
        const bytes = head.spilled ? await log.getBlob(head.spilled) : commit.events;
        const events = decodeEvents(bytes);
        for (const event of events) applyOwnEvent(this.rules, this.instanceState, event);
        this.events += events.length;
        onCommit?.(events.length, bytes.length);
      } else if (head.checkpoint) {
        this.instanceState = decodeState(this.rules, await log.getBlob(head.checkpoint));
      } else {
        // What came before has been pruned, so a checkpoint is still to come.
        continue;
      }
      this.sequence = commit.sequence;
      this.head = head;
    }
    if (this.sequence >= end) return;
    const name = writerName(writer);
    throw new LogDamaged(`the log lacks commits of ${name} after sequence ${this.sequence}, and has no checkpoint`);
  }
}
