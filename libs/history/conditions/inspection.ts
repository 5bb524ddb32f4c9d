// Tests any condition at each breakpoint and watched write, on the live processor. Ending the run there would cost ten
// times as much, since every block would be given back and fetched again.
import type { Blobs } from "../../events/blobs.js";
import type { Image } from "../../image/image.js";
import { SliceMemory } from "../../image/memory/memory.js";
import { SUPERVISOR } from "../../image/segments.js";
import { beginComputation, computedArguments, endComputation } from "../../image/supervisor/computed.js";
import { deliver } from "../../image/supervisor/gate.js";
import { CODES } from "../../image/supervisor/source.js";
import type { Host } from "../../machine/contract.js";
import { IN_BLOCK, READ } from "../../machine/interpreter/associative-memory.js";
import { step } from "../../machine/interpreter/interpreter.js";
import { reference } from "../../machine/interpreter/memory.js";
import { Processor } from "../../machine/interpreter/processor.js";
import { copyRegisters } from "../../machine/registers.js";
import { FastTiers, type TierSettings } from "../../machine/tiers/tiers.js";
import type { Moment } from "../names/frame.js";
import type { Traps } from "../replay/timeline.js";

/** What a run ahead of the cursor has found. */
export interface Outlook {
  /** The counts at which a condition may hold, in order. */
  stops: number[];
  /** There is no other, up to and with this count. */
  until: number;
}

export interface Inspector {
  traps: Traps;
  mayStop(moment: Moment, wrote: boolean): boolean;
}

const TIERS: TierSettings = { warmUp: 48, setUp: 10_000, heat: 100_000, muchCode: 32 };

/** A test costs microseconds, and a gateway's other requests wait until the run ahead ends. */
const MOST_TESTS = 2 ** 13;

const cpu = new Processor();
let tiers: FastTiers | undefined;
let interpreted = 0;

/** Runs as far as the fast tiers can, once they are worth building. */
function runFast(): void {
  try {
    if (!tiers && interpreted++ === TIERS.setUp) tiers = new FastTiers(cpu, TIERS);
  } catch {
    // A page's security policy may forbid WebAssembly.
  }
  tiers?.run();
}

/** For a run that changes nothing. It refuses the calls that end a slice, and tells of a reading of the clock. */
export function hostAhead(image: Image, blobs: Blobs, block: Host["block"], onClock: (count: number) => void): Host {
  return {
    block,
    masterModeEntry(code, references) {
      if (references.registers.pbr !== SUPERVISOR) return "refuse";
      if (code === CODES.deliver) return deliver(image, references);
      return code === CODES.computed ? endComputation(references) : "refuse";
    },
    executePair: (pair, even, odd, journal, references) =>
      beginComputation(image, blobs, { pair, even, odd, journal }, references),
    computedArguments: () => computedArguments(image, blobs),
    clock(count) {
      onClock(count);
      return 0;
    },
  };
}

/** Runs ahead of an image, until it has used its instructions or tests, found its stops, or met what its host refuses. */
export function inspect(
  image: Image,
  blobs: Blobs,
  { traps, mayStop }: Inspector,
  most: { instructions: number; stops: number },
): Outlook {
  const memory = new SliceMemory(image, blobs, undefined);
  const before = image.instructions;
  const stops: number[] = [];
  let sure = most.instructions;
  let unread = false;
  let tests = 0;
  const onClock = (count: number): void => {
    sure = Math.min(sure, count - before);
  };
  const read = (segment: number, offset: number): number | undefined => {
    const words = readLive(memory, segment, offset);
    // The debugger can read more than the program may.
    unread ||= words === undefined && image.segments[segment] !== undefined;
    return words?.[offset & IN_BLOCK];
  };
  const moment: Moment = { image, blobs, registers: copyRegisters(image.registers), instructions: before, read };
  const look = (): void => {
    const wrote = cpu.watched !== undefined;
    cpu.watched = undefined;
    tests++;
    cpu.store(moment.registers);
    moment.instructions = before + cpu.completed;
    unread = false;
    if (cpu.journalled > 0 || mayStop(moment, wrote) || unread) stops.push(moment.instructions);
  };

  const host = hostAhead(image, blobs, memory.block.bind(memory), onClock);
  cpu.attach(host, { ...traps, instructions: most.instructions, before });
  try {
    cpu.load(image.registers);
    while (cpu.completed < sure && stops.length < most.stops && tests < MOST_TESTS) {
      const { completed } = cpu;
      if (completed >= TIERS.warmUp && cpu.journalled === 0) runFast();
      if (cpu.completed > completed && cpu.journalled === 0 && cpu.atBreakpoint()) look();
      if (cpu.completed >= sure) break;
      step(cpu);
      if (cpu.stop !== undefined) break;
      if (cpu.watched !== undefined || (cpu.journalled === 0 && cpu.atBreakpoint())) look();
    }
  } finally {
    cpu.detach();
  }
  const until = before + Math.min(cpu.completed, sure);
  return { stops: stops.filter((count) => count <= until), until };
}

/** A reference between two instructions. The memory is asked first, since a refusal would interrupt the processor. */
function readLive(memory: SliceMemory, segment: number, offset: number): Float64Array | undefined {
  if (cpu.copies?.holds(segment, offset, 1, READ)) return cpu.copies.lend(segment, offset, 1, READ);
  if (!memory.block(segment, offset, "read")) return undefined;
  cpu.references = 0;
  return reference(cpu, segment, offset, 1, READ);
}
