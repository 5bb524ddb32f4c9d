// A link of the memo's case c keeps the value that it found in the first segment its base led to. Once it is
// snapped the hardware would use it blindly with any other, so a traced process has each use watched.
import type { Blobs } from "../../libs/events/blobs.js";
import { type Draft, draft } from "../../libs/events/event.js";
import { findLink } from "../../libs/image/links.js";
import { objectOf } from "../../libs/image/objects.js";
import { siteAt } from "../../libs/image/segments.js";
import { snappedAt } from "../../libs/image/snapped.js";
import { SEGMENT_WORDS } from "../../libs/limits.js";
import { baseSegment } from "../../libs/machine/bases.js";
import type { Registers } from "../../libs/machine/contract.js";
import { displacementOf, upper } from "../../libs/machine/words.js";
import { describeLink } from "../../libs/object/lookup.js";
import type { Link, SegmentObject } from "../../libs/object/object.js";
import type { Process } from "./state.js";

export interface LinkWatch {
  breakpoints: Set<number>;
  inspect(registers: Registers, instructions: number): void;
  /** By link, so that each is warned of once. */
  warnings: Map<number, Draft>;
}

export function watchLinks({ image, checkedLinks }: Process, blobs: Blobs): LinkWatch | undefined {
  if (!checkedLinks?.size) return undefined;
  const watched = new Map<number, { offset: number; link: Link; target: number }>();
  for (const offset of checkedLinks) {
    const found = findLink(image, blobs, offset);
    const snapped = snappedAt(image.links, offset);
    const object = objectOf(blobs, found?.referrer);
    if (found?.link.kind !== "based" || !snapped || !object) continue;
    for (const use of usesOf(object, found.link)) {
      watched.set(found.referrer.index * SEGMENT_WORDS + use, { offset, link: found.link, target: snapped.target });
    }
  }
  const warnings = new Map<number, Draft>();
  const inspect = ({ pbr, ic, bases }: Registers, instructions: number): void => {
    const use = watched.get(pbr * SEGMENT_WORDS + ic);
    if (!use || warnings.has(use.offset) || baseSegment(bases, use.link.base) === use.target) return;
    const warning = draft("LinkMisused", {
      site: siteAt(image, pbr, ic, instructions),
      link: use.offset,
      reference: describeLink(use.link),
      snappedFor: siteAt(image, use.target, 0, 0).segment,
      usedWith: siteAt(image, baseSegment(bases, use.link.base), 0, 0).segment,
    });
    warnings.set(use.offset, warning);
  };
  return { breakpoints: new Set(watched.keys()), inspect, warnings };
}

/** The offsets of the instructions that address `lp↑Z,*`. */
function usesOf(object: SegmentObject, link: Link): number[] {
  return object.linkUses.filter((at) => displacementOf(upper(object.words[at])) === link.offset);
}
