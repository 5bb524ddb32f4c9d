// What every process's descriptor segment starts with, and what each class of segment allows.
import type { Segment, SegmentName, SharedFile, Site, Version } from "../events/messages.js";
import { SEGMENT_WORDS, STACK_WORDS } from "../limits.js";
import type { Access } from "../machine/contract.js";

/** The memo gives index 0 to the boundary segment, which is what lets SAVE find lp. */
export const BOUNDARY = 0;
export const DESCRIPTORS = 1;
export const LINKAGE = 2;
/** By descriptor index. */
export const HIDDEN_NAMES = ["boundary", "descriptor", "linkage"];
/** A first stack takes index 3. */
export const SUPERVISOR = 4;

interface SegmentClass {
  title: string;
  execute: boolean;
  read: boolean;
  write: boolean;
}

export const CLASSES: Record<string, SegmentClass> = {
  pure: { title: "a pure procedure", execute: true, read: true, write: false },
  impure: { title: "an impure procedure", execute: true, read: true, write: true },
  data: { title: "read-write data", execute: false, read: true, write: true },
  readonly: { title: "read-only data", execute: false, read: true, write: false },
  writeonly: { title: "write-only data", execute: false, read: false, write: true },
  stack: { title: "a stack", execute: false, read: true, write: true },
  linkage: { title: "the linkage segment", execute: false, read: true, write: false },
  boundary: { title: "the boundary segment", execute: false, read: true, write: false },
  descriptor: { title: "the descriptor segment", execute: false, read: false, write: false },
};

/** Asked at every reference that leaves the associative memory, so the usual classes skip the look-up by name. */
function rightsOf({ segmentClass }: Segment): SegmentClass {
  if (segmentClass === "stack") return CLASSES.stack;
  if (segmentClass === "linkage") return CLASSES.linkage;
  if (segmentClass === "pure") return CLASSES.pure;
  return CLASSES[segmentClass];
}

export function allows(segment: Segment, access: Access): boolean {
  const rights = rightsOf(segment);
  if (access === "read") return rights.read;
  if (access === "execute") return rights.execute;
  return rights.write && (access === "write" || rights.read);
}

export function isWritable(segment: Segment): boolean {
  return rightsOf(segment).write;
}

/** The classes whose one current content takes every process's writes. */
export function isSharedClass(segmentClass: string): boolean {
  return segmentClass === "data" || segmentClass === "writeonly";
}

/** The first offset that a reference may not reach, even by making the segment grow. */
export function reachOf(segment: Segment): number {
  if (!isWritable(segment)) return segment.length;
  return segment.segmentClass === "stack" ? STACK_WORDS : SEGMENT_WORDS;
}

/** Names what the segment's frames hold: the same for all processes that share them. */
export function contentsOf(segment: Segment, process: number): string {
  return segment.segmentClass === "impure" ? `p${process}.${segment.id}` : segment.id;
}

/** The process that some contents belong to, or 0. */
export function ownerOf(contents: string): number {
  return contents.startsWith("p") ? Number.parseInt(contents.slice(1), 10) : 0;
}

export function nameOf({ index, id, name }: Segment): SegmentName {
  return { index, id, name };
}

/** The supervisor's segment and the hidden ones are in no directory, and have only a name. */
export function pathOf({ directory, name }: Pick<Version, "directory" | "name">): string {
  if (directory === "") return name;
  return directory === "/" ? `/${name}` : `${directory}/${name}`;
}

export function sharedFileOf({ id, name, blob, length, temporaryFor, copyOf }: Segment): SharedFile {
  return { id, name, blob, length, temporaryFor, copyOf };
}

/** A descriptor for a version, not yet connected and with no linkage section. */
export function segmentFor(version: Version, index: number): Segment {
  return {
    index,
    id: version.id,
    name: version.name,
    segmentClass: version.segmentClass,
    directory: version.directory,
    version: version.version,
    blob: version.blob,
    length: version.length,
    section: 0,
    sectionWords: 0,
    connected: false,
    shared: isSharedClass(version.segmentClass),
    knownAs: [],
    soughtFrom: [],
    temporaryFor: version.temporaryFor,
    copyOf: "",
  };
}

export function hiddenSegment(name: string, index: number, process: number): Segment {
  const id = `p${process}.${name}`;
  const version = {
    id,
    name,
    segmentClass: name,
    directory: "",
    version: 0,
    blob: "",
    length: 0,
    temporaryFor: process,
  };
  return { ...segmentFor(version, index), connected: true };
}

/** A place in a process, even in a descriptor that holds no segment. */
export function siteAt(
  space: { segments: (Segment | undefined)[] },
  index: number,
  offset: number,
  instructions: number,
): Site {
  const segment = space.segments[index];
  return { segment: segment ? nameOf(segment) : { index, id: "", name: `#${index}` }, offset, instructions };
}
