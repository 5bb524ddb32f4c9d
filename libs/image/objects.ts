// Installed segments, parsed once for all the processes that use them.
import type { Blobs } from "../events/blobs.js";
import { BLOCK_WORDS, type Block } from "../machine/contract.js";
import type { SegmentObject } from "../object/object.js";
import { decodeObject } from "../object/object-file.js";

const parsed = new WeakMap<Uint8Array, SegmentObject>();
const pureBlocks = new WeakMap<SegmentObject, Block[]>();

/** Undefined for a segment with no object file: a hidden one, or one created empty. */
export function objectOf(blobs: Blobs, segment: { blob: string } | undefined): SegmentObject | undefined {
  if (!segment?.blob) return undefined;
  const bytes = blobs.get(segment.blob);
  if (!bytes) throw new Error(`blob ${segment.blob} is missing`);
  let object = parsed.get(bytes);
  if (!object) {
    object = decodeObject(bytes);
    parsed.set(bytes, object);
  }
  return object;
}

/** A block of a segment that cannot be written. The processor keeps its decoding on it. */
export function pureBlock(object: SegmentObject, number: number): Block {
  let blocks = pureBlocks.get(object);
  if (!blocks) {
    blocks = [];
    pureBlocks.set(object, blocks);
  }
  if (!blocks[number]) {
    const present = object.words.subarray(number * BLOCK_WORDS, (number + 1) * BLOCK_WORDS);
    const words = new Float64Array(BLOCK_WORDS);
    words.set(present);
    blocks[number] = { words, limit: present.length, pure: true, decoded: undefined };
  }
  return blocks[number];
}
