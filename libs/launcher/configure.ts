// The system's configuration, which the process service owns.

import { DEFAULT_CONFIGURATION } from "../events/configuration.js";
import type { Configuration } from "../events/messages.js";
import type { Writer } from "../events/writers.js";
import { findService } from "../log/discovery.js";
import { ProcessServiceDefinition } from "../protocol/ge636/v1/services.js";
import { UserError } from "../util/errors.js";
import type { NatsSystem } from "./nats-system.js";

const PROCESS_SERVICE: Writer = { service: "process", partition: 0 };
const DISCOVERY_TIMEOUT_MS = 1_000;
const FLAGS: Record<keyof Configuration, string> = {
  corePages: "--core",
  pageWords: "--page-size",
  cpus: "--cpus",
  replacement: "--replacement",
};

/** Changes the fields that are given, and gives the whole. With `reset`, the others go back to their defaults. */
export async function configure(
  system: NatsSystem,
  changes: Partial<Configuration>,
  reset = false,
): Promise<Configuration> {
  // Discovery gives the configuration too, which spares most commands the setting up of a gRPC channel.
  const presence = await findService(system.log.connection, PROCESS_SERVICE, DISCOVERY_TIMEOUT_MS);
  const actual = presence?.configuration ?? DEFAULT_CONFIGURATION;
  const wanted = reset ? { ...DEFAULT_CONFIGURATION, ...changes } : changes;
  if (presence?.claim && differences(wanted, actual).length === 0) return actual;
  const request = { configuration: changes as Configuration, reset };
  return (await system.call(PROCESS_SERVICE, ProcessServiceDefinition, "configure", request)).configuration;
}

function differences(wanted: Partial<Configuration>, actual: Configuration): (keyof Configuration)[] {
  return (Object.keys(wanted) as (keyof Configuration)[]).filter((field) => wanted[field] !== actual[field]);
}

/** Refuses flags that a running system does not match. */
export async function requireConfiguration(system: NatsSystem, wanted: Partial<Configuration>): Promise<void> {
  if (Object.keys(wanted).length === 0) return;
  const actual = await configure(system, {});
  const differing = differences(wanted, actual);
  if (differing.length === 0) return;
  const flags = (values: Partial<Configuration>): string =>
    differing.map((field) => `${FLAGS[field]} ${values[field]}`).join(" ");
  throw new UserError(
    `${flags(wanted)} cannot be honoured: the system is already up with ${flags(actual)}.\n` +
      "Stop it first, or name another data directory with --data.",
  );
}
