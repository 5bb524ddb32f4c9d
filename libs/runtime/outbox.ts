// Turns what an instance has decided into commits. While one is in flight the next one fills: there is no timer,
// so a lone process waits for nothing and many share a message.

import { COMMIT_BYTES } from "../limits.js";
import type { Committer } from "../log/append.js";
import type { NatsLog } from "../log/log.js";
import { type Deferred, deferred } from "../util/waiting.js";
import type { Position } from "./inbox.js";
import type { Instance } from "./instance.js";
import { saveMemory } from "./saved-state.js";
import type { Snapshots } from "./snapshots.js";

/** What a commit is wanted for, even if it has no events. Each includes the ones before. */
const PURPOSES = ["events", "position", "snapshot", "checkpoint"] as const;
type Purpose = (typeof PURPOSES)[number];

export interface OutboxParts<State, Command> {
  log: NatsLog;
  committer: Committer;
  instance: Instance<State, Command>;
  position: Position;
  snapshots: Snapshots | undefined;
  onCommitted(bytes: number, tookMs: number): void;
  /** The next commit has gone, so there is room to decide more. */
  onRoom(): void;
  onSnapshotError(error: unknown): void;
  onFailure(error: unknown): void;
}

export class Outbox<State, Command> {
  private inFlight: Promise<void> | undefined;
  private next: Deferred<void> | undefined;
  private purpose: Purpose = "events";
  private committedSerial: number;
  /** Set while the memory cannot be trusted, and for good once the service has stopped. */
  sealed = false;

  constructor(private readonly parts: OutboxParts<State, Command>) {
    this.committedSerial = parts.instance.instanceState.serial;
  }

  get full(): boolean {
    return this.parts.instance.pendingBytes >= COMMIT_BYTES;
  }

  private get owes(): boolean {
    return this.parts.instance.pendingBytes > 0 || this.purpose !== "events";
  }

  ask(purpose: Purpose): void {
    if (PURPOSES.indexOf(purpose) > PURPOSES.indexOf(this.purpose)) this.purpose = purpose;
  }

  /** Settles when all that has been decided so far is acknowledged. */
  settled(): Promise<void> {
    if (!this.owes) return this.inFlight ?? Promise.resolve();
    this.next ??= deferred();
    return this.next.promise;
  }

  /** Sends a commit, unless one is in flight or there is nothing to send. Call it only between inputs. */
  flush(): void {
    if (this.inFlight || this.sealed || !this.owes) return;
    const { instance, position, snapshots } = this.parts;
    const events = instance.drain();
    const count = instance.instanceState.serial - this.committedSerial;
    this.committedSerial += count;
    snapshots?.countCommit(count, events.length);
    if (snapshots?.isDue("busy")) this.ask("snapshot");
    const { purpose } = this;
    this.purpose = "events";
    const saved = purpose === "snapshot" || purpose === "checkpoint" ? this.save() : undefined;
    this.send(this.commit({ ...position }, events, saved, purpose === "checkpoint"));
  }

  /** Commits the events of the inputs before a spoiled one, with the position as it was then, and seals the outbox. */
  async salvage(position: Position): Promise<void> {
    this.sealed = true;
    await this.inFlight;
    const events = this.parts.instance.drain();
    this.send(this.commit(position, events, undefined, false));
    await this.inFlight;
  }

  /** Goes on after `salvage`, once the instance has a sound memory with this many events. */
  unseal(serial: number): void {
    this.committedSerial = serial;
    this.sealed = false;
  }

  private save(): Uint8Array {
    const { instance, snapshots } = this.parts;
    const startMs = performance.now();
    const saved = saveMemory(instance.rules, instance.instanceState);
    snapshots?.countSave(performance.now() - startMs);
    return saved;
  }

  private send(commit: Promise<void>): void {
    const waiting = this.next;
    this.next = undefined;
    this.inFlight = commit;
    commit.then(
      () => {
        this.inFlight = undefined;
        waiting?.resolve();
        this.flush();
        this.parts.onRoom();
      },
      (error) => {
        waiting?.reject(error);
        this.next?.reject(error);
        this.parts.onFailure(error);
      },
    );
  }

  private async commit(
    position: Position,
    events: Uint8Array,
    saved: Uint8Array | undefined,
    isCheckpoint: boolean,
  ): Promise<void> {
    const { log, committer, snapshots, onCommitted, onSnapshotError } = this.parts;
    const startMs = performance.now();
    const checkpoint = saved && isCheckpoint ? await log.blobs.put(saved, { urgent: () => true }) : "";
    const head = await committer.commit({ ...position, checkpoint }, events, isCheckpoint);
    if (saved) snapshots?.store(committer.sequence, head, saved, onSnapshotError);
    onCommitted(events.length, performance.now() - startMs);
  }
}
