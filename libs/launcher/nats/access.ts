// Where NATS is and how to log in to it, as a data directory or the environment says.
import { ANSWER_TIMEOUT_MS } from "../../limits.js";
import type { Access, Tls } from "../../log/connect.js";
import { UserError } from "../../util/errors.js";
import type { DataDirectory } from "../data-directory.js";
import { fileFrom, numberFrom, secretFrom } from "../environment.js";

/** Access to an existing NATS by its URLs, or to a data directory's own server. */
export function accessTo(target: string | DataDirectory): Access {
  if (typeof target !== "string") {
    const servers = (): string[] => {
      const url = target.server()?.url;
      if (!url) throw new Error(`the system in ${target.root} is not up`);
      return [url];
    };
    return {
      servers,
      token: target.token,
      replicas: 1,
      timeoutMs: ANSWER_TIMEOUT_MS,
      diskShortage: () => target.diskShortage(),
    };
  }
  const urls = target.split(",").map((text) => urlOf(text.trim()));
  const credentials = fileFrom("GE636_NATS_CREDS");
  const megabytes = numberFrom("GE636_STREAM_MB", 1, 2 ** 30);
  return {
    servers: () => urls.map(({ host }) => host),
    token: secretFrom("GE636_TOKEN"),
    user: process.env.GE636_NATS_USER || undefined,
    password: secretFrom("GE636_NATS_PASSWORD"),
    credentials,
    tls: tlsFrom(urls.some(({ protocol }) => protocol === "tls:")),
    tlsFirst: numberFrom("GE636_TLS_FIRST", 0, 1) === 1,
    replicas: numberFrom("GE636_REPLICAS", 1, 5) ?? 1,
    streamBytes: megabytes && megabytes * 2 ** 20,
    timeoutMs: ANSWER_TIMEOUT_MS,
  };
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
