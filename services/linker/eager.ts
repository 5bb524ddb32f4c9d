// Eager linking, which the memo argues against: a procedure's links are snapped as soon as it becomes known.
// Each takes the steps of linking.ts. The process waits meanwhile, because the answer to its fault or call comes last.
import type { Blobs } from "../../libs/events/blobs.js";
import { andThen, type Body, type Draft, draft } from "../../libs/events/event.js";
import type { ImageMessage, Segment } from "../../libs/events/messages.js";
import { objectOf } from "../../libs/image/objects.js";
import { CLASSES, SUPERVISOR } from "../../libs/image/segments.js";
import { snappedAt } from "../../libs/image/snapped.js";
import { knownSegments, segmentAt } from "../../libs/image/space.js";
import { answered } from "../../libs/image/supervisor/problems.js";
import { firstIndex } from "../../libs/util/binary-search.js";
import { requestOf, resolveSegment, snapOrAnswer } from "./linking.js";
import { type EagerLinking, isNewProcedure, type LinkRequest, type Space, soughtName } from "./state.js";

/** A daughter has her parent's links, snapped already, and most what-ifs have their original's. */
export function linkAtStart({ first, origin }: Body<"ProcessCreated">, image: ImageMessage): Draft {
  const segments = first || origin?.relink ? procedures(image.segments, []) : [];
  return draft("EagerLinkingBegan", { occasion: "start", segments });
}

/** Turns what the linker would decide for any process into what it decides for an eager one. */
export function eagerly(space: Space, drafts: Draft[]): Draft[] {
  if (space.eager) return drafts.map(asEagerStep);
  const [first] = drafts;
  const allButAnswer = drafts.slice(0, -1);
  if (first?.type === "SegmentMadeKnown" && isNewProcedure(space, first.body.segment)) {
    return andThen(first, draft("EagerLinkingBegan", { occasion: "link", segments: [first.body.segment.index] }));
  }
  if (first?.type === "LinksUnsnapped") {
    const occasion = drafts.at(-1)?.type === "ResumePrepared" ? "resume" : "unsnap";
    const segments = procedures(knownSegments(space), first.body.forgotten);
    return [...allButAnswer, draft("EagerLinkingBegan", { occasion, segments })];
  }
  return drafts;
}

/** Tries the next link. After the last, the process gets its answer. */
export function nextEagerStep(space: Space, eager: EagerLinking, blobs: Blobs): Draft[] {
  const request = nextRequest(space, eager, blobs);
  if (request) return resolveSegment(space, request, blobs).map(asEagerStep);
  return [draft("EagerLinkingEnded", { occasion: eager.occasion }), ...awaitedAnswer(space, eager, blobs)];
}

function nextRequest(space: Space, { queue, tried, missing }: EagerLinking, blobs: Blobs): LinkRequest | undefined {
  for (const index of queue) {
    const referrer = segmentAt(space, index);
    const links = objectOf(blobs, referrer)?.links ?? [];
    const isUnderWay = index === queue[0];
    const from = isUnderWay ? firstIndex(links, (link) => referrer.section + link.offset > tried) : 0;
    for (let at = from; at < links.length; at++) {
      if (snappedAt(space.links, referrer.section + links[at].offset)) continue;
      const request = requestOf(space, referrer, links[at]);
      if (request.name && !(isUnderWay && missing.has(soughtName(request)))) return request;
    }
  }
  return undefined;
}

/** Nothing has used the link, so its snap wakes no process and its failure suspends none. */
function asEagerStep(step: Draft): Draft {
  if (step.type === "LinkFailed") return draft("LinkLeftUnsnapped", step.body);
  if (step.type === "LinkSnapped") step.body.eager = true;
  return step;
}

function awaitedAnswer(space: Space, { occasion, interrupted }: EagerLinking, blobs: Blobs): Draft[] {
  if (interrupted) return [snapOrAnswer(space, interrupted.request, segmentAt(space, interrupted.target), blobs)];
  if (occasion === "unsnap") return [answered("unsnap")];
  return occasion === "resume" ? [draft("ResumePrepared")] : [];
}

/** In linkage order. Those without a name come last: only a stored pointer can still lead to them. */
function procedures(segments: Segment[], forgotten: number[]): number[] {
  const nameless = new Set(forgotten);
  const rank = ({ index, knownAs }: Segment): number => Number(knownAs.length === 0 || nameless.has(index));
  return segments
    .filter(({ index, segmentClass }) => index !== SUPERVISOR && CLASSES[segmentClass].execute)
    .sort((a, b) => rank(a) - rank(b) || a.section - b.section)
    .map(({ index }) => index);
}
