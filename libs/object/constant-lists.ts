// Constant argument lists, as words of the linkage region. After the links comes one ITS pair for each list, which a
// call loads with LDAQ; then the lists, each of ITS pairs and a zero pair. An argument in a named segment points at an
// ordinary link and goes on through it, so nothing in a list depends on the lp of whoever follows it.
import { itsPair } from "../machine/pointers.js";
import { TAG } from "../machine/tags.js";
import { HALF } from "../machine/words.js";
import { evaluateFormula } from "./formula.js";
import type { ConstantList, SegmentObject } from "./object.js";

type Lists = Pick<SegmentObject, "links" | "constantLists">;

/** Where a segment and its linkage section lie in one process. */
export interface Placement {
  index: number;
  linkageIndex: number;
  section: number;
}

const UNPLACED: Placement = { index: 0, linkageIndex: 0, section: 0 };

/** Where, from lp, the pointer to the list with this number lies. */
export function listPointerOffset({ links }: Pick<Lists, "links">, number: number): number {
  return 2 + 2 * (links.length + number);
}

/** The list whose pointer lies at lp↑offset. */
export function listAt(object: Lists, offset: number): ConstantList | undefined {
  return object.constantLists?.[(offset - listPointerOffset(object, 0)) / 2];
}

/** The words from the first list's pointer to the end of the last list. */
export function listWords(object: Lists, frameWords: number, placement = UNPLACED): number[] {
  const { index, linkageIndex, section } = placement;
  const lists = object.constantLists ?? [];
  const first = section + listPointerOffset(object, lists.length);
  const pointers: number[] = [];
  const pairs: number[] = [];
  for (const list of lists) {
    pointers.push(...itsPair(linkageIndex, first + pairs.length));
    for (const { link, formula, tag } of list.arguments) {
      if (link) pairs.push(...itsPair(linkageIndex, section + link, TAG.RI));
      else pairs.push(...itsPair(index, evaluateFormula(formula, 0, frameWords) & (HALF - 1), tag));
    }
    pairs.push(0, 0);
  }
  return pointers.concat(pairs);
}

/** The linkage region as a process gets it. Only the constant lists differ from one placement to another. */
export function placedLinkage(object: SegmentObject, placement: Placement): Float64Array {
  if (!object.constantLists) return object.linkage;
  const words = object.linkage.slice();
  words.set(listWords(object, object.frameWords, placement), listPointerOffset(object, 0));
  return words;
}
