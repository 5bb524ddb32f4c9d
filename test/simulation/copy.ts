// One running copy of a service instance. It stands in for libs/runtime/shell.ts, whose loop runs on real time,
// and drives the same Instance, Inbox, Outbox, appendCommit and BlobCache.

import { randomUUID } from "node:crypto";
import { blobsNamedBy } from "../../libs/events/blobs.js";
import { decodeEvents } from "../../libs/events/codec.js";
import { writerName } from "../../libs/events/writers.js";
import { appendCommit } from "../../libs/log/append.js";
import { CommitHead } from "../../libs/protocol/ge636/v1/log.js";
import { BlobCache } from "../../libs/runtime/blob-cache.js";
import { Superseded } from "../../libs/runtime/commit-log.js";
import { Inbox } from "../../libs/runtime/inbox.js";
import { Instance } from "../../libs/runtime/instance.js";
import { applyOwnEvent, initialInstanceState } from "../../libs/runtime/instance-state.js";
import { Outbox } from "../../libs/runtime/outbox.js";
import { decodeState } from "../../libs/runtime/saved-state.js";
import { UserError } from "../../libs/util/errors.js";
import { deferred } from "../../libs/util/waiting.js";
import { subjectOf } from "./stream.js";

export class Gone extends Error {}

/** Folds a writer's commits on from `fold.sequence`. */
export function foldOn(stream, rules, writer, fold) {
  for (const { subject, sequence, head, bytes } of stream.commits.slice(fold.sequence)) {
    if (subject !== subjectOf(writer)) continue;
    for (const event of decodeEvents(bytes)) applyOwnEvent(rules, fold.memory, event);
    Object.assign(fold, { sequence, head });
  }
  return fold;
}

export function emptyFold(rules, { partition }) {
  return { memory: initialInstanceState(rules, partition), sequence: 0, head: { readSequence: 0, readEvent: 0 } };
}

export class Copy {
  /** As long as a real id, so that commits have their real size. */
  id = randomUUID().slice(0, 11);
  alive = true;
  ended = deferred();
  /** Set once it has its state back. */
  outbox;
  /** The ids of the inputs taken since the last commit left, and of those in that commit. */
  inputs = [];
  inputsInFlight = [];
  turnIsDue = false;
  frozenUntil = 0;

  constructor(world, writer) {
    Object.assign(this, { world, writer, name: writerName(writer), rules: world.rules[writer.service] });
    const { blobs } = world.stream;
    const connection = world.stream.connect(() => this.inputsInFlight);
    const append = (...commit) => appendCommit({ connection, blobs }, ...commit);
    this.log = { append, putBlob: blobs.put, getBlob: blobs.get };
    this.start().catch((error) => this.end(error));
  }

  async start() {
    const { world, rules, writer, log } = this;
    const snapshot = world.random.chance(0.7) && world.snapshots.get(this.name);
    const fold = snapshot ? { ...snapshot, memory: decodeState(rules, snapshot.saved) } : emptyFold(rules, writer);
    if (snapshot) world.counts.snapshotsLoaded++;
    while (!this.claim) {
      const previous = foldOn(world.stream, rules, writer, fold).sequence;
      const { readSequence, readEvent } = fold.head;
      try {
        const head = CommitHead.create({ readSequence, readEvent, previous, copy: this.id });
        this.claim = { copy: this.id, sequence: await log.append(writer, head) };
      } catch (error) {
        if (!(error instanceof Superseded)) throw error;
      }
      if (!this.alive) return;
    }
    this.blobs = new BlobCache(log);
    await this.blobs.fetch(rules.blobsInUse(fold.memory.state));
    this.instance = new Instance(rules, writer.partition, { clock: world.clock, blobs: this.blobs }, fold.memory);
    this.inbox = new Inbox(fold.head);
    this.readSequence = this.inbox.resumeAfter;
    this.outbox = this.makeOutbox();
    this.wake();
  }

  makeOutbox() {
    const { world, instance, log, claim } = this;
    const drain = instance.drain.bind(instance);
    instance.drain = () => {
      this.inputsInFlight = this.inputs.splice(0);
      return drain();
    };
    const nothing = () => {};
    const snapshotter = {
      countCommit: nothing,
      countEncoding: nothing,
      isDue: () => world.random.chance(world.chaos.snapshot),
      save: (snapshot) => world.snapshots.set(this.name, snapshot),
    };
    const hooks = { onCommitted: nothing, onDrain: nothing, onFailure: (error) => this.end(error) };
    return new Outbox({ log, claim, instance, position: this.inbox.position, snapshotter, ...hooks });
  }

  wake() {
    if (this.turnIsDue || !this.outbox || !this.alive) return;
    this.turnIsDue = true;
    const { scheduler } = this.world;
    const ticks = Math.max(this.world.delay(), this.frozenUntil - scheduler.ticks);
    scheduler.after(ticks, () => this.turn().catch((error) => this.end(error)));
  }

  /** Some inputs, which may end in the middle of a commit; perhaps some idle work; then a commit. */
  async turn() {
    const { world, inbox, instance } = this;
    this.turnIsDue = false;
    if (!this.alive) return;
    for (let left = world.random.between(1, world.chaos.inputsPerTurn); left > 0 && this.hasInputs; ) {
      if (inbox.empty) await this.open(world.stream.commits[this.readSequence++]);
      else {
        const input = inbox.next();
        if (instance.wants(input)) this.inputs.push(input.id);
        instance.take(input);
        left--;
      }
    }
    for (let left = world.random.between(1, 3); left > 0 && instance.busy; left--) instance.idle();
    this.outbox.flush();
    if (this.hasInputs || instance.busy) this.wake();
  }

  get hasInputs() {
    return !this.inbox.empty || this.readSequence < this.world.stream.commits.length;
  }

  async open({ writer, sequence, bytes }) {
    if (writer.service === this.writer.service) return;
    if (this.world.random.chance(this.world.chaos.sweep)) this.blobs.sweep(this.rules.blobsInUse(this.instance.state));
    const hashes = this.inbox.open(sequence, bytes, this.instance).flatMap(blobsNamedBy);
    if (hashes.length > 0) await this.blobs.fetch(hashes);
  }

  async submit(commandId, command) {
    const events = await this.answer(() => this.instance.submit(commandId, command));
    this.world.reported.push(
      ...events.map(({ id }) => ({ id, commandId, sequence: this.world.stream.commits.length })),
    );
    return events;
  }

  query(look) {
    return this.answer(() => structuredClone(look(this.instance.state, this.blobs)));
  }

  /** An answer, and a refusal too, waits until all that it saw is acknowledged. */
  async answer(work) {
    if (!this.alive || !this.outbox) throw new Gone();
    let outcome;
    try {
      outcome = work();
    } catch (error) {
      if (!(error instanceof UserError)) this.end(error);
      outcome = error;
    }
    this.outbox.flush();
    await Promise.race([this.outbox.settled().catch(() => {}), this.ended.promise]);
    if (!this.alive) throw new Gone();
    if (outcome instanceof Error) throw outcome;
    return outcome;
  }

  /** A commit that it has sent may still land. @param error absent for a crash. */
  end(error) {
    if (!this.alive) return;
    this.alive = false;
    if (this.outbox) this.outbox.sealed = true;
    this.ended.resolve();
    this.world.onEnd(this, error);
  }
}
