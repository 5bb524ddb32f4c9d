// What a CPU knows, and how its own events change that.
import { DEFAULT_CONFIGURATION } from "../../libs/events/configuration.js";
import type { Body, Event } from "../../libs/events/event.js";
import type { Configuration, Counts, PageName, SnappedLink } from "../../libs/events/messages.js";
import { applyChange, applySliceInPlace, type Change } from "../../libs/image/apply.js";
import { type Image, imageFrom } from "../../libs/image/image.js";
import { frameOfPage } from "../../libs/image/memory/page-tables.js";
import { contentsOf, ownerOf } from "../../libs/image/segments.js";
import { segmentAt } from "../../libs/image/space.js";
import { entryNamed } from "../../libs/image/supervisor/entries.js";
import type { Address } from "../../libs/machine/contract.js";
import { TAG } from "../../libs/machine/tags.js";
import { tagOf } from "../../libs/machine/words.js";
import {
  type Core,
  emptyCore,
  forgetUse,
  mapFrame,
  NO_FRAME,
  noOwnFrames,
  noteOwnFrame,
  noteUse,
  type OwnFrames,
  unmapFrame,
} from "./core.js";
import { joinQueue, leaveQueue, type Queued, type Scheduler } from "./ready-queue.js";

export interface Process extends Queued {
  image: Image;
  ownFrames: OwnFrames;
  /**
   * `ready`: in the queue. `woken`: its fault has just been answered, and it runs before any other input is taken,
   * so that it gets the reference it asked for before it can lose the page again.
   */
  status: "ready" | "woken" | "waiting" | "halted";
  haltDeferred: boolean;
  faults: Omit<Counts, "instructions">;
  typingCalls: number;
  /** The supervisor call that awaits its answer. */
  call: { outputs: Address[]; errorReturn: Address | undefined } | undefined;
  /** The shared page that it awaits. */
  awaited: PageName | undefined;
  /** The segment whose descriptor its interrupted reference had fetched, or -1. */
  fetchedDescriptor: number;
  /** Its instruction count when it last had to take a page from another process, or -1. */
  contendedAt: number;
  /** The event that put it in the queue, which is the cause of its next slice. */
  readiedBy: number;
  /** If links are checked: those snapped to something other than an ITS pair, and not yet warned of. */
  checkedLinks: Set<number> | undefined;
  /** Its copies of impure procedures that it has released, which may still have frames. */
  releasedContents: Set<string> | undefined;
}

export interface CpuState extends Scheduler {
  partition: number;
  configuration: Configuration;
  processes: Map<number, Process>;
  core: Core;
}

export function initial(partition: number): CpuState {
  const configuration = { ...DEFAULT_CONFIGURATION };
  return { partition, configuration, processes: new Map(), ready: { first: 0, last: 0 }, core: emptyCore() };
}

export function countsOf(process: Process, image: Image = process.image): Counts {
  return { instructions: image.instructions, ...process.faults };
}

export function evolve(state: CpuState, event: Event): CpuState {
  if (event.type === "Configured") state.configuration = event.body.configuration;
  else if (event.type === "ProcessLoaded") load(state, event);
  else if (event.type === "PageMapped") mapPage(state, event.body);
  else if (event.type === "FramesUnmapped") for (const frame of event.body.frames) vacate(state, frame);

  const process = state.processes.get(event.process);
  if (process) evolveProcess(state, process, event);
  return state;
}

function evolveProcess(state: CpuState, process: Process, event: Event): void {
  switch (event.type) {
    case "SliceRun":
      applySliceInPlace(process.image, event.body);
      noteUse(state.core, event.body);
      process.fetchedDescriptor = -1;
      setStatus(state, process, event.body.end === "quantum" ? "ready" : "waiting");
      break;
    case "ChangeApplied":
      if (event.body.change) evolveChange(state, process, event.body.change, event);
      break;
    case "LinkageFault":
      process.faults.linkageFaults++;
      break;
    case "SegmentFault":
      process.faults.segmentFaults++;
      break;
    case "PageFault":
      process.faults.pageFaults++;
      forgetUse(state.core);
      awaitPage(process, event.body);
      break;
    case "PageWanted":
      process.faults.pageTransfers++;
      awaitPage(process, event.body);
      break;
    case "PageMapped":
      noteOwnFrame(process, event.body.page, event.body.frame);
      if (event.body.wakes) wake(process);
      break;
    case "SupervisorCalled":
      if (event.body.typed) process.typingCalls++;
      if (event.body.refused || entryNamed(event.body.entry).posted) makeReady(state, process, event.id);
      else process.call = { outputs: event.body.outputs, errorReturn: event.body.errorReturn };
      break;
    case "LinkMisused":
      process.checkedLinks?.delete(event.body.link);
      break;
    case "HaltDeferred":
      process.haltDeferred = true;
      break;
    case "ProcessHalted":
      Object.assign(process, { haltDeferred: false, call: undefined });
      setStatus(state, process, "halted");
      break;
    case "ProcessReadied":
      setLimit(process.image, event.body.maxInstructions);
      makeReady(state, process, event.id);
      break;
    case "ProcessUnloaded":
      setStatus(state, process, "halted");
      state.processes.delete(event.process);
      break;
  }
}

function evolveChange(state: CpuState, process: Process, change: Change, { id, body }: Event<"ChangeApplied">): void {
  if (change.$case === "released") noteRelease(process, change.value.segment.index);
  applyChange(process.image, change);
  if (change.$case === "snapped") {
    noteLink(process, change.value);
    if (!body.eager) wake(process);
  } else if (change.$case === "connected") wake(process);
  else if (change.$case === "granted") {
    const { lastWriter } = change.value;
    if (lastWriter !== 0 && lastWriter !== process.image.process) process.contendedAt = process.image.instructions;
    process.awaited = undefined;
    wake(process);
  } else if (change.$case === "replied") {
    process.call = undefined;
    makeReady(state, process, id);
  }
}

function load(state: CpuState, { body: { image }, id }: Event<"ProcessLoaded">): void {
  const process: Process = {
    image: imageFrom(image),
    ownFrames: noOwnFrames(),
    status: "waiting",
    ahead: 0,
    behind: 0,
    haltDeferred: false,
    faults: { linkageFaults: 0, segmentFaults: 0, pageFaults: 0, pageTransfers: 0 },
    typingCalls: 0,
    call: undefined,
    awaited: undefined,
    fetchedDescriptor: -1,
    contendedAt: -1,
    readiedBy: id,
    checkedLinks: image.settings.checkLinks ? new Set() : undefined,
    releasedContents: undefined,
  };
  for (const link of image.links) noteLink(process, link);
  state.processes.set(image.process, process);
  // An eager process waits for the linker to snap its first links.
  if (!image.settings.eager) makeReady(state, process, id);
}

function mapPage(state: CpuState, { frame, page }: Body<"PageMapped">): void {
  if (frameOfPage(state.core.tables, page.contents, page.page) === frame) return;
  vacate(state, frame);
  mapFrame(state.core, frame, page);
}

function vacate({ core, processes }: CpuState, frame: number): void {
  const old = core.pages[frame];
  const owner = old && processes.get(ownerOf(old.contents));
  if (old && owner) noteOwnFrame(owner, old, NO_FRAME);
  unmapFrame(core, frame);
}

function setLimit(image: Image, maxInstructions: number | undefined): void {
  if (maxInstructions !== undefined) image.settings = { ...image.settings, maxInstructions };
}

function noteLink(process: Process, link: SnappedLink): void {
  if (process.checkedLinks && tagOf(link.words[0]) !== TAG.ITS) process.checkedLinks.add(link.offset);
}

function noteRelease(process: Process, index: number): void {
  const segment = segmentAt(process.image, index);
  if (segment.segmentClass !== "impure") return;
  process.releasedContents = (process.releasedContents ?? new Set<string>()).add(
    contentsOf(segment, process.image.process),
  );
}

function awaitPage(process: Process, { segment, page, shared }: Body<"PageFault" | "PageWanted">): void {
  process.fetchedDescriptor = segment.index;
  process.awaited = shared && { contents: segment.id, name: segment.name, page };
}

function wake(process: Process): void {
  if (process.status === "waiting") process.status = "woken";
}

function makeReady(state: CpuState, process: Process, cause: number): void {
  process.readiedBy = cause;
  setStatus(state, process, "ready");
}

function setStatus(state: CpuState, process: Process, status: Process["status"]): void {
  if (process.status === "ready") leaveQueue(state, process);
  if (status === "ready") joinQueue(state, process.image.process);
  process.status = status;
}
