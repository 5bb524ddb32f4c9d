// The layout of a stack frame, and the words that calls leave in it.
import type { Blobs } from "../events/blobs.js";
import type { Address } from "../machine/contract.js";
import { objectOf } from "./objects.js";
import { SUPERVISOR } from "./segments.js";
import type { AddressSpace } from "./space.js";

/** Offsets from sp. */
export const FRAME = { bases: 0, registers: 8, scratch: 16, returnPoint: 18, argumentPointer: 20, temporaries: 22 };

export function roundUpToFrame(words: number): number {
  return Math.ceil(words / 8) * 8;
}

export function tagOf(word: number): number {
  return word % 64;
}

/** A label inside the supervisor's segment. */
export function supervisorLabel(space: AddressSpace, blobs: Blobs, name: "finish" | "computed"): Address {
  const label = objectOf(blobs, space.segments[SUPERVISOR])?.labels.find((each) => each.name === name);
  if (!label) throw new Error(`the supervisor's segment has no label ${name}`);
  return { segment: SUPERVISOR, offset: label.offset };
}

/** A two-instruction call leaves stale words where the argument pointer would be. */
export function passesList(space: AddressSpace, blobs: Blobs, returnPoint: Address): boolean {
  return !objectOf(blobs, space.segments[returnPoint.segment])?.listlessReturns.includes(returnPoint.offset);
}
