// Installed segments, parsed once for all the processes that use them.
import type { Blobs } from "../events/blobs.js";
import { BLOCK_WORDS, type Block } from "../machine/contract.js";
import type { SegmentObject } from "../object/object.js";
import { decodeObject } from "../object/object-file.js";

interface Parsed {
  object: SegmentObject;
  pureBlocks: (Block | undefined)[];
}

const parsedByBytes = new WeakMap<Uint8Array, Parsed>();

function parse(blobs: Blobs, hash: string): Parsed {
  const bytes = blobs.get(hash);
  if (!bytes) throw new Error(`blob ${hash} is missing`);
  let parsed = parsedByBytes.get(bytes);
  if (!parsed) {
    const object = decodeObject(bytes);
    parsed = { object, pureBlocks: new Array(Math.ceil(object.words.length / BLOCK_WORDS)).fill(undefined) };
    parsedByBytes.set(bytes, parsed);
  }
  return parsed;
}

/** Undefined for a segment with no object file: a hidden one, or one created empty. */
export function objectOf(blobs: Blobs, segment: { blob: string } | undefined): SegmentObject | undefined {
  return segment?.blob ? parse(blobs, segment.blob).object : undefined;
}

/** A block of an installed segment that cannot be written. The processor keeps its decoding on it. */
export function pureBlock(blobs: Blobs, segment: { blob: string }, number: number): Block {
  const { object, pureBlocks } = parse(blobs, segment.blob);
  let block = pureBlocks[number];
  if (!block) {
    const present = object.words.subarray(number * BLOCK_WORDS, (number + 1) * BLOCK_WORDS);
    block = { words: new Float64Array(BLOCK_WORDS), limit: present.length, pure: true, decoded: undefined };
    block.words.set(present);
    pureBlocks[number] = block;
  }
  return block;
}
