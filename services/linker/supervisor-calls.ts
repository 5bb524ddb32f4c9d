// The supervisor's entries that change an address space.
import type { Blobs } from "../../libs/events/blobs.js";
import { andThen, type Body, type Draft, draft } from "../../libs/events/event.js";
import type { Segment } from "../../libs/events/messages.js";
import { frameWordsOf } from "../../libs/image/memory/hidden.js";
import { objectOf } from "../../libs/image/objects.js";
import { nameOf, SUPERVISOR } from "../../libs/image/segments.js";
import { allSnapped } from "../../libs/image/snapped.js";
import { knownSegments, segmentAt } from "../../libs/image/space.js";
import type { Arguments, Call, EntryHandlers } from "../../libs/image/supervisor/handlers.js";
import { answered, refused } from "../../libs/image/supervisor/problems.js";
import { STACK_WORDS } from "../../libs/limits.js";
import { itsPair } from "../../libs/machine/pointers.js";
import { countedString } from "../../libs/machine/strings.js";
import { FRAME } from "../../libs/object/frames.js";
import { isProperName, nameAndClass, normalName } from "../../libs/object/names.js";
import { descriptorFor } from "./descriptors.js";
import { segmentsKnownAs } from "./known-names.js";
import { resolveSegment, snapOrAnswer } from "./linking.js";
import type { Space } from "./state.js";
import { recallRefusal } from "./what-if.js";

export interface Caller {
  space: Space;
  /** The serial number of the processor that runs it. */
  processor: number;
  blobs: Blobs;
}

export const HANDLERS: EntryHandlers<"linker", Caller> = {
  link: onLink,
  create: onCreate,
  create_temp: ({ space, processor }) => [
    draft("CreateRequested", { directory: space.settings.workingDirectory, processor }),
  ],
  release: onRelease,
  unsnap: ({ space }, _args, { inUse }) => [draft("LinksUnsnapped", unsnapped(space, inUse, "")), answered("unsnap")],
  adjust_stack: onAdjustStack,
};

function onCreate({ space, processor, blobs }: Caller, args: Arguments<"create">): Draft[] {
  const name = normalName(args.name);
  if (!isProperName(name)) return [refused("create", `${JSON.stringify(name)} cannot be a segment's name`)];
  const directory = space.settings.workingDirectory;
  return recallRefusal(space, name, blobs) ?? [draft("CreateRequested", { directory, name, processor })];
}

export function onSegmentCreated(space: Space, entry: string, { version }: Body<"SegmentCreated">): Draft[] {
  const segment = descriptorFor(space, version, undefined, version.name, version.directory);
  if ("kind" in segment) return [draft("CallAnswered", { entry, problem: segment })];
  // The first search rule still holds: a segment known by this name keeps it.
  if (segmentsKnownAs(space, version.name).length > 0) segment.knownAs = [];
  const pointer = itsPair(segment.index, 0);
  const results = entry === "create" ? [pointer] : [countedString(segment.name), pointer];
  return andThen(draft("SegmentMadeKnown", { segment }), answered(entry, results));
}

export function onCreateRefused(_space: Space, entry: string, { problem }: Body<"CreateRefused">): Draft[] {
  return [draft("CallAnswered", { entry, problem })];
}

export function onResumeRequested(space: Space, request: Body<"ResumeRequested">): Draft[] {
  const events: Draft[] = [];
  if (request.unsnap) {
    const afresh = space.settings.whatIf ? namesOf(space, request.unsnapSegment) : [];
    events.push(draft("LinksUnsnapped", { ...unsnapped(space, request.inUse, request.unsnapSegment), afresh }));
  }
  if ((request.pointSegment || request.pointSymbol) && space.failedLink !== undefined) {
    // Repairs of one link add up.
    const earlier = space.redirections.get(space.failedLink);
    const segment = request.pointSegment || (earlier?.segment ?? "");
    const redirection = { offset: space.failedLink, segment, symbol: request.pointSymbol || (earlier?.symbol ?? "") };
    events.push(draft("LinkRedirected", { redirection }));
  }
  return [...events, draft("ResumePrepared")];
}

/** Descriptors stay, so stored pointers do too. @param name of the one segment to seek afresh, or "" for all. */
function unsnapped(space: Space, inUse: number[], name: string): { links: number[]; forgotten: number[] } {
  const chosen = segmentsMeant(space, name);
  const targets = new Set(chosen.map((each) => each.index));
  const kept = new Set([SUPERVISOR, ...inUse]);
  return {
    links: allSnapped(space.links).flatMap((link) => (targets.has(link.target) ? [link.offset] : [])),
    forgotten: chosen.flatMap((each) => (each.knownAs.length > 0 && !kept.has(each.index) ? [each.index] : [])),
  };
}

function segmentsMeant(space: Space, name: string): Segment[] {
  return knownSegments(space).filter((each) => name === "" || each.name === name || each.knownAs.includes(name));
}

function namesOf(space: Space, name: string): string[] {
  return name === "" ? [""] : [name, ...segmentsMeant(space, name).flatMap((each) => each.knownAs)];
}

function onLink({ space, blobs }: Caller, args: Arguments<"link">, { site }: Call): Draft[] {
  const caller = segmentAt(space, site.segment.index);
  const [text, symbol] = [args.segment, args.symbol].map(normalName);
  const request = { ...nameAndClass(text), symbol, referrer: caller.index };
  // A program finds the same names bound as loose.
  const parts = (objectOf(blobs, caller)?.parts ?? []).filter(
    ({ name, segmentClass }) => name === request.name && ["", segmentClass].includes(request.segmentClass),
  );
  if (parts.length === 0) return resolveSegment(space, request, blobs);
  if (symbol !== "") return [snapOrAnswer(space, request, caller, blobs)];
  if (parts.length === 1) return [answered("link", [itsPair(caller.index, parts[0].offset)])];
  return [refused("link", `"${caller.name}" has several parts named "${request.name}"; give a class too`)];
}

function onRelease({ space }: Caller, { place }: Arguments<"release">, { entry, inUse }: Call): Draft[] {
  const segment = segmentAt(space, place.segment.index);
  if (segment.index <= SUPERVISOR || segment.segmentClass === "stack") {
    return [refused(entry, `"${segment.name}" belongs to the supervisor`)];
  }
  if (inUse.includes(segment.index)) return [refused(entry, `"${segment.name}" has a frame on the stack`)];
  const links = allSnapped(space.links).flatMap((link) => (link.target === segment.index ? [link.offset] : []));
  return [draft("SegmentReleased", { segment: nameOf(segment), links }), answered(entry)];
}

function onAdjustStack(
  { space, blobs }: Caller,
  { words }: Arguments<"adjust_stack">,
  { entry, site, frame }: Call,
): Draft[] {
  const segment = segmentAt(space, site.segment.index);
  const frameWords = frameWordsOf(space, blobs, segment);
  const added = space.adjustments.find((each) => each.segment === segment.index && each.frame === frame)?.words ?? 0;
  if (objectOf(blobs, segment)?.calls === "call") {
    return [refused(entry, `"${segment.name}" has plain calls, which hold T as a constant; use callv for all of them`)];
  }
  if (words % 8 !== 0) return [refused(entry, `${words} is not a multiple of 8`)];
  if (added + words < 0) return [refused(entry, `this frame has only ${added} words to give back, not ${-words}`)];
  if (frame + frameWords + words + FRAME.temporaries > STACK_WORDS) {
    return [refused(entry, `the stack has no room for ${words} more words; it holds ${STACK_WORDS} in all`)];
  }
  const adjustment = { segment: segment.index, frame, words };
  return [
    draft("StackAdjusted", { adjustment, segment: nameOf(segment), frameWords: frameWords + words }),
    answered(entry, [itsPair(space.stack, frame + frameWords)]),
  ];
}
