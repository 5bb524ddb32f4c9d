// Finding a segment that a process knows already. Most processes have so few descriptors that looking through them
// is as quick as an index, which would take more memory than all the rest of the address space.
import type { Descriptor } from "../../libs/image/descriptors.js";
import { LINKAGE } from "../../libs/image/segments.js";
import { type AddressSpace, knownSegments, segmentAt } from "../../libs/image/space.js";

export interface IndexedSpace extends AddressSpace {
  /** Descriptor indexes, kept only once there are more than a few. */
  index: { byName: Map<string, number[]>; byId: Map<string, number> } | undefined;
}

const FEW_DESCRIPTORS = 64;

/** The segments that a name finds without a search: several if their classes differ. */
export function segmentsKnownAs(space: IndexedSpace, name: string): Descriptor[] {
  const { index, segments } = space;
  if (index) return (index.byName.get(name) ?? []).map((at) => segmentAt(space, at));
  let found: Descriptor[] = [];
  for (let at = LINKAGE + 1; at < segments.length; at++) {
    const segment = segments[at];
    if (segment && hasName(segment, name)) found = found.length === 0 ? [segment] : [...found, segment];
  }
  return found;
}

function hasName({ knownAs }: Descriptor, name: string): boolean {
  for (let at = 0; at < knownAs.length; at++) if (knownAs[at] === name) return true;
  return false;
}

/** So that a segment found again gets no second descriptor. */
export function segmentWithId({ index, segments }: IndexedSpace, id: string): Descriptor | undefined {
  return index ? segments[index.byId.get(id) ?? -1] : segments.find((each) => each?.id === id);
}

export function indexIfLarge(space: IndexedSpace): void {
  if (space.index || space.segments.length <= FEW_DESCRIPTORS) return;
  space.index = { byName: new Map(), byId: new Map() };
  for (const segment of knownSegments(space)) addToIndex(space, segment.index);
}

/** After a descriptor is entered, or its names have changed. */
export function addToIndex(space: IndexedSpace, at: number): void {
  if (!space.index) return;
  const { byName, byId } = space.index;
  const { id, knownAs } = segmentAt(space, at);
  byId.set(id, at);
  for (const name of knownAs) {
    const indexes = [...(byName.get(name) ?? []), at].sort((a, b) => a - b);
    byName.set(name, indexes);
  }
}

/** Before a descriptor is released, or its names change. */
export function removeFromIndex({ index, segments }: IndexedSpace, at: number): void {
  const segment = segments[at];
  if (!index || !segment) return;
  index.byId.delete(segment.id);
  for (const name of segment.knownAs) {
    const others = (index.byName.get(name) ?? []).filter((each) => each !== at);
    if (others.length > 0) index.byName.set(name, others);
    else index.byName.delete(name);
  }
}
