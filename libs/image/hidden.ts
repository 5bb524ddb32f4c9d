// The words of the descriptor, boundary and linkage segments. No program can write them, so they
// follow from the address space, and are laid out a block at a time when the processor asks.
import type { Blobs } from "../events/blobs.js";
import type { Segment } from "../events/messages.js";
import { BLOCK_WORDS } from "../machine/contract.js";
import { itsPair } from "../machine/pointers.js";
import { halves } from "../machine/words.js";
import { objectOf } from "./objects.js";
import { BOUNDARY, CLASSES, LINKAGE } from "./segments.js";
import { overlaySnapped } from "./snapped.js";
import { type AddressSpace, adjustedWords, firstSectionPast, segmentAt } from "./space.js";

/** The lower half of a descriptor. Its upper half is the segment's length in 64-word blocks. */
export const DESCRIPTOR_BITS = { known: 0o100, connected: 0o40, shared: 0o10, read: 0o4, write: 0o2, execute: 0o1 };

const LINKAGE_HEADER = itsPair(BOUNDARY, 0);

/** Fills `words`, which are zero, with a block of the segment whose index is 0, 1 or 2. */
export function layOutHiddenBlock(
  space: AddressSpace,
  blobs: Blobs,
  index: number,
  number: number,
  words: Float64Array,
): void {
  if (index === LINKAGE) {
    layOutLinkage(space, blobs, number, words);
    return;
  }
  const first = number * BLOCK_WORDS;
  const count = Math.min(BLOCK_WORDS, space.segments.length - first);
  if (index === BOUNDARY) {
    for (let at = 0; at < count; at++) words[at] = halves(space.boundaries[first + at], 0);
    return;
  }
  for (let at = 0; at < count; at++) {
    const segment = space.segments[first + at];
    if (segment) words[at] = descriptorWord(segment);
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

function layOutLinkage(space: AddressSpace, blobs: Blobs, number: number, words: Float64Array): void {
  const first = number * BLOCK_WORDS;
  if (number === 0) for (let at = 0; at < LINKAGE_HEADER.length; at++) words[at] = LINKAGE_HEADER[at];
  for (let place = firstSectionPast(space, first); place < space.sections.length; place++) {
    const index = space.sections[place];
    const start = space.boundaries[index] - first;
    if (start >= BLOCK_WORDS) break;
    const segment = segmentAt(space, index);
    const assembled = objectOf(blobs, segment)?.linkage;
    if (!assembled) continue;
    const end = Math.min(BLOCK_WORDS, start + assembled.length);
    for (let at = Math.max(0, start); at < end; at++) words[at] = assembled[at - start];
    if (start >= 0 && space.adjustments.length > 0) {
      const frameWords = frameWordsOf(space, blobs, segment);
      words.set([halves(frameWords, 0), halves(-frameWords, 0)], start);
    }
  }
  overlaySnapped(space.links, number, words);
}
