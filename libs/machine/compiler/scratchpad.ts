// The memory that compiled code can see: the registers, the associative memory, and copies of the blocks in use.
// Once a run has used compiled code, the interpreter works on the same copies, until they go back as the run ends.
import { SCRATCHPAD_BLOCKS } from "../../limits.js";
import { baseValue, withBaseValue } from "../bases.js";
import { BLOCK_WORDS, type Block } from "../contract.js";
import { type Copies, SLOT_STRIDE, SLOTS, WRITE } from "../interpreter/associative-memory.js";
import type { Processor } from "../interpreter/processor.js";
import { HALF } from "../words.js";

/** Where each register lies, in bytes. A and Q are doubles, the rest 32 bits each, and of a base only its value is here. */
export const AT = { a: 0, q: 8, e: 16, ic: 20, pbr: 24, indicators: 28, x: 32, bases: 64 } as const;

/** Segment × this + offset is one number for an address, whose low bits pick the same slot as `slotOf`. */
export const SEGMENT_SCALE = HALF + SLOT_STRIDE * BLOCK_WORDS;
/** A slot holds that number for its block's first word (64 bits), the block's limit, and where its copy lies. */
export const SLOT = { bytes: 16, address: 0, limit: 8, copy: 12 } as const;
export const SLOTS_AT = 128;
export const WORD_BYTES = 8;
/** Links that compiled code has followed: a key (64 bits, 0 for none), and two numbers that say where it led. */
export const FOLLOWED = { at: SLOTS_AT + SLOTS * SLOT.bytes, count: 128, bytes: 16, key: 0, led: 8 } as const;
/** For each copy, 32 bits that are 1 if it may be written. */
export const WRITABLE_AT = FOLLOWED.at + FOLLOWED.count * FOLLOWED.bytes;
export const COPIES_AT = WRITABLE_AT + SCRATCHPAD_BLOCKS * 4;
export const COPY_BYTES = BLOCK_WORDS * WORD_BYTES;
const WASM_PAGE_BYTES = 2 ** 16;

export class Scratchpad implements Copies {
  readonly memory = new WebAssembly.Memory({
    initial: Math.ceil((COPIES_AT + SCRATCHPAD_BLOCKS * COPY_BYTES) / WASM_PAGE_BYTES),
  });
  private readonly doubles = new Float64Array(this.memory.buffer);
  private readonly integers = new Int32Array(this.memory.buffer);
  /** Views are slow to make, so they are kept from run to run. */
  private readonly views: Float64Array[] = [];
  private readonly copies = new Map<Block, Float64Array>();
  private readonly written: Block[] = [];

  get full(): boolean {
    return this.copies.size >= SCRATCHPAD_BLOCKS;
  }

  get pbr(): number {
    return this.integers[AT.pbr / 4];
  }

  get ic(): number {
    return this.integers[AT.ic / 4];
  }

  wordsOf(block: Block, access: number): Float64Array {
    let copy = this.copies.get(block);
    if (copy === undefined) {
      const { size } = this.copies;
      copy = this.views[size] ??= new Float64Array(this.memory.buffer, COPIES_AT + size * COPY_BYTES, BLOCK_WORDS);
      copy.set(block.words);
      this.copies.set(block, copy);
    }
    if (access >= WRITE && this.integers[writableFlag(copy)] === 0) {
      this.integers[writableFlag(copy)] = 1;
      this.written.push(block);
      this.forgetLinks();
    }
    return copy;
  }

  fillSlot(slot: number, key: number, limit: number, words: Float64Array): void {
    const at = slotAt(slot) / 4;
    const address = (key >> 12) * SEGMENT_SCALE + (key & 0o7777) * BLOCK_WORDS;
    this.integers[at + SLOT.address / 4] = address;
    this.integers[at + SLOT.address / 4 + 1] = address / 2 ** 32;
    this.integers[at + SLOT.limit / 4] = limit;
    this.integers[at + SLOT.copy / 4] = words.byteOffset;
  }

  emptySlot(slot: number): void {
    this.integers[(slotAt(slot) + SLOT.limit) / 4] = 0;
  }

  giveBack(): void {
    for (const block of this.written.splice(0)) {
      const copy = this.copies.get(block) as Float64Array;
      block.words.set(copy);
      this.integers[writableFlag(copy)] = 0;
    }
    this.copies.clear();
    this.forgetLinks();
  }

  private forgetLinks(): void {
    this.integers.fill(0, FOLLOWED.at / 4, WRITABLE_AT / 4);
  }

  takeRegisters(cpu: Processor): void {
    const { doubles, integers } = this;
    doubles[AT.a / 8] = cpu.a;
    doubles[AT.q / 8] = cpu.q;
    integers[AT.e / 4] = cpu.e;
    integers[AT.ic / 4] = cpu.ic;
    integers[AT.pbr / 4] = cpu.pbr;
    integers[AT.indicators / 4] = cpu.indicators;
    for (let n = 0; n < 8; n++) {
      integers[AT.x / 4 + n] = cpu.x[n];
      integers[AT.bases / 4 + n] = baseValue(cpu.bases[n]);
    }
  }

  giveRegisters(cpu: Processor): void {
    const { doubles, integers } = this;
    cpu.a = doubles[AT.a / 8];
    cpu.q = doubles[AT.q / 8];
    cpu.e = integers[AT.e / 4];
    cpu.ic = this.ic;
    cpu.pbr = this.pbr;
    cpu.indicators = integers[AT.indicators / 4];
    for (let n = 0; n < 8; n++) {
      cpu.x[n] = integers[AT.x / 4 + n];
      cpu.bases[n] = withBaseValue(cpu.bases[n], integers[AT.bases / 4 + n]);
    }
  }
}

const slotAt = (slot: number): number => SLOTS_AT + slot * SLOT.bytes;
const writableFlag = (copy: Float64Array): number => WRITABLE_AT / 4 + (copy.byteOffset - COPIES_AT) / COPY_BYTES;
