// What the supervisor must know of return points.
import type { Blobs } from "../../events/blobs.js";
import type { Address } from "../../machine/contract.js";
import { objectOf } from "../objects.js";
import { SUPERVISOR } from "../segments.js";
import type { AddressSpace } from "../space.js";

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
