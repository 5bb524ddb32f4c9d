// A run: instructions one after another, until a limit, a fault or the host ends it.
import type { Host, Registers, RunOptions, RunResult, Stop } from "./contract.js";
import { step } from "./interpreter/interpreter.js";
import { LIMIT } from "./interpreter/memory.js";
import { Processor } from "./interpreter/processor.js";
import { FastTiers, type TierSettings } from "./tiers/tiers.js";

/** Runs a process, and leaves its new state in `registers`. */
export type Run = (registers: Registers, host: Host, options: RunOptions) => RunResult;

const BREAKPOINT: Stop = Object.freeze({ reason: "breakpoint" });

/** Builds the fast tiers once they have been asked for often enough. */
function tiersOnDemand(cpu: Processor, settings: TierSettings): () => FastTiers | undefined {
  let tiers: FastTiers | undefined;
  let asked = 0;
  return () => {
    if (tiers !== undefined || asked++ !== settings.setUp) return tiers;
    try {
      tiers = new FastTiers(cpu, settings);
    } catch {
      // A page's security policy may forbid WebAssembly, or a host lack the address space.
    }
    return tiers;
  };
}

/** A processor of its own, kept between runs. Without settings it has only the reference interpreter. */
export function newRun(settings?: TierSettings): Run {
  const cpu = new Processor();
  const warmUp = settings?.warmUp ?? Number.POSITIVE_INFINITY;
  const tiers = settings ? tiersOnDemand(cpu, settings) : () => undefined;
  let busy = false;
  return (registers, host, options) => {
    // A host may start a run from within one of its hooks.
    if (busy) return newRun()(registers, host, options);
    busy = true;
    try {
      cpu.attach(host, options);
      cpu.load(registers);
      return finish(cpu, registers, runUntilStopped(cpu, warmUp, tiers));
    } finally {
      cpu.detach();
      busy = false;
    }
  };
}

/** Runs long stretches as WebAssembly, and compiles the code that turns out to be hot. */
export const run: Run = newRun({ warmUp: 48, setUp: 10_000, heat: 100_000, muchCode: 32 });
/** The reference: the same results as `run`, with no WebAssembly. */
export const interpret: Run = newRun();

function finish(cpu: Processor, registers: Registers, stop: Stop): RunResult {
  cpu.store(registers);
  if (cpu.journalled > 0 || registers.journal.length > 0) registers.journal = cpu.journalWords(cpu.journalled);
  const { completed: instructions, watched } = cpu;
  return watched === undefined ? { instructions, stop } : { instructions, stop, watched };
}

function runUntilStopped(cpu: Processor, warmUp: number, tiers: () => FastTiers | undefined): Stop {
  const { instructions, references } = cpu.options;
  while (cpu.completed < instructions) {
    const before = cpu.completed;
    if (before >= warmUp && cpu.journalled === 0) tiers()?.run();
    if (cpu.completed > before && cpu.journalled === 0 && cpu.atBreakpoint()) return BREAKPOINT;
    if (cpu.completed >= instructions || cpu.transfersFull()) break;
    step(cpu);
    const stop = stopAfterInstruction(cpu);
    if (stop !== undefined) return stop;
  }
  if (references === undefined || references <= cpu.journalled || cpu.transfersFull()) return LIMIT;
  cpu.referenceLimit = references;
  step(cpu);
  return stopAfterInstruction(cpu) ?? LIMIT;
}

function stopAfterInstruction(cpu: Processor): Stop | undefined {
  if (cpu.stop !== undefined) return cpu.stop;
  if (cpu.watched !== undefined) return { reason: "watch", address: cpu.watched };
  // An instruction that comes back from a computed argument has begun already.
  return cpu.journalled === 0 && cpu.atBreakpoint() ? BREAKPOINT : undefined;
}
