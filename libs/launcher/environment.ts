// How to reach NATS, and where to listen, as the environment says. Secrets never go on a command line.
import { readFileSync } from "node:fs";
import { hostname } from "node:os";
import { ANSWER_TIMEOUT_MS } from "../limits.js";
import type { Access, Tls } from "../log/connect.js";
import { messageOf, UserError } from "../util/errors.js";
import type { DataDirectory } from "./data-directory.js";
import type { ServeOptions } from "./service/serve.js";

/** The URLs of an existing NATS, with commas between, if the user has named one. */
export function natsFrom(option: string | undefined): string | undefined {
  if (option === "") throw new UserError("--nats needs a URL, such as nats://127.0.0.1:4222");
  return option ?? (process.env.GE636_NATS || undefined);
}

/** Access to an existing NATS by its URLs, or to a data directory's own server. */
export function accessTo(place: string | DataDirectory): Access {
  if (typeof place !== "string") {
    const servers = (): string[] => {
      const url = place.server()?.url;
      if (!url) throw new Error(`the system in ${place.root} is not up`);
      return [url];
    };
    return {
      servers,
      token: place.token,
      replicas: 1,
      patienceMs: ANSWER_TIMEOUT_MS,
      lacksRoom: () => place.lacksRoom(),
    };
  }
  const urls = place.split(",").map((text) => urlOf(text.trim()));
  const credentials = fileFrom("GE636_NATS_CREDS");
  return {
    servers: () => urls.map(({ host }) => host),
    token: secretFrom("GE636_TOKEN"),
    user: process.env.GE636_NATS_USER || undefined,
    password: secretFrom("GE636_NATS_PASSWORD"),
    credentials,
    tls: tlsFrom(urls.some(({ protocol }) => protocol === "tls:")),
    replicas: numberFrom("GE636_REPLICAS", 1, 5) ?? 1,
    patienceMs: ANSWER_TIMEOUT_MS,
  };
}

/** Where a service that runs alone listens. */
export function listeningFrom(access: Access): Pick<ServeOptions, "network" | "metrics"> {
  const host = process.env.GE636_HOST || "127.0.0.1";
  if (access.tls && !access.tls.key && !isLoopback(host)) {
    throw new UserError(`NATS uses TLS, so to listen on ${host} this service needs GE636_TLS_CERT and GE636_TLS_KEY`);
  }
  const advertise = process.env.GE636_ADVERTISE || (host === "0.0.0.0" || host === "::" ? hostname() : host);
  return {
    network: { host, advertise, grpcPort: numberFrom("GE636_GRPC_PORT", 0, 65535) ?? 0 },
    metrics: { port: numberFrom("GE636_METRICS_PORT", 0, 65535) ?? 0, token: access.token },
  };
}

export function isLoopback(host: string): boolean {
  return host === "localhost" || host === "::1" || /^127(\.\d+){3}$/.test(host);
}

export function wholeNumber(text: string, what: string, least: number, most: number): number {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new UserError(`${what} must be a whole number from ${least} to ${most}, not ${JSON.stringify(text)}`);
}

function urlOf(text: string): URL {
  const whole = text.includes("://") ? text : `nats://${text}`;
  const url = URL.canParse(whole) ? new URL(whole) : undefined;
  if (text.includes("@")) {
    throw new UserError(
      "a NATS URL must not hold credentials. Use GE636_TOKEN, or GE636_NATS_USER and GE636_NATS_PASSWORD.",
    );
  }
  if (url?.host && (url.protocol === "nats:" || url.protocol === "tls:")) return url;
  throw new UserError(`${JSON.stringify(text)} is not a NATS URL, such as nats://127.0.0.1:4222`);
}

function tlsFrom(demanded: boolean): Tls | undefined {
  const [ca, cert, key] = ["GE636_TLS_CA", "GE636_TLS_CERT", "GE636_TLS_KEY"].map(fileFrom);
  if (!cert !== !key) throw new UserError("GE636_TLS_CERT and GE636_TLS_KEY go together");
  return demanded || ca || cert ? { ca, cert, key } : undefined;
}

/** NAME, or else the contents of the file that NAME_FILE names. */
export function secretFrom(name: string): string | undefined {
  return process.env[name] || fileFrom(`${name}_FILE`)?.trim();
}

function fileFrom(name: string): string | undefined {
  const path = process.env[name];
  try {
    return path ? readFileSync(path, "utf8") : undefined;
  } catch (error) {
    throw new UserError(`cannot read ${name}: ${messageOf(error)}`);
  }
}

function numberFrom(name: string, least: number, most: number): number | undefined {
  const text = process.env[name];
  return text ? wholeNumber(text, name, least, most) : undefined;
}
