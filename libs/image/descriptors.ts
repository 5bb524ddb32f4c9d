// All the processes that know a segment in the same way hold the same descriptor, so ten thousand of them need only a
// few hundred. A change therefore replaces a descriptor. Only the lengths of the hidden segments change in place.
import type { Segment } from "../events/messages.js";
import { SHARED_DESCRIPTORS } from "../limits.js";
import { mix } from "../util/hash.js";
import { CLASSES, LINKAGE } from "./segments.js";

export type Descriptor = Readonly<Segment>;

/** By hash. One that is displaced stays with its holders, and is merely not handed out again. */
const recent: (Descriptor | undefined)[] = new Array(SHARED_DESCRIPTORS).fill(undefined);
/** One string for each class, so that comparing two is comparing pointers. */
const CLASS_NAMES = new Map(Object.keys(CLASSES).map((name) => [name, name]));
const NO_NAMES: string[] = [];

/** A descriptor that equals this segment, with any changes. It keeps no part that its caller could alter. */
export function descriptorOf(segment: Segment, changes?: Partial<Segment>): Descriptor {
  const wanted = Object.assign(copyOf(segment), changes);
  const slot = isShareable(wanted) ? hashOf(wanted) % SHARED_DESCRIPTORS : -1;
  const shared = slot < 0 ? undefined : recent[slot];
  if (shared && areEqual(shared, wanted)) return shared;
  wanted.knownAs = wanted.knownAs.length > 0 ? wanted.knownAs.slice() : NO_NAMES;
  wanted.soughtFrom = wanted.soughtFrom.length > 0 ? wanted.soughtFrom.slice() : NO_NAMES;
  if (slot >= 0) recent[slot] = wanted;
  return wanted;
}

/** Not a process's hidden segments, its stack or its temporary segments. */
function isShareable({ index, temporaryFor }: Segment): boolean {
  return index > LINKAGE && temporaryFor === 0;
}

/** Field by field: a spread gives V8 objects of ever new shapes, and then every use of a descriptor is slow. */
function copyOf(segment: Segment): Segment {
  return {
    index: segment.index,
    id: segment.id,
    name: segment.name,
    segmentClass: CLASS_NAMES.get(segment.segmentClass) ?? segment.segmentClass,
    directory: segment.directory,
    version: segment.version,
    blob: segment.blob,
    length: segment.length,
    section: segment.section,
    sectionWords: segment.sectionWords,
    connected: segment.connected,
    shared: segment.shared,
    knownAs: segment.knownAs,
    soughtFrom: segment.soughtFrom,
    temporaryFor: segment.temporaryFor,
    copyOf: segment.copyOf,
  };
}

function hashOf({ id, index, section, length, connected, knownAs, soughtFrom }: Segment): number {
  let hash = mix(mix(mix(index, section), length), 64 * soughtFrom.length + 2 * knownAs.length + Number(connected));
  for (let at = 0; at < id.length; at++) hash = mix(hash, id.charCodeAt(at));
  return hash;
}

function areEqual(one: Segment, other: Segment): boolean {
  return (
    one.index === other.index &&
    one.id === other.id &&
    one.name === other.name &&
    one.segmentClass === other.segmentClass &&
    one.directory === other.directory &&
    one.version === other.version &&
    one.blob === other.blob &&
    one.length === other.length &&
    one.section === other.section &&
    one.sectionWords === other.sectionWords &&
    one.connected === other.connected &&
    one.shared === other.shared &&
    areSameNames(one.knownAs, other.knownAs) &&
    areSameNames(one.soughtFrom, other.soughtFrom) &&
    one.temporaryFor === other.temporaryFor &&
    one.copyOf === other.copyOf
  );
}

function areSameNames(one: string[], other: string[]): boolean {
  return one.length === other.length && one.every((name, at) => name === other[at]);
}
