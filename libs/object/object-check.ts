// What must be true of an object read from a file, so that no code which trusts it can be led astray.
import { SEGMENT_WORDS, STACK_WORDS } from "../limits.js";
import { LP } from "../machine/bases.js";
import { instructionFields } from "../machine/words.js";
import { listPointerOffset, listWords } from "./constant-lists.js";
import { isFormula } from "./formula.js";
import { holdsAt } from "./frames.js";
import { linkAt } from "./lookup.js";
import { isProperName, isSymbolName } from "./names.js";
import { type ConstantList, isSegmentClass, type Link, type SegmentObject, type Span } from "./object.js";

/** The first thing wrong with the object, if anything is. */
export function findDefect(object: SegmentObject): string | undefined {
  const { words, linkage, links, entries, labels, frameWords, sources } = object;
  const inside = (span: Span): boolean => span.offset + span.length <= words.length;
  const usesLink = (offset: number): boolean => {
    const { base, y } = instructionFields(words[offset] ?? 0);
    return base === LP && linkAt(object, y) !== undefined;
  };
  const checks: Record<string, () => boolean> = {
    "name or class": () => isProperName(object.name) && isSegmentClass(object.segmentClass),
    "frame size": () =>
      frameWords % 8 === 0 &&
      frameWords >= 24 &&
      frameWords <= STACK_WORDS &&
      linkage[0] === frameWords * 2 ** 18 &&
      linkage[1] === 2 ** 36 - linkage[0],
    "linkage region": () => linkage.length % 2 === 0,
    "list of links": () => links.every((link, at) => link.offset === 2 + 2 * at && isValid(link, linkage)),
    "constant argument list": () => hasValidLists(object),
    "list of external symbols": () =>
      entries.every(({ name, offset }) => isSymbolName(name) && offset < SEGMENT_WORDS) &&
      entries.every((entry, at) => at === 0 || entries[at - 1].name < entry.name),
    start: () => object.start === "" || entries.some((entry) => entry.name === object.start),
    "list of labels": () =>
      ascending(labels) && labels.every(({ name, offset }) => isSymbolName(name) && offset <= words.length),
    "list of temporaries": () =>
      object.temporaries.every(({ name, offset, length }) => isSymbolName(name) && offset + length <= frameWords),
    "list of calls": () =>
      ["none", "call", "callv"].includes(object.calls) && object.listlessReturns.every((at) => at <= words.length),
    "list of source lines": () =>
      ascending(object.lines) && object.lines.every((span) => inside(span) && span.source < sources.length),
    relocation: () =>
      object.relocations.every(
        ({ offset, firstBit, bits, formula }) =>
          offset < words.length && bits > 0 && firstBit + bits <= 36 && isFormula(formula),
      ) && object.linkUses.every(usesLink),
    "list of data": () => disjoint(object.dataSpans) && object.dataSpans.every(inside),
    "list of parts": () =>
      disjoint(object.parts) &&
      object.parts.every((part) => inside(part) && isProperName(part.name) && isSegmentClass(part.segmentClass)),
  };
  const failed = Object.keys(checks).find((what) => !checks[what]());
  return failed && `its ${failed} is not valid`;
}

function hasValidLists(object: SegmentObject): boolean {
  const isValidList = (list: ConstantList): boolean =>
    isSymbolName(list.name) &&
    list.uses.every((offset) => offset < object.words.length) &&
    list.arguments.every(
      ({ link, formula, tag }) => tag < 64 && (link ? linkAt(object, link)?.kind === "place" : isFormula(formula)),
    );
  return (
    (object.constantLists ?? []).every(isValidList) &&
    holdsAt(object.linkage, listPointerOffset(object, 0), listWords(object, object.frameWords))
  );
}

function ascending(items: { offset: number }[]): boolean {
  return items.every((item, at) => at === 0 || items[at - 1].offset <= item.offset);
}

function disjoint(spans: Span[]): boolean {
  return spans.every((span, at) => at === 0 || spans[at - 1].offset + spans[at - 1].length <= span.offset);
}

function isValid(link: Link, linkage: Float64Array): boolean {
  const names = {
    based: link.segment === "" && isSymbolName(link.symbol),
    offset: link.segment === "" && isSymbolName(link.symbol),
    segment: isProperName(link.segment) && link.symbol === "",
    place: isProperName(link.segment) && (link.symbol === "" || isSymbolName(link.symbol)),
  };
  return (
    names[link.kind] === true &&
    (link.segmentClass === "" || isSegmentClass(link.segmentClass)) &&
    link.offset + 2 <= linkage.length &&
    link.base < 8 &&
    link.tag < 64 &&
    Math.abs(link.addend) <= SEGMENT_WORDS
  );
}
