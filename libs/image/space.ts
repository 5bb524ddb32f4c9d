// A process's address space: its descriptors, its linkage sections and its snapped links.
// The linker decides every change to it, and the CPU applies the same change to its own copy.
import type { Body } from "../events/event.js";
import type { Adjustment, ImageMessage, Redirection, Segment } from "../events/messages.js";
import { type Descriptor, descriptorOf } from "./descriptors.js";
import { BOUNDARY, DESCRIPTORS, LINKAGE } from "./segments.js";
import { type SnappedLinks, snap, unsnap } from "./snapped.js";

export interface AddressSpace {
  /** By descriptor index. */
  segments: (Descriptor | undefined)[];
  /** The indexes of the segments that have a linkage section, in the order of the sections. */
  sections: number[];
  links: SnappedLinks;
  /** The adjustments in force, one for each frame that made any. */
  adjustments: Adjustment[];
  /** By the link's offset. That of a released segment's link is kept under a text, until the segment is known again. */
  redirections: Map<number | string, Redirection>;
}

/** The ITS pair at lb↑0, which leads to the boundary segment. */
export const LINKAGE_HEADER_WORDS = 2;

export function spaceFrom(
  image: Pick<ImageMessage, "segments" | "links" | "adjustments" | "redirections">,
): AddressSpace {
  const space: AddressSpace = {
    segments: [],
    sections: [],
    links: new Map(),
    adjustments: [],
    redirections: new Map(),
  };
  for (const segment of image.segments) enter(space, segment);
  measureHiddenSegments(space);
  for (const link of image.links) snap(space.links, link);
  for (const adjustment of image.adjustments) adjust(space, adjustment);
  for (const redirection of image.redirections) redirect(space, redirection);
  return space;
}

/** For an index that the supervisor itself handed out, so that its absence is a fault in the supervisor. */
export function segmentAt(space: AddressSpace, index: number): Descriptor {
  const segment = space.segments[index];
  if (!segment) throw new Error(`there is no descriptor ${index}`);
  return segment;
}

/** Replaces a descriptor, since other processes may hold the same one. */
export function changeSegment(space: AddressSpace, index: number, changes: Partial<Segment>): Descriptor {
  space.segments[index] = descriptorOf(segmentAt(space, index), changes);
  return segmentAt(space, index);
}

export function setLength(space: AddressSpace, index: number, length: number): void {
  if (segmentAt(space, index).length !== length) changeSegment(space, index, { length });
}

export function knownSegments(space: AddressSpace): Descriptor[] {
  return space.segments.filter((segment) => segment !== undefined);
}

export function blobsOfSpaces(spaces: Iterable<AddressSpace>): Set<string> {
  const blobs = new Set<string>();
  for (const { segments } of spaces) for (const segment of segments) if (segment?.blob) blobs.add(segment.blob);
  return blobs;
}

/** The place in `space.sections` of the first section that ends after this offset. */
export function firstSectionPast(space: AddressSpace, offset: number): number {
  // Several searches for each link make this too hot for `firstIndex` and a closure.
  let low = 0;
  let high = space.sections.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    const { section, sectionWords } = segmentAt(space, space.sections[middle]);
    if (section + sectionWords > offset) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The segment whose linkage section holds this word of the linkage segment. */
export function sectionOwner(space: AddressSpace, offset: number): Descriptor | undefined {
  const segment = space.segments[space.sections[firstSectionPast(space, offset)] ?? -1];
  return segment && segment.section <= offset ? segment : undefined;
}

/** How much adjust_stack has added to a segment's T, in the frames below `sp` if that is given. */
export function adjustedWords(space: AddressSpace, index: number, sp = Number.POSITIVE_INFINITY): number {
  let words = 0;
  for (const each of space.adjustments) if (each.segment === index && each.frame < sp) words += each.words;
  return words;
}

/** A new descriptor; or, for a segment that has one already, new names. */
export function makeKnown(space: AddressSpace, segment: Segment): void {
  if (space.segments[segment.index]) {
    changeSegment(space, segment.index, { knownAs: segment.knownAs, soughtFrom: segment.soughtFrom });
    return;
  }
  enter(space, segment);
  measureHiddenSegments(space);
  for (const [key, { released, offset, ...names }] of space.redirections) {
    if (released !== segment.blob) continue;
    space.redirections.delete(key);
    redirect(space, { ...names, offset: segment.section + offset });
  }
}

export function release(space: AddressSpace, { segment, links }: Body<"SegmentReleased">): void {
  const { index, blob, section, sectionWords } = segmentAt(space, segment.index);
  for (const offset of links) unsnap(space.links, offset);
  for (let offset = section; offset < section + sectionWords; offset += 2) {
    unsnap(space.links, offset);
    const redirection = space.redirections.get(offset);
    if (!redirection) continue;
    space.redirections.delete(offset);
    redirect(space, { ...redirection, offset: offset - section, released: blob });
  }
  if (sectionWords > 0) space.sections.splice(firstSectionPast(space, section), 1);
  space.adjustments = space.adjustments.filter((each) => each.segment !== index);
  space.segments[index] = undefined;
  measureHiddenSegments(space);
}

export function unsnapLinks(space: AddressSpace, { links, forgotten }: Omit<Body<"LinksUnsnapped">, "afresh">): void {
  for (const offset of links) unsnap(space.links, offset);
  for (const index of forgotten) changeSegment(space, index, { knownAs: [], soughtFrom: [] });
}

export function adjust(space: AddressSpace, { segment, frame, words }: Adjustment): void {
  const earlier = space.adjustments.find((each) => each.segment === segment && each.frame === frame);
  const total = words + (earlier?.words ?? 0);
  space.adjustments = space.adjustments.filter((each) => each !== earlier);
  if (total !== 0) space.adjustments.push({ segment, frame, words: total });
}

export function redirect(space: AddressSpace, redirection: Redirection): void {
  const { offset, segment, symbol, released } = redirection;
  space.redirections.set(released ? `${released}+${offset}` : offset, { offset, segment, symbol, released });
}

function enter(space: AddressSpace, segment: Segment): void {
  while (space.segments.length < segment.index) space.segments.push(undefined);
  space.segments[segment.index] = descriptorOf(segment);
  if (segment.sectionWords > 0) space.sections.splice(firstSectionPast(space, segment.section), 0, segment.index);
}

/** In place, since these three are the process's own, and would be replaced for every segment that it comes to know. */
export function measureHiddenSegments(space: AddressSpace): void {
  const hidden = (index: number): Segment => segmentAt(space, index);
  const last = space.segments[space.sections.at(-1) ?? -1];
  hidden(LINKAGE).length = last ? last.section + last.sectionWords : LINKAGE_HEADER_WORDS;
  hidden(DESCRIPTORS).length = space.segments.length;
  hidden(BOUNDARY).length = space.segments.length;
}
