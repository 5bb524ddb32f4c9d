// The CPU's state as a checkpoint holds it: with nothing twice, and without what follows from the rest.
import type { PageName } from "../../libs/events/messages.js";
import type { Image } from "../../libs/image/image.js";
import { pageTablesOf } from "../../libs/image/memory/page-tables.js";
import {
  type Saved,
  type SavedParts,
  SpaceLoader,
  SpaceSaver,
  upgradeSpace,
  type Version1,
} from "../../libs/image/saved/spaces.js";
import { type ImageWords, packWords, wordsUnpacker } from "../../libs/image/saved/words.js";
import { ownerOf } from "../../libs/image/segments.js";
import { type Core, noOwnFrames, noteOwnFrame } from "./core.js";
import { joinQueue } from "./ready-queue.js";
import type { CpuState, Process } from "./state.js";

interface SavedState extends Omit<CpuState, "processes" | "core"> {
  processes: (Omit<Process, "image"> & { image: Omit<Saved<Image>, keyof ImageWords> })[];
  parts: SavedParts;
  words: Uint8Array;
  core: SavedCore;
}

/** By frame. A free frame has the contents "". */
interface SavedCore {
  contents: string[];
  names: string[];
  pages: Int32Array;
  bits: Uint8Array;
  usedFrames: number[];
}

export function save(state: CpuState): SavedState {
  const saver = new SpaceSaver();
  const live = [...state.processes.values()];
  const processes = live.map((process) => {
    const image = Object.assign(saver.save(process.image), { registers: undefined, blocks: undefined });
    return { ...process, image };
  });
  const words = packWords(live.map(({ image }) => image));
  return { ...state, processes, parts: saver.parts, words, core: saveCore(state.core) };
}

export function load(saved: unknown): CpuState {
  const { partition, configuration, processes, ready, parts, words, core } = saved as SavedState;
  const loader = new SpaceLoader(parts);
  const nextWords = wordsUnpacker(words);
  const loaded = new Map<number, Process>();
  for (const process of processes) {
    const image = loader.load<Image>(Object.assign(process.image, nextWords()), process.image.process);
    loaded.set(image.process, Object.assign(process, { image }));
  }
  return { partition, configuration, processes: loaded, ready, core: loadCore(core) };
}

function saveCore({ pages, bits, usedFrames }: Core): SavedCore {
  return {
    contents: pages.map((page) => page?.contents ?? ""),
    names: pages.map((page) => page?.name ?? ""),
    pages: new Int32Array(pages.map((page) => page?.page ?? 0)),
    bits: new Uint8Array(bits),
    usedFrames,
  };
}

function loadCore(saved: SavedCore): Core {
  const pages = saved.contents.map((contents, frame) =>
    contents === "" ? undefined : { contents, name: saved.names[frame], page: saved.pages[frame] },
  );
  return coreWith(pages, [...saved.bits], saved.usedFrames);
}

function coreWith(pages: Core["pages"], bits: number[], usedFrames: number[]): Core {
  return { pages, bits, tables: pageTablesOf(pages.entries()), usedFrames };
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
      typingCalls: 0,
      ahead: 0,
      behind: 0,
    });
  }
  const { pages, bits, usedFrames } = old.core;
  for (const [frame, page] of pages) {
    const owner = processes.get(ownerOf(page.contents));
    if (owner) noteOwnFrame(owner, page, frame);
  }
  const byFrame = bits.map((_, frame) => pages.get(frame));
  const upgraded = { ...old, processes, ready: { first: 0, last: 0 }, core: coreWith(byFrame, bits, usedFrames) };
  for (const id of old.ready) joinQueue(upgraded, id);
  return upgraded;
}
