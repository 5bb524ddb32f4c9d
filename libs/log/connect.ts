// Connects to one of the NATS servers, and explains the failures that waiting will not cure.
import { randomInt } from "node:crypto";
import { createRequire } from "node:module";
import { isIP } from "node:net";
import type * as Nats from "nats";
import { messageOf } from "../util/errors.js";

// Required, because importing a large CommonJS package first scans it for names, which every command would pay for.
export const nats: typeof Nats = createRequire(import.meta.url)("nats");

/** PEM text. */
export interface Tls {
  ca?: string;
  cert?: string;
  key?: string;
}

export interface Access {
  /** Asked before each attempt, since a local server may come back on another port. */
  servers(): string[];
  token?: string;
  user?: string;
  password?: string;
  /** The text of a NATS credentials file. */
  credentials?: string;
  tls?: Tls;
  /** Whether the servers are known to have handshake_first, which otherwise takes seconds to find out. */
  tlsFirst?: boolean;
  /** The max_bytes of a stream that has to be created. */
  streamBytes?: number;
  /** The least number of copies of the log in a cluster. */
  replicas: number;
  /** How long to go on trying while NATS does not answer. A service waits for ever. */
  timeoutMs: number;
  /** Why the store must not be written to now, if that can be told beforehand. */
  diskShortage?(): string | undefined;
}

const CONNECT_TIMEOUT_MS = 4_000;
/** Also how soon a server that has frozen, or vanished silently, is given up for another. */
const PING_MS = 3_000;

/** The server answers, but cannot hold the log. */
class UnsuitableServer extends Error {}

/** By what the NATS and TLS libraries say, which have no codes for most of these. The first that matches counts. */
const PERMANENT_FAILURES: [RegExp, string][] = [
  [
    /authori[sz]ation v|authentication (e|r)/i,
    "it refuses the credentials. Check GE636_TOKEN, _NATS_USER or _NATS_CREDS",
  ],
  [/BAD_CREDS/, "GE636_NATS_CREDS does not name a NATS credentials file"],
  [
    /alert (certificate required|bad certificate|unknown ca)/,
    "it wants a certificate that it trusts, in GE636_TLS_CERT",
  ],
  [/certificate (has )?expired/, "its certificate, or the one in GE636_TLS_CERT, has expired"],
  [/altnames|cert's CN/, "its certificate does not bear that name"],
  [/certificate/, "its certificate is not signed by the authority in GE636_TLS_CA"],
  [/wrong version number/, "it does not start with TLS, so unset GE636_TLS_FIRST"],
  [/^tls$/, "it does not offer TLS"],
  [/^TLS$/, "GE636_TLS_CERT and GE636_TLS_KEY must name a certificate and its key, as PEM files"],
];

/** Why a connection failed, for a person, if trying again would not help. */
export function permanentFailureOf(error: unknown): string | undefined {
  if (error instanceof UnsuitableServer) return error.message;
  return PERMANENT_FAILURES.find(([pattern]) => pattern.test(messageOf(error)))?.[1];
}

/** Tries each server once, from a random one on, so that clients spread over a cluster. */
export async function connectToAny(known: string[], access: Access): Promise<Nats.NatsConnection> {
  const servers = [...new Set(known)];
  const first = randomInt(servers.length);
  const failures: unknown[] = [];
  while (failures.length < servers.length) {
    try {
      return await connectEitherWay(servers[(first + failures.length) % servers.length], access);
    } catch (error) {
      failures.push(error);
    }
  }
  throw failures.find(permanentFailureOf) ?? failures[0];
}

/** A server with handshake_first sends no greeting until TLS is set up, and hangs up on a client that waits for one. */
async function connectEitherWay(server: string, access: Access): Promise<Nats.NatsConnection> {
  try {
    return await connectTo(server, access, access.tlsFirst);
  } catch (error) {
    const { code, chainedError } = error as Nats.NatsError;
    const hungUp = code === nats.ErrorCode.ConnectionRefused && !(chainedError && "code" in chainedError);
    if (access.tlsFirst || !(hungUp || (code === nats.ErrorCode.Timeout && access.tls))) throw error;
    return connectTo(server, access, true).catch((second) => {
      if (permanentFailureOf(second)) throw second;
      throw hungUp ? new Error("it hangs up without a greeting") : error;
    });
  }
}

async function connectTo(server: string, access: Access, handshakeFirst = false): Promise<Nats.NatsConnection> {
  const { token, user, password, credentials, tls = handshakeFirst ? {} : undefined } = access;
  const host = hostOf(server);
  const client = await nats.connect({
    servers: server,
    ...(credentials ? { authenticator: nats.credsAuthenticator(Buffer.from(credentials)) } : {}),
    ...(!credentials && (user ? { user, pass: password } : { token })),
    // Left to itself, the library checks the certificate of a server that is named by address against "localhost".
    ...(tls && { tls: { ...tls, handshakeFirst, host, servername: isIP(host) ? "" : host } as Nats.TlsOptions }),
    // The library's own look-up asks DNS alone, and not the hosts file.
    resolve: false,
    name: "ge636",
    // Connection reconnects instead, which fails every request in flight at once and can find a new port.
    reconnect: false,
    timeout: CONNECT_TIMEOUT_MS,
    pingInterval: PING_MS,
    noAsyncTraces: true,
  });
  const problem = problemWith(client.info);
  if (!problem) return client;
  await client.close();
  throw new UnsuitableServer(problem);
}

function problemWith({ version = "", jetstream, cluster }: Partial<Nats.ServerInfo> = {}): string | undefined {
  if (/^(1\.|2\.\d\.)/.test(version)) return "version 2.10 or newer is needed";
  // In a cluster, other nodes may hold the streams.
  return jetstream || cluster ? undefined : "JetStream is off there. Start nats-server with --jetstream";
}

/** The name or address in a URL, or in HOST:PORT. */
export function hostOf(server: string): string {
  return server.replace(/^\w+:\/\/|:\d+$|[[\]]/g, "");
}
