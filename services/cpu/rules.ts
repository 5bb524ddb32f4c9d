// The CPU's rules. It runs processes, reports their faults (dispatch.ts), and applies the answers to their images.
import type { Blobs } from "../../libs/events/blobs.js";
import { concernsPartition, onSystemConfigured } from "../../libs/events/configuration.js";
import { type Body, type Draft, draft, type Event, type EventType } from "../../libs/events/event.js";
import { type Context, type Handler, inputs, type Rules } from "../../libs/events/rules.js";
import { writerOf } from "../../libs/events/writers.js";
import type { Change } from "../../libs/image/apply.js";
import { pageKey } from "../../libs/image/image.js";
import { ownerOf } from "../../libs/image/segments.js";
import { blobsOfSpaces } from "../../libs/image/space.js";
import { applied, returnPage, returnPages } from "./changes.js";
import { dirtyPageIn } from "./core.js";
import { halt, unload } from "./halting.js";
import { rejectionProblem } from "./problems.js";
import { load, save, upgrade } from "./saved.js";
import { type CpuState, evolve, initial, type Process } from "./state.js";
import { onCallAnswered } from "./supervisor-calls.js";
import { takeTurn } from "./turn.js";

/** An answer can outlive its process, which may have been killed meanwhile. */
function ifLoaded<Type extends EventType>(
  decide: (process: Process, event: Event<Type>, blobs: Blobs) => Draft[],
): Handler<CpuState, Type> {
  return (state, event, { blobs }) => {
    const process = state.processes.get(event.process);
    return process ? decide(process, event, blobs) : [];
  };
}

function applies<Type extends EventType>(changeOf: (body: Body<Type>) => Change): Handler<CpuState, Type> {
  return ifLoaded<Type>(({ image }, event) => [applied(image, changeOf(event.body as Body<Type>))]);
}

function runIfWoken(state: CpuState, event: Event, { blobs }: Context): Draft[] {
  const process = state.processes.get(event.process);
  return process?.status === "woken" ? takeTurn(state, process, blobs) : [];
}

function onLinkSnapped({ image }: Process, { body: { link, eager } }: Event<"LinkSnapped">): Draft[] {
  return [
    draft("ChangeApplied", { instructions: image.instructions, change: { $case: "snapped", value: link }, eager }),
  ];
}

function onLinkFailed(process: Process, { body }: Event<"LinkFailed">, blobs: Blobs): Draft[] {
  return halt(process, process.image, blobs, "error", body.problem, body.reference);
}

function onSegmentReleased({ image }: Process, { body }: Event<"SegmentReleased">): Draft[] {
  return [...returnPages(image, body.segment.index), applied(image, { $case: "released", value: body })];
}

function onPageLoaded(state: CpuState, { body }: Event<"PageLoaded">): Draft[] {
  const dirty = body.already ? undefined : dirtyPageIn(state.core, body.frame);
  const mapped = draft("PageMapped", { frame: body.frame, page: body.page, wakes: !body.grantFollows && !body.ahead });
  return dirty ? [draft("PageWrittenBack", { page: dirty }, ownerOf(dirty.contents)), mapped] : [mapped];
}

function onPageRecalled({ image }: Process, { body: { page } }: Event<"PageRecalled">): Draft[] {
  const segment = image.segments.findIndex((each) => each?.id === page.contents);
  const write = image.holdings.get(pageKey(segment, page.page));
  // It may have given the page back of its own accord.
  return write === undefined ? [] : returnPage(image, { segment, page: page.page, write });
}

function onFramesFreed(state: CpuState, { body }: Event<"FramesFreed">): Draft[] {
  return body.core === state.partition ? [draft("FramesUnmapped", { frames: body.frames })] : [];
}

function onProcessResumed(process: Process, { body }: Event<"ProcessResumed">): Draft[] {
  return process.status === "halted" ? [draft("ProcessReadied", body)] : [];
}

/** On any other occasion, the answer that the process waits for comes next. */
function onEagerLinkingEnded(process: Process, { body }: Event<"EagerLinkingEnded">): Draft[] {
  return body.occasion === "start" && process.status === "waiting" ? [draft("ProcessReadied")] : [];
}

function onStopRequested(process: Process, _event: Event, blobs: Blobs): Draft[] {
  if (process.status === "halted") return [];
  return process.status === "waiting" ? [draft("HaltDeferred")] : halt(process, process.image, blobs, "stop");
}

function onInputRejected(process: Process, { id, body }: Event<"InputRejected">, blobs: Blobs): Draft[] {
  if (process.status === "halted") return [];
  return halt(
    process,
    process.image,
    blobs,
    "error",
    rejectionProblem(writerOf(id).service, body.inputType, body.message),
  );
}

export const rules: Rules<CpuState> = {
  service: "cpu",
  stateVersion: 2,
  save,
  load,
  upgrade,
  initial,
  evolve,
  concerns: concernsPartition,
  blobsInUse: (state) => blobsOfSpaces([...state.processes.values()].map((process) => process.image)),

  busy: (state) => state.ready.first !== 0,
  idleProcess: (state) => state.ready.first,
  idle(state, { blobs }) {
    const process = state.processes.get(state.ready.first);
    const drafts = process ? takeTurn(state, process, blobs) : [];
    for (const each of drafts) each.cause = process?.readiedBy;
    return drafts;
  },

  ...inputs<CpuState>({
    from: {
      linker: {
        AddressSpaceCreated: (_state, { body }) => [draft("ProcessLoaded", body)],
        LinkFailed: ifLoaded(onLinkFailed), // → ProcessHalted
        EagerLinkingEnded: ifLoaded(onEagerLinkingEnded), // → ProcessReadied
        // Each of the rest → ChangeApplied
        SegmentMadeKnown: applies((body) => ({ $case: "madeKnown", value: body.segment })),
        LinkSnapped: ifLoaded(onLinkSnapped),
        SegmentConnected: applies((body) => ({ $case: "connected", value: body.segment.index })),
        LinksUnsnapped: applies((value) => ({ $case: "unsnapped", value })),
        LinkRedirected: applies((body) => ({ $case: "redirected", value: body.redirection })),
        StackAdjusted: applies((body) => ({ $case: "adjusted", value: body.adjustment })),
        SegmentReleased: ifLoaded(onSegmentReleased),
      },
      pager: {
        PageLoaded: onPageLoaded, // → PageMapped
        PageGranted: applies((value) => ({ $case: "granted", value })), // → ChangeApplied
        PageRecalled: ifLoaded(onPageRecalled), // → PageReturned
        FramesFreed: onFramesFreed, // → FramesUnmapped
      },
      process: {
        SystemConfigured: onSystemConfigured, // → Configured
        StopRequested: ifLoaded(onStopRequested), // → ProcessHalted, or HaltDeferred
        KillRequested: ifLoaded((process) => unload(process, process.image, undefined)), // → ProcessUnloaded
        ProcessResumed: ifLoaded(onProcessResumed), // → ProcessReadied
      },
      any: {
        CallAnswered: ifLoaded(onCallAnswered), // → ChangeApplied, or ProcessHalted
        InputRejected: ifLoaded(onInputRejected), // → ProcessHalted
      },
    },
    // A process whose fault has been answered runs at once: → SliceRun, and its next fault
    followUps: { ChangeApplied: runIfWoken, PageMapped: runIfWoken },
  }),
};
