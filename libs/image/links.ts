// A process's links, as a user wants to see them.
import type { Blobs } from "../events/blobs.js";
import type { Segment } from "../events/messages.js";
import { describeLink, linkAt } from "../object/lookup.js";
import type { Link } from "../object/object.js";
import { objectOf } from "./objects.js";
import { pathOf } from "./segments.js";
import { snappedAt } from "./snapped.js";
import { type AddressSpace, knownSegments, sectionOwner } from "./space.js";

export interface LinkSummary {
  /** The referring segment's name and index. */
  segment: string;
  index: number;
  /** Z, from lp and from lb. */
  displacement: number;
  offset: number;
  reference: string;
  snapped: boolean;
  words: number[];
  target?: { index: number; id: string; name: string; path: string; version: number };
}

/** The link whose pair starts at this word of the linkage segment, and the segment that it belongs to. */
export function findLink(
  space: AddressSpace,
  blobs: Blobs,
  offset: number,
): { referrer: Segment; link: Link } | undefined {
  const referrer = sectionOwner(space, offset);
  const object = objectOf(blobs, referrer);
  const link = referrer && object && linkAt(object, offset - referrer.section);
  return link ? { referrer, link } : undefined;
}

/** Every process that runs a segment snaps the same links, so each is put into words once. */
const references = new WeakMap<Link, string>();

/** The link as it was written, such as `<sine>↑[sin]`. */
export function referenceOf(link: Link): string {
  let reference = references.get(link);
  if (reference === undefined) {
    reference = describeLink(link);
    references.set(link, reference);
  }
  return reference;
}

export function listLinks(space: AddressSpace, blobs: Blobs): LinkSummary[] {
  return knownSegments(space).flatMap((segment) => {
    const object = objectOf(blobs, segment);
    return (object?.links ?? []).map((link): LinkSummary => {
      const offset = segment.section + link.offset;
      const snapped = snappedAt(space.links, offset);
      const target = snapped && space.segments[snapped.target];
      return {
        segment: segment.name,
        index: segment.index,
        displacement: link.offset,
        offset,
        reference: referenceOf(link),
        snapped: snapped !== undefined,
        words: [0, 1].map((at) => snapped?.words[at] ?? object?.linkage[link.offset + at] ?? 0),
        target: target && {
          index: target.index,
          id: target.id,
          name: target.name,
          path: pathOf(target),
          version: target.version,
        },
      };
    });
  });
}
