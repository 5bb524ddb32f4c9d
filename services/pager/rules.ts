// The pager's rules: what it does about each event.
import { type Draft, draft, type Event } from "../../libs/events/event.js";
import type { SharedFile } from "../../libs/events/messages.js";
import type { Rules } from "../../libs/events/rules.js";
import { partitionOf } from "../../libs/events/writers.js";
import { copyPrefixOf } from "../../libs/image/settings.js";
import { answered } from "../../libs/image/supervisor/problems.js";
import { framesOf, loadPage } from "./frames.js";
import { advance, opened, recall } from "./sharing.js";
import { evolve, fileOf, initial, type PagerState } from "./state.js";

function onPageFault(state: PagerState, { process, body }: Event<"PageFault">): Draft[] {
  const { segment, page, write, usedFrames, shared, contents } = body;
  if (shared)
    return [...opened(state, shared), draft("PageQueued", { want: { process, segment, page, write, usedFrames } })];
  const core = partitionOf(process, state.configuration.cpus);
  const load = { core, page: { contents, name: segment.name, page }, usedFrames, grantFollows: false };
  return loadPage(state.cores[core], state.configuration, load, process);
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

function onSupervisorCalled(
  state: PagerState,
  { body: { entry, placeShared, numbers, refused } }: Event<"SupervisorCalled">,
): Draft[] {
  if (!placeShared || refused) return [];
  if (entry === "length") return [answered(entry, [[currentLength(state, placeShared)]])];
  if (entry !== "set_length") return [];
  return [...opened(state, placeShared), draft("ResizeQueued", { id: placeShared.id, length: numbers[0] })];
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
  const unused = (id: string): boolean => {
    const { pages, resizes } = fileOf(state, id);
    return resizes.length === 0 && [...pages.values()].every((page) => page.holders.size + page.queue.length === 0);
  };
  const ids = body.retired.flatMap((process) => state.temporaries.get(process) ?? []).filter(unused);
  if (ids.length === 0) return [];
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
  stateVersion: 1,
  initial,
  evolve,
  blobsInUse: (state) => [...state.files.values()].map((file) => file.blob).filter(Boolean),
  reads: ["cpu", "process"],
  on: {
    SystemConfigured: onSystemConfigured,
    PageFault: onPageFault,
    PageWanted: onPageWanted,
    PageReturned: onPageReturned,
    SupervisorCalled: onSupervisorCalled,
    ProcessCreated: onProcessCreated,
    ProcessUnloaded: onProcessUnloaded,
    ProcessEnded: onProcessEnded,
    SegmentGrown: (state, { body: { segment, length } }) =>
      length > fileOf(state, segment.id).length ? [draft("FileResized", { id: segment.id, length })] : [],
    StackShared: (_state, { process, body: { segment, length, pages } }) => [
      draft("FileOpened", {
        file: { id: segment.id, name: segment.name, blob: "", length, temporaryFor: process, copyOf: "" },
        heldPages: pages,
      }),
    ],

    PageEvicted: onPageEvicted,
    PageQueued: (state, { body }, { blobs }) => advance(state, body.want.segment.id, blobs),
    PageGranted: (state, { body }, { blobs }) => advance(state, body.segment.id, blobs),
    PageReleased: (state, { body }, { blobs }) => advance(state, body.page.contents, blobs),
    ResizeQueued: (state, { body }, { blobs }) => advance(state, body.id, blobs),
    FileResized: (state, { body }, { blobs }) => advance(state, body.id, blobs),
  },
};
