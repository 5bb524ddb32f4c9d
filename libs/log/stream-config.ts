// Creates the streams, and learns the limits that an operator has set on them.
import { LEAST_MESSAGE_BYTES, MESSAGE_BYTES } from "../limits.js";
import { checkFormat, LOG_FORMAT } from "../runtime/commit-log.js";
import { UserError } from "../util/errors.js";
import { type Connection, JetStreamError, type StreamConfig } from "./connection.js";

export const NO_SUCH_STREAM = 10059;
const MAX_BYTES_REQUIRED = 10113;
/** A limit on a message counts its headers too. */
const HEADER_BYTES = 128;

/** Creates a stream unless it is there. One that an operator has made or tuned only gets more replicas, if asked. */
export async function ensureStream(connection: Connection, name: string, settings: object): Promise<void> {
  const { replicas, streamBytes } = connection.access;
  // A lone server would agree to raise the number, and keep one copy.
  if (replicas > 1 && !connection.info?.cluster) {
    throw new UserError(`GE636_REPLICAS=${replicas} needs a cluster, and NATS at ${connection.address} is one server`);
  }
  const old = await fetchConfig(connection, name).catch((error) => {
    if (!(error instanceof JetStreamError && error.code === NO_SUCH_STREAM)) throw error;
  });
  if (old) checkConfig(name, old);
  if (old && old.num_replicas >= replicas) return;
  // When it is full it must refuse new messages, and never drop old ones.
  const fresh = { name, storage: "file", discard: "new", metadata: { ge636_format: String(LOG_FORMAT) }, ...settings };
  const config = { ...(old ?? { ...fresh, max_bytes: streamBytes }), num_replicas: replicas };
  await connection.api(`STREAM.${old ? "UPDATE" : "CREATE"}.${name}`, config).catch((error) => {
    throw error instanceof JetStreamError ? refusalOf(connection, name, error) : error;
  });
  await fetchConfig(connection, name);
}

/** The most data that one message of a stream may carry, as far as is known. */
export function messageLimit(connection: Connection, stream: string): number {
  const limits = [MESSAGE_BYTES, connection.info?.max_payload, connection.streams.get(stream)?.max_msg_size];
  const least = Math.min(...limits.map((limit = 0) => (limit > 0 ? limit : Infinity)));
  return Math.max(least, LEAST_MESSAGE_BYTES) - HEADER_BYTES;
}

/** An operator may change a limit while the system runs. Says whether that on messages has changed. */
export async function refreshLimits(connection: Connection): Promise<boolean> {
  const names = [...connection.streams.keys()];
  const limits = (): string => names.map((name) => messageLimit(connection, name)).join();
  const before = limits();
  for (const name of names) await fetchConfig(connection, name);
  return limits() !== before;
}

async function fetchConfig(connection: Connection, name: string): Promise<StreamConfig> {
  const { config } = await connection.api<{ config: StreamConfig }>(`STREAM.INFO.${name}`);
  connection.streams.set(name, config);
  return config;
}

function checkConfig(name: string, { metadata, retention }: StreamConfig): void {
  checkFormat(Number(metadata?.ge636_format ?? LOG_FORMAT), `the stream ${name}`);
  if (retention === "limits") return;
  throw new UserError(`the stream ${name} has retention "${retention}", which drops what is read. It needs "limits".`);
}

function refusalOf({ access }: Connection, name: string, { code, message }: JetStreamError): UserError {
  if (code === MAX_BYTES_REQUIRED) {
    return new UserError(
      `NATS wants a size for the stream ${name}, since the account has max_bytes_required. ` +
        "Set GE636_STREAM_MB to the most that each of the two streams may hold.",
    );
  }
  const asked = [
    ...(access.replicas > 1 ? [` with GE636_REPLICAS=${access.replicas}`] : []),
    ...(access.streamBytes ? [` with GE636_STREAM_MB=${access.streamBytes / 2 ** 20}`] : []),
  ];
  return new UserError(`NATS cannot keep the stream ${name}${asked.join(" and")}: ${message}`);
}
