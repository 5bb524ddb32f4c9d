// Decides what to compile, and runs compiled code for as long as there is some.
import { COMPILED_FUNCTIONS, COMPILED_PAIRINGS } from "../../limits.js";
import { withBaseValue } from "../bases.js";
import { BLOCK_WORDS, type Block } from "../contract.js";
import { blockKey, EXECUTE, IN_BLOCK, slotOf } from "../interpreter/associative-memory.js";
import type { Processor } from "../interpreter/processor.js";
import { Scratchpad } from "./scratchpad.js";
import { isCompiled, type Source, translate } from "./translate.js";
import { argument, moduleOf } from "./wasm.js";

/**
 * Runs whole instructions, at most `left` of them, and returns how many of those are still left. It stops before any
 * that it cannot finish from the associative memory alone, so it never needs the host or the journal.
 */
type CompiledCode = (left: number) => number;

export interface CompilerSettings {
  /** Instructions that a run completes before it counts heat: code that faults every few words gains nothing. */
  warmUp: number;
  /** How often one word is interpreted before its block is compiled, or compiled again with an entry at that word. */
  heat: number;
}

interface Compiled {
  code: CompiledCode;
  entries: number[];
}

/** A pure block's `decoded` is a list of these. Each holds for one compiler, one offset and one pairing of the bases. */
interface Version {
  owner: Compiler;
  origin: number;
  pairing: number;
  heat: Int32Array;
  /** The run in which `heat` last rose. */
  heatedIn: number;
  compiled: Compiled | undefined;
  /** For each word, the code if it can be entered there. */
  codeAt: (CompiledCode | undefined)[];
}

const UNKNOWN = -1;

/** The control bits of all the bases as one number. */
function pairingOf(bases: Int32Array): number {
  let pairing = 0;
  for (let n = 0; n < 8; n++) pairing = pairing * 32 + (bases[n] & 31);
  return pairing;
}

export class Compiler {
  /** A replay makes new blocks with the same words, and should not wait for the engine to optimise them again. */
  private readonly bySource = new Map<string, Compiled>();
  /** Made along with the first compiled code. */
  private scratchpad: Scratchpad | undefined;
  private refused = false;
  /** Worked out at most once in each call of `run`, since compiled code changes no pairing. */
  private pairing = UNKNOWN;

  constructor(
    private readonly cpu: Processor,
    private readonly settings: CompilerSettings,
  ) {}

  /** Runs at most so many instructions, from block to block, and returns how many it ran. */
  run(most: number): number {
    const { cpu } = this;
    if (cpu.journalled > 0 || this.refused) return 0;
    this.pairing = UNKNOWN;
    let code = this.find(cpu.pbr, cpu.ic);
    const { scratchpad } = this;
    if (code === undefined || scratchpad === undefined) return 0;

    cpu.associative.use(scratchpad);
    scratchpad.takeRegisters(cpu);
    let left = most;
    while (code !== undefined) {
      const before = left;
      left = code(left);
      code = left < before && left >= BLOCK_WORDS ? this.find(scratchpad.pbr, scratchpad.ic) : undefined;
    }
    scratchpad.giveRegisters(cpu);
    return most - left;
  }

  /** The code that can be entered at this address, if the word there is hot. */
  private find(segment: number, offset: number): CompiledCode | undefined {
    const { associative, hasBreakpoints, breakpointBlocks, completed, bases } = this.cpu;
    const slot = slotOf(segment, offset, EXECUTE);
    const block = associative.blocks[slot];
    const warm = completed >= this.settings.warmUp;
    if (!(warm ? block.pure : block.decoded) || !associative.holds(slot, segment, offset)) return undefined;
    if (hasBreakpoints && breakpointBlocks.has(blockKey(segment, offset))) return undefined;
    if (this.pairing === UNKNOWN) this.pairing = pairingOf(bases);
    const version = this.versionOf(block, offset & ~IN_BLOCK, this.pairing);
    if (warm && version.codeAt[offset & IN_BLOCK] === undefined) this.heat(block, version, offset & IN_BLOCK);
    return version.codeAt[offset & IN_BLOCK];
  }

  private versionOf(block: Block, origin: number, pairing: number): Version {
    const versions = (block.decoded ?? []) as Version[];
    for (let i = 0; i < versions.length; i++) {
      const version = versions[i];
      if (version.pairing === pairing && version.origin === origin && version.owner === this) return version;
    }
    const [heat, codeAt] = [new Int32Array(BLOCK_WORDS), new Array(BLOCK_WORDS).fill(undefined)];
    const version = { owner: this, origin, pairing, heat, heatedIn: 0, compiled: undefined, codeAt };
    block.decoded = [version, ...versions.slice(0, COMPILED_PAIRINGS - 1)];
    return version;
  }

  private heat(block: Block, version: Version, at: number): void {
    const { runs, bases } = this.cpu;
    // Any run may start between two entries. Only a word that is hot within one run is worth an entry of its own.
    if (version.compiled && version.heatedIn !== runs) version.heat.fill(0);
    version.heatedIn = runs;
    if (++version.heat[at] < this.settings.heat) return;
    version.heat[at] = 0;
    const pairings = Array.from(bases, (base) => withBaseValue(base, 0));
    if (!isCompiled(block.words[at], pairings)) return;

    version.heat.fill(0);
    const { origin } = version;
    // An entry in mid-loop slows the loop, so the first try has only those that the words themselves suggest.
    const wanted = version.compiled ? [...version.compiled.entries, origin + at] : [];
    const compiled = this.compile({ words: block.words.subarray(0, block.limit), origin, pairings }, wanted);
    version.compiled = compiled;
    for (const entry of compiled?.entries ?? []) version.codeAt[entry - origin] = compiled?.code;
  }

  private compile(source: Source, wanted: number[]): Compiled | undefined {
    const key = [source.origin, source.pairings, source.words].join();
    const known = this.bySource.get(key);
    if (known && wanted.every((entry) => known.entries.includes(entry))) return known;
    if (!this.prepare()) return undefined;

    const { bytes, entries } = translate(source, [...wanted, ...(known?.entries ?? [])]);
    const imports = { ge636: { memory: (this.scratchpad as Scratchpad).memory } };
    const code = new WebAssembly.Instance(new WebAssembly.Module(bytes), imports).exports.run as CompiledCode;
    if (this.bySource.size >= COMPILED_FUNCTIONS) this.bySource.clear();
    this.bySource.set(key, { code, entries });
    return { code, entries };
  }

  /** A page's security policy may forbid WebAssembly, or a host lack the address space. The interpreter then does all. */
  private prepare(): boolean {
    try {
      if (this.scratchpad === undefined) new WebAssembly.Module(moduleOf(1, [], argument));
      this.scratchpad ??= new Scratchpad();
    } catch {
      this.refused = true;
    }
    return !this.refused;
  }
}
