// A running system as its users see it: the command line, the gateway and the load generator.
import type { Event, Header } from "../events/event.js";
import type { Definition, RequestOf, ResponseOf } from "../events/service.js";
import type { Writer } from "../events/writers.js";

/** The wanted events of one commit. */
export interface Batch {
  /** Reading `after` it goes on with the next. */
  sequence: number;
  /** Microseconds since 1970, when the server stored it. */
  storedAt: number;
  /** How many events it has in all, wanted or not. */
  size: number;
  events: Event[];
}

export interface ReadOptions {
  /** Start after this sequence. By default from the beginning, with the histories that `prune` kept. */
  after?: number;
  /** Stop after this sequence. By default at the log's end as it is when reading starts. */
  through?: number;
  /** Wait for new commits, across restarts of the server, until the signal. */
  follow?: boolean;
  /** Take what has come, and then rest this long. One that follows a busy log is otherwise woken for every commit. */
  restMs?: number;
  signal?: AbortSignal;
  /** Only these writers' commits. */
  writers?: Writer[];
  /** Sees every event's header, in order. Only the events that it accepts are decoded. */
  wanted?(header: Header): boolean;
}

export interface Log {
  /** Commits in log order, in bounded memory however slowly they are taken. A batch may have no wanted event. */
  read(options?: ReadOptions): AsyncIterable<Batch>;
  lastSequence(): Promise<number>;
  /** Stores a blob unless it is there already, and gives its hash. */
  putBlob(bytes: Uint8Array): Promise<string>;
  getBlob(hash: string): Promise<Uint8Array>;
}

export interface ServiceHealth extends Writer {
  up: boolean;
  /** Why it is down or blocked, for a person. */
  detail: string;
  /** Commits that it has yet to read. */
  lag: number;
  /** How long it has been at work since it started, rather than waiting. */
  busyMs: number;
  host: string;
  pid: number;
  residentBytes: number;
  metricsUrl: string;
}

export interface System {
  log: Log;
  /**
   * Calls a gRPC method of a service instance. A request with a `commandId` field gets a fresh one, and a call is
   * sent again, with the same id, while the service is restarting. A refusal is thrown as a UserError.
   */
  call<Api extends Definition, Method extends keyof Api["methods"]>(
    writer: Writer,
    api: Api,
    method: Method,
    request: Partial<RequestOf<Api, Method>>,
    options?: { timeoutMs?: number },
  ): Promise<ResponseOf<Api, Method>>;
  /** Every instance that the system should have. Answers within a second or so, whatever is down. */
  health(): Promise<ServiceHealth[]>;
  /** How the system is run. */
  facts: { separateProcesses: boolean; durability: "buffered" | "synced" | "unknown"; natsVersion: string };
  /** Releases the system, which stops if it was started for commands and this was the last of them. */
  close(): Promise<void>;
}
