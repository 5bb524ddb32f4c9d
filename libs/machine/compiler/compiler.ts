// Decides what to compile, and finds the compiled code for the next instruction.
import { COMPILED_FUNCTIONS } from "../../limits.js";
import { EXECUTE, IN_BLOCK, slotOf } from "../associative-memory.js";
import { BLOCK_WORDS, type Block } from "../contract.js";
import type { Processor } from "../processor.js";
import { translate } from "./translate.js";

/**
 * Runs whole instructions, at most `left` of them, and returns how many of those are still left. It stops before any
 * that it cannot finish from the associative memory alone, so it never needs the host or the journal.
 */
export type CompiledCode = (left: number) => number;

export interface CompilerSettings {
  /** Instructions that a run completes before it counts heat: code that faults every few words gains nothing. */
  warmUp: number;
  /** How often a word is interpreted before the code from it on is compiled. */
  heat: number;
}

/** What a pure block's `decoded` holds. */
interface BlockCode {
  owner: Compiler;
  /** The offset that the code was compiled for. */
  origin: number;
  heat: Int32Array;
  entries: (CompiledCode | undefined)[];
}

/** Compiled code is tied to one processor, which lets the engine treat its registers' addresses as constants. */
export class Compiler {
  /** A replay makes new blocks with the same words, and should not wait for the engine to optimise them again. */
  private readonly bySource = new Map<string, CompiledCode>();
  private forbidden = false;

  constructor(
    private readonly cpu: Processor,
    private readonly settings: CompilerSettings,
  ) {}

  /** The code that starts at PBR and IC, if the word there is hot. */
  find(): CompiledCode | undefined {
    const { pbr, ic, associative, completed } = this.cpu;
    const slot = slotOf(pbr, ic, EXECUTE);
    const block = associative.blocks[slot];
    if (!block.pure || !associative.holds(slot, pbr, ic)) return undefined;
    const code = block.decoded as BlockCode | undefined;
    const current = code?.owner === this && code.origin === (ic & ~IN_BLOCK) ? code : undefined;
    return (
      current?.entries[ic & IN_BLOCK] ?? (completed < this.settings.warmUp ? undefined : this.heat(block, current))
    );
  }

  private heat(block: Block, current: BlockCode | undefined): CompiledCode | undefined {
    const { ic } = this.cpu;
    const code = current ?? {
      owner: this,
      origin: ic & ~IN_BLOCK,
      heat: new Int32Array(BLOCK_WORDS),
      entries: new Array(BLOCK_WORDS).fill(undefined),
    };
    block.decoded = code;
    if (++code.heat[ic & IN_BLOCK] < this.settings.heat || this.forbidden) return undefined;
    // The rest of a loop is as hot, but this one function covers it.
    code.heat.fill(0);
    code.entries[ic & IN_BLOCK] = this.compile(block, ic);
    return code.entries[ic & IN_BLOCK];
  }

  private compile(block: Block, entry: number): CompiledCode | undefined {
    // The source holds nothing of the program but numbers.
    const { source, operations, held } = translate(block, entry);
    let compiled = this.bySource.get(source);
    try {
      compiled ??= new Function("cpu", "operations", "held", source)(this.cpu, operations, held) as CompiledCode;
    } catch (error) {
      // A page's content security policy may forbid new code. The interpreter gives the same results.
      if (!(error instanceof EvalError)) throw error;
      this.forbidden = true;
      return undefined;
    }
    if (this.bySource.size >= COMPILED_FUNCTIONS) this.bySource.clear();
    this.bySource.set(source, compiled);
    return compiled;
  }
}
