// The one shell that connects any service's rules to the log: it recovers, takes inputs and commands, and commits.
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Blobs } from "../events/blobs.js";
import type { Event } from "../events/event.js";
import type { Rules } from "../events/rules.js";
import type { Shell } from "../events/service.js";
import { Committer, Superseded } from "../log/append.js";
import type { NatsLog } from "../log/log.js";
import { Reader } from "../log/reader.js";
import { headOf, inputSubjectsOf, PRUNE_SUBJECT, type Stored } from "../log/stream.js";
import { nowMicroseconds } from "../util/clock.js";
import { messageOf } from "../util/errors.js";
import type { Logger } from "../util/node/logger.js";
import { type Deferred, deferred, Signal, settlesWithin } from "../util/waiting.js";
import { BlobCache } from "./blob-cache.js";
import { blobsNeededBy, Inbox, type Position } from "./inbox.js";
import { Instance, StateCorruptedError } from "./instance.js";
import { Outbox } from "./outbox.js";
import { Fold } from "./recovery.js";
import type { Snapshots } from "./snapshots.js";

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
const REST_MS = 2_000;
const STOP_MS = 3_000;

export interface ShellOptions {
  partition: number;
  snapshots: Snapshots | undefined;
  logger: Logger;
  onEvent?(event: Event): void;
  onCommitted?(bytes: number, tookMs: number): void;
  /** Why commits are held up, or "". */
  onHeld?(reason: string): void;
  /** Whether `prune` is at work, so that the disk's reserve may be used. */
  urgent?(): boolean;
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
  private readonly bell = new Signal();
  private readonly blobs: BlobCache;
  private readonly inbox: Inbox;
  private readonly outbox: Outbox<State, Command>;
  private reader: Reader | undefined;
  private readonly jobs: (() => Promise<void>)[] = [];
  private readonly callers = new Set<Deferred<unknown>>();
  private readonly restTimer = setInterval(() => this.snapshotIfResting(), REST_MS);
  private resting = false;
  private stopping = false;
  private unloggedReadBytes = 0;
  private lastIdleMs = 0;
  private idleTurnMs = IDLE_TURN_MS;

  /** Settles once the service has its own state back, and any older copy is shut out. */
  static async start<State, Command>(
    log: NatsLog,
    rules: Rules<State, Command>,
    options: ShellOptions,
  ): Promise<ServiceShell<State, Command>> {
    const { partition, snapshots } = options;
    const fold = new Fold(log, rules, partition);
    await fold.startFrom(snapshots);
    const committer = new Committer(log, { service: rules.service, partition }, 0, options);
    for (;;) {
      await fold.advance((events, bytes) => snapshots?.countCommit(events, bytes));
      committer.sequence = fold.sequence;
      try {
        // An empty commit, after which the older copy's next one is refused. If that one came first, fold it too.
        const { readSequence, readEvent } = fold.head;
        await committer.commit({ readSequence, readEvent }, undefined, true);
        return new ServiceShell(log, rules, options, committer, fold);
      } catch (error) {
        if (!(error instanceof Superseded)) throw error;
      }
    }
  }

  private constructor(
    private readonly log: NatsLog,
    private readonly rules: Rules<State, Command>,
    private readonly options: ShellOptions,
    private readonly committer: Committer,
    fold: Fold<State, Command>,
  ) {
    const { partition, snapshots, logger, onEvent, onCommitted } = options;
    this.claim = committer.sequence;
    this.blobs = new BlobCache(log.blobs);
    this.instance = new Instance(rules, partition, { clock: nowMicroseconds, blobs: this.blobs, onEvent }, fold.memory);
    this.inbox = new Inbox(fold.head);
    this.outbox = new Outbox({
      log,
      committer,
      instance: this.instance,
      position: this.inbox.position,
      snapshots,
      onCommitted: (bytes, tookMs) => {
        this.resting = false;
        this.unloggedReadBytes = 0;
        onCommitted?.(bytes, tookMs);
      },
      onRoom: this.bell.notify,
      onSnapshotError: (error) => logger.warn(`no snapshot was written: ${messageOf(error)}`),
      onFailure: this.end.reject,
    });
    this.run().then(this.end.resolve, this.end.reject);
    this.ended = this.end.promise.finally(() => this.release());
  }

  /** Commits that it has yet to read. */
  get lag(): number {
    return this.reader?.lag ?? 0;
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

  query<Answer>(look: (state: State, blobs: Blobs) => Answer, blobs: string[] = []): Promise<Answer> {
    return this.atRest(async () => {
      await this.blobs.fetch(blobs);
      return look(this.instance.state, this.blobs);
    });
  }

  /** Does some work while no input is taken and all is acknowledged. It is given the last commit's sequence. */
  atRest<Answer>(work: (sequence: number) => Promise<Answer>): Promise<Answer> {
    return this.enqueue(async (caller) => {
      this.outbox.flush();
      await this.outbox.settled();
      await work(this.committer.sequence).then(caller.resolve, caller.reject);
      // The answer may hold parts of the state, so it is sent before they can change.
      await nextTurn();
    });
  }

  /** Stops after committing what is decided, or without that if the log does not answer. */
  async stop(): Promise<void> {
    this.stopping = true;
    this.bell.notify();
    await settlesWithin(this.ended, STOP_MS);
    this.end.resolve();
    await this.ended.catch(() => {});
    await this.options.snapshots?.written();
  }

  /** Stops at once, because a newer copy has made itself known. */
  giveWay(): void {
    this.end.reject(new Superseded(this.instance.writer));
  }

  private enqueue<Answer>(job: (caller: Deferred<Answer>) => Promise<void>): Promise<Answer> {
    if (this.stopping) return Promise.reject(new Unavailable("the service has stopped"));
    const caller = deferred<Answer>();
    this.callers.add(caller);
    this.jobs.push(() => job(caller));
    this.bell.notify();
    return caller.promise.finally(() => this.callers.delete(caller));
  }

  private async run(): Promise<void> {
    const { outbox, instance, inbox } = this;
    await this.blobs.fetch(this.rules.blobsInUse(instance.state));
    if (inbox.resumeAfter === 0) await this.takePrunedSetUp();
    if (this.stopping) return;
    const selection = { subjects: inputSubjectsOf(instance.writer, instance.sources), after: inbox.resumeAfter };
    const reader = new Reader(this.log.connection, selection, this.bell.notify);
    this.reader = reader;
    while (!this.stopping) {
      for (let left = this.jobs.length; left > 0 && !outbox.full; left--) await this.jobs.shift()?.();
      await this.takeInputs(reader);
      if (instance.busy) await this.workIdle();
      outbox.flush();
      const hasWork = this.jobs.length > 0 || !inbox.empty || reader.hasNews || instance.busy;
      await ((hasWork && !outbox.full) || this.stopping ? nextTurn() : this.bell.wait());
    }
    if (this.options.snapshots?.isDue("stopping")) outbox.ask("snapshot");
    outbox.flush();
    await outbox.settled();
  }

  /** A partition that is new since the log was pruned must still learn the set-up. */
  private async takePrunedSetUp(): Promise<void> {
    const { before } = await this.log.archive();
    if (before === 0) return;
    const wanted = ({ type }: Pick<Event, "type">): boolean => type === "SystemConfigured";
    let latest: Event | undefined;
    for await (const { events } of this.log.read({ through: before - 1, wanted })) latest = events.at(-1) ?? latest;
    if (latest) this.instance.take(latest);
    this.inbox.position.readSequence = before - 1;
  }

  private async takeInputs(reader: Reader): Promise<void> {
    const { inbox, instance, outbox } = this;
    // A slice cannot be cut short, so inputs get as long as it took.
    const deadlineMs = performance.now() + Math.max(INPUT_TURN_MS, this.lastIdleMs);
    this.lastIdleMs = 0;
    for (let count = 1; !outbox.full; count++) {
      if (inbox.empty) {
        const stored = reader.take();
        if (!stored) return;
        this.idleTurnMs = IDLE_TURN_MS;
        const fetching = this.open(stored);
        if (fetching) await fetching;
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

  /** Puts a commit's inputs in the inbox. Gives a promise only if something has to be fetched. */
  private open(stored: Stored, events?: Uint8Array): Promise<void> | undefined {
    const { blobs, instance, outbox } = this;
    const { spilled } = headOf(stored);
    if (spilled && !events) return this.log.blobs.get(spilled).then((bytes) => this.open(stored, bytes));
    if (blobs.sweepIsDue) blobs.sweep(this.rules.blobsInUse(instance.state));
    const missing: string[] = [];
    for (const input of this.inbox.open(stored.sequence, events ?? stored.data, instance)) {
      for (const hash of blobsNeededBy(input)) if (!blobs.get(hash)) missing.push(hash);
    }
    this.unloggedReadBytes += (events ?? stored.data).length + MESSAGE_OVERHEAD_BYTES;
    if (stored.subject === PRUNE_SUBJECT) outbox.ask("checkpoint");
    if (this.unloggedReadBytes > UNLOGGED_READ_BYTES) {
      this.unloggedReadBytes = 0;
      outbox.ask("position");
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

  /** Rebuilds a spoiled state and rejects the input. `before` is the position before that input. */
  private async rebuildState(error: unknown, before: Position, triesLeft = 2): Promise<void> {
    if (!(error instanceof StateCorruptedError) || triesLeft === 0) throw error;
    this.options.logger.error(`the rules failed on ${error.input.type}, so the state is folded afresh`, error.cause);
    await this.outbox.salvage(before);
    const fold = new Fold(this.log, this.rules, this.options.partition);
    await fold.startFrom(this.options.snapshots);
    await fold.advance(undefined, this.committer.sequence);
    await this.blobs.fetch(this.rules.blobsInUse(fold.memory.state));
    this.outbox.unseal(fold.memory.serial);
    try {
      this.instance.recover(fold.memory, error);
    } catch (again) {
      await this.rebuildState(again, before, triesLeft - 1);
    }
  }

  private snapshotIfResting(): void {
    if (this.resting && this.options.snapshots?.isDue("resting")) {
      this.outbox.ask("snapshot");
      this.bell.notify();
    }
    this.resting = true;
  }

  private release(): void {
    this.stopping = true;
    this.outbox.sealed = true;
    clearInterval(this.restTimer);
    this.reader?.close();
    for (const caller of this.callers) caller.reject(new Unavailable("the service has stopped"));
  }
}
