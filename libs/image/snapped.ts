// A process's snapped links, packed by block of its linkage segment: 10,000 processes hold millions of them.
import type { SnappedLink } from "../events/messages.js";
import { SHARED_LINKAGE_BLOCKS } from "../limits.js";
import { BLOCK_WORDS } from "../machine/contract.js";
import { TAG } from "../machine/tags.js";
import { HALF, HALF_MASK } from "../machine/words.js";
import { mix } from "../util/hash.js";
import { blockNumber, placeInBlock } from "./blocks.js";

/** Nearly every link is a plain ITS pair, and is kept as one small integer: target × 2^18 + offset. */
export type Slot = number | Readonly<SnappedLink>;

/**
 * For each block that has any, a slot for each of its pairs. Processes that run the same program snap their links
 * alike, so they share a block once it is full. A change to a full block goes to a copy.
 */
export type SnappedLinks = Map<number, Slot[]>;

export const PAIRS_PER_BLOCK = BLOCK_WORDS / 2;
const UNSNAPPED = 0;
/** Below this index, a slot's integer has 30 bits. */
const PACKED_TARGETS = 2 ** 12;
/** By hash. */
const fullBlocks: (Slot[] | undefined)[] = new Array(SHARED_LINKAGE_BLOCKS).fill(undefined);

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
  const number = blockNumber(link.offset);
  const slots = ownSlots(links, number, pairOf(link.offset));
  slots[pairOf(link.offset)] = slotFor(link);
  if (isFull(slots)) links.set(number, shared(slots));
}

export function unsnap(links: SnappedLinks, offset: number): void {
  const number = blockNumber(offset);
  if (!links.has(number)) return;
  const slots = ownSlots(links, number, pairOf(offset));
  slots[pairOf(offset)] = UNSNAPPED;
  if (slots.every((slot) => slot === UNSNAPPED)) links.delete(number);
}

/** A block in which this pair may be changed. */
function ownSlots(links: SnappedLinks, number: number, pair: number): Slot[] {
  const present = links.get(number);
  if (present && (present[pair] === UNSNAPPED || !isFull(present))) return present;
  const slots = present?.slice() ?? new Array(PAIRS_PER_BLOCK).fill(UNSNAPPED);
  links.set(number, slots);
  return slots;
}

/** From the end, since links are mostly snapped in order. */
export function isFull(slots: Slot[]): boolean {
  for (let pair = slots.length - 1; pair >= 0; pair--) if (slots[pair] === UNSNAPPED) return false;
  return true;
}

function shared(slots: Slot[]): Slot[] {
  let hash = 0;
  for (const slot of slots) if (typeof slot === "number") hash = mix(hash, slot);
  const known = fullBlocks[hash % SHARED_LINKAGE_BLOCKS];
  if (known?.every((slot, pair) => slot === slots[pair])) return known;
  fullBlocks[hash % SHARED_LINKAGE_BLOCKS] = slots;
  return slots;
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
