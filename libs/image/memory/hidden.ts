// The words of the descriptor, boundary and linkage segments. No program can write them, so they
// follow from the address space, and are laid out a block at a time when the processor asks.
import type { Blobs } from "../../events/blobs.js";
import type { Segment } from "../../events/messages.js";
import { BLOCK_WORDS } from "../../machine/contract.js";
import { halves } from "../../machine/words.js";
import { ZERO_BLOCK } from "../blocks.js";
import { objectOf } from "../objects.js";
import { BOUNDARY, CLASSES, LINKAGE } from "../segments.js";
import { overlaySnapped } from "../snapped.js";
import { type AddressSpace, adjustedWords } from "../space.js";
import { assembledLinkage } from "./assembled-linkage.js";

/** The lower half of a descriptor. Its upper half is the segment's length in 64-word blocks. */
export const DESCRIPTOR_BITS = { known: 0o100, connected: 0o40, shared: 0o10, read: 0o4, write: 0o2, execute: 0o1 };

/** Fills `words` with a block of the segment whose index is 0, 1 or 2. */
export function layOutHiddenBlock(
  space: AddressSpace,
  blobs: Blobs,
  index: number,
  number: number,
  words: Float64Array,
): void {
  if (index === LINKAGE) {
    words.set(assembledLinkage(space, blobs, number));
    if (space.adjustments.length > 0) overlayAdjustments(space, blobs, number, words);
    overlaySnapped(space.links, number, words);
    return;
  }
  words.set(ZERO_BLOCK);
  const first = number * BLOCK_WORDS;
  const { segments } = space;
  const count = Math.min(BLOCK_WORDS, segments.length - first);
  for (let at = 0; at < count; at++) {
    const segment = segments[first + at];
    if (segment) words[at] = index === BOUNDARY ? segment.section * 2 ** 18 : descriptorWord(segment);
  }
}

export function descriptorWord(segment: Segment): number {
  const { read, write, execute } = CLASSES[segment.segmentClass];
  const set = { known: true, connected: segment.connected, shared: segment.shared, read, write, execute };
  let bits = 0;
  for (const [name, bit] of Object.entries(DESCRIPTOR_BITS)) if (set[name as keyof typeof set]) bits |= bit;
  return halves(Math.ceil(segment.length / BLOCK_WORDS), bits);
}

/** A segment's T, with what adjust_stack has added in the frames below `sp`, or in all. */
export function frameWordsOf(space: AddressSpace, blobs: Blobs, segment: Segment, sp?: number): number {
  return (objectOf(blobs, segment)?.frameWords ?? 0) + adjustedWords(space, segment.index, sp);
}

/** A section starts with T and -T. */
function overlayAdjustments(space: AddressSpace, blobs: Blobs, number: number, words: Float64Array): void {
  for (const adjustment of space.adjustments) {
    const segment = space.segments[adjustment.segment];
    if (!segment?.sectionWords || Math.floor(segment.section / BLOCK_WORDS) !== number) continue;
    const frameWords = frameWordsOf(space, blobs, segment);
    words.set([halves(frameWords, 0), halves(-frameWords, 0)], segment.section % BLOCK_WORDS);
  }
}
