// The pager's rules. It owns every core's frames and the words of shared segments, and answers page faults.
import { type Draft, draft, type Event } from "../../libs/events/event.js";
import type { SharedFile } from "../../libs/events/messages.js";
import { inputs, type Rules } from "../../libs/events/rules.js";
import { partitionOf } from "../../libs/events/writers.js";
import { copyPrefixOf } from "../../libs/image/settings.js";
import { type EntryHandlers, handleCall } from "../../libs/image/supervisor/handlers.js";
import { answered } from "../../libs/image/supervisor/problems.js";
import { framesOf, loadPage, loadWithPagesAhead } from "./core.js";
import { advance, opened, recall } from "./sharing.js";
import { evolve, fileOf, initial, type PagerState, upgrade } from "./state.js";

/** A page of the process's own, or one that never changes, needs only a frame. A shared one joins a queue. */
function onPageFault(state: PagerState, { process, body }: Event<"PageFault">): Draft[] {
  const { segment, page, write, usedFrames, shared, contents } = body;
  if (shared)
    return [...opened(state, shared), draft("PageQueued", { want: { process, segment, page, write, usedFrames } })];
  const core = partitionOf(process, state.configuration.cpus);
  const load = { core, page: { contents, name: segment.name, page }, usedFrames, grantFollows: false };
  return (
    loadWithPagesAhead(state.cores[core], state.configuration, load, body.ahead) ??
    loadPage(state.cores[core], state.configuration, load, process)
  );
}

function onPageWanted(
  state: PagerState,
  { process, body: { segment, page, write, shared } }: Event<"PageWanted">,
): Draft[] {
  return [...opened(state, shared), draft("PageQueued", { want: { process, segment, page, write, usedFrames: [] } })];
}

/** A shared page that leaves a core is recalled from that core's processes, and so written back. */
function onPageEvicted(state: PagerState, { body: { core, page } }: Event<"PageEvicted">): Draft[] {
  const file = state.files.get(page.contents);
  const holders = [...(file?.pages.get(page.page)?.holders.keys() ?? [])];
  return file
    ? recall(
        file,
        page.page,
        holders.filter((holder) => partitionOf(holder, state.configuration.cpus) === core),
      )
    : [];
}

function onPageReturned(_state: PagerState, { body }: Event<"PageReturned">): Draft[] {
  const page = { contents: body.segment.id, name: body.segment.name, page: body.page };
  return [
    ...(body.write ? [draft("PageWrittenBack", { page, words: body.words })] : []),
    draft("PageReleased", { page }),
  ];
}

/** The CPU answers for a segment that is not shared. */
const HANDLERS: EntryHandlers<"pager", PagerState> = {
  length: (state, { place: { shared } }) => (shared ? [answered("length", [[currentLength(state, shared)]])] : []),
  set_length: (state, { place: { shared }, words }) =>
    shared ? [...opened(state, shared), draft("ResizeQueued", { id: shared.id, length: words })] : [],
};

function onSegmentGrown(state: PagerState, { body: { segment, length } }: Event<"SegmentGrown">): Draft[] {
  return length > fileOf(state, segment.id).length ? [draft("FileResized", { id: segment.id, length })] : [];
}

function onStackShared(
  _state: PagerState,
  { process, body: { segment, length, pages } }: Event<"StackShared">,
): Draft[] {
  const file = { id: segment.id, name: segment.name, blob: "", length, temporaryFor: process, copyOf: "" };
  return [draft("FileOpened", { file, heldPages: pages })];
}

function currentLength({ files }: PagerState, file: SharedFile): number {
  return (files.get(file.id) ?? files.get(file.copyOf) ?? file).length;
}

/** A what-if starts with its copies of writable data as they were at its origin. */
function onProcessCreated(_state: PagerState, { process, body }: Event<"ProcessCreated">): Draft[] {
  return (body.origin?.copies ?? []).map((copy) =>
    draft("FileOpened", { file: { ...copy, id: copyPrefixOf(process) + copy.id, temporaryFor: process } }),
  );
}

function onProcessUnloaded(state: PagerState, { process, body }: Event<"ProcessUnloaded">): Draft[] {
  const core = partitionOf(process, state.configuration.cpus);
  const released = body.awaited ? [draft("PageReleased", { page: body.awaited, stopsWaiting: true })] : [];
  return [...freed(core, framesOf(state.cores[core], body.contents), process), ...released];
}

function onProcessEnded(state: PagerState, { body }: Event<"ProcessEnded">): Draft[] {
  return discard(
    state,
    body.retired.flatMap((process) => state.temporaries.get(process) ?? []),
  );
}

function onTemporaryReleased(state: PagerState, { body: { id, last } }: Event<"TemporaryReleased">): Draft[] {
  return last && state.files.has(id) ? discard(state, [id]) : [];
}

function discard(state: PagerState, candidates: string[]): Draft[] {
  const ids = candidates.filter((id) => {
    const { pages, resizes } = fileOf(state, id);
    return resizes.length === 0 && [...pages.values()].every((page) => page.holders.size + page.queue.length === 0);
  });
  return [
    ...state.cores.flatMap((core, at) => freed(at, framesOf(core, ids), 0)),
    ...ids.map((id) => draft("FileDiscarded", { id })),
  ];
}

function onSystemConfigured(state: PagerState, { body }: Event<"SystemConfigured">): Draft[] {
  return [...state.cores.flatMap((core, at) => freed(at, [...core.pages.keys()], 0)), draft("Configured", body)];
}

function freed(core: number, frames: number[], process: number): Draft[] {
  return frames.length > 0 ? [draft("FramesFreed", { core, frames }, process)] : [];
}

export const rules: Rules<PagerState> = {
  service: "pager",
  stateVersion: 2,
  upgrade,
  initial,
  evolve,
  blobsInUse: (state) => [...state.files.values()].map((file) => file.blob).filter(Boolean),
  ...inputs<PagerState>({
    from: {
      cpu: {
        PageFault: onPageFault, // → PageLoaded, after PageEvicted if core is full; or PageQueued
        PageWanted: onPageWanted, // → PageQueued
        PageReturned: onPageReturned, // → PageWrittenBack, PageReleased
        SegmentGrown: onSegmentGrown, // → FileResized
        StackShared: onStackShared, // → FileOpened
        SupervisorCalled: (state, { body }) => handleCall(HANDLERS, state, body), // → CallAnswered, or ResizeQueued
        ProcessUnloaded: onProcessUnloaded, // → FramesFreed
      },
      directory: { TemporaryReleased: onTemporaryReleased }, // → FileDiscarded
      process: {
        SystemConfigured: onSystemConfigured, // → FramesFreed, Configured
        ProcessCreated: onProcessCreated, // → FileOpened, for a what-if
        ProcessEnded: onProcessEnded, // → FileDiscarded
      },
    },
    followUps: {
      PageEvicted: onPageEvicted, // → PageRecalled
      // Each of the rest moves a file's queues on: → PageRecalled, PageGranted or FileResized
      PageQueued: (state, { body }, { blobs }) => advance(state, body.want.segment.id, blobs),
      PageGranted: (state, { body }, { blobs }) => advance(state, body.segment.id, blobs),
      PageReleased: (state, { body }, { blobs }) => advance(state, body.page.contents, blobs),
      ResizeQueued: (state, { body }, { blobs }) => advance(state, body.id, blobs),
      FileResized: (state, { body }, { blobs }) => advance(state, body.id, blobs),
    },
  }),
};
