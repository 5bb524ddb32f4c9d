// Making a segment known: a descriptor for it, and a private copy of its linkage section.
import type { Problem, Segment, Settings, Version } from "../../libs/events/messages.js";
import { isSharedClass, LINKAGE, segmentFor } from "../../libs/image/segments.js";
import { withoutCopyPrefix } from "../../libs/image/settings.js";
import { type AddressSpace, LINKAGE_HEADER_WORDS, segmentAt } from "../../libs/image/space.js";
import { problem } from "../../libs/image/supervisor/problems.js";
import { SEGMENT_WORDS, SEGMENTS_PER_PROCESS } from "../../libs/limits.js";
import type { SegmentObject } from "../../libs/object/object.js";
import { segmentWithId } from "./known-names.js";
import type { Space } from "./state.js";

const MAKE_ROOM = "Release the segments that are no longer needed, or bind small ones together.";

/** The lowest index that holds no segment. */
export function freeIndex(space: AddressSpace): number {
  const released = space.segments.indexOf(undefined);
  return released >= 0 ? released : space.segments.length;
}

/** The id under which a process sees a segment. A what-if sees its own copy of whatever it could write. */
export function privateId(settings: Settings, id: string, segmentClass: string): string {
  const copied = settings.copyPrefix !== "" && (isSharedClass(segmentClass) || segmentClass === "stack");
  return copied ? settings.copyPrefix + withoutCopyPrefix(id) : id;
}

/** A version's descriptor, with one more name. @param from the directory of the segment that sought it. */
export function descriptorFor(
  space: Space,
  version: Version,
  object: SegmentObject | undefined,
  name: string,
  from: string,
): Segment | Problem {
  const id = privateId(space.settings, version.id, version.segmentClass);
  const old = segmentWithId(space, id);
  if (old) {
    return {
      ...old,
      knownAs: [...new Set([...old.knownAs, name])],
      soughtFrom: [...new Set([...old.soughtFrom, from])],
    };
  }

  const index = freeIndex(space);
  if (index >= SEGMENTS_PER_PROCESS) {
    return problem("descriptors-full", `the descriptor segment is full, with ${index} segments`, MAKE_ROOM);
  }
  const sectionWords = object?.linkage.length ?? 0;
  const section = sectionWords > 0 ? roomFor(space, sectionWords) : 0;
  if (section === undefined) {
    const message = `the linkage segment is full: it has no room for the ${sectionWords} words of "${version.name}"`;
    return problem("linkage-full", message, MAKE_ROOM);
  }
  const segment = Object.assign(segmentFor(version, index), {
    id,
    section,
    sectionWords,
    knownAs: [name],
    soughtFrom: [from],
  });
  if (id !== version.id) Object.assign(segment, { copyOf: version.id, temporaryFor: whatIfOf(space.settings) });
  return segment;
}

/** The first process of a what-if's family. */
export function whatIfOf(settings: Settings): number {
  return Number.parseInt(settings.copyPrefix.slice(1), 10);
}

/** At the end while there is room there, and then in the first gap that a released segment left. */
function roomFor(space: AddressSpace, words: number): number | undefined {
  const end = segmentAt(space, LINKAGE).length;
  if (end + words <= SEGMENT_WORDS) return end;
  let gap = LINKAGE_HEADER_WORDS;
  for (const index of space.sections) {
    const { section, sectionWords } = segmentAt(space, index);
    if (section - gap >= words) return gap;
    gap = section + sectionWords;
  }
  return undefined;
}
