// What a service is: a first state, `decide` and `evolve`. Nothing here does I/O or reads a clock.
import type { Blobs } from "./blobs.js";
import type { Draft, Event, EventType, EventTypeOf, Header } from "./event.js";
import { SERVICES, type ServiceName } from "./writers.js";

/** All that rules may know of the world besides their state and their input. */
export interface Context {
  /** Microseconds since 1970. */
  time: number;
  /** Holds the blobs named by the input, and those of `Rules.blobsInUse`. */
  blobs: Blobs;
}

export type Handler<State, Type extends EventType> = (state: State, event: Event<Type>, context: Context) => Draft[];

export type Handlers<State, Types extends EventType = EventType> = { [Type in Types]?: Handler<State, Type> };

export interface Inputs<State> {
  /** Other services' events, which come through the log. Those of `any` service may be its own too. */
  from: { [Service in ServiceName | "any"]?: Handlers<State, EventTypeOf<Service>> };
  /**
   * The service's own events that come back to it as soon as they are applied, in order and depth first.
   * That is how a rule takes a second step on the state that its first step made.
   */
  followUps?: Handlers<State>;
}

/** A service's inputs, in the form in which the runtime looks them up. */
export function inputs<State>({ from, followUps }: Inputs<State>): Pick<Rules<State>, "on" | "reads"> {
  return {
    on: Object.assign({}, ...Object.values(from), followUps),
    reads: SERVICES.filter((service) => "any" in from || service in from),
  };
}

/**
 * `State` is plain data: objects, arrays, Maps, Sets, typed arrays, strings, numbers, booleans and undefined. An
 * object may be in two places only if it never changes. So any state can be stored as a snapshot and compared with another.
 */
export interface Rules<State, Command = never> {
  service: ServiceName;
  /** Raised when the shape of `State` changes, since checkpoints store it. */
  stateVersion: number;
  /** Brings the state in an older checkpoint up to date. Needed once `stateVersion` has been raised. */
  upgrade?(state: unknown, stateVersion: number): State;
  /** For a large state: smaller plain data for a checkpoint to hold, and the state again from that. */
  save?(state: State): unknown;
  load?(saved: unknown): State;
  initial(partition: number): State;

  /** Decides on an event, another service's or its own. `inputs` makes this and `reads`. */
  on: Handlers<State>;
  /** The services whose events `on` can act on, if not all. It is not even sent the commits of the rest. */
  reads?: readonly ServiceName[];
  /** Whether another service's event is for this partition. Asked in log order, with the state as it then is. */
  concerns?(state: State, header: Header): boolean;
  /** Decides on a command, or refuses it by throwing a UserError. Its events belong to no process unless they say so. */
  command?(state: State, command: Command, context: Context): Draft[];
  /** Work that waits for no input, such as the CPU's ready queue. `idle` is called, between inputs, while `busy`. */
  busy?(state: State): boolean;
  idle?(state: State, context: Context): Draft[];
  /** The process that `idle` would work for next, which is the one suspended if `idle` fails. */
  idleProcess?(state: State): number;

  /** Applies one of the service's own events. It may change `state` in place, and needs no blob. */
  evolve(state: State, event: Event): State;
  blobsInUse(state: State): Iterable<string>;
}

export type Input<Command> = Event | { type: "Command"; command: Command } | { type: "Idle" };

export function decide<State, Command>(
  rules: Rules<State, Command>,
  state: State,
  input: Input<Command>,
  context: Context,
): Draft[] {
  if (input.type === "Command") return rules.command?.(state, input.command, context) ?? [];
  if (input.type === "Idle") return rules.idle?.(state, context) ?? [];
  const handler = rules.on[input.type] as ((state: State, event: Event, context: Context) => Draft[]) | undefined;
  return handler?.(state, input, context) ?? [];
}
