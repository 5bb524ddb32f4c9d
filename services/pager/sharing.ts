// Who may read and write each shared page. A want joins the page's queue; the first in the queue has the
// holders in its way recalled, and is granted the page, with its words, when they have all given it back.
import type { Blobs } from "../../libs/events/blobs.js";
import { type Draft, draft } from "../../libs/events/event.js";
import type { PageName, SharedFile, Want } from "../../libs/events/messages.js";
import { partitionOf } from "../../libs/events/writers.js";
import { frameOfPage } from "../../libs/image/memory/page-tables.js";
import { answered } from "../../libs/image/supervisor/problems.js";
import { loadPage } from "./core.js";
import { type File, readWords } from "./files.js";
import { fileOf, type PagerState } from "./state.js";

export function opened(state: PagerState, file: SharedFile): Draft[] {
  return state.files.has(file.id) ? [] : [draft("FileOpened", { file })];
}

/**
 * The next steps for a file, after anything about it has changed. They end at the first grant, which may take a
 * frame; the grant comes back as an input, and the steps go on from the state that it made.
 */
export function advance(state: PagerState, id: string, blobs: Blobs): Draft[] {
  const file = fileOf(state, id);
  if (file.resizes.length > 0) return advanceResize(file);
  const recalls: Draft[] = [];
  for (const number of file.waitedFor) {
    const page = file.pages.get(number);
    const want = page?.queue[0];
    if (!page || !want) continue;
    // A reader that wants to write may keep its page, unless a recall is already on its way to it.
    const inTheWay = [...page.holders]
      .filter(([holder, writes]) => (holder === want.process ? page.recalled.has(holder) : writes || want.write))
      .map(([holder]) => holder);
    if (inTheWay.length === 0) return [...recalls, ...grant(state, file, want, page.lastWriter, blobs)];
    recalls.push(...recall(file, number, inTheWay));
  }
  return recalls;
}

/** Cutting a segment short needs all its pages back, so that no one keeps the words cut off or the old length. */
function advanceResize(file: File): Draft[] {
  const { process, length } = file.resizes[0];
  const held = length < file.length ? [...file.pages].filter(([, page]) => page.holders.size > 0) : [];
  if (held.length > 0) return held.flatMap(([number, page]) => recall(file, number, [...page.holders.keys()]));
  return [draft("FileResized", { id: file.id, length, queued: true }, process), answered("set_length", [], process)];
}

export function recall(file: File, number: number, holders: number[]): Draft[] {
  const unasked = holders.filter((holder) => !file.pages.get(number)?.recalled.has(holder));
  return unasked.map((holder) => draft("PageRecalled", { page: pageName(file, number) }, holder));
}

/** The frame comes with the right, so that the process can use both before it loses either. */
function grant(state: PagerState, file: File, want: Want, lastWriter: number, blobs: Blobs): Draft[] {
  const { process, segment, page, write, usedFrames } = want;
  const { configuration } = state;
  const core = partitionOf(process, configuration.cpus);
  const needsFrame = frameOfPage(state.cores[core].tables, file.id, page) === undefined || usedFrames.length > 0;
  const load = { core, page: pageName(file, page), usedFrames, grantFollows: true };
  const words = readWords(file, blobs, page * configuration.pageWords, (page + 1) * configuration.pageWords);
  return [
    ...(needsFrame ? loadPage(state.cores[core], configuration, load, process) : []),
    draft("PageGranted", { segment, page, write, words, length: file.length, lastWriter }, process),
  ];
}

function pageName(file: File, page: number): PageName {
  return { contents: file.id, name: file.name, page };
}
