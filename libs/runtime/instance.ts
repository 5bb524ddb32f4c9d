// One service instance at work: its rules, its state, and the events that it has yet to commit.
// There is no I/O here, so the shell, the simulator and the tests of rules all run the same steps.

import type { Blobs } from "../events/blobs.js";
import { EventWriter } from "../events/codec.js";
import { type Draft, draft, type Event, type Header, PREVIOUS_DRAFT } from "../events/event.js";
import { type Context, decide, type Rules } from "../events/rules.js";
import { eventId, SERVICES, type ServiceName, serviceOf, type Writer } from "../events/writers.js";
import { EVENTS_PER_INPUT } from "../limits.js";
import { messageOf } from "../util/errors.js";
import { type Addressee, bothAddressees } from "./addressees.js";
import { applyOwnEvent, eventsOfCommand, type InstanceState, initialInstanceState } from "./instance-state.js";

export interface InstanceOptions {
  /** Whole microseconds since 1970. */
  clock(): number;
  blobs: Blobs;
  /** Sees each event as it is decided, before it is logged. */
  onEvent?(event: Event): void;
  /** Without it, every event is for all. */
  addresseeOf?(event: Event): Addressee;
}

/** What a decision answers: an event, or (with id 0) a command or idle time. */
type Trigger = Pick<Header, "process" | "id"> & { type: string };

/**
 * An event could not be encoded or applied, so the state may be half changed. The input's events have been dropped.
 * Whoever runs the instance commits what `drain` gives, folds the log afresh, and calls `recover`.
 */
export class StateCorruptedError extends Error {
  constructor(
    readonly input: Trigger,
    cause: unknown,
  ) {
    super(messageOf(cause), { cause });
  }
}

export class Instance<State, Command = never> {
  readonly writer: Writer;
  /** The services whose events are inputs. */
  readonly sources: readonly ServiceName[];
  readonly inputTypes: ReadonlySet<string>;
  private readonly output = new EventWriter();
  /** Whom the events that `drain` would give are for. */
  addressee: Addressee = "none";
  private readonly context: Context;
  /** Set when idle work gives nothing, or fails twice running for one process, so that it does not spin. */
  private stalled = false;
  /** The process whose idle work has just failed, with nothing done since. */
  private failedIdleProcess = -1;
  private lastRecovered: Trigger | undefined;
  private eventsOfInput = 0;

  constructor(
    readonly rules: Rules<State, Command>,
    partition: number,
    private readonly options: InstanceOptions,
    public instanceState: InstanceState<State> = initialInstanceState(rules, partition),
  ) {
    this.writer = { service: rules.service, partition };
    this.sources = (rules.reads ?? SERVICES).filter((each) => each !== rules.service);
    this.inputTypes = new Set(Object.keys(rules.on));
    this.context = { time: 0, blobs: options.blobs };
  }

  get state(): State {
    return this.instanceState.state;
  }

  /** Whether an event of the log is an input. `take` asks too, so this only saves decoding. */
  wants(header: Header): boolean {
    return this.handles(header) && (this.rules.concerns?.(this.state, header) ?? true);
  }

  handles(header: Header): boolean {
    return this.inputTypes.has(header.type);
  }

  /** Takes up an event of the log, if it is an input. May throw StateCorruptedError. */
  take(event: Event): void {
    if (!this.wants(event) || !this.sources.includes(serviceOf(event.id))) return;
    this.clearStall();
    this.begin();
    this.applyWithFollowUps(event, this.decideOn(event));
  }

  /** The events that a command caused directly. A refusal is thrown, and changes nothing. May throw StateCorruptedError. */
  submit(commandId: string, command: Command): Event[] {
    if (!commandId) throw new TypeError("a command needs an id");
    if (!this.instanceState.commands.has(commandId)) {
      this.clearStall();
      this.begin();
      const drafts = decide(this.rules, this.state, { type: "Command", command }, this.context);
      this.applyWithFollowUps({ type: "Command", process: 0, id: 0 }, drafts, commandId);
    }
    return eventsOfCommand(this.instanceState, commandId) ?? [];
  }

  get busy(): boolean {
    return !this.stalled && (this.rules.busy?.(this.state) ?? false);
  }

  /** Does one piece of the work that waits for no input. May throw StateCorruptedError. */
  idle(): void {
    const trigger = { type: "Idle", process: this.rules.idleProcess?.(this.state) ?? 0, id: 0 };
    this.begin();
    let drafts: Draft[];
    try {
      drafts = decide(this.rules, this.state, { type: "Idle" }, this.context);
    } catch (error) {
      drafts = this.reject(trigger, error);
    }
    if (drafts.length === 0) this.stalled = true;
    this.applyWithFollowUps(trigger, drafts);
    if (drafts[0]?.type !== "InputRejected") this.failedIdleProcess = -1;
  }

  /**
   * Goes on after StateCorruptedError with a state folded afresh, and rejects the input. (A command's caller is told instead.)
   * If the rules corrupt the state over the rejection too, it throws again, and the next call logs the rejection alone.
   */
  recover(instanceState: InstanceState<State>, corruption: StateCorruptedError): void {
    this.instanceState = instanceState;
    const { input } = corruption;
    if (input.type === "Command") return;
    this.begin();
    const again = this.lastRecovered === input;
    this.lastRecovered = input;
    const drafts = again ? [rejection(input, corruption)] : this.reject(input, corruption);
    if (again) this.apply(input, drafts, "", []);
    else this.applyWithFollowUps(input, drafts);
  }

  /** The size of what `drain` would give. */
  get pendingBytes(): number {
    return this.output.length;
  }

  /** The events decided since the last call, for `decodeEvents`. It never holds only some of an input's events. */
  drain(): Uint8Array {
    this.addressee = "none";
    return this.output.finish();
  }

  private clearStall(): void {
    this.stalled = false;
    this.failedIdleProcess = -1;
  }

  private begin(): void {
    this.context.time = this.options.clock();
    this.eventsOfInput = 0;
  }

  private decideOn(event: Event): Draft[] {
    try {
      return decide(this.rules, this.state, event, this.context);
    } catch (error) {
      // A rejection of a rejection could go on for ever.
      return event.type === "InputRejected" ? [] : this.reject(event, error);
    }
  }

  private reject(input: Trigger, error: unknown): Draft[] {
    if (input.type === "Idle") {
      this.stalled = this.failedIdleProcess === input.process;
      this.failedIdleProcess = input.process;
    }
    return [rejection(input, error)];
  }

  /** Applies a decision and all its follow-ups, depth first. */
  private applyWithFollowUps(input: Trigger, drafts: Draft[], commandId = ""): void {
    if (drafts.length === 0) return;
    this.output.mark();
    const followUps: Event[] = [];
    try {
      this.apply(input, drafts, commandId, followUps);
      for (let next = followUps.pop(); next; next = followUps.pop()) {
        this.apply(next, this.decideOn(next), "", followUps);
      }
    } catch (error) {
      this.output.rollBack();
      throw new StateCorruptedError(input, error);
    }
  }

  /** Pushes the events that come back as inputs on `followUps`, the first on top. */
  private apply(input: Trigger, drafts: Draft[], command: string, followUps: Event[]): void {
    if (drafts.length === 0) return;
    this.eventsOfInput += drafts.length;
    if (this.eventsOfInput > EVENTS_PER_INPUT) throw new RangeError(`more than ${EVENTS_PER_INPUT} events followed`);
    const time = this.options.clock();
    const took = Math.min(Math.max(time - this.context.time, 0), 2 ** 32 - 1);
    const floor = followUps.length;
    let previous = input.id;
    for (const { type, body, process = input.process, cause = input.id } of drafts) {
      const id = eventId(this.writer, this.instanceState.serial + 1);
      const causeId = cause === PREVIOUS_DRAFT ? previous : cause;
      const event = { type, process, id, cause: causeId, time, took, command, body } as Event;
      previous = id;
      // Encoded first, because evolving may keep the body and change it.
      this.output.write(event);
      if (this.addressee !== "all") {
        this.addressee = bothAddressees(this.addressee, this.options.addresseeOf?.(event) ?? "all");
      }
      this.options.onEvent?.(event);
      applyOwnEvent(this.rules, this.instanceState, event);
      if (this.handles(event)) followUps.push(event);
    }
    for (let low = floor, high = followUps.length - 1; low < high; low++, high--) {
      [followUps[low], followUps[high]] = [followUps[high], followUps[low]];
    }
  }
}

function rejection(input: Trigger, error: unknown): Draft {
  return draft("InputRejected", { inputType: input.type, message: messageOf(error) });
}
