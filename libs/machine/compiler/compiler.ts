// Decides what to compile, and runs compiled code for as long as there is some.
import { COMPILED_FUNCTIONS } from "../../limits.js";
import { blockKey, EXECUTE, IN_BLOCK, slotOf } from "../associative-memory.js";
import { BLOCK_WORDS, type Block } from "../contract.js";
import { held } from "../operands.js";
import { POWERS } from "../operations/shifts.js";
import type { Processor } from "../processor.js";
import { translate } from "./translate.js";

/**
 * Runs whole instructions, at most `left` of them, and returns how many of those are still left. It stops before any
 * that it cannot finish from the associative memory alone, so it never needs the host or the journal.
 */
type CompiledCode = (left: number) => number;

export interface CompilerSettings {
  /** Instructions that a run completes before it counts heat: code that faults every few words gains nothing. */
  warmUp: number;
  /** How often one word is interpreted before its block is compiled. */
  heat: number;
  /** The same for a word at which a compiled block has no entry. Compiling again loses the engine's work on it. */
  reheat: number;
}

interface Compiled {
  code: CompiledCode;
  /** The offsets at which it can be entered. */
  entries: number[];
}

/** What a pure block's `decoded` holds. */
interface BlockCode {
  owner: Compiler;
  /** The offset that the code was compiled for. */
  origin: number;
  heat: Int32Array;
  compiled: Compiled | undefined;
  /** For each word, the code if it can be entered there. */
  entries: (CompiledCode | undefined)[];
}

/** Compiled code is tied to one processor, which lets the engine treat its registers' addresses as constants. */
export class Compiler {
  /** A replay makes new blocks with the same words, and should not wait for the engine to optimise them again. */
  private readonly byWords = new Map<string, Compiled>();
  private forbidden = false;

  constructor(
    private readonly cpu: Processor,
    private readonly settings: CompilerSettings,
  ) {}

  /** As `CompiledCode`, going on from block to block. */
  run(most: number): number {
    let left = most;
    while (left >= BLOCK_WORDS && this.cpu.stop === undefined) {
      const before = left;
      left = this.find()?.(left) ?? left;
      if (left === before) break;
    }
    return left;
  }

  /** The code that can be entered at PBR and IC, if the word there is hot. */
  private find(): CompiledCode | undefined {
    const { pbr, ic, associative, completed, hasBreakpoints, breakpointBlocks } = this.cpu;
    const slot = slotOf(pbr, ic, EXECUTE);
    const block = associative.blocks[slot];
    if (!block.pure || !associative.holds(slot, pbr, ic)) return undefined;
    if (hasBreakpoints && breakpointBlocks.has(blockKey(pbr, ic))) return undefined;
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
      compiled: undefined,
      entries: new Array(BLOCK_WORDS).fill(undefined),
    };
    block.decoded = code;
    const enough = code.compiled ? this.settings.reheat : this.settings.heat;
    if (this.forbidden || ++code.heat[ic & IN_BLOCK] < enough) return undefined;
    // The words that follow this one are as hot, but need no entries of their own.
    code.heat.fill(0);
    const wanted = [...(code.compiled?.entries ?? []), ic];
    code.compiled = this.compile(block.words.subarray(0, block.limit), code.origin, wanted);
    for (const entry of code.compiled?.entries ?? []) code.entries[entry & IN_BLOCK] = code.compiled?.code;
    return code.entries[ic & IN_BLOCK];
  }

  private compile(words: Float64Array, origin: number, wanted: number[]): Compiled | undefined {
    const key = `${origin}: ${words.join()}`;
    const known = this.byWords.get(key);
    if (known && wanted.every((entry) => known.entries.includes(entry))) return known;

    // The source holds nothing of the program but numbers.
    const { source, operations, entries } = translate(words, origin, [...wanted, ...(known?.entries ?? [])]);
    try {
      const code = new Function("constants", source)({ cpu: this.cpu, held, powers: POWERS, operations });
      if (this.byWords.size >= COMPILED_FUNCTIONS) this.byWords.clear();
      this.byWords.set(key, { code, entries });
      return { code, entries };
    } catch (error) {
      // A page's content security policy may forbid new code. The interpreter gives the same results.
      if (!(error instanceof EvalError)) throw error;
      this.forbidden = true;
      return undefined;
    }
  }
}
