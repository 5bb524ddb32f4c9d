// A process's snapped links, packed by block of its linkage segment: 10,000 processes hold millions of them.
import type { SnappedLink } from "../events/messages.js";
import { BLOCK_WORDS } from "../machine/contract.js";

/** Three numbers for each pair in the block: its two words, and the index of the segment it leads to. */
export type SnappedLinks = Map<number, Float64Array>;

const SLOT = 3;
const NOTHING = -1;

function slotOf(offset: number): number {
  return ((offset % BLOCK_WORDS) >> 1) * SLOT;
}

export function snap(links: SnappedLinks, { offset, words, target }: SnappedLink): void {
  const number = Math.floor(offset / BLOCK_WORDS);
  let block = links.get(number);
  if (!block) {
    block = new Float64Array((BLOCK_WORDS / 2) * SLOT).fill(NOTHING);
    links.set(number, block);
  }
  const slot = slotOf(offset);
  block[slot] = words[0];
  block[slot + 1] = words[1] ?? NOTHING;
  block[slot + 2] = target;
}

export function unsnap(links: SnappedLinks, offset: number): void {
  links.get(Math.floor(offset / BLOCK_WORDS))?.fill(NOTHING, slotOf(offset), slotOf(offset) + SLOT);
}

export function snappedAt(links: SnappedLinks, offset: number): SnappedLink | undefined {
  const block = links.get(Math.floor(offset / BLOCK_WORDS));
  const slot = slotOf(offset);
  if (!block || block[slot] === NOTHING) return undefined;
  const words = block[slot + 1] === NOTHING ? [block[slot]] : [block[slot], block[slot + 1]];
  return { offset, words, target: block[slot + 2] };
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

/** Writes the snapped links of one block of the linkage segment over its words as assembled. */
export function overlaySnapped(links: SnappedLinks, number: number, words: Float64Array): void {
  const block = links.get(number);
  if (!block) return;
  for (let at = 0, slot = 0; at < BLOCK_WORDS; at += 2, slot += SLOT) {
    if (block[slot] === NOTHING) continue;
    words[at] = block[slot];
    if (block[slot + 1] !== NOTHING) words[at + 1] = block[slot + 1];
  }
}
