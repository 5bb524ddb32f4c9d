// The linker's rules: what it does about each event.
import type { Blobs } from "../../libs/events/blobs.js";
import { concernsPartition, onSystemConfigured } from "../../libs/events/configuration.js";
import { type Body, type Draft, draft, type Event, type EventType, wholeDraft } from "../../libs/events/event.js";
import type { Context, Rules } from "../../libs/events/rules.js";
import { nameOf } from "../../libs/image/segments.js";
import { blobsOfSpaces, segmentAt } from "../../libs/image/space.js";
import { answerCreate, onResumeRequested, onSegmentCreated, onSupervisorCall } from "./calls.js";
import { firstImage } from "./initial-image.js";
import { complete, fail, onLinkageFault, onSegmentFound } from "./linking.js";
import { evolve, initial, type LinkerState, type Request, type Space } from "./state.js";

type Handler<Type extends EventType> = (state: LinkerState, event: Event<Type>, context: Context) => Draft[];

/** An answer can outlive its process, which may have been killed meanwhile. */
function inSpace<Type extends EventType>(
  decide: (space: Space, body: Body<Type>, blobs: Blobs, state: LinkerState) => Draft[],
): Handler<Type> {
  return (state, event, { blobs }) => {
    const space = state.spaces.get(event.process);
    return space ? decide(space, event.body as Body<Type>, blobs, state) : [];
  };
}

function ifSearching<Type extends EventType>(
  decide: (space: Space, request: Request, body: Body<Type>, blobs: Blobs) => Draft[],
): Handler<Type> {
  return inSpace<Type>((space, body, blobs) =>
    typeof space.pending === "object" ? decide(space, space.pending, body, blobs) : [],
  );
}

function ifCreating<Type extends EventType>(
  decide: (space: Space, entry: string, body: Body<Type>) => Draft[],
): Handler<Type> {
  return inSpace<Type>((space, body) => (typeof space.pending === "string" ? decide(space, space.pending, body) : []));
}

function onProcessCreated(
  state: LinkerState,
  { process, body }: Event<"ProcessCreated">,
  { time, blobs }: Context,
): Draft[] {
  const birth = { process, pageWords: state.configuration.pageWords, started: time };
  return [draft("AddressSpaceCreated", { image: firstImage(body, birth, blobs) })];
}

function onSegmentMadeKnown(space: Space, { segment }: Body<"SegmentMadeKnown">, blobs: Blobs): Draft[] {
  const { pending } = space;
  if (pending === undefined) return [];
  return typeof pending === "string" ? answerCreate(pending, segment) : complete(space, pending, segment, blobs);
}

function onSegmentFault(space: Space, fault: Body<"SegmentFault">, _blobs: Blobs, state: LinkerState): Draft[] {
  const segment = segmentAt(space, fault.segment.index);
  return [
    wholeDraft("SegmentConnected", {
      segment: nameOf(segment),
      segmentClass: segment.segmentClass,
      pages: Math.ceil(segment.length / state.configuration.pageWords),
      sharers: segment.segmentClass === "impure" ? 0 : (state.sharing.get(segment.id) ?? 0),
    }),
  ];
}

export const rules: Rules<LinkerState> = {
  service: "linker",
  stateVersion: 1,
  initial,
  evolve,
  concerns: concernsPartition,
  blobsInUse: (state) => blobsOfSpaces(state.spaces.values()),
  on: {
    SystemConfigured: onSystemConfigured,
    ProcessCreated: onProcessCreated,
    ResumeRequested: inSpace(onResumeRequested),
    ProcessUnloaded: inSpace(() => [draft("AddressSpaceDestroyed")]),

    LinkageFault: inSpace(onLinkageFault),
    SegmentFound: ifSearching((space, request, body, blobs) => onSegmentFound(space, request, body.version, blobs)),
    SearchFailed: ifSearching((space, request, body, blobs) => fail(space, request, body.problem, blobs)),
    SegmentMadeKnown: inSpace(onSegmentMadeKnown),
    SegmentFault: inSpace(onSegmentFault),

    SupervisorCalled: inSpace((space, call, blobs, state) => onSupervisorCall(space, call, state.partition, blobs)),
    SegmentCreated: ifCreating((space, entry, body) => onSegmentCreated(space, entry, body.version)),
    CreateRefused: ifCreating((_space, entry, body) => [draft("CallAnswered", { entry, problem: body.problem })]),
  },
};
