// A service's diagnostic log, as JSON lines on standard error. The launcher sends that to a file in the data directory.
import { createRequire } from "node:module";
import type { Logger as Pino } from "pino";

export interface Logger {
  info(message: string): void;
  warn(message: string): void;
  error(message: string, error?: unknown): void;
}

let root: Pino | undefined;

/** Loaded with the first line, which the services of a short command never write. */
function pino(): Pino {
  if (root) return root;
  const library: typeof import("pino") = createRequire(import.meta.url)("pino");
  // A line that cannot be written, as on a full disk, must not stop the service.
  const destination = library.destination({ fd: 2, sync: true, maxLength: 2 ** 20 }).on("error", () => {});
  root = library.pino({ timestamp: library.stdTimeFunctions.isoTime }, destination);
  return root;
}

export function loggerFor(name: string, level: "info" | "warn" = "info"): Logger {
  return {
    info: (message) => level === "info" && pino().info({ name }, message),
    warn: (message) => pino().warn({ name }, message),
    error: (message, err) => pino().error({ name, err }, message),
  };
}
