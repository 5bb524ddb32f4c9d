// A process's address space: its descriptors, its linkage sections and its snapped links.
// The linker decides every change to it, and the CPU applies the same change to its own copy.
import type { Body } from "../events/event.js";
import type { Adjustment, ImageMessage, Redirection, Segment } from "../events/messages.js";
import { firstIndex } from "../util/binary-search.js";
import { BOUNDARY, copySegment, DESCRIPTORS, LINKAGE } from "./segments.js";
import { type SnappedLinks, snap, unsnap } from "./snapped.js";

export interface AddressSpace {
  /** By descriptor index. */
  segments: (Segment | undefined)[];
  /** The indexes of the segments that have a linkage section, in the order of the sections. */
  sections: number[];
  /** The boundary segment: by descriptor index, where the linkage section starts, or 0. */
  boundaries: number[];
  links: SnappedLinks;
  /** The adjustments in force, one for each frame that made any. */
  adjustments: Adjustment[];
  /** By the link's offset. */
  redirections: Map<number, Redirection>;
}

/** The ITS pair at lb↑0, which leads to the boundary segment. */
export const LINKAGE_HEADER_WORDS = 2;

export function spaceFrom(
  image: Pick<ImageMessage, "segments" | "links" | "adjustments" | "redirections">,
): AddressSpace {
  const space: AddressSpace = {
    segments: [],
    sections: [],
    boundaries: [],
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
export function segmentAt(space: AddressSpace, index: number): Segment {
  const segment = space.segments[index];
  if (!segment) throw new Error(`there is no descriptor ${index}`);
  return segment;
}

export function knownSegments(space: AddressSpace): Segment[] {
  return space.segments.filter((segment) => segment !== undefined);
}

export function blobsOfSpaces(spaces: Iterable<AddressSpace>): Set<string> {
  const blobs = new Set<string>();
  for (const { segments } of spaces) for (const segment of segments) if (segment?.blob) blobs.add(segment.blob);
  return blobs;
}

/** The place in `space.sections` of the first section that ends after this offset. */
export function firstSectionPast(space: AddressSpace, offset: number): number {
  const { sections, boundaries } = space;
  const next = firstIndex(sections, (index) => boundaries[index] > offset);
  const before = next > 0 ? segmentAt(space, sections[next - 1]) : undefined;
  return before && before.section + before.sectionWords > offset ? next - 1 : next;
}

/** The segment whose linkage section holds this word of the linkage segment. */
export function sectionOwner(space: AddressSpace, offset: number): Segment | undefined {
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
  const known = space.segments[segment.index];
  if (known) {
    known.knownAs = segment.knownAs;
    known.soughtFrom = segment.soughtFrom;
    return;
  }
  enter(space, segment);
  measureHiddenSegments(space);
}

export function release(space: AddressSpace, { segment, links }: Body<"SegmentReleased">): void {
  const { index, section, sectionWords } = segmentAt(space, segment.index);
  for (const offset of links) unsnap(space.links, offset);
  for (let offset = section; offset < section + sectionWords; offset += 2) {
    unsnap(space.links, offset);
    space.redirections.delete(offset);
  }
  if (sectionWords > 0) space.sections.splice(firstSectionPast(space, section), 1);
  space.adjustments = space.adjustments.filter((each) => each.segment !== index);
  space.segments[index] = undefined;
  space.boundaries[index] = 0;
  measureHiddenSegments(space);
}

export function unsnapLinks(space: AddressSpace, { links, forgotten }: Body<"LinksUnsnapped">): void {
  for (const offset of links) unsnap(space.links, offset);
  for (const index of forgotten) Object.assign(segmentAt(space, index), { knownAs: [], soughtFrom: [] });
}

export function adjust(space: AddressSpace, { segment, frame, words }: Adjustment): void {
  const earlier = space.adjustments.find((each) => each.segment === segment && each.frame === frame);
  const total = words + (earlier?.words ?? 0);
  space.adjustments = space.adjustments.filter((each) => each !== earlier);
  if (total !== 0) space.adjustments.push({ segment, frame, words: total });
}

export function redirect(space: AddressSpace, redirection: Redirection): void {
  space.redirections.set(redirection.offset, { ...redirection });
}

function enter(space: AddressSpace, segment: Segment): void {
  while (space.segments.length < segment.index) {
    space.segments.push(undefined);
    space.boundaries.push(0);
  }
  space.segments[segment.index] = copySegment(segment);
  space.boundaries[segment.index] = segment.section;
  if (segment.sectionWords > 0) space.sections.splice(firstSectionPast(space, segment.section), 0, segment.index);
}

function measureHiddenSegments(space: AddressSpace): void {
  const last = space.segments[space.sections.at(-1) ?? -1];
  segmentAt(space, LINKAGE).length = last ? last.section + last.sectionWords : LINKAGE_HEADER_WORDS;
  segmentAt(space, DESCRIPTORS).length = space.segments.length;
  segmentAt(space, BOUNDARY).length = space.segments.length;
}
