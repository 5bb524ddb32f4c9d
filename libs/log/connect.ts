// Reaching one of the NATS servers, and saying in plain words why they will not have us.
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
  /** The least number of copies of the log in a cluster. */
  replicas: number;
  /** How long to go on trying while NATS does not answer. A service waits for ever. */
  patienceMs: number;
  /** Why the store must not be written to now, if that can be told beforehand. */
  lacksRoom?(): string | undefined;
}

const DIAL_MS = 4_000;
/** Also how soon a server that has frozen, or vanished without a word, is given up for another. */
const PING_MS = 3_000;

/** Failures that waiting will not mend. The first that matches counts. */
const REFUSALS: [RegExp, string][] = [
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
  [/^tls$/, "it does not offer TLS"],
  [/^TLS$/, "GE636_TLS_CERT and GE636_TLS_KEY must name a certificate and its key, as PEM files"],
  [/^JetStream is off/, "JetStream is off there. Start nats-server with --jetstream"],
  [/^too old/, "version 2.10 or newer is needed"],
];

export function refusalIn(error: unknown): string | undefined {
  return REFUSALS.find(([pattern]) => pattern.test(messageOf(error)))?.[1];
}

/** Tries each server once, from a random one on, so that clients spread over a cluster. */
export async function dialAny(known: string[], access: Access): Promise<Nats.NatsConnection> {
  const servers = [...new Set(known)];
  const first = randomInt(servers.length);
  const failures: unknown[] = [];
  while (failures.length < servers.length) {
    try {
      return await dial(servers[(first + failures.length) % servers.length], access);
    } catch (error) {
      failures.push(error);
    }
  }
  throw failures.find(refusalIn) ?? failures[0];
}

async function dial(server: string, access: Access): Promise<Nats.NatsConnection> {
  const { token, user, password, credentials, tls } = access;
  const host = hostOf(server);
  const client = await nats.connect({
    servers: server,
    ...(credentials ? { authenticator: nats.credsAuthenticator(Buffer.from(credentials)) } : {}),
    ...(!credentials && (user ? { user, pass: password } : { token })),
    // Left to itself, the library checks the certificate of a server that is named by address against "localhost".
    ...(tls && { tls: { ...tls, host, servername: isIP(host) ? "" : host } as Nats.TlsOptions }),
    // The library's own look-up asks DNS alone, and not the hosts file.
    resolve: false,
    name: "ge636",
    // Connection dials again instead, which fails every request in flight at once and can find a new port.
    reconnect: false,
    timeout: DIAL_MS,
    pingInterval: PING_MS,
    noAsyncTraces: true,
  });
  const { version = "", jetstream, cluster } = client.info ?? {};
  // In a cluster, other nodes may hold the streams.
  const fault = /^(1\.|2\.\d\.)/.test(version) ? "too old" : !jetstream && !cluster && "JetStream is off";
  if (!fault) return client;
  await client.close();
  throw new Error(fault);
}

/** The name or address in a URL, or in HOST:PORT. */
export function hostOf(server: string): string {
  return server.replace(/^\w+:\/\/|:\d+$|[[\]]/g, "");
}
