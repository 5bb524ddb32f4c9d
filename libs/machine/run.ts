// A run: instructions one after another, until a limit, a fault or the host ends it.
import { Compiler, type CompilerSettings } from "./compiler/compiler.js";
import { BLOCK_WORDS, type Host, type Registers, type RunOptions, type RunResult, type Stop } from "./contract.js";
import { step } from "./interpreter/interpreter.js";
import { LIMIT } from "./interpreter/memory.js";
import { Processor } from "./interpreter/processor.js";

/** Runs a process, and leaves its new state in `registers`. */
export type Run = (registers: Registers, host: Host, options: RunOptions) => RunResult;

const BREAKPOINT: Stop = Object.freeze({ reason: "breakpoint" });
/** The engine's best machine code for a function takes over at the next call, so no call may last long. */
const LONGEST_BURST = 2 ** 16;

/** A processor of its own, kept between runs because most are a few instructions long. Without settings it only interprets. */
export function newRun(settings?: CompilerSettings): Run {
  const cpu = new Processor();
  const compiler = settings && new Compiler(cpu, settings);
  let busy = false;
  return (registers, host, options) => {
    // A host may start a run from within one of its hooks.
    if (busy) return newRun()(registers, host, options);
    busy = true;
    try {
      cpu.attach(host, options);
      cpu.load(registers);
      return finish(cpu, registers, runUntilStopped(cpu, compiler, options));
    } finally {
      cpu.detach();
      busy = false;
    }
  };
}

/** Interprets, and compiles the pure code that turns out to be hot. */
export const run: Run = newRun({ warmUp: 200, heat: 1_000 });
/** The reference: the same results as `run`, with nothing compiled. */
export const interpret: Run = newRun();

function finish(cpu: Processor, registers: Registers, stop: Stop): RunResult {
  cpu.store(registers);
  if (cpu.journalled > 0 || registers.journal.length > 0) registers.journal = cpu.journalWords(cpu.journalled);
  const { completed: instructions, watched } = cpu;
  return watched === undefined ? { instructions, stop } : { instructions, stop, watched };
}

function runUntilStopped(
  cpu: Processor,
  compiler: Compiler | undefined,
  { instructions, references, transfers }: RunOptions,
): Stop {
  for (let stuck = false; cpu.completed < instructions; ) {
    if (cpu.transfersFull()) return LIMIT;
    const left = Math.min(instructions - cpu.completed, LONGEST_BURST) | 0;
    const compiled: number = stuck || transfers || left < BLOCK_WORDS ? 0 : (compiler?.run(left) ?? 0);
    cpu.completed += compiled;
    if (compiled === 0) step(cpu);
    // Compiled code that stops early has come to an instruction that only the interpreter can do.
    stuck = compiled > 0 && left - compiled >= BLOCK_WORDS;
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
