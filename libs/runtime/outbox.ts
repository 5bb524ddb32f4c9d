// Turns what an instance has decided into commits. While one is in flight the next one fills: there is no timer,
// so a lone process waits for nothing and many share a message.

import { COMMIT_BYTES } from "../limits.js";
import { CommitHead } from "../protocol/ge636/v1/log.js";
import { type Deferred, deferred } from "../util/waiting.js";
import type { Addressee } from "./addressees.js";
import type { CommitLog, WriteOptions } from "./commit-log.js";
import type { Position } from "./inbox.js";
import type { Instance } from "./instance.js";
import { encodeState } from "./saved-state.js";
import type { Snapshotter } from "./snapshots.js";

/** What a commit is wanted for, even if it has no events. Each includes the ones before. */
const PURPOSES = ["events", "position", "snapshot", "checkpoint"] as const;
type Purpose = (typeof PURPOSES)[number];

/** The first commit of one copy of a service, which shuts out every older copy. */
export interface Claim {
  /** The copy's id, which all its commits carry. */
  copy: string;
  sequence: number;
}

export interface OutboxOptions<State, Command> {
  log: Pick<CommitLog, "append" | "putBlob">;
  writeOptions: WriteOptions;
  claim: Claim;
  instance: Instance<State, Command>;
  position: Position;
  snapshotter: Snapshotter | undefined;
  onCommitted(bytes: number, tookMs: number): void;
  /** The next commit has gone, so more may be decided. */
  onDrain(): void;
  onFailure(error: unknown): void;
}

export class Outbox<State, Command> {
  private inFlight: Promise<void> | undefined;
  private next: Deferred<void> | undefined;
  private purpose: Purpose = "events";
  private committedSerial: number;
  /** Of the last acknowledged commit. */
  sequence: number;
  /** Set while the state cannot be trusted, and for good once the service has stopped. */
  sealed = false;

  constructor(private readonly options: OutboxOptions<State, Command>) {
    this.committedSerial = options.instance.instanceState.serial;
    this.sequence = options.claim.sequence;
  }

  get full(): boolean {
    return this.options.instance.pendingBytes >= COMMIT_BYTES;
  }

  private get hasPending(): boolean {
    return this.options.instance.pendingBytes > 0 || this.purpose !== "events";
  }

  request(purpose: Purpose): void {
    if (PURPOSES.indexOf(purpose) > PURPOSES.indexOf(this.purpose)) this.purpose = purpose;
  }

  /** Settles when all that has been decided so far is acknowledged. */
  settled(): Promise<void> {
    if (!this.hasPending) return this.inFlight ?? Promise.resolve();
    this.next ??= deferred();
    return this.next.promise;
  }

  /** Sends a commit, unless one is in flight or there is nothing to send. Call it only between inputs. */
  flush(): void {
    if (this.inFlight || this.sealed || !this.hasPending) return;
    const { instance, position, snapshotter } = this.options;
    const { addressee } = instance;
    const events = instance.drain();
    const count = instance.instanceState.serial - this.committedSerial;
    this.committedSerial += count;
    snapshotter?.countCommit(count, events.length);
    if (snapshotter?.isDue("busy")) this.request("snapshot");
    const { purpose } = this;
    this.purpose = "events";
    const saved = purpose === "snapshot" || purpose === "checkpoint" ? this.encodeState() : undefined;
    this.send(this.commit({ ...position }, events, addressee, saved, purpose === "checkpoint"));
  }

  /** Commits the events of the inputs before one that corrupted the state, with the position as it was then. */
  async commitAndSeal(position: Position): Promise<void> {
    this.sealed = true;
    await this.inFlight;
    const events = this.options.instance.drain();
    this.send(this.commit(position, events, "all", undefined, false));
    await this.inFlight;
  }

  /** Goes on after `commitAndSeal`, once the instance has a sound state with this many events. */
  unseal(serial: number): void {
    this.committedSerial = serial;
    this.sealed = false;
  }

  private encodeState(): Uint8Array {
    const { instance, snapshotter } = this.options;
    const startMs = performance.now();
    const saved = encodeState(instance.rules, instance.instanceState);
    snapshotter?.countEncoding(performance.now() - startMs);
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
        this.options.onDrain();
      },
      (error) => {
        waiting?.reject(error);
        this.next?.reject(error);
        this.options.onFailure(error);
      },
    );
  }

  private async commit(
    position: Position,
    events: Uint8Array,
    addressee: Addressee,
    saved: Uint8Array | undefined,
    isCheckpoint: boolean,
  ): Promise<void> {
    const { log, writeOptions, claim, instance, snapshotter, onCommitted } = this.options;
    const startMs = performance.now();
    const checkpoint = saved && isCheckpoint ? await log.putBlob(saved, { urgent: () => true }) : "";
    const head = CommitHead.create({ ...position, checkpoint, previous: this.sequence, copy: claim.copy });
    const options = { ...writeOptions, ...(isCheckpoint && { urgent: () => true }), addressee };
    this.sequence = await log.append(instance.writer, head, events, options);
    if (saved) snapshotter?.save({ sequence: this.sequence, head, saved });
    onCommitted(events.length, performance.now() - startMs);
  }
}
