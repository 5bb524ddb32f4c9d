// A block of a linkage segment before any link is snapped. It depends only on the descriptors whose sections lie in
// it, so it is laid out once for all the processes that share those.
import type { Blobs } from "../../events/blobs.js";
import { SHARED_LINKAGE_BLOCKS } from "../../limits.js";
import { BLOCK_WORDS } from "../../machine/contract.js";
import { itsPair } from "../../machine/pointers.js";
import { placedLinkage } from "../../object/constant-lists.js";
import { mix } from "../../util/hash.js";
import type { Descriptor } from "../descriptors.js";
import { objectOf } from "../objects.js";
import { BOUNDARY, LINKAGE } from "../segments.js";
import { type AddressSpace, firstSectionPast, segmentAt } from "../space.js";

interface Layout {
  number: number;
  /** In the order of their sections. */
  owners: Descriptor[];
  words: Float64Array;
}

const LINKAGE_HEADER = itsPair(BOUNDARY, 0);
/** By hash. */
const layouts: (Layout | undefined)[] = new Array(SHARED_LINKAGE_BLOCKS).fill(undefined);

/** The words are only to be read, and only until the next call. */
export function assembledLinkage(space: AddressSpace, blobs: Blobs, number: number): Float64Array {
  const { sections, segments } = space;
  const start = number * BLOCK_WORDS;
  const end = start + BLOCK_WORDS;
  const from = number === 0 ? 0 : firstSectionPast(space, start);
  let to = from;
  while (to < sections.length && (segments[sections[to]] as Descriptor).section < end) to++;
  const hash = to === from ? number : mixOwner(mixOwner(number, space, from), space, to - 1);
  const cached = layouts[hash & (SHARED_LINKAGE_BLOCKS - 1)];
  if (cached?.number === number && hasOwners(cached, space, from, to)) return cached.words;

  const owners = sections.slice(from, to).map((index) => segmentAt(space, index));
  // Fetched first, so that a missing blob leaves the cache as it was.
  const linkages = owners.map((owner) => {
    const object = objectOf(blobs, owner);
    return object ? placedLinkage(object, { index: owner.index, linkageIndex: LINKAGE, section: owner.section }) : [];
  });
  const words = cached?.words.fill(0) ?? new Float64Array(BLOCK_WORDS);
  if (number === 0) words.set(LINKAGE_HEADER);
  for (const [place, linkage] of linkages.entries()) {
    const { section } = owners[place];
    const last = Math.min(end, section + linkage.length) - 1;
    for (let at = Math.max(start, section); at <= last; at++) words[at - start] = linkage[at - section];
  }
  layouts[hash & (SHARED_LINKAGE_BLOCKS - 1)] = { number, owners, words };
  return words;
}

function mixOwner(hash: number, space: AddressSpace, place: number): number {
  const { blob, section } = segmentAt(space, space.sections[place]);
  return mix(mix(hash, section), (blob.charCodeAt(0) << 14) | (blob.charCodeAt(1) << 7) | blob.charCodeAt(2));
}

function hasOwners({ owners }: Layout, { segments, sections }: AddressSpace, from: number, to: number): boolean {
  if (owners.length !== to - from) return false;
  for (let at = 0; at < owners.length; at++) {
    const owner = segments[sections[from + at]] as Descriptor;
    const { section, blob, index } = owners[at];
    // A constant argument list holds its segment's index.
    if (owner.section !== section || owner.blob !== blob || owner.index !== index) return false;
  }
  return true;
}
