// A run: instructions one after another, until a limit, a fault or the host ends it.
import type { Host, Registers, RunOptions, RunResult, Stop } from "./contract.js";
import { step } from "./interpreter.js";
import { LIMIT } from "./memory.js";
import { Processor } from "./processor.js";

const BREAKPOINT: Stop = Object.freeze({ reason: "breakpoint" });

/** Kept between runs, because most are a few instructions long. A run within a host's hook makes another. */
let idle: Processor | undefined;

/** Runs a process, and leaves its new state in `registers`. */
export function run(registers: Registers, host: Host, options: RunOptions): RunResult {
  const cpu = idle ?? new Processor();
  idle = undefined;
  cpu.attach(host, options);
  cpu.load(registers);

  const stop = runUntilStopped(cpu, options);
  cpu.store(registers);
  if (cpu.journalled > 0 || registers.journal.length > 0) registers.journal = cpu.journalWords(cpu.journalled);
  const result: RunResult = { instructions: cpu.completed, stop };
  if (cpu.watched !== undefined) result.watched = cpu.watched;
  cpu.detach();
  idle = cpu;
  return result;
}

function runUntilStopped(cpu: Processor, { instructions, references }: RunOptions): Stop {
  while (cpu.completed < instructions) {
    step(cpu);
    const stop = stopAfterInstruction(cpu);
    if (stop !== undefined) return stop;
  }
  if (references === undefined || references <= cpu.journalled) return LIMIT;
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
