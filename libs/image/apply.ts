// How a process's own events change its image.
import type { Body } from "../events/event.js";
import { SEGMENT_WORDS } from "../limits.js";
import { copyRegisters } from "../machine/registers.js";
import { blockKey, clearWords, segmentOfKey, storeWords } from "./blocks.js";
import { type Image, pageKey } from "./image.js";
import { withAfresh } from "./settings.js";
import { snap } from "./snapped.js";
import { adjust, changeSegment, makeKnown, redirect, release, segmentAt, setLength, unsnapLinks } from "./space.js";

export type Change = NonNullable<Body<"ChangeApplied">["change"]>;

export function applySlice(image: Image, slice: Body<"SliceRun">): void {
  image.registers = copyRegisters(slice.registers);
  applyAllButRegisters(image, slice);
}

/**
 * As `applySlice`, for an image whose registers no one else holds. With thousands of processes, each new set of
 * registers would live just long enough to need a full garbage collection.
 */
export function applySliceInPlace(image: Image, slice: Body<"SliceRun">): void {
  const to = image.registers;
  const from = slice.registers;
  to.a = from.a;
  to.q = from.q;
  to.e = from.e;
  to.ic = from.ic;
  to.pbr = from.pbr;
  to.indicators = from.indicators;
  overwrite(to.x, from.x);
  overwrite(to.bases, from.bases);
  overwrite(to.journal, from.journal);
  applyAllButRegisters(image, slice);
}

function overwrite(to: number[], from: number[]): void {
  for (let at = 0; at < from.length; at++) to[at] = from[at];
  if (to.length > from.length) to.length = from.length;
}

function applyAllButRegisters(image: Image, slice: Body<"SliceRun">): void {
  image.instructions = slice.instructions;
  for (const run of slice.words) storeWords(image.blocks, run);
  for (const { segment, length } of slice.lengths) setLength(image, segment, length);
}

/** What the image would be after a slice. The two share whatever the slice left alone, so it is only to be read. */
export function imageAfter(image: Image, slice: Body<"SliceRun">): Image {
  const after = { ...image, blocks: new Map(image.blocks), segments: [...image.segments] };
  for (const { segment, offset } of slice.words) {
    const key = blockKey(segment, offset);
    const block = image.blocks.get(key);
    if (block && block === after.blocks.get(key)) after.blocks.set(key, block.slice());
  }
  applySlice(after, slice);
  return after;
}

export function applyChange(image: Image, change: Change): void {
  switch (change.$case) {
    case "snapped":
      snap(image.links, change.value);
      break;
    case "madeKnown":
      makeKnown(image, change.value);
      break;
    case "connected":
      changeSegment(image, change.value, { connected: true });
      break;
    case "released":
      forgetWords(image, change.value.segment.index);
      release(image, change.value);
      break;
    case "unsnapped":
      unsnapLinks(image, change.value);
      image.settings = withAfresh(image.settings, change.value.afresh);
      break;
    case "adjusted":
      adjust(image, change.value);
      break;
    case "redirected":
      redirect(image, change.value);
      break;
    case "granted":
      takePage(image, change.value);
      break;
    case "returned":
      image.holdings.delete(pageKey(change.value.segment, change.value.page));
      break;
    case "stackShared":
      changeSegment(image, change.value.segment.index, { shared: true });
      for (const page of change.value.pages) image.holdings.set(pageKey(change.value.segment.index, page), true);
      break;
    case "resized":
      resize(image, change.value.segment, change.value.length);
      break;
    case "replied":
      image.reply = change.value;
      break;
    case "rewound":
      image.registers.ic = change.value;
      break;
  }
}

function takePage(image: Image, { segment, page, write, words, length }: Body<"PageGranted">): void {
  clearWords(image.blocks, segment.index, page * image.pageWords, (page + 1) * image.pageWords);
  for (const run of words) storeWords(image.blocks, run, segment.index);
  image.holdings.set(pageKey(segment.index, page), write);
  setLength(image, segment.index, length);
}

function resize(image: Image, index: number, length: number): void {
  if (length < segmentAt(image, index).length) {
    clearWords(image.blocks, index, length, SEGMENT_WORDS);
    image.cuts.set(index, Math.min(length, image.cuts.get(index) ?? length));
  }
  setLength(image, index, length);
}

function forgetWords(image: Image, index: number): void {
  for (const key of image.blocks.keys()) if (segmentOfKey(key) === index) image.blocks.delete(key);
  image.cuts.delete(index);
}
