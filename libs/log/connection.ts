// One connection to NATS that outlasts the server's restarts, and requests that are sent until they are answered.
import { setTimeout as sleep } from "node:timers/promises";
import type * as Nats from "nats";
import { messageOf, UserError } from "../util/errors.js";
import { backoffMs, type Deferred, deferred, settlesWithin } from "../util/waiting.js";
import { type Access, connectToAny, nats, permanentFailureOf } from "./connect.js";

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

export class ConnectionClosed extends Error {
  constructor() {
    super("the connection to NATS has been closed");
  }
}

class NotConnected extends Error {
  constructor() {
    super("not connected");
  }
}

/** The parts of a stream's configuration that matter here. */
export interface StreamConfig {
  subjects?: string[];
  num_replicas: number;
  retention: string;
  max_msg_size: number;
  consumer_limits?: { inactive_threshold?: number };
  metadata?: Record<string, string>;
}

const REQUEST_TIMEOUT_MS = 4_000;

export class Connection {
  private client: Nats.NatsConnection | undefined;
  private ready: Deferred<Nats.NatsConnection> = deferred();
  private readonly listeners = new Set<(client: Nats.NatsConnection) => void>();
  private servers: string[] = [];
  private learnedServers: string[] = [];
  private lastInfo: Nats.ServerInfo | undefined;
  /** Each stream's configuration, as last seen. */
  readonly streams = new Map<string, StreamConfig>();
  /** Why each reader that NATS will not serve is waiting. */
  readonly heldReaders = new Map<object, string>();
  closed = false;

  private constructor(readonly access: Access) {}

  /** @param connectTimeoutMs how long a server that is not there yet is waited for. */
  static async open(access: Access, connectTimeoutMs = 0): Promise<Connection> {
    const connection = new Connection(access);
    const deadline = Date.now() + connectTimeoutMs;
    for (let failures = 0; ; failures++) {
      try {
        await connection.connect();
        return connection;
      } catch (error) {
        const permanent = permanentFailureOf(error);
        const why = permanent ?? messageOf(error).replace("CONNECTION_REFUSED", "nothing listens there");
        if (!permanent && Date.now() < deadline) await sleep(backoffMs(failures));
        else throw new UserError(`cannot connect to NATS at ${connection.address}: ${why}`, permanent ? 2 : 1);
      }
    }
  }

  get address(): string {
    return this.servers.join(", ") || "its local port";
  }

  /** The server sends it again after the login, with the account's own limits. */
  get info(): Nats.ServerInfo | undefined {
    return this.client?.info ?? this.lastInfo;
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
    const removeListener = this.onEachClient((client) => {
      subscription = client.subscribe(subject, { callback: (error, message) => error || onMessage(message) });
    });
    return () => {
      removeListener();
      subscription?.unsubscribe();
    };
  }

  /** Sends a message that may be lost. */
  publish(subject: string, data: Uint8Array | string, reply?: string, headers?: Record<string, string>): void {
    if (this.client && !this.client.isClosed())
      this.client.publish(subject, data, { reply, headers: headersOf(headers) });
  }

  /** One request to JetStream. If it throws anything but a JetStreamError, the request may or may not have taken effect. */
  async requestOnce<Answer>(
    subject: string,
    data: Uint8Array | string,
    headers?: Record<string, string>,
  ): Promise<Answer> {
    if (!this.client && !(await settlesWithin(this.ready.promise, REQUEST_TIMEOUT_MS))) throw new NotConnected();
    const client = this.client ?? (await this.ready.promise);
    const options = { timeout: REQUEST_TIMEOUT_MS, headers: headersOf(headers) };
    const answer = JSON.parse((await client.request(subject, data, options)).string());
    if (answer.error) throw new JetStreamError(answer.error.err_code, answer.error.code, answer.error.description);
    return answer;
  }

  /** A call of JetStream's API, such as "STREAM.INFO.name", that is safe to repeat. */
  api<Answer>(call: string, request?: object): Promise<Answer> {
    return this.withRetry(() => this.requestOnce(`$JS.API.${call}`, request ? JSON.stringify(request) : ""));
  }

  /** Repeats an attempt while NATS is away or has no leader. */
  async withRetry<Answer>(attempt: () => Promise<Answer>): Promise<Answer> {
    const deadline = Date.now() + this.access.timeoutMs;
    for (let failures = 0; ; failures++) {
      try {
        return await attempt();
      } catch (error) {
        if (this.closed) throw new ConnectionClosed();
        if (!isTransient(error)) throw error;
        if (Date.now() > deadline) {
          throw new UserError(`JetStream at ${this.address} does not answer: ${messageOf(error)}`, 1);
        }
        await sleep(backoffMs(failures));
      }
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    this.ready.reject(new ConnectionClosed());
    await this.client?.close();
  }

  private async connect(): Promise<void> {
    this.servers = this.access.servers();
    const client = await connectToAny([...this.servers, ...this.learnedServers], this.access);
    if (this.closed) return client.close();
    this.client = client;
    this.lastInfo = client.info;
    this.learnedServers = client.info?.connect_urls ?? [];
    this.ready.resolve(client);
    for (const listener of this.listeners) listener(client);
    void client.closed().then(() => this.reconnect());
  }

  private async reconnect(): Promise<void> {
    this.client = undefined;
    this.ready = deferred();
    if (this.closed) this.ready.reject(new ConnectionClosed());
    for (let failures = 0; !this.closed && !this.client; failures++) {
      await this.connect().catch(() => sleep(backoffMs(failures)));
    }
  }
}

function headersOf(values: Record<string, string> | undefined): Nats.MsgHdrs | undefined {
  if (!values) return undefined;
  const headers = nats.headers();
  for (const name in values) headers.set(name, values[name]);
  return headers;
}

/** JetStream's codes for a store, an account or a stream that is full. */
const STORAGE_FULL = [10002, 10023, 10028, 10047, 10077];

export function isFull(error: unknown): error is JetStreamError {
  return error instanceof JetStreamError && STORAGE_FULL.includes(error.code);
}

const MESSAGE_TOO_LARGE = 10054;

export function isTooLarge(error: unknown): boolean {
  if (error instanceof JetStreamError) return error.code === MESSAGE_TOO_LARGE;
  return error instanceof nats.NatsError && error.code === nats.ErrorCode.MaxPayloadExceeded;
}

/** Whether trying again may succeed. */
export function isTransient(error: unknown): boolean {
  if (error instanceof JetStreamError) return error.status === 503 || error.status === 429;
  if (error instanceof nats.NatsError) return error.code !== nats.ErrorCode.PermissionsViolation;
  return error instanceof NotConnected;
}
