// The CPU's state as a checkpoint holds it: with nothing twice, and without what follows from the rest.
import type { PageName, Segment } from "../../libs/events/messages.js";
import type { Image } from "../../libs/image/image.js";
import { enterPage, type PageTables } from "../../libs/image/memory/page-tables.js";
import { DescriptorTable, type Saved, upgradeSpace, type Version1 } from "../../libs/image/saved-spaces.js";
import { ownerOf } from "../../libs/image/segments.js";
import { type Core, emptyCore, mapFrame, noOwnFrames, noteOwnFrame } from "./core.js";
import { joinQueue } from "./ready-queue.js";
import type { CpuState, Process } from "./state.js";

interface SavedState extends Omit<CpuState, "processes" | "core"> {
  processes: (Omit<Process, "image"> & { image: Saved<Image> })[];
  descriptors: Segment[];
  core: Omit<Core, "tables">;
}

export function save(state: CpuState): SavedState {
  const table = new DescriptorTable();
  const processes = [...state.processes.values()].map((process) => ({ ...process, image: table.save(process.image) }));
  const { tables: _, ...core } = state.core;
  return { ...state, processes, descriptors: table.descriptors, core };
}

export function load(saved: unknown): CpuState {
  const { partition, configuration, processes, ready, descriptors, core } = saved as SavedState;
  const table = new DescriptorTable(descriptors);
  const loaded = new Map<number, Process>();
  for (const each of processes) loaded.set(each.image.process, Object.assign(each, { image: table.load(each.image) }));
  const { pages, bits, usedFrames } = core;
  const tables: PageTables = new Map();
  for (const [frame, page] of pages.entries()) if (page) enterPage(tables, page, frame);
  return { partition, configuration, processes: loaded, ready, core: { pages, bits, tables, usedFrames } };
}

interface StateVersion1 extends Omit<CpuState, "processes" | "ready" | "core"> {
  processes: Map<number, Omit<Process, "image" | "ownFrames"> & { image: Version1<Image> }>;
  ready: Set<number>;
  core: Omit<Core, "pages"> & { pages: Map<number, PageName> };
}

export function upgrade(state: unknown): CpuState {
  const old = state as StateVersion1;
  const processes = new Map<number, Process>();
  for (const [id, process] of old.processes) {
    processes.set(id, {
      ...process,
      image: upgradeSpace(process.image),
      ownFrames: noOwnFrames(),
      ahead: 0,
      behind: 0,
    });
  }
  const core = emptyCore();
  for (const [frame, page] of old.core.pages) {
    mapFrame(core, frame, page);
    const owner = processes.get(ownerOf(page.contents));
    if (owner) noteOwnFrame(owner, page, frame);
  }
  const { bits, usedFrames } = old.core;
  while (core.pages.length < bits.length) core.pages.push(undefined);
  const upgraded = { ...old, processes, ready: { first: 0, last: 0 }, core: { ...core, bits, usedFrames } };
  for (const id of old.ready) joinQueue(upgraded, id);
  return upgraded;
}
