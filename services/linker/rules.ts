// The linker's rules. It owns each process's descriptors and links, and answers linkage and segment faults.
import { type Blobs, blobsOfSettings } from "../../libs/events/blobs.js";
import { concernsPartition, onSystemConfigured } from "../../libs/events/configuration.js";
import { type Body, type Draft, draft, type Event, type EventType } from "../../libs/events/event.js";
import { type Context, type Handler, inputs, type Rules } from "../../libs/events/rules.js";
import { nameOf } from "../../libs/image/segments.js";
import { blobsOfSpaces, segmentAt } from "../../libs/image/space.js";
import { handleCall } from "../../libs/image/supervisor/handlers.js";
import { eagerly, linkAtStart, nextEagerStep } from "./eager.js";
import { initialImage } from "./initial-image.js";
import { onLinkageFault, onSearchFailed, onSegmentFound } from "./linking.js";
import { load, save, upgrade } from "./saved.js";
import { evolve, initial, type LinkerState, type LinkRequest, type Space } from "./state.js";
import { HANDLERS, onCreateRefused, onResumeRequested, onSegmentCreated } from "./supervisor-calls.js";
import { recallCreation, recallSearch } from "./what-if.js";

/** An answer can outlive its process, which may have been killed meanwhile. */
function inSpace<Type extends EventType>(
  decide: (space: Space, body: Body<Type>, blobs: Blobs, state: LinkerState) => Draft[],
): Handler<LinkerState, Type> {
  return (state, event, { blobs }) => {
    const space = state.spaces.get(event.process);
    if (!space) return [];
    const drafts = decide(space, event.body as Body<Type>, blobs, state);
    return space.settings.eager ? eagerly(space, drafts) : drafts;
  };
}

/** The directory service's answer, unless the process is a what-if that recalls another. */
function ifSearching<Type extends "SegmentFound" | "SearchFailed">(
  decide: (space: Space, request: LinkRequest, body: Body<Type>, blobs: Blobs) => Draft[],
): Handler<LinkerState, Type> {
  return inSpace<Type>((space, body, blobs) =>
    typeof space.pending === "object"
      ? (recallSearch(space, space.pending, body, blobs) ?? decide(space, space.pending, body, blobs))
      : [],
  );
}

function ifCreating<Type extends "SegmentCreated" | "CreateRefused">(
  decide: (space: Space, entry: string, body: Body<Type>) => Draft[],
): Handler<LinkerState, Type> {
  return inSpace<Type>((space, body, blobs) =>
    typeof space.pending === "string" ? (recallCreation(space, body, blobs) ?? decide(space, space.pending, body)) : [],
  );
}

function onAnswerRecalled(space: Space, { question, version, problem }: Body<"AnswerRecalled">, blobs: Blobs): Draft[] {
  const request = space.pending as LinkRequest;
  if (question.kind === "search") {
    if (version) return onSegmentFound(space, request, { version }, blobs);
    return problem ? onSearchFailed(space, request, { problem }, blobs) : [];
  }
  if (version) return onSegmentCreated(space, question.kind, { version });
  return problem ? onCreateRefused(space, question.kind, { problem }) : [];
}

function* blobsInUse({ spaces }: LinkerState): Iterable<string> {
  yield* blobsOfSpaces(spaces.values());
  for (const { settings } of spaces.values()) if (settings.whatIf) yield* blobsOfSettings(settings);
}

function onProcessCreated(
  state: LinkerState,
  { process, body }: Event<"ProcessCreated">,
  { time, blobs }: Context,
): Draft[] {
  const newProcess = { process, pageWords: state.configuration.pageWords, started: time };
  const image = initialImage(body, newProcess, blobs);
  return [draft("AddressSpaceCreated", { image }), ...(image.settings.eager ? [linkAtStart(body, image)] : [])];
}

function ifLinkingEagerly(state: LinkerState, { process }: Event, { blobs }: Context): Draft[] {
  const space = state.spaces.get(process);
  return space?.eager ? nextEagerStep(space, space.eager, blobs) : [];
}

function onSupervisorCalled(space: Space, call: Body<"SupervisorCalled">, blobs: Blobs, state: LinkerState): Draft[] {
  return handleCall(HANDLERS, { space, processor: state.partition, blobs }, call);
}

/** The first reference to a known segment connects its descriptor to a page table. */
function onSegmentFault(space: Space, fault: Body<"SegmentFault">, _blobs: Blobs, state: LinkerState): Draft[] {
  const segment = segmentAt(space, fault.segment.index);
  return [
    draft("SegmentConnected", {
      segment: nameOf(segment),
      segmentClass: segment.segmentClass,
      pages: Math.ceil(segment.length / state.configuration.pageWords),
      sharers: segment.segmentClass === "impure" ? 0 : (state.sharing.get(segment.id) ?? 0),
    }),
  ];
}

export const rules: Rules<LinkerState> = {
  service: "linker",
  stateVersion: 2,
  save,
  load,
  upgrade,
  initial,
  evolve,
  concerns: concernsPartition,
  blobsInUse,
  ...inputs<LinkerState>({
    from: {
      cpu: {
        LinkageFault: inSpace(onLinkageFault), // → LinkSnapped, or SearchRequested
        SegmentFault: inSpace(onSegmentFault), // → SegmentConnected
        SupervisorCalled: inSpace(onSupervisorCalled), // → CallAnswered, SearchRequested or CreateRequested
        ProcessUnloaded: inSpace(() => [draft("AddressSpaceDestroyed")]),
      },
      directory: {
        SegmentFound: ifSearching(onSegmentFound), // → SegmentMadeKnown, LinkSnapped
        SearchFailed: ifSearching(onSearchFailed), // → LinkFailed
        SegmentCreated: ifCreating(onSegmentCreated), // → SegmentMadeKnown, CallAnswered
        CreateRefused: ifCreating(onCreateRefused), // → CallAnswered
      },
      process: {
        SystemConfigured: onSystemConfigured, // → Configured
        ProcessCreated: onProcessCreated, // → AddressSpaceCreated
        ResumeRequested: inSpace(onResumeRequested), // → LinksUnsnapped, LinkRedirected, ResumePrepared
      },
    },
    followUps: {
      AnswerRecalled: inSpace(onAnswerRecalled), // → what the directory service's answers lead to
      // Each of the rest → the next link's events, or EagerLinkingEnded and the answer that the process waits for
      EagerLinkingBegan: ifLinkingEagerly,
      LinkSnapped: ifLinkingEagerly,
      LinkLeftUnsnapped: ifLinkingEagerly,
    },
  }),
};
