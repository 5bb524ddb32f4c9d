// From a linkage fault to a snapped link, top to bottom: resolve the segment's name, make it known, snap the link.
import type { Blobs } from "../../libs/events/blobs.js";
import { andThen, type Body, type Draft, draft } from "../../libs/events/event.js";
import type { Problem, Segment, Version } from "../../libs/events/messages.js";
import { findLink, referenceOf } from "../../libs/image/links.js";
import { objectOf } from "../../libs/image/objects.js";
import { nameOf, pathOf, SUPERVISOR } from "../../libs/image/segments.js";
import { searchPath } from "../../libs/image/settings.js";
import { segmentAt } from "../../libs/image/space.js";
import { ambiguousName, answered, PROCESS_ID, problem } from "../../libs/image/supervisor/problems.js";
import { itbPair, itsPair } from "../../libs/machine/pointers.js";
import { TAG } from "../../libs/machine/tags.js";
import { halves, instructionWord, REACH } from "../../libs/machine/words.js";
import { findEntry } from "../../libs/object/lookup.js";
import { nameAndClass } from "../../libs/object/names.js";
import type { Link, SegmentObject } from "../../libs/object/object.js";
import { nearest } from "../../libs/util/spelling.js";
import { descriptorFor } from "./descriptors.js";
import { segmentsKnownAs } from "./known-names.js";
import type { LinkRequest, Space } from "./state.js";
import { placesAtThePoint } from "./what-if.js";

/** Reads the names that the link holds. A link through a base has its segment already. */
export function onLinkageFault(space: Space, fault: Body<"LinkageFault">, blobs: Blobs): Draft[] {
  const { referrer, link } = linkAt(space, fault.link, blobs);
  const request = requestOf(space, referrer, link);
  if (request.name) return resolveSegment(space, request, blobs);

  const target = space.segments[fault.baseSegment];
  if (target) return [snapOrAnswer(space, request, target, blobs)];
  const message = `base ${link.base} leads to descriptor ${fault.baseSegment}, which holds no segment`;
  return [
    fail(space, request, problem("segment-not-found", message, "Load the base first, as in: ldb3 <alpha>"), blobs),
  ];
}

/** What a link asks for: its own names, unless the user has pointed it elsewhere. */
export function requestOf(space: Space, referrer: Segment, link: Link): LinkRequest {
  const offset = referrer.section + link.offset;
  const redirection = space.redirections.get(offset);
  const pointed = redirection?.segment ? nameAndClass(redirection.segment) : undefined;
  return {
    name: pointed?.name ?? link.segment,
    segmentClass: pointed?.segmentClass ?? link.segmentClass,
    symbol: redirection?.symbol || link.symbol,
    referrer: referrer.index,
    link: offset,
  };
}

/** Step 1, resolve. A segment that the process knows needs no search. Any other is the directory service's to find. */
export function resolveSegment(space: Space, request: LinkRequest, blobs: Blobs): Draft[] {
  const { name, segmentClass } = request;
  const from = segmentAt(space, request.referrer).directory;
  const known = knownAs(space, name, segmentClass);
  if (known.length === 0) {
    return [
      draft("SearchRequested", {
        ...request,
        places: placesAtThePoint(space, name, searchPath(space.settings, from), blobs),
      }),
    ];
  }
  if (known.length > 1) return [fail(space, request, ambiguousName(name, known), blobs)];

  const [target] = known;
  const snapped = snapOrAnswer(space, request, target, blobs);
  if (target.index === SUPERVISOR || target.soughtFrom.includes(from)) return [snapped];
  // A search from this directory might have found another segment, which the directory service will warn of.
  const places = searchPath(space.settings, from);
  return [draft("KnownNameUsed", { name, segmentClass, places, segment: nameOf(target), from }), snapped];
}

/** Step 2, make known. The search has found a version: it gets a descriptor, and a copy of its linkage section. */
export function onSegmentFound(
  space: Space,
  request: LinkRequest,
  { version }: { version: Version },
  blobs: Blobs,
): Draft[] {
  const object = objectOf(blobs, version);
  // A segment without the symbol stays unknown, so that resuming finds a version installed meanwhile.
  if (symbolValue(object, request.symbol) === undefined) {
    const advice = `Install a version that has it, then run: ge636 resume ${PROCESS_ID}`;
    return [fail(space, request, symbolNotFound(space, request.symbol, version, object, advice), blobs)];
  }
  const segment = descriptorFor(space, version, object, request.name, segmentAt(space, request.referrer).directory);
  if ("kind" in segment) return [fail(space, request, segment, blobs)];
  return andThen(draft("SegmentMadeKnown", { segment }), snapOrAnswer(space, request, segment, blobs));
}

/** Step 3, snap. Looks up the symbol, and rewrites the link's words. The `link` entry gets a pointer instead. */
export function snapOrAnswer(space: Space, request: LinkRequest, target: Segment, blobs: Blobs): Draft {
  const object = objectOf(blobs, target);
  const value = symbolValue(object, request.symbol);
  if (value === undefined) {
    return fail(
      space,
      request,
      symbolNotFound(space, request.symbol, target, object, adviceIfKnown(request, target)),
      blobs,
    );
  }
  if (request.link === undefined) return answered("link", [itsPair(target.index, value)]);

  const { referrer, link } = linkAt(space, request.link, blobs);
  // A link through a base that the user has pointed at a segment no longer goes through the base.
  const kind = link.kind === "based" && request.name ? "place" : link.kind;
  const words = snappedWords(kind, link, target.index, value + link.addend);
  return draft("LinkSnapped", {
    link: { offset: request.link, words, target: target.index },
    reference: referenceOf(link),
    referrer: nameOf(referrer),
    target: nameOf(target),
    displacement: link.offset,
    before: objectOf(blobs, referrer)?.linkage[link.offset] ?? 0,
  });
}

/** What replaces the fault tag at Z, and Z+1 too if there are two words. */
export function snappedWords(kind: Link["kind"], { base, tag }: Link, index: number, offset: number): number[] {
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

export function onSearchFailed(
  space: Space,
  request: LinkRequest,
  failure: { problem: Problem },
  blobs: Blobs,
): Draft[] {
  return [fail(space, request, failure.problem, blobs)];
}

function fail(space: Space, request: LinkRequest, why: Problem, blobs: Blobs): Draft {
  if (request.link === undefined) return draft("CallAnswered", { entry: "link", problem: why });
  const reference = referenceOf(linkAt(space, request.link, blobs).link);
  return draft("LinkFailed", { link: request.link, reference, problem: why });
}

function knownAs(space: Space, name: string, segmentClass: string): Segment[] {
  const segments = segmentsKnownAs(space, name);
  return segmentClass ? segments.filter((each) => each.segmentClass === segmentClass) : segments;
}

function linkAt(space: Space, offset: number, blobs: Blobs): { referrer: Segment; link: Link } {
  const found = findLink(space, blobs, offset);
  if (!found) throw new Error(`there is no link at lb↑${offset}`);
  return found;
}

function symbolValue(object: SegmentObject | undefined, symbol: string): number | undefined {
  return symbol === "" ? 0 : object && findEntry(object, symbol);
}

function adviceIfKnown(request: LinkRequest, target: Segment): string {
  if (target.index !== SUPERVISOR)
    return `Install a version that has it, then run: ge636 resume ${PROCESS_ID} --unsnap`;
  return `Correct the name${request.link === undefined ? "." : `, or run: ge636 resume ${PROCESS_ID} --point sup:ENTRY`}`;
}

function symbolNotFound(
  space: Space,
  symbol: string,
  segment: Segment | Version,
  object: SegmentObject | undefined,
  advice: string,
): Problem {
  const message = `no symbol named "${symbol}" in segment "${segment.name}"`;
  // Hints are slow to find, and eager linking may leave thousands of links that no one will use.
  if (space.eager) return problem("symbol-not-found", message);
  const near = nearest(symbol, object?.entries.map((entry) => entry.name) ?? []);
  const internal = object?.labels.some((label) => label.name === symbol);
  return problem("symbol-not-found", message, advice, {
    "looked in": segment.directory ? `${pathOf(segment)} version ${segment.version}` : undefined,
    "did you mean": near && !internal ? `${near}?` : undefined,
    hint: internal ? `"${symbol}" is a label there, but is not declared with "entry"` : undefined,
  });
}
