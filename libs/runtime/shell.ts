// The one shell that connects any service's rules to the log: it recovers, takes inputs and commands, and commits.

import type { Blobs } from "../events/blobs.js";
import type { Event } from "../events/event.js";
import type { Rules } from "../events/rules.js";
import type { Shell } from "../events/service.js";
import { CommitHead } from "../protocol/ge636/v1/log.js";
import { nowMicroseconds } from "../util/clock.js";
import { messageOf } from "../util/errors.js";
import { type Deferred, deferred, Signal, settlesWithin, yieldToEventLoop } from "../util/waiting.js";
import { BlobCache } from "./blob-cache.js";
import { type Commit, type CommitLog, type Subscription, Superseded, type WriteOptions } from "./commit-log.js";
import { blobsNeededBy, Inbox, type Position } from "./inbox.js";
import { Instance, type InstanceOptions, StateCorruptedError } from "./instance.js";
import { type Claim, Outbox } from "./outbox.js";
import { Fold } from "./recovery.js";
import { type SnapshotStore, Snapshotter } from "./snapshots.js";

/**
 * Inputs, and then idle work, get this long before the network has its turn. Every commit wakes every reader, so
 * under load longer turns are cheaper; much longer, and the services would work by turns and not side by side.
 */
const INPUT_TURN_MS = 25;
const IDLE_TURN_MS = 3;
/** While nothing arrives and there is still work, each idle turn is twice the last, up to this. */
const LONGEST_IDLE_TURN_MS = 48;
/** Inputs that give no events are taken again after a restart, so the position is logged after this many bytes. */
const UNLOGGED_READ_BYTES = 16 * 2 ** 20;
const MESSAGE_OVERHEAD_BYTES = 2 ** 11;
/** A service that commits nothing for this long counts as resting. */
const REST_MS = 2_000;
const STOP_TIMEOUT_MS = 3_000;

export interface ShellOptions extends WriteOptions, Pick<InstanceOptions, "onEvent" | "addresseeOf"> {
  partition: number;
  snapshots: SnapshotStore | undefined;
  logger: { warn(message: string): void; error(message: string, cause?: unknown): void };
  onCommitted?(bytes: number, tookMs: number): void;
}

/** The service is stopping or has been replaced. The caller should try its successor. */
export class Unavailable extends Error {}

export class ServiceShell<State, Command> implements Shell<State, Command> {
  /** Fulfilled after `stop`, and rejected if the service cannot go on. */
  readonly ended: Promise<void>;
  readonly instance: Instance<State, Command>;
  /** The sequence of this copy's first commit. */
  readonly claim: number;
  private readonly end = deferred();
  private readonly wakeUp = new Signal();
  private readonly blobs: BlobCache;
  private readonly inbox: Inbox;
  private readonly outbox: Outbox<State, Command>;
  private subscription: Subscription | undefined;
  private readonly jobs: (() => Promise<void>)[] = [];
  private readonly callers = new Set<Deferred<unknown>>();
  private readonly restTimer = setInterval(() => this.snapshotIfResting(), REST_MS);
  private resting = false;
  /** The time spent on inputs and idle work. */
  busyMs = 0;
  private stopping = false;
  private unloggedReadBytes = 0;
  private lastIdleMs = 0;
  private idleTurnMs = IDLE_TURN_MS;

  /** Settles once the service has its own state back, and any older copy is shut out. */
  static async start<State, Command>(
    log: CommitLog,
    rules: Rules<State, Command>,
    options: ShellOptions,
  ): Promise<ServiceShell<State, Command>> {
    const { partition, snapshots, logger } = options;
    const snapshotter =
      snapshots && new Snapshotter(snapshots, (error) => logger.warn(`no snapshot was written: ${messageOf(error)}`));
    const fold = new Fold(log, rules, partition);
    await fold.startFrom(snapshots);
    const copy = newCopyId();
    for (;;) {
      await fold.advance((events, bytes) => snapshotter?.countCommit(events, bytes));
      try {
        // An empty commit, after which the older copy's next one is refused. If that one came first, fold it too.
        const { readSequence, readEvent } = fold.head;
        const head = CommitHead.create({ readSequence, readEvent, previous: fold.sequence, copy });
        const sequence = await log.append(fold.writer, head, undefined, { ...options, urgent: () => true });
        return new ServiceShell(log, rules, options, snapshotter, { copy, sequence }, fold);
      } catch (error) {
        if (!(error instanceof Superseded)) throw error;
      }
    }
  }

  private constructor(
    private readonly log: CommitLog,
    private readonly rules: Rules<State, Command>,
    private readonly options: ShellOptions,
    private readonly snapshotter: Snapshotter | undefined,
    claim: Claim,
    fold: Fold<State, Command>,
  ) {
    const { partition, onEvent, addresseeOf, onCommitted } = options;
    this.claim = claim.sequence;
    this.blobs = new BlobCache(log);
    this.instance = new Instance(
      rules,
      partition,
      { clock: nowMicroseconds, blobs: this.blobs, onEvent, addresseeOf },
      fold.instanceState,
    );
    this.inbox = new Inbox(fold.head);
    this.outbox = new Outbox({
      log,
      writeOptions: options,
      claim,
      instance: this.instance,
      position: this.inbox.position,
      snapshotter,
      onCommitted: (bytes, tookMs) => {
        this.resting = false;
        this.unloggedReadBytes = 0;
        onCommitted?.(bytes, tookMs);
      },
      onDrain: this.wakeUp.notify,
      onFailure: this.end.reject,
    });
    this.run().then(this.end.resolve, this.end.reject);
    this.ended = this.end.promise.finally(() => this.release());
  }

  /** Commits that it has yet to read. */
  get lag(): number {
    return this.subscription?.lag ?? 0;
  }

  submit(commandId: string, command: Command): Promise<Event[]> {
    return this.enqueue(async (caller) => {
      // A refusal waits too, since it may rest on events that are not acknowledged yet.
      let answer: () => void;
      try {
        const events = this.instance.submit(commandId, command);
        answer = () => caller.resolve(events);
      } catch (error) {
        if (error instanceof StateCorruptedError) await this.rebuildState(error, { ...this.inbox.position });
        answer = () => caller.reject(error);
      }
      this.outbox.settled().then(answer, () => {});
    });
  }

  query<Answer>(read: (state: State, blobs: Blobs) => Answer, blobs: string[] = []): Promise<Answer> {
    return this.whilePaused(async () => {
      await this.blobs.fetch(blobs);
      return read(this.instance.state, this.blobs);
    });
  }

  /** Does some work while no input is taken and all is acknowledged. It is given the last commit's sequence. */
  whilePaused<Answer>(work: (sequence: number) => Promise<Answer>): Promise<Answer> {
    return this.enqueue(async (caller) => {
      this.outbox.flush();
      await this.outbox.settled();
      await work(this.outbox.sequence).then(caller.resolve, caller.reject);
      // The answer may hold parts of the state, so it is sent before they can change.
      await yieldToEventLoop();
    });
  }

  /** Stops after committing what is decided, or without that if the log does not answer. */
  async stop(): Promise<void> {
    this.stopping = true;
    this.wakeUp.notify();
    await settlesWithin(this.ended, STOP_TIMEOUT_MS);
    this.end.resolve();
    await this.ended.catch(() => {});
    await this.snapshotter?.written();
  }

  /** Stops at once, because a newer copy has made itself known. */
  supersede(): void {
    this.end.reject(new Superseded(this.instance.writer));
  }

  private enqueue<Answer>(job: (caller: Deferred<Answer>) => Promise<void>): Promise<Answer> {
    if (this.stopping) return Promise.reject(new Unavailable("the service has stopped"));
    const caller = deferred<Answer>();
    this.callers.add(caller);
    this.jobs.push(() => job(caller));
    this.wakeUp.notify();
    return caller.promise.finally(() => this.callers.delete(caller));
  }

  private async run(): Promise<void> {
    const { outbox, instance, inbox } = this;
    await this.blobs.fetch(this.rules.blobsInUse(instance.state));
    if (inbox.resumeAfter === 0) await this.takeArchivedConfiguration();
    if (this.stopping) return;
    const subscription = this.log.subscribe(instance.writer, instance.sources, inbox.resumeAfter, this.wakeUp.notify);
    this.subscription = subscription;
    while (!this.stopping) {
      for (let left = this.jobs.length; left > 0 && !outbox.full; left--) await this.jobs.shift()?.();
      const startMs = performance.now();
      await this.takeInputs(subscription);
      if (instance.busy) await this.workIdle();
      outbox.flush();
      this.busyMs += performance.now() - startMs;
      const hasWork = this.jobs.length > 0 || !inbox.empty || subscription.ready || instance.busy;
      await ((hasWork && !outbox.full) || this.stopping ? yieldToEventLoop() : this.wakeUp.wait());
    }
    if (this.snapshotter?.isDue("stopping")) outbox.request("snapshot");
    outbox.flush();
    await outbox.settled();
  }

  /** A partition that is new since the log was pruned must still learn the configuration. */
  private async takeArchivedConfiguration(): Promise<void> {
    const before = await this.log.prunedBefore();
    if (before === 0) return;
    const wanted = ({ type }: Pick<Event, "type">): boolean => type === "SystemConfigured";
    let latest: Event | undefined;
    for await (const { events } of this.log.read({ through: before - 1, wanted })) latest = events.at(-1) ?? latest;
    if (latest) this.instance.take(latest);
    this.inbox.position.readSequence = before - 1;
  }

  private async takeInputs(subscription: Subscription): Promise<void> {
    const { inbox, instance, outbox } = this;
    // A slice cannot be cut short, so inputs get as long as it took.
    const deadlineMs = performance.now() + Math.max(INPUT_TURN_MS, this.lastIdleMs);
    this.lastIdleMs = 0;
    for (let count = 1; !outbox.full; count++) {
      if (inbox.empty) {
        const commit = subscription.take();
        if (!commit) return;
        this.idleTurnMs = IDLE_TURN_MS;
        const fetching = this.open(commit);
        if (fetching) await this.notBusyWhile(fetching);
      } else {
        const { readSequence, readEvent } = inbox.position;
        try {
          instance.take(inbox.next());
        } catch (error) {
          await this.rebuildState(error, { readSequence, readEvent });
        }
      }
      if (count % 16 === 0 && performance.now() > deadlineMs) return;
    }
  }

  private async notBusyWhile(waiting: Promise<void>): Promise<void> {
    const startMs = performance.now();
    await waiting;
    this.busyMs -= performance.now() - startMs;
  }

  /** Puts a commit's inputs in the inbox. Gives a promise only if something has to be fetched. */
  private open(commit: Commit, events?: Uint8Array): Promise<void> | undefined {
    const { blobs, instance, outbox } = this;
    const { spilled } = commit.head;
    if (spilled && !events) return this.log.getBlob(spilled).then((bytes) => this.open(commit, bytes));
    if (blobs.sweepIsDue) blobs.sweep(this.rules.blobsInUse(instance.state));
    const missing: string[] = [];
    for (const input of this.inbox.open(commit.sequence, events ?? commit.events, instance)) {
      for (const hash of blobsNeededBy(input)) if (!blobs.get(hash)) missing.push(hash);
    }
    this.unloggedReadBytes += (events ?? commit.events).length + MESSAGE_OVERHEAD_BYTES;
    if (commit.requestsCheckpoint) outbox.request("checkpoint");
    if (this.unloggedReadBytes > UNLOGGED_READ_BYTES) {
      this.unloggedReadBytes = 0;
      outbox.request("position");
    }
    return missing.length > 0 ? blobs.fetch(missing) : undefined;
  }

  private async workIdle(): Promise<void> {
    const startMs = performance.now();
    try {
      while (this.instance.busy && !this.outbox.full && this.lastIdleMs < this.idleTurnMs) {
        this.instance.idle();
        this.lastIdleMs = performance.now() - startMs;
      }
      this.idleTurnMs = this.instance.busy ? Math.min(2 * this.idleTurnMs, LONGEST_IDLE_TURN_MS) : IDLE_TURN_MS;
    } catch (error) {
      await this.rebuildState(error, { ...this.inbox.position });
    }
  }

  /** Rebuilds a corrupted state and rejects the input. `before` is the position before that input. */
  private async rebuildState(error: unknown, before: Position, triesLeft = 2): Promise<void> {
    if (!(error instanceof StateCorruptedError) || triesLeft === 0) throw error;
    this.options.logger.error(`the rules failed on ${error.input.type}, so the state is folded afresh`, error.cause);
    await this.outbox.commitAndSeal(before);
    const fold = new Fold(this.log, this.rules, this.options.partition);
    await fold.startFrom(this.options.snapshots);
    await fold.advance(undefined, this.outbox.sequence);
    await this.blobs.fetch(this.rules.blobsInUse(fold.instanceState.state));
    this.outbox.unseal(fold.instanceState.serial);
    try {
      this.instance.recover(fold.instanceState, error);
    } catch (again) {
      await this.rebuildState(again, before, triesLeft - 1);
    }
  }

  private snapshotIfResting(): void {
    if (this.resting && this.snapshotter?.isDue("resting")) {
      this.outbox.request("snapshot");
      this.wakeUp.notify();
    }
    this.resting = true;
  }

  private release(): void {
    this.stopping = true;
    this.outbox.sealed = true;
    clearInterval(this.restTimer);
    this.subscription?.close();
    for (const caller of this.callers) caller.reject(new Unavailable("the service has stopped"));
  }
}

/** Tells one start of a service from every other: eight random bytes, in base64url. */
function newCopyId(): string {
  const base64 = btoa(String.fromCharCode(...crypto.getRandomValues(new Uint8Array(8))));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replace("=", "");
}
