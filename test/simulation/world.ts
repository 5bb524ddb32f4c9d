// A whole system in one thread: the stream, a copy of each service, and the failures that are injected.
import { Client } from "../../libs/client/client.js";
import { writerName, writersOf } from "../../libs/events/writers.js";
import { Superseded } from "../../libs/runtime/commit-log.js";
import { SERVICES } from "../support/memory-system.js";
import { Copy, Gone } from "./copy.js";
import { Scheduler } from "./scheduler.js";
import { Stream, subjectOf } from "./stream.js";

/** Fractions are probabilities: of a message, of a commit, of a user's look at the system, or of a decision. */
export const NO_CHAOS = {
  jitterTicks: 1,
  lag: 0,
  loss: 0,
  crash: 0,
  rival: 0,
  snapshot: 0,
  sweep: 0,
  interference: 0,
  purityCheck: 0,
  inputsPerTurn: 1000,
  messageBytes: 2 ** 20,
};

/** Each kind of trouble is left out of some runs, since one can hide another. */
export function chaosFor(random) {
  return {
    jitterTicks: random.pick([1, 3, 10]),
    lag: random.pick([0, 0.01, 0.05]),
    loss: random.pick([0, 0.02, 0.15]),
    crash: random.pick([0, 0.005, 0.03]),
    rival: random.pick([0, 0.005, 0.02]),
    snapshot: random.pick([0, 0.03]),
    sweep: random.pick([0, 0.2]),
    interference: random.pick([0, 0.2, 0.7]),
    purityCheck: 0.01,
    inputsPerTurn: random.pick([1, 4, 50]),
    messageBytes: random.pick([2 ** 11, 2 ** 20]),
  };
}

const LONGEST_LAG_TICKS = 100;
const START_MICROSECONDS = 1_800_000_000_000_000;

export class World {
  scheduler = new Scheduler();
  stream = new Stream(this);
  client = new Client(this);
  log = { getBlob: this.stream.blobs.get, putBlob: this.stream.blobs.put };
  /** By writer's name: the copy that was started last, and the snapshot that was stored last. */
  newest = new Map();
  snapshots = new Map();
  /** Stale ones too. */
  copies = new Set();
  /** The events that users were told of, each with the log's length at that moment. */
  reported = [];
  counts = { crashes: 0, staleCopiesRefused: 0, lostAcknowledgements: 0, snapshotsLoaded: 0, retriedCalls: 0 };
  failure;
  calls = 0;
  clock = () => START_MICROSECONDS + this.scheduler.ticks * 1000;

  constructor(random, chaos, cpus, rules) {
    Object.assign(this, { random, chaos, cpus, rules });
  }

  boot() {
    for (const writer of writersOf(this.cpus)) this.launch(writer);
  }

  launch(writer) {
    const copy = new Copy(this, writer);
    this.newest.set(copy.name, copy);
    this.copies.add(copy);
  }

  state(service, partition = 0) {
    return this.newest.get(writerName({ service, partition })).instance.state;
  }

  delay() {
    const { random, chaos } = this;
    return random.between(1, random.chance(chaos.lag) ? LONGEST_LAG_TICKS : chaos.jitterTicks);
  }

  /** Failures follow commits, so that they strike when there is work in hand and end when there is none. */
  onCommit({ writer, events }) {
    const { random, chaos, scheduler } = this;
    for (const copy of this.copies) if (copy.writer.service !== writer.service) copy.wake();
    const victim = () =>
      this.newest.get(random.chance(0.5) ? writerName(writer) : random.pick([...this.newest.keys()]));
    if (events.length === 0) return;
    if (random.chance(chaos.crash)) scheduler.after(this.delay(), () => victim().end());
    if (random.chance(chaos.rival)) scheduler.after(this.delay(), () => this.replace(victim()));
  }

  /** The old copy is only frozen, and will wake believing that it is still in charge. */
  replace(old) {
    if (!old.alive) return;
    old.frozenUntil = this.scheduler.ticks + this.random.below(LONGEST_LAG_TICKS);
    this.launch(old.writer);
  }

  onEnd(copy, error) {
    this.copies.delete(copy);
    // A stale copy reads answers to its successor's events, which its own state may make no sense of.
    const stale = this.stream.lasts.get(subjectOf(copy.writer))?.head.copy !== copy.id;
    if (!error) this.counts.crashes++;
    else if (error instanceof Superseded) this.counts.staleCopiesRefused++;
    else if (!stale || !copy.outbox) this.fail(error);
    if (this.newest.get(copy.name) === copy) this.scheduler.after(this.delay(), () => this.launch(copy.writer));
  }

  fail(error) {
    this.failure ??= error;
  }

  /** As gRPC does it: sent again, under the same command id, until an answer gets through. */
  async call(writer, api, method, request) {
    const { requestType } = api.methods[method];
    const sent = requestType.encode(requestType.fromPartial({ ...request, commandId: `c${++this.calls}` })).finish();
    for (; ; this.counts.retriedCalls++) {
      await this.scheduler.sleep(this.delay(), false);
      const copies = [...this.copies].filter((copy) => copy.name === writerName(writer));
      // Only the newest copy is listed, but a connection to a stale one may still be open.
      const copy = (this.random.chance(0.2) && copies[0]) || this.newest.get(writerName(writer));
      try {
        const response = await SERVICES[writer.service].methods(copy)[method](requestType.decode(sent));
        if (!this.random.chance(this.chaos.loss)) return response;
      } catch (error) {
        if (!(error instanceof Gone)) throw error;
      }
    }
  }
}
