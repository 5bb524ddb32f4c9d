// The memory that WebAssembly code can see: the registers, and copies of the blocks that the host has granted.
// Once a run has come here the reference interpreter works on the same copies, until they go back as the run ends.
import { SCRATCHPAD_BLOCKS, SCRATCHPAD_SEGMENTS } from "../../limits.js";
import { BLOCK_WORDS, type Block } from "../contract.js";
import { blockKey, type Copies, EXECUTE, IN_BLOCK, WRITE } from "../interpreter/associative-memory.js";
import type { Processor } from "../interpreter/processor.js";
import { AT, COPY, SCRATCHPAD_BYTES, TABLE_BYTES } from "../wasm/layout.js";
import { HALF } from "../words.js";

const WASM_PAGE_BYTES = 2 ** 16;

/** Told of the copies that may be executed, which it knows by their addresses. */
export interface CodeObserver {
  granted(copy: number, block: Block, segment: number, origin: number): void;
  /** Every copy is about to be forgotten. */
  released(): void;
}

export class Scratchpad implements Copies {
  readonly memory = new WebAssembly.Memory({ initial: Math.ceil(SCRATCHPAD_BYTES / WASM_PAGE_BYTES) });
  readonly integers = new Int32Array(this.memory.buffer);
  observer: CodeObserver | undefined;
  /** The host gave one writable block for two addresses, so the run must do without copies. */
  aliased = false;

  private readonly segments: number[] = [];
  /** For each copy, the place in `integers` of the table entry that leads to it. */
  private readonly tableEntries: number[] = [];
  private readonly writable = new Set<Block>();
  private readonly written: Block[] = [];
  private readonly writtenCopies: number[] = [];

  /** The words that the reference interpreter has in hand, and which of them it may be changing. */
  private readonly lent = new Float64Array(BLOCK_WORDS);
  private lentCopy = 0;
  private lentFrom = 0;
  private lentCount = 0;

  constructor(private readonly cpu: Processor) {}

  /** The 64-bit integer at an address. */
  get(at: number): number {
    return (this.integers[at >> 2] >>> 0) + this.integers[(at >> 2) + 1] * 2 ** 32;
  }

  /** The value is not negative. */
  set(at: number, value: number): void {
    this.integers[at >> 2] = value;
    this.integers[(at >> 2) + 1] = value * 2 ** -32;
  }

  /** Reads a mask, as a flag for each word. */
  flags(at: number): boolean[] {
    return Array.from({ length: BLOCK_WORDS }, (_, bit) => this.bit(at, bit));
  }

  /** A copy's words. */
  read(copy: number, into: Float64Array, from = 0, count = BLOCK_WORDS): Float64Array {
    for (let i = from; i < from + count; i++) into[i] = this.get(copy + COPY.words + 8 * i);
    return into;
  }

  private write(copy: number, words: Float64Array, from = 0, count = BLOCK_WORDS): void {
    for (let i = from; i < from + count; i++) this.set(copy + COPY.words + 8 * i, words[i]);
  }

  private bit(at: number, bit: number): boolean {
    return ((this.integers[(at >> 2) + (bit >> 5)] >> bit) & 1) === 1;
  }

  private copyAt(segment: number, offset: number): number {
    return this.integers[(this.integers[AT.segments / 4 + segment] >> 2) + (offset >> 6)];
  }

  holds(segment: number, offset: number, count: number, access: number): boolean {
    const mask = (this.copyAt(segment, offset) + COPY.granted + 8 * access) >> 2;
    const wanted = (1 << count) - 1;
    return ((this.integers[mask + ((offset >> 5) & 1)] >> offset) & wanted) === wanted;
  }

  lend(segment: number, offset: number, count: number, access: number): Float64Array {
    this.settle();
    this.lentCopy = this.copyAt(segment, offset);
    this.lentFrom = offset & IN_BLOCK;
    this.lentCount = access >= WRITE ? count : 0;
    return this.read(this.lentCopy, this.lent, this.lentFrom, count);
  }

  private settle(): void {
    if (this.lentCount > 0) this.write(this.lentCopy, this.lent, this.lentFrom, this.lentCount);
    this.lentCount = 0;
  }

  take(block: Block, limit: number, segment: number, offset: number, access: number): boolean {
    const copy = this.copyAt(segment, offset) || this.newCopy(block, segment, offset);
    if (copy === 0) return false;
    const { integers, cpu } = this;
    const origin = offset & ~IN_BLOCK;
    const isWritten = (copy + COPY.written) >> 2;
    if (access >= WRITE && integers[isWritten] === 0) {
      integers[isWritten] = 1;
      this.written.push(block);
      this.writtenCopies.push(copy);
    }
    const key = blockKey(segment, offset);
    const watches = access >= WRITE && cpu.watchedBlocks.has(key) ? cpu.options.watches : undefined;
    this.setMask(copy + COPY.granted + 8 * access, limit, watches, segment * HALF + origin);
    if (access === EXECUTE) {
      const breakpoints = cpu.breakpointBlocks.has(key) ? cpu.options.breakpoints : undefined;
      this.setMask(copy + COPY.startable, limit, breakpoints, segment * HALF + origin);
      this.observer?.granted(copy, block, segment, origin);
    }
    return true;
  }

  /** The first so many words of the block that starts at this address, less some. */
  private setMask(at: number, limit: number, except: ReadonlySet<number> | undefined, start: number): void {
    const { integers } = this;
    integers[at >> 2] = limit >= 32 ? -1 : ~(-1 << limit);
    integers[(at >> 2) + 1] = limit >= 64 ? -1 : limit > 32 ? ~(-1 << limit) : 0;
    if (except === undefined) return;
    for (let bit = 0; bit < limit; bit++) if (except.has(start + bit)) integers[(at >> 2) + (bit >> 5)] &= ~(1 << bit);
  }

  private newCopy(block: Block, segment: number, offset: number): number {
    const { integers, segments, tableEntries, writable } = this;
    if (!block.pure && writable.has(block)) {
      this.aliased = true;
      this.giveBack();
      return 0;
    }
    if (tableEntries.length === SCRATCHPAD_BLOCKS || segments.length === SCRATCHPAD_SEGMENTS) this.giveBack();
    if (!block.pure) writable.add(block);
    integers[AT.segments / 4 + segment] ||= AT.tables + (segments.push(segment) - 1) * TABLE_BYTES;
    const entry = (integers[AT.segments / 4 + segment] >> 2) + (offset >> 6);
    const copy = AT.copies + (tableEntries.push(entry) - 1) * COPY.bytes;
    integers[entry] = copy;
    for (let at = copy >> 2; at < (copy + COPY.words) >> 2; at++) integers[at] = 0;
    this.write(copy, block.words);
    return copy;
  }

  /** Puts what was written back in the blocks, and forgets them. */
  giveBack(): void {
    const { integers, segments, tableEntries, written, writtenCopies } = this;
    this.settle();
    this.observer?.released();
    while (written.length > 0) this.read(writtenCopies.pop() as number, (written.pop() as Block).words);
    while (tableEntries.length > 0) integers[tableEntries.pop() as number] = 0;
    while (segments.length > 0) integers[AT.segments / 4 + (segments.pop() as number)] = 0;
    this.writable.clear();
  }

  takeRegisters(): void {
    const { integers, cpu } = this;
    this.settle();
    this.set(AT.a, cpu.a);
    this.set(AT.q, cpu.q);
    integers[AT.e / 4] = cpu.e;
    integers[AT.ic / 4] = cpu.ic;
    integers[AT.pbr / 4] = cpu.pbr;
    integers[AT.indicators / 4] = cpu.indicators;
    integers[AT.journalled / 4] = 0;
    for (let n = 0; n < 8; n++) {
      integers[AT.x / 4 + 2 * n] = cpu.x[n];
      integers[AT.packedBases / 4 + n] = cpu.bases[n];
    }
  }

  giveRegisters(): void {
    const { integers, cpu } = this;
    cpu.a = this.get(AT.a);
    cpu.q = this.get(AT.q);
    cpu.e = integers[AT.e / 4];
    cpu.ic = integers[AT.ic / 4];
    cpu.pbr = integers[AT.pbr / 4];
    cpu.indicators = integers[AT.indicators / 4];
    cpu.journalled = integers[AT.journalled / 4];
    for (let i = 0; i < cpu.journalled; i++) cpu.journal[i] = this.get(AT.journal + 8 * i);
    for (let n = 0; n < 8; n++) {
      cpu.x[n] = integers[AT.x / 4 + 2 * n];
      cpu.bases[n] = integers[AT.packedBases / 4 + n];
    }
  }
}
