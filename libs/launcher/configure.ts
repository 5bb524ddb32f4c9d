// The system's set-up, which the process service owns.
import { UserError } from "../errors.js";
import { DEFAULT_CONFIGURATION } from "../events/configuration.js";
import type { Configuration } from "../events/messages.js";
import type { Writer } from "../events/writers.js";
import type { NatsSystem } from "../log/nats-system.js";
import { findService } from "../log/roll-call.js";
import { ProcessServiceDefinition } from "../protocol/ge636/v1/services.js";

const PROCESS_SERVICE: Writer = { service: "process", partition: 0 };
const ROLL_CALL_MS = 1_000;
const FLAGS: Record<keyof Configuration, string> = {
  corePages: "--core",
  pageWords: "--page-size",
  cpus: "--cpus",
  replacement: "--replacement",
};

/** Changes the fields that are given, and gives the whole. */
export async function configure(system: NatsSystem, changes: Partial<Configuration>): Promise<Configuration> {
  if (Object.keys(changes).length === 0) {
    // The roll call tells it too, which spares most commands the setting up of a gRPC channel.
    const presence = await findService(system.log.connection, PROCESS_SERVICE, ROLL_CALL_MS);
    if (presence?.claim) return presence.configuration ?? DEFAULT_CONFIGURATION;
  }
  const request = { configuration: changes as Configuration };
  return (await system.call(PROCESS_SERVICE, ProcessServiceDefinition, "configure", request)).configuration;
}

/** Refuses flags that a running system does not match. */
export async function insistOn(system: NatsSystem, wanted: Partial<Configuration>): Promise<void> {
  const fields = Object.keys(wanted) as (keyof Configuration)[];
  if (fields.length === 0) return;
  const actual = await configure(system, {});
  const differing = fields.filter((field) => wanted[field] !== actual[field]);
  if (differing.length === 0) return;
  const flags = (values: Partial<Configuration>): string =>
    differing.map((field) => `${FLAGS[field]} ${values[field]}`).join(" ");
  throw new UserError(
    `${flags(wanted)} cannot be honoured: the system is already up with ${flags(actual)}.\n` +
      "Stop it first, or name another data directory with --data.",
  );
}
