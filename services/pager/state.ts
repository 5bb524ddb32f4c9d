// What the pager knows, and how its own events change that.
import { DEFAULT_CONFIGURATION } from "../../libs/events/configuration.js";
import type { Event } from "../../libs/events/event.js";
import type { Configuration } from "../../libs/events/messages.js";
import { pageTablesOf } from "../../libs/image/memory/page-tables.js";
import { applyLoad, type Core, emptyCore, freeFrames } from "./core.js";
import { type File, openFile, resizeFile, type SharedPage, sharedPage, writeWords } from "./files.js";

export interface PagerState {
  configuration: Configuration;
  /** By partition. */
  cores: Core[];
  /** By segment id. */
  files: Map<string, File>;
  /** The ids of the stacks, and of a what-if's copies, that go when a process and her daughters have ended. */
  temporaries: Map<number, string[]>;
}

export function initial(): PagerState {
  return {
    configuration: { ...DEFAULT_CONFIGURATION },
    cores: [emptyCore()],
    files: new Map(),
    temporaries: new Map(),
  };
}

/** In version 1 a temporary segment went with its creator too, and every page table was a Map. */
export function upgrade(old: unknown): PagerState {
  const state = old as PagerState;
  for (const core of state.cores) core.tables = pageTablesOf(core.pages);
  const kept = [...state.temporaries].map(
    ([process, ids]) => [process, ids.filter((id) => !isInDirectory(id))] as const,
  );
  return { ...state, temporaries: new Map(kept.filter(([, ids]) => ids.length > 0)) };
}

/** Any process can come to know such a segment, so the directory service says when a temporary one may go. */
function isInDirectory(id: string): boolean {
  return id.startsWith("v");
}

export function fileOf(state: PagerState, id: string): File {
  const file = state.files.get(id);
  if (!file) throw new Error(`${id} is not open`);
  return file;
}

export function evolve(state: PagerState, event: Event): PagerState {
  switch (event.type) {
    case "Configured":
      state.configuration = event.body.configuration;
      state.cores = Array.from({ length: state.configuration.cpus }, emptyCore);
      break;
    case "PageLoaded":
      applyLoad(state.cores[event.body.core], state.configuration.corePages, event.body);
      break;
    case "FramesFreed":
      freeFrames(state.cores[event.body.core], event.body.frames);
      break;
    case "FileOpened":
      open(state, event);
      break;
    case "FileDiscarded":
      discard(state, fileOf(state, event.body.id));
      break;
    case "ResizeQueued":
      fileOf(state, event.body.id).resizes.push({ process: event.process, length: event.body.length });
      break;
    case "FileResized":
      resizeFile(fileOf(state, event.body.id), event.body.length);
      if (event.body.queued) fileOf(state, event.body.id).resizes.shift();
      break;
    default:
      evolveSharing(state, event);
  }
  return state;
}

function evolveSharing(state: PagerState, event: Event): void {
  const pageOf = (id: string, number: number): SharedPage => sharedPage(fileOf(state, id), number);
  switch (event.type) {
    case "PageQueued":
      pageOf(event.body.want.segment.id, event.body.want.page).queue.push(event.body.want);
      fileOf(state, event.body.want.segment.id).waitedFor.add(event.body.want.page);
      break;
    case "PageRecalled":
      pageOf(event.body.page.contents, event.body.page.page).recalled.add(event.process);
      break;
    case "PageGranted": {
      const page = pageOf(event.body.segment.id, event.body.page);
      dequeue(fileOf(state, event.body.segment.id), event.body.page, event.process);
      page.holders.set(event.process, event.body.write);
      break;
    }
    case "PageWrittenBack": {
      const { contents, page } = event.body.page;
      const { pageWords } = state.configuration;
      writeWords(fileOf(state, contents), page * pageWords, (page + 1) * pageWords, event.body.words);
      pageOf(contents, page).lastWriter = event.process;
      break;
    }
    case "PageReleased": {
      const page = pageOf(event.body.page.contents, event.body.page.page);
      page.holders.delete(event.process);
      page.recalled.delete(event.process);
      if (event.body.stopsWaiting)
        dequeue(fileOf(state, event.body.page.contents), event.body.page.page, event.process);
      break;
    }
  }
}

function dequeue(file: File, number: number, process: number): void {
  const { queue } = sharedPage(file, number);
  const position = queue.findIndex((want) => want.process === process);
  if (position >= 0) queue.splice(position, 1);
  if (queue.length === 0) file.waitedFor.delete(number);
}

function open(state: PagerState, { process, body }: Event<"FileOpened">): void {
  const file = openFile(body.file, state.files.get(body.file.copyOf));
  for (const page of body.heldPages) sharedPage(file, page).holders.set(process, true);
  state.files.set(file.id, file);
  if (file.temporaryFor === 0 || isInDirectory(file.id)) return;
  const ids = state.temporaries.get(file.temporaryFor) ?? [];
  ids.push(file.id);
  state.temporaries.set(file.temporaryFor, ids);
}

function discard(state: PagerState, file: File): void {
  state.files.delete(file.id);
  if (isInDirectory(file.id)) return;
  const ids = state.temporaries.get(file.temporaryFor) ?? [];
  ids.splice(ids.indexOf(file.id), 1);
  if (ids.length === 0) state.temporaries.delete(file.temporaryFor);
}
