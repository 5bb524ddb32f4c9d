// From a linkage fault to a snapped link: find the segment, make it known, look up the symbol, rewrite the words.
import type { Blobs } from "../../libs/events/blobs.js";
import { type Body, type Draft, draft, wholeDraft } from "../../libs/events/event.js";
import type { Problem, Segment, Version } from "../../libs/events/messages.js";
import { findLink } from "../../libs/image/links.js";
import { objectOf } from "../../libs/image/objects.js";
import { nameOf, pathOf, SUPERVISOR } from "../../libs/image/segments.js";
import { REFERRER_RULE, WORKING_RULE } from "../../libs/image/settings.js";
import { segmentAt } from "../../libs/image/space.js";
import { ambiguousName, answered, PROCESS, problem } from "../../libs/image/supervisor/problems.js";
import { itbPair, itsPair } from "../../libs/machine/pointers.js";
import { TAG } from "../../libs/machine/tags.js";
import { halves, instructionWord, REACH } from "../../libs/machine/words.js";
import { describeLink, findEntry } from "../../libs/object/lookup.js";
import type { Link, SegmentObject } from "../../libs/object/object.js";
import { nearest } from "../../libs/util/spelling.js";
import { descriptorFor } from "./known.js";
import type { Request, Space } from "./state.js";

export function onLinkageFault(space: Space, fault: Body<"LinkageFault">, blobs: Blobs): Draft[] {
  const { referrer, link } = linkAt(space, fault.link, blobs);
  const redirection = space.redirections.get(fault.link);
  const request: Request = {
    name: redirection?.segment || link.segment,
    segmentClass: redirection?.segment ? "" : link.segmentClass,
    symbol: redirection?.symbol || link.symbol,
    referrer: referrer.index,
    link: fault.link,
  };
  if (link.kind === "segment" || link.kind === "place") return seek(space, request, blobs);

  const target = space.segments[fault.baseSegment];
  if (target) return complete(space, request, target, blobs);
  const message = `base ${link.base} leads to descriptor ${fault.baseSegment}, which holds no segment`;
  return fail(space, request, problem("segment-not-found", message, "Load the base first, as in: ldb3 <alpha>"), blobs);
}

/** The first search rule: a segment that the process knows. Any other is the directory service's to find. */
export function seek(space: Space, request: Request, blobs: Blobs): Draft[] {
  const { name, segmentClass, symbol, referrer, link } = request;
  const known: Segment[] = [];
  for (const index of space.names.get(name) ?? []) {
    const segment = segmentAt(space, index);
    if (!segmentClass || segment.segmentClass === segmentClass) known.push(segment);
  }
  const from = segmentAt(space, referrer).directory;
  if (known.length === 0) {
    return [
      wholeDraft("SearchRequested", { name, segmentClass, places: placesFrom(space, from), symbol, referrer, link }),
    ];
  }
  if (known.length > 1) return fail(space, request, ambiguousName(name, known), blobs);

  const [target] = known;
  const events = complete(space, request, target, blobs);
  if (target.index === SUPERVISOR || target.soughtFrom.includes(from)) return events;
  return [
    draft("KnownNameUsed", { name, segmentClass, places: placesFrom(space, from), segment: nameOf(target), from }),
    ...events,
  ];
}

export function onSegmentFound(space: Space, request: Request, version: Version, blobs: Blobs): Draft[] {
  const object = objectOf(blobs, version);
  // A segment without the symbol stays unknown, so that resuming finds a version installed meanwhile.
  if (symbolValue(object, request.symbol) === undefined) {
    const advice = `Install a version that has it, then run: ge636 resume ${PROCESS}`;
    return fail(space, request, symbolNotFound(request.symbol, version, object, advice), blobs);
  }
  const segment = descriptorFor(space, version, object, request.name, segmentAt(space, request.referrer).directory);
  return "kind" in segment ? fail(space, request, segment, blobs) : [wholeDraft("SegmentMadeKnown", { segment })];
}

/** Looks up the symbol in a known segment, and snaps the link or answers the call. */
export function complete(space: Space, request: Request, target: Segment, blobs: Blobs): Draft[] {
  const object = objectOf(blobs, target);
  const value = symbolValue(object, request.symbol);
  if (value === undefined) {
    const advice =
      target.index === SUPERVISOR
        ? `Correct the name${request.link === undefined ? "." : `, or run: ge636 resume ${PROCESS} --point sup:ENTRY`}`
        : `Install a version that has it, then run: ge636 resume ${PROCESS} --unsnap`;
    return fail(space, request, symbolNotFound(request.symbol, target, object, advice), blobs);
  }
  if (request.link === undefined) return [answered("link", [itsPair(target.index, value)])];

  const { referrer, link } = linkAt(space, request.link, blobs);
  return [
    wholeDraft("LinkSnapped", {
      link: {
        offset: request.link,
        words: snappedWords(link, target.index, value + link.addend),
        target: target.index,
      },
      reference: referenceOf(link),
      referrer: nameOf(referrer),
      target: nameOf(target),
      displacement: link.offset,
      before: objectOf(blobs, referrer)?.linkage[link.offset] ?? 0,
    }),
  ];
}

export function fail(space: Space, request: Request, why: Problem, blobs: Blobs): Draft[] {
  if (request.link === undefined) return [draft("CallAnswered", { entry: "link", problem: why })];
  const reference = describeLink(linkAt(space, request.link, blobs).link);
  return [draft("LinkFailed", { link: request.link, reference, problem: why })];
}

/** What replaces the fault tag at Z, and Z+1 too if there are two words. */
export function snappedWords({ kind, base, tag }: Link, index: number, offset: number): number[] {
  switch (kind) {
    case "based":
      return offset >= -REACH && offset < REACH
        ? [instructionWord({ y: offset, opcode: 0, tag, base })]
        : itbPair(base, offset, tag);
    case "offset":
      return [halves(offset, tag)];
    case "segment":
      return [halves(index, TAG.DU)];
    case "place":
      return itsPair(index, offset, tag);
  }
}

/** Every process that runs a segment snaps the same links, so each is put into words once. */
const references = new WeakMap<Link, string>();

function referenceOf(link: Link): string {
  let reference = references.get(link);
  if (reference === undefined) {
    reference = describeLink(link);
    references.set(link, reference);
  }
  return reference;
}

function linkAt(space: Space, offset: number, blobs: Blobs): { referrer: Segment; link: Link } {
  const found = findLink(space, blobs, offset);
  if (!found) throw new Error(`there is no link at lb↑${offset}`);
  return found;
}

function symbolValue(object: SegmentObject | undefined, symbol: string): number | undefined {
  return symbol === "" ? 0 : object && findEntry(object, symbol);
}

function placesFrom({ settings }: Space, referrersDirectory: string): string[] {
  const placeOf = (rule: string): string =>
    rule === REFERRER_RULE ? referrersDirectory : rule === WORKING_RULE ? settings.workingDirectory : rule;
  return [...new Set(settings.searchRules.map(placeOf))].filter(Boolean);
}

function symbolNotFound(
  symbol: string,
  segment: Segment | Version,
  object: SegmentObject | undefined,
  advice: string,
): Problem {
  const near = nearest(symbol, object?.entries.map((entry) => entry.name) ?? []);
  const internal = object?.labels.some((label) => label.name === symbol);
  return problem("symbol-not-found", `no symbol named "${symbol}" in segment "${segment.name}"`, advice, {
    "looked in": segment.directory ? `${pathOf(segment)} version ${segment.version}` : undefined,
    "did you mean": near && !internal ? `${near}?` : undefined,
    hint: internal ? `"${symbol}" is a label there, but is not declared with "entry"` : undefined,
  });
}
