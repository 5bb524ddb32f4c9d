// The two-word indirect addresses. Each lies at an even offset.
import { TAG } from "./tags.js";
import { halves } from "./words.js";

/** "Indirect to segment": a descriptor index, then an offset and a further tag. */
export function itsPair(segment: number, offset: number, tag = 0): [number, number] {
  return [halves(segment, TAG.ITS), halves(offset, tag)];
}

/** "Indirect to base": a base, then an 18-bit offset from it and a further tag. */
export function itbPair(base: number, offset: number, tag = 0): [number, number] {
  return [halves(base << 15, TAG.ITB), halves(offset, tag)];
}
