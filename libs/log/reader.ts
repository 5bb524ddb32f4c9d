// An ordered consumer: a stream's messages, in order and each once, across restarts of the server.
// It pulls, so that it holds a bounded amount however slowly it is emptied, and it acknowledges nothing.
import { randomUUID } from "node:crypto";
import type { Msg, NatsConnection, Subscription } from "nats";
import { READ_AHEAD_BYTES } from "../limits.js";
import { LogDamaged, messageOf, UserError } from "../util/errors.js";
import { Signal } from "../util/waiting.js";
import { nats } from "./connect.js";
import { type Connection, ConnectionClosed, isTransient, JetStreamError } from "./connection.js";
import { sendNotice } from "./storage-full.js";
import { STREAM, type Stored } from "./stream.js";
import { refreshLimits } from "./stream-config.js";

const NANOSECONDS_PER_MS = 1e6;
const HEARTBEAT_MS = 1_000;
/** After this many heartbeats' time with no message, the consumer is taken for lost. */
const MISSED_HEARTBEATS = 4;
const STATUS = { heartbeat: 100, nothing: 404, expired: 408, conflict: 409 };
const PULL_MS = 30_000;
const PULL_MESSAGES = 1_000_000;
/** The server forgets a consumer that has been left for this long. */
const INACTIVE_MS = 30_000;
/** A command puts up with refusals for this long, since another reader may be about to end. A service waits for ever. */
const REFUSED_MS = 5_000;
/** Longer than a cluster takes to elect a leader. */
const SILENT_MS = 15_000;
const MAX_CONSUMERS = 10026;

/** What the server allows one pull of a consumer. An operator's max_request_batch shows here. */
interface PullLimits {
  max_batch?: number;
  max_bytes?: number;
  max_expires?: number;
}

interface Consumer {
  name: string;
  inbox: string;
  subscription: Subscription;
  /** "creating", then "pulling" while a request is open, and "resting" or "idle" between requests. */
  phase: "creating" | "pulling" | "resting" | "idle";
  delivered: number;
  limits: PullLimits;
}

export interface Selection {
  subjects: string[];
  after: number;
  stream?: string;
  headersOnly?: boolean;
  /** See `ReadOptions`. */
  restMs?: number;
}

export class Reader {
  private queue: Stored[] = [];
  private at = 0;
  private queuedBytes = 0;
  private lastSequence: number;
  private unsent = 0;
  private client: NatsConnection | undefined;
  private consumer: Consumer | undefined;
  private missedHeartbeats = 0;
  private silenceMs = 0;
  private failure: unknown;
  private quietHeartbeats = 0;
  private readonly stream: string;
  private readonly heartbeatTimer = setInterval(() => this.checkHeartbeat(), HEARTBEAT_MS);
  private readonly removeListener: () => void;

  /** @param onReady called when there is something for `take`. */
  constructor(
    private readonly connection: Connection,
    private readonly selection: Selection,
    private readonly onReady: () => void,
  ) {
    this.stream = selection.stream ?? STREAM;
    this.lastSequence = selection.after;
    this.removeListener = connection.onEachClient((client) => {
      this.client = client;
      this.restart();
    });
  }

  /** Messages not yet taken, as far as is known. */
  get lag(): number {
    return this.unsent + this.queue.length - this.at;
  }

  get ready(): boolean {
    return this.at < this.queue.length || this.failure !== undefined;
  }

  /** Whether the server has said for some time that it has nothing more to send. */
  get isDry(): boolean {
    return this.quietHeartbeats >= MISSED_HEARTBEATS;
  }

  take(): Stored | undefined {
    if (this.at === this.queue.length) {
      if (this.failure) throw this.failure;
      return undefined;
    }
    const stored = this.queue[this.at++];
    if (this.at * 2 >= this.queue.length) {
      this.queue = this.queue.slice(this.at);
      this.at = 0;
    }
    this.queuedBytes -= stored.data.length;
    this.pull();
    return stored;
  }

  close(): void {
    clearInterval(this.heartbeatTimer);
    this.removeListener();
    this.connection.heldReaders.delete(this);
    this.dropConsumer();
  }

  private restart(): void {
    this.dropConsumer();
    const { client } = this;
    if (!client || client.isClosed()) return;
    const inbox = nats.createInbox();
    const subscription = client.subscribe(inbox, { callback: (error, message) => error || this.receive(message) });
    const consumer: Consumer = { name: randomUUID(), inbox, subscription, phase: "creating", delivered: 0, limits: {} };
    this.consumer = consumer;
    const { subjects, headersOnly } = this.selection;
    const allowed = this.connection.streams.get(this.stream)?.consumer_limits?.inactive_threshold;
    const config = {
      name: consumer.name,
      deliver_policy: "by_start_sequence",
      opt_start_seq: this.lastSequence + 1,
      ...(subjects.length === 1 ? { filter_subject: subjects[0] } : { filter_subjects: subjects }),
      headers_only: headersOnly,
      ack_policy: "none",
      mem_storage: true,
      num_replicas: 1,
      inactive_threshold: Math.min(INACTIVE_MS * NANOSECONDS_PER_MS, allowed || Infinity),
    };
    const request = JSON.stringify({ stream_name: this.stream, config });
    const subject = `$JS.API.CONSUMER.CREATE.${this.stream}.${consumer.name}`;
    this.connection.requestOnce<{ config: PullLimits }>(subject, request).then(
      (answer) => {
        consumer.limits = answer.config;
        this.pullAgain(consumer);
      },
      (error) => {
        if (consumer !== this.consumer) return;
        // The next heartbeat check tries again.
        this.dropConsumer();
        if (!isTransient(error)) this.refused(error);
        else if (this.silenceMs > this.connection.access.timeoutMs) this.fail(error);
      },
    );
  }

  private dropConsumer(): void {
    if (!this.consumer) return;
    this.consumer.subscription.unsubscribe();
    this.connection.publish(`$JS.API.CONSUMER.DELETE.${this.stream}.${this.consumer.name}`, "", nats.createInbox());
    this.consumer = undefined;
  }

  private pull(): void {
    const { consumer } = this;
    if (consumer?.phase !== "idle" || this.queuedBytes >= READ_AHEAD_BYTES) return;
    consumer.phase = "pulling";
    this.missedHeartbeats = 0;
    const subject = `$JS.API.CONSUMER.MSG.NEXT.${this.stream}.${consumer.name}`;
    this.connection.publish(subject, pullWithin(consumer.limits, this.selection), consumer.inbox);
  }

  private pullAgain(consumer: Consumer): void {
    consumer.phase = "idle";
    this.pull();
  }

  private receive(message: Msg): void {
    const { consumer } = this;
    if (!consumer) return;
    this.missedHeartbeats = 0;
    if (message.subject === consumer.inbox) {
      this.receiveStatus(consumer, message);
      return;
    }
    this.heard();
    this.quietHeartbeats = 0;
    const [streamSequence, deliverySequence, timestampNanos, pending] = deliveryOf(message);
    if (deliverySequence !== ++consumer.delivered) {
      this.restart();
      return;
    }
    const { subject, data } = message;
    this.unsent = pending;
    if (streamSequence <= this.lastSequence) return;
    this.lastSequence = streamSequence;
    this.queue.push({ subject, sequence: streamSequence, storedAt: Math.floor(timestampNanos / 1000), data });
    this.queuedBytes += data.length;
    this.onReady();
  }

  private receiveStatus(consumer: Consumer, { headers }: Msg): void {
    const { code, description = "" } = headers ?? {};
    if (code === STATUS.heartbeat) {
      this.heard();
      if (Number(headers?.get("Nats-Last-Consumer")) > consumer.delivered) this.restart();
      else if (++this.quietHeartbeats === MISSED_HEARTBEATS) this.onReady();
    } else if (code === STATUS.conflict && /^Exceeded/i.test(description)) {
      this.dropConsumer();
      this.refused(description);
    } else if (this.selection.restMs && (code === STATUS.expired || code === STATUS.nothing)) {
      consumer.phase = "resting";
      setTimeout(() => this.pullAgain(consumer), this.selection.restMs);
    } else if (code === STATUS.expired || (code === STATUS.conflict && /MaxBytes|Batch Completed/i.test(description))) {
      this.pullAgain(consumer);
    } else {
      this.dropConsumer();
    }
  }

  private checkHeartbeat(): void {
    const { connection, consumer } = this;
    if (connection.closed) this.fail(new ConnectionClosed());
    else if (consumer?.phase === "idle" && connection.connected) return;
    else if (this.silenceMs > connection.access.timeoutMs && !connection.connected) {
      this.fail(new Error(`NATS at ${connection.address} has gone away`));
    } else {
      this.silenceMs += HEARTBEAT_MS;
      if (this.silenceMs > SILENT_MS && connection.connected && consumer?.phase === "pulling") {
        this.hold("NATS answers no pull from the log. Its user must be allowed to publish to $JS.API.>", Infinity);
        if (this.failure) return;
      }
      if (!consumer || (consumer.phase === "pulling" && ++this.missedHeartbeats >= MISSED_HEARTBEATS)) this.restart();
    }
  }

  private heard(): void {
    if (this.silenceMs === 0) return;
    this.silenceMs = 0;
    const { connection } = this;
    if (connection.heldReaders.delete(this)) sendNotice(connection, "The log can be read again; going on.", false);
  }

  private refused(error: unknown): void {
    const isAtLimit = error instanceof JetStreamError && error.code === MAX_CONSUMERS;
    const advice = "Raise max_consumers, on the stream and the account: each service and each command needs one.";
    // The stream's limits on a consumer may have changed.
    refreshLimits(this.connection).catch(() => {});
    const reason = `NATS refuses a reader of the stream ${this.stream}: ${messageOf(error)}.`;
    this.hold(isAtLimit ? `${reason} ${advice}` : reason, REFUSED_MS);
  }

  /** A command fails in the end. A service says why it waits, to `health` and to the commands that wait for it. */
  private hold(reason: string, patienceMs: number): void {
    const { connection } = this;
    const { timeoutMs } = connection.access;
    if (timeoutMs < Infinity) {
      if (this.silenceMs >= Math.min(timeoutMs, patienceMs)) this.fail(new UserError(reason, 1));
    } else if (this.silenceMs > 0) {
      connection.heldReaders.set(this, reason);
      sendNotice(connection, reason, true);
    }
  }

  private fail(error: unknown): void {
    this.failure = error;
    this.close();
    this.onReady();
  }
}

function pullWithin({ max_batch, max_bytes, max_expires }: PullLimits, { restMs }: Selection): string {
  const expires = Math.min(PULL_MS * NANOSECONDS_PER_MS, max_expires || Infinity);
  return JSON.stringify({
    batch: Math.min(PULL_MESSAGES, max_batch || Infinity),
    max_bytes: Math.min(READ_AHEAD_BYTES, max_bytes || Infinity),
    expires,
    // With `expires`, it waits for the first message and ends after the last that is there.
    no_wait: Boolean(restMs),
    idle_heartbeat: Math.min(HEARTBEAT_MS * NANOSECONDS_PER_MS, Math.floor(expires / 2)),
  });
}

/** The numbers in a delivery's reply subject. Its longer form has a domain and an account before the stream's name. */
function deliveryOf({ reply = "" }: Msg): number[] {
  const tokens = reply.split(".");
  const first = tokens.length === 9 ? 5 : 7;
  return tokens.slice(first, first + 4).map(Number);
}

/** The selected messages up to `through`, which must be, or come before, the sequence of one of them. */
export async function* readStored(
  connection: Connection,
  selection: Selection,
  through: number,
  signal?: AbortSignal,
): AsyncGenerator<Stored> {
  if (through <= selection.after || signal?.aborted) return;
  const wakeUp = new Signal();
  const reader = new Reader(connection, selection, wakeUp.notify);
  signal?.addEventListener("abort", wakeUp.notify);
  try {
    while (!signal?.aborted) {
      const stored = reader.take();
      if (!stored && reader.isDry && through < Infinity) {
        throw new LogDamaged(
          `message ${through} of the stream ${selection.stream ?? STREAM}, or one before it, cannot be read`,
        );
      }
      if (!stored) await wakeUp.wait();
      else if (stored.sequence <= through) yield stored;
      if (stored && stored.sequence >= through) return;
    }
  } catch (error) {
    // Whoever closed the connection has no more use for the messages to come.
    if (!(error instanceof ConnectionClosed && through === Infinity)) throw error;
  } finally {
    signal?.removeEventListener("abort", wakeUp.notify);
    reader.close();
  }
}
