// A bare host for the processor's own tests: segments of blocks, with no paging or protection.

import { SB } from "../../libs/machine/bases.js";
import {
  type Access,
  BLOCK_WORDS,
  type Block,
  copyRegisters,
  externalBase,
  type Host,
  type Instruction,
  initialRegisters,
  instructionNamed,
  instructionWord,
  interpret,
  type Registers,
  tagCode,
} from "../../libs/machine/index.js";
import { HALF } from "../../libs/machine/words.js";

export class BareHost implements Host {
  readonly blocks = new Map<number, Block>();
  masterModeEntry: Host["masterModeEntry"] = () => "refuse";
  executePair: Host["executePair"] = () => "refuse";
  clock: Host["clock"] = () => 0;
  /** Decides each request for a block. */
  grants: (segment: number, offset: number, access: Access) => boolean = () => true;

  constructor(private readonly pureSegments: readonly number[] = []) {}

  block(segment: number, offset: number, access: Access): Block | undefined {
    const block = this.blockAt(segment, offset);
    const forbidden = block.pure && (access === "write" || access === "rewrite");
    return !forbidden && offset % BLOCK_WORDS < block.limit && this.grants(segment, offset, access) ? block : undefined;
  }

  blockAt(segment: number, offset: number): Block {
    const start = segment * HALF + offset - (offset % BLOCK_WORDS);
    let block = this.blocks.get(start);
    if (!block) {
      block = { words: new Float64Array(BLOCK_WORDS), limit: BLOCK_WORDS, pure: this.pureSegments.includes(segment) };
      this.blocks.set(start, block);
    }
    return block;
  }

  get(segment: number, offset: number): number {
    return this.blockAt(segment, offset).words[offset % BLOCK_WORDS];
  }

  put(segment: number, offset: number, words: readonly number[]): this {
    for (const [i, word] of words.entries()) this.blockAt(segment, offset + i).words[(offset + i) % BLOCK_WORDS] = word;
    return this;
  }

  /** Every word that is not zero, by segment × 2^18 + offset. */
  contents(): Record<number, number> {
    const contents: Record<number, number> = {};
    for (const [start, { words }] of this.blocks) {
      for (let i = 0; i < BLOCK_WORDS; i++) if (!Object.is(words[i], 0)) contents[start + i] = words[i];
    }
    return contents;
  }
}

/** An instruction, or with `arg` an indirect word. */
export function op(name: string, y = 0, tag = "", base?: number): number {
  const code = tagCode(tag);
  if (code === undefined) throw new Error(`no tag ${tag}`);
  return instructionWord({ y, opcode: name === "arg" ? 0 : opcode(name), tag: code, base });
}

export const opcode = (name: string): number => (instructionNamed(name) as Instruction).opcode;

export const CODE_SEGMENT = 1;
export const STACK_SEGMENT = 2;

export interface Setup extends Partial<Registers> {
  /** Words by offset in the code's own segment, or by "segment:offset". */
  memory?: Record<string, number | readonly number[]>;
  instructions?: number;
  before?: number;
}

/** Interprets these words, by default one instruction, from IC in an impure segment. */
export function execute(
  code: number | readonly number[],
  { memory = {}, instructions = 1, before = 0, ...given }: Setup = {},
) {
  const registers = copyRegisters({ ...initialRegisters(), pbr: CODE_SEGMENT, ...given });
  if (!given.bases) registers.bases[SB] = externalBase(STACK_SEGMENT, true);
  const host = new BareHost().put(CODE_SEGMENT, registers.ic, [code].flat());
  for (const [place, words] of Object.entries(memory)) {
    const [offset, segment = CODE_SEGMENT] = place.split(":").map(Number).reverse();
    host.put(segment, offset, [words].flat());
  }
  const result = interpret(registers, host, { instructions, before });
  const fault = result.stop.reason === "fault" ? result.stop.kind : undefined;
  const word = (offset: number, segment = CODE_SEGMENT) => host.get(segment, offset);
  return { ...registers, ...result, registers, host, fault, word };
}
