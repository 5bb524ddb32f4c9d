// Hands an instruction to the supervisor: an MME, or any whose address leads to an XP pair.

import type { Address, Outcome, References, Registers, Stop } from "../contract.js";
import { initialRegisters } from "../registers.js";
import { TAG } from "../tags.js";
import { HALF_MASK } from "../words.js";
import { Formed, modifyAddress } from "./addressing.js";
import { IN_BLOCK, READ, WRITE } from "./associative-memory.js";
import { reference } from "./memory.js";
import type { Processor } from "./processor.js";

const SUPERVISOR: Stop = Object.freeze({ reason: "supervisor" });
/** Thrown through the host's code when one of its references ends the instruction. Not an Error, which is slow. */
const ABANDONED = Symbol("the instruction was interrupted");

class SupervisorReferences implements References {
  readonly registers: Registers;

  constructor(private readonly cpu: Processor) {
    cpu.restoreFirstRegisters();
    this.registers = cpu.store(initialRegisters());
  }

  get instructions(): number {
    return this.cpu.options.before + this.cpu.completed;
  }

  read(segment: number, offset: number): number {
    return this.words(segment, offset, READ)[offset & IN_BLOCK];
  }

  write(segment: number, offset: number, word: number): void {
    this.words(segment, offset, WRITE)[offset & IN_BLOCK] = word;
  }

  follow(segment: number, offset: number): Address {
    const { cpu } = this;
    cpu.segment = segment;
    cpu.offset = offset & HALF_MASK;
    const formed = modifyAddress(cpu, TAG.RI);
    if (formed === Formed.WORD || formed === Formed.CHARACTER) return { segment: cpu.segment, offset: cpu.offset };
    if (formed === Formed.EXECUTE_PAIR) executePair(cpu);
    else if (formed !== Formed.STOPPED) cpu.illegal("an argument with a DU or DL tag has no address");
    throw ABANDONED;
  }

  private words(segment: number, offset: number, access: number): Float64Array {
    const words = reference(this.cpu, segment, offset & HALF_MASK, 1, access);
    if (words === undefined) throw ABANDONED;
    return words;
  }
}

/** Returns false if the supervisor refuses. */
function handOver(cpu: Processor, call: (references: References) => Outcome): boolean {
  const references = new SupervisorReferences(cpu);
  let outcome: Outcome;
  try {
    outcome = call(references);
  } catch (thrown) {
    if (thrown === ABANDONED) return true;
    throw thrown;
  }
  if (outcome === "refuse") return false;
  cpu.load(references.registers);
  cpu.transferred = true;
  cpu.supervised = true;
  if (outcome === "stop") cpu.stop = SUPERVISOR;
  return true;
}

export function masterModeEntry(cpu: Processor, code: number): void {
  if (!handOver(cpu, (references) => cpu.host.masterModeEntry(code, references))) {
    cpu.fault("MME1", "MME is for the supervisor's own use");
  }
}

/** Follows `Formed.EXECUTE_PAIR`. */
export function executePair(cpu: Processor): void {
  cpu.computes = true;
  const pair = { segment: cpu.segment, offset: cpu.offset };
  const journal = cpu.journalWords(cpu.references);
  const [even, odd] = journal.splice(-2);
  if (!handOver(cpu, (references) => cpu.host.executePair(pair, even, odd, journal, references))) {
    cpu.illegal("the XP pair names no procedure");
  }
}
