// All that a service instance remembers. It is a fold of the instance's own events, and plain data.

import { decodeEvents, encodeEvents } from "../events/codec.js";
import type { Event } from "../events/event.js";
import type { Configuration } from "../events/messages.js";
import type { Rules } from "../events/rules.js";
import { serialOf } from "../events/writers.js";
import { REMEMBERED_COMMAND_BYTES, REMEMBERED_COMMANDS } from "../limits.js";

export interface InstanceState<State> {
  state: State;
  /** How many events the instance has written. */
  serial: number;
  /** The encoded events of its latest commands, oldest command first, to answer a retry with. */
  commands: Map<string, Uint8Array[]>;
  commandBytes: number;
  /** The system's set-up, as the instance last logged it. */
  configuration: Configuration | undefined;
}

export function initialInstanceState<State, Command>(
  rules: Rules<State, Command>,
  partition: number,
): InstanceState<State> {
  return { state: rules.initial(partition), serial: 0, commands: new Map(), commandBytes: 0, configuration: undefined };
}

/** Applies one of the instance's own events. The state may keep and change the event's body. */
export function applyOwnEvent<State, Command>(
  rules: Rules<State, Command>,
  instance: InstanceState<State>,
  event: Event,
): void {
  if (event.command) rememberCommand(instance, event);
  if (event.type === "Configured" || event.type === "SystemConfigured") {
    instance.configuration = { ...event.body.configuration };
  }
  instance.serial = serialOf(event.id);
  instance.state = rules.evolve(instance.state, event);
}

export function eventsOfCommand(instance: InstanceState<unknown>, commandId: string): Event[] | undefined {
  return instance.commands.get(commandId)?.flatMap((bytes) => decodeEvents(bytes));
}

function rememberCommand(instance: InstanceState<unknown>, event: Event): void {
  const { commands } = instance;
  const bytes = encodeEvents([event]);
  const known = commands.get(event.command);
  if (known) known.push(bytes);
  else commands.set(event.command, [bytes]);
  instance.commandBytes += bytes.length;

  for (const [id, events] of commands) {
    const fits = commands.size <= REMEMBERED_COMMANDS && instance.commandBytes <= REMEMBERED_COMMAND_BYTES;
    if (fits || id === event.command) break;
    commands.delete(id);
    for (const each of events) instance.commandBytes -= each.length;
  }
}
