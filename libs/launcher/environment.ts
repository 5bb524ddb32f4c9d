// Settings from environment variables. Secrets never go on a command line.
import { readFileSync } from "node:fs";
import { hostname } from "node:os";
import type { Access } from "../log/connect.js";
import { messageOf, UserError } from "../util/errors.js";
import type { ServeOptions } from "./service/serve.js";

/** The URLs of an existing NATS, with commas between, if the user has named one. */
export function natsFrom(option: string | undefined): string | undefined {
  if (option === "") throw new UserError("--nats needs a URL, such as nats://127.0.0.1:4222");
  return option ?? (process.env.GE636_NATS || undefined);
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

/** NAME, or else the contents of the file that NAME_FILE names. */
export function secretFrom(name: string): string | undefined {
  return process.env[name] || fileFrom(`${name}_FILE`)?.trim();
}

export function fileFrom(name: string): string | undefined {
  const path = process.env[name];
  try {
    return path ? readFileSync(path, "utf8") : undefined;
  } catch (error) {
    throw new UserError(`cannot read ${name}: ${messageOf(error)}`);
  }
}

export function numberFrom(name: string, least: number, most: number): number | undefined {
  const text = process.env[name];
  return text ? wholeNumber(text, name, least, most) : undefined;
}
