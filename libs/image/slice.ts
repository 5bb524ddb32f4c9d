// Runs a process for one slice. The CPU logs the result, and replay compares with it.
import type { Blobs } from "../events/blobs.js";
import type { Body } from "../events/event.js";
import type {
  Access,
  Address,
  Block,
  ComputedArguments,
  Host,
  Outcome,
  References,
  Registers,
  RunOptions,
  Stop,
} from "../machine/contract.js";
import { run } from "../machine/index.js";
import { copyRegisters } from "../machine/registers.js";
import type { Image } from "./image.js";
import { type Interruption, type Paging, SliceMemory } from "./memory/memory.js";
import { SUPERVISOR } from "./segments.js";
import { beginComputation, computedArguments, endComputation } from "./supervisor/computed.js";
import { CLOCK_EPOCH_MICROSECONDS, entryNamed } from "./supervisor/entries.js";
import { deliver, finishingCall, gather } from "./supervisor/gate.js";
import type { Call } from "./supervisor/handlers.js";
import { CODES } from "./supervisor/source.js";

/** RCCL counts each instruction as one memory cycle or two, so that it needs nothing from outside. */
const INSTRUCTION_MICROSECONDS = 2;

export interface SliceOptions extends Omit<RunOptions, "before"> {
  paging?: Paging;
  /** Looks at the registers when the slice starts and at each breakpoint, which then does not end the slice. */
  inspect?(registers: Registers, instructions: number): void;
  /** Whether the slice goes on after a call that only types. Without this, every call ends it. */
  goesOnAfter?(call: Call, callsBefore: number): boolean;
}

export interface Slice {
  /** What `applySlice` takes. */
  body: Body<"SliceRun">;
  stop: Stop;
  /** Why, if it stopped for memory. */
  interruption: Interruption | undefined;
  /** The supervisor call that it stopped for, or faulted on because the arguments were wrong. */
  call: Call | undefined;
  /** The calls that it went on after. */
  innerCalls: Call[];
}

class SliceHost implements Host {
  call: Call | undefined;
  readonly innerCalls: Call[] = [];

  constructor(
    private readonly image: Image,
    private readonly blobs: Blobs,
    readonly memory: SliceMemory,
    private readonly goesOnAfter: SliceOptions["goesOnAfter"],
  ) {}

  block(segment: number, offset: number, access: Access): Block | undefined {
    return this.memory.block(segment, offset, access);
  }

  masterModeEntry(code: number, references: References): Outcome {
    if (references.registers.pbr !== SUPERVISOR) return "refuse";
    if (code === CODES.deliver) return deliver(this.image, references);
    if (code === CODES.computed) return endComputation(references);
    const call = code === CODES.finish ? finishingCall(this.image) : gather(this.image, this.blobs, code, references);
    if (!call) return "refuse";
    const faults = call.refused !== undefined && !call.errorReturn;
    // An MME that faults is not counted.
    call.site.instructions = references.instructions + (faults ? 0 : 1);
    if (onlyTypes(call) && this.goesOnAfter?.(call, this.innerCalls.length)) {
      this.innerCalls.push(call);
      return "continue";
    }
    this.call = call;
    return faults ? "refuse" : "stop";
  }

  executePair(pair: Address, even: number, odd: number, journal: number[], references: References): Outcome {
    return beginComputation(this.image, this.blobs, { pair, even, odd, journal }, references);
  }

  computedArguments(): ComputedArguments {
    return computedArguments(this.image, this.blobs);
  }

  clock(instructions: number): number {
    return CLOCK_EPOCH_MICROSECONDS + this.image.started + instructions * INSTRUCTION_MICROSECONDS;
  }
}

/** Changes nothing: `applySlice(image, slice.body)` moves the image on. */
export function runSlice(image: Image, blobs: Blobs, options: SliceOptions): Slice {
  const { instructions: most, references, breakpoints, watches } = options;
  const registers = copyRegisters(image.registers);
  const host = new SliceHost(image, blobs, new SliceMemory(image, blobs, options.paging), options.goesOnAfter);
  const before = image.instructions;
  let instructions = 0;
  let stop: Stop;
  do {
    const sofar = before + instructions;
    options.inspect?.(registers, sofar);
    const result = run(registers, host, {
      instructions: most - instructions,
      before: sofar,
      references,
      breakpoints,
      watches,
      transfers: options.transfers,
    });
    instructions += result.instructions;
    stop = result.stop;
  } while (options.inspect && stop.reason === "breakpoint");
  const { words, lengths } = host.memory.close();
  const end =
    stop.reason === "memory" || stop.reason === "fault" || stop.reason === "supervisor" ? stop.reason : "quantum";
  return {
    body: {
      instructions: before + instructions,
      count: instructions,
      registers,
      words,
      lengths,
      end,
      usedFrames: [],
      dirtiedFrames: [],
    },
    stop,
    interruption: host.memory.interruption,
    call: host.call,
    innerCalls: host.innerCalls,
  };
}

/** Such a call changes nothing in its process, and waits for nothing. */
export function onlyTypes({ entry, refused }: Call): boolean {
  return refused === undefined && entryNamed(entry).prints === true;
}

/** Runs a logged slice again, from the image before it, ending where it ended even if a page fault ended it. */
export function rerunSlice(image: Image, blobs: Blobs, logged: Body<"SliceRun">): Slice {
  const remaining = logged.instructions - image.instructions;
  const goesOnAfter = ({ site }: Call): boolean =>
    site.instructions < logged.instructions || logged.end !== "supervisor";
  if (logged.end === "fault") return runSlice(image, blobs, { instructions: remaining + 1, goesOnAfter });
  const references = logged.end === "memory" ? logged.registers.journal.length : undefined;
  return runSlice(image, blobs, { instructions: remaining, references, goesOnAfter });
}
