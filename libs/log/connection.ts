// One connection to NATS that outlasts the server's restarts, and requests that are sent until they are answered.
import { setTimeout as sleep } from "node:timers/promises";
import type * as Nats from "nats";
import { messageOf, UserError } from "../util/errors.js";
import { backoffMs, type Deferred, deferred, settlesWithin } from "../util/waiting.js";
import { type Access, dialAny, nats, refusalIn } from "./connect.js";

/** JetStream answered, and said no. */
export class JetStreamError extends Error {
  constructor(
    readonly code: number,
    readonly status: number,
    description: string,
  ) {
    super(description);
  }
}

export class Closed extends Error {
  constructor() {
    super("the connection to NATS has been closed");
  }
}

const REQUEST_MS = 4_000;

export class Connection {
  private client: Nats.NatsConnection | undefined;
  private ready: Deferred<Nats.NatsConnection> = deferred();
  private readonly listeners = new Set<(client: Nats.NatsConnection) => void>();
  private servers: string[] = [];
  private learnedServers: string[] = [];
  info: Nats.ServerInfo | undefined;
  closed = false;

  private constructor(readonly access: Access) {}

  /** @param patienceMs how long a server that is not there yet is waited for. */
  static async open(access: Access, patienceMs = 0): Promise<Connection> {
    const connection = new Connection(access);
    const deadline = Date.now() + patienceMs;
    for (let failures = 0; ; failures++) {
      try {
        await connection.dial();
        return connection;
      } catch (error) {
        const refusal = refusalIn(error);
        const why = refusal ?? messageOf(error).replace("CONNECTION_REFUSED", "nothing listens there");
        if (!refusal && Date.now() < deadline) await sleep(backoffMs(failures));
        else throw new UserError(`cannot connect to NATS at ${connection.place}: ${why}`, refusal ? 2 : 1);
      }
    }
  }

  get place(): string {
    return this.servers.join(", ") || "its local port";
  }

  get connected(): boolean {
    return this.client !== undefined;
  }

  /** Calls back with the client now, if there is one, and with each later one. Gives a way to stop that. */
  onEachClient(listener: (client: Nats.NatsConnection) => void): () => void {
    this.listeners.add(listener);
    if (this.client && !this.client.isClosed()) listener(this.client);
    return () => this.listeners.delete(listener);
  }

  /** Subscribes for as long as the connection lasts, or until the function given back is called. */
  listen(subject: string, onMessage: (message: Nats.Msg) => void): () => void {
    let subscription: Nats.Subscription | undefined;
    const forget = this.onEachClient((client) => {
      subscription = client.subscribe(subject, { callback: (error, message) => error || onMessage(message) });
    });
    return () => {
      forget();
      subscription?.unsubscribe();
    };
  }

  /** Sends a message that may be lost. */
  tell(subject: string, data: Uint8Array | string, reply?: string): void {
    if (this.client && !this.client.isClosed()) this.client.publish(subject, data, { reply });
  }

  /** One request to JetStream. If it throws anything but a Refusal, the request may or may not have taken effect. */
  async askOnce<Answer>(subject: string, data: Uint8Array | string, headers?: Record<string, string>): Promise<Answer> {
    if (!this.client && !(await settlesWithin(this.ready.promise, REQUEST_MS))) throw new Error("not connected");
    const client = this.client ?? (await this.ready.promise);
    const options: Nats.RequestOptions = { timeout: REQUEST_MS };
    if (headers) options.headers = nats.headers();
    for (const name in headers) options.headers?.set(name, headers[name]);
    const answer = JSON.parse((await client.request(subject, data, options)).string());
    if (answer.error) throw new JetStreamError(answer.error.err_code, answer.error.code, answer.error.description);
    return answer;
  }

  /** A call of JetStream's API, such as "STREAM.INFO.name", that is safe to repeat. */
  api<Answer>(call: string, request?: object): Promise<Answer> {
    return this.withRetry(() => this.askOnce(`$JS.API.${call}`, request ? JSON.stringify(request) : ""));
  }

  /** Repeats an attempt while NATS is away or has no leader. */
  async withRetry<Answer>(attempt: () => Promise<Answer>): Promise<Answer> {
    const deadline = Date.now() + this.access.patienceMs;
    for (let failures = 0; ; failures++) {
      try {
        return await attempt();
      } catch (error) {
        if (this.closed) throw new Closed();
        if (!isTransient(error)) throw error;
        if (Date.now() > deadline) {
          throw new UserError(`JetStream at ${this.place} does not answer: ${messageOf(error)}`, 1);
        }
        await sleep(backoffMs(failures));
      }
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    this.ready.reject(new Closed());
    await this.client?.close();
  }

  private async dial(): Promise<void> {
    this.servers = this.access.servers();
    const client = await dialAny([...this.servers, ...this.learnedServers], this.access);
    if (this.closed) return client.close();
    this.client = client;
    this.info = client.info;
    this.learnedServers = client.info?.connect_urls ?? [];
    this.ready.resolve(client);
    for (const listener of this.listeners) listener(client);
    void client.closed().then(() => this.redial());
  }

  private async redial(): Promise<void> {
    this.client = undefined;
    this.ready = deferred();
    if (this.closed) this.ready.reject(new Closed());
    for (let failures = 0; !this.closed && !this.client; failures++) {
      await this.dial().catch(() => sleep(backoffMs(failures)));
    }
  }
}

/** JetStream's codes for a store, an account or a stream that has no room. */
const NO_ROOM = [10002, 10023, 10028, 10047, 10077];

export function isFull(error: unknown): error is JetStreamError {
  return error instanceof JetStreamError && NO_ROOM.includes(error.code);
}

/** Whether trying again may mend it. */
export function isTransient(error: unknown): boolean {
  if (error instanceof JetStreamError) return error.status === 503 || error.status === 429;
  if (error instanceof nats.NatsError) return error.code !== nats.ErrorCode.PermissionsViolation;
  return messageOf(error) === "not connected";
}
