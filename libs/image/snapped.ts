// A process's snapped links, packed by block of its linkage segment: 10,000 processes hold millions of them.
import type { SnappedLink } from "../events/messages.js";
import { BLOCK_WORDS } from "../machine/contract.js";
import { TAG } from "../machine/tags.js";
import { HALF, HALF_MASK } from "../machine/words.js";
import { blockNumber, placeInBlock } from "./blocks.js";

/** Nearly every link is a plain ITS pair, and is kept as one small integer: target × 2^18 + offset. */
type Slot = number | Readonly<SnappedLink>;

/** For each block that has any, a slot for each of its pairs. */
export type SnappedLinks = Map<number, Slot[]>;

const PAIRS_PER_BLOCK = BLOCK_WORDS / 2;
const UNSNAPPED = 0;
/** Below this index, a slot's integer has 30 bits. */
const PACKED_TARGETS = 2 ** 12;

function slotFor({ offset, words, target }: SnappedLink): Slot {
  const isPlain = words.length === 2 && words[0] === target * HALF + ITS && (words[1] & HALF_MASK) === 0;
  if (isPlain && target > 0 && target < PACKED_TARGETS) return (target << 18) | (words[1] / HALF);
  return { offset, words: words.slice(), target };
}

const { ITS } = TAG;
const evenWordOf = (slot: number): number => ((slot >> 18) << 18) | ITS;
const oddWordOf = (slot: number): number => (slot & (2 ** 18 - 1)) * 2 ** 18;
const pairOf = (offset: number): number => placeInBlock(offset) >> 1;

export function snap(links: SnappedLinks, link: SnappedLink): void {
  let slots = links.get(blockNumber(link.offset));
  if (!slots) {
    slots = new Array(PAIRS_PER_BLOCK).fill(UNSNAPPED);
    links.set(blockNumber(link.offset), slots);
  }
  slots[pairOf(link.offset)] = slotFor(link);
}

export function unsnap(links: SnappedLinks, offset: number): void {
  const slots = links.get(blockNumber(offset));
  if (!slots) return;
  slots[pairOf(offset)] = UNSNAPPED;
  if (slots.every((slot) => slot === UNSNAPPED)) links.delete(blockNumber(offset));
}

export function snappedAt(links: SnappedLinks, offset: number): SnappedLink | undefined {
  const slot = links.get(blockNumber(offset))?.[pairOf(offset)] ?? UNSNAPPED;
  if (typeof slot !== "number") return { offset, words: slot.words.slice(), target: slot.target };
  return slot === UNSNAPPED ? undefined : { offset, words: [evenWordOf(slot), oddWordOf(slot)], target: slot >> 18 };
}

/** In the order of their offsets. */
export function allSnapped(links: SnappedLinks): SnappedLink[] {
  const all: SnappedLink[] = [];
  for (const number of [...links.keys()].sort((a, b) => a - b)) {
    for (let at = 0; at < BLOCK_WORDS; at += 2) {
      const link = snappedAt(links, number * BLOCK_WORDS + at);
      if (link) all.push(link);
    }
  }
  return all;
}

export function copySnapped(links: SnappedLinks): SnappedLinks {
  const copy: SnappedLinks = new Map();
  for (const [number, slots] of links) copy.set(number, slots.slice());
  return copy;
}

/** Writes the snapped links of one block of the linkage segment over its words as assembled. */
export function overlaySnapped(links: SnappedLinks, number: number, words: Float64Array): void {
  const slots = links.get(number);
  if (!slots) return;
  for (let pair = 0; pair < slots.length; pair++) {
    const slot = slots[pair];
    if (typeof slot !== "number") {
      words[2 * pair] = slot.words[0];
      if (slot.words.length > 1) words[2 * pair + 1] = slot.words[1];
    } else if (slot !== UNSNAPPED) {
      words[2 * pair] = evenWordOf(slot);
      words[2 * pair + 1] = oddWordOf(slot);
    }
  }
}
