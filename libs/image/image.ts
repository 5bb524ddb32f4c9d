// A process image: all that a process is at one moment. The CPU keeps one for each process, and
// replay folds the same one from the process's own events.
import type { Blobs } from "../events/blobs.js";
import type { ImageMessage, Reply, Segment, Settings } from "../events/messages.js";
import { baseValue, SB } from "../machine/bases.js";
import { BLOCK_WORDS, type Registers } from "../machine/contract.js";
import { copyRegisters } from "../machine/registers.js";
import {
  BLOCKS_PER_SEGMENT,
  type Blocks,
  blockKey,
  blockNumber,
  copyBlocks,
  segmentOfKey,
  storeWords,
  wholeBlock,
  ZERO_BLOCK,
} from "./blocks.js";
import { descriptorOf } from "./descriptors.js";
import { layOutHiddenBlock } from "./memory/hidden.js";
import { objectOf } from "./objects.js";
import { LINKAGE } from "./segments.js";
import { sharedSettings } from "./settings.js";
import { allSnapped, copySnapped } from "./snapped.js";
import { type AddressSpace, knownSegments, spaceFrom } from "./space.js";

/** Plain data, so `structuredClone` copies it. */
export interface Image extends AddressSpace {
  process: number;
  settings: Readonly<Settings>;
  pageWords: number;
  /** Microseconds since 1970. */
  started: number;
  instructions: number;
  registers: Registers;
  /** What was written. A shared page stays here, as last seen, after it is returned. */
  blocks: Blocks;
  /** The shared pages held, by `pageKey`: true if for writing. */
  holdings: Map<number, boolean>;
  /** For an impure segment that was cut short, how many of its version's words are left. */
  cuts: Map<number, number>;
  /** The supervisor's last reply, which its entry stores. */
  reply: Reply | undefined;
}

export function pageKey(segment: number, page: number): number {
  return segment * BLOCKS_PER_SEGMENT + page;
}

export function stackIndex(image: Image): number {
  return baseValue(image.registers.bases[SB]);
}

export function imageFrom(message: ImageMessage): Image {
  const blocks: Blocks = new Map();
  for (const run of message.blocks) storeWords(blocks, run);
  const { segments, sections, links, adjustments, redirections } = spaceFrom(message);
  return {
    segments,
    sections,
    links,
    adjustments,
    redirections,
    process: message.process,
    settings: sharedSettings(message.settings),
    pageWords: message.pageWords,
    started: message.started,
    instructions: message.instructions,
    registers: copyRegisters(message.registers),
    blocks,
    holdings: new Map(message.holdings.map(({ segment, page, write }) => [pageKey(segment, page), write])),
    cuts: new Map(message.cuts.map(({ segment, length }) => [segment, length])),
    reply: message.reply,
  };
}

/** As `structuredClone` would, several times faster. What is never changed in place is shared. */
export function copyImage(image: Image): Image {
  return {
    ...image,
    segments: image.segments.map((segment, index) => (segment && index <= LINKAGE ? descriptorOf(segment) : segment)),
    sections: [...image.sections],
    links: copySnapped(image.links),
    adjustments: [...image.adjustments],
    redirections: new Map(image.redirections),
    registers: copyRegisters(image.registers),
    blocks: copyBlocks(image.blocks),
    holdings: new Map(image.holdings),
    cuts: new Map(image.cuts),
  };
}

/** @param keepsBlocks picks the segments whose written words go into the message. */
export function imageMessage(image: Image, keepsBlocks: (segment: number) => boolean = () => true): ImageMessage {
  return {
    process: image.process,
    settings: { ...image.settings },
    pageWords: image.pageWords,
    started: image.started,
    instructions: image.instructions,
    registers: copyRegisters(image.registers),
    segments: knownSegments(image).map((segment) => ({ ...segment })),
    links: allSnapped(image.links),
    adjustments: [...image.adjustments],
    blocks: [...image.blocks]
      .filter(([key]) => keepsBlocks(segmentOfKey(key)))
      .map(([key, words]) => wholeBlock(key, words)),
    holdings: holdingsOf(image),
    reply: image.reply,
    redirections: [...image.redirections.values()],
    cuts: [...image.cuts].map(([segment, length]) => ({ segment, length })),
  };
}

export function holdingsOf(image: Image): ImageMessage["holdings"] {
  return [...image.holdings].map(([key, write]) => ({
    segment: segmentOfKey(key),
    page: key % BLOCKS_PER_SEGMENT,
    write,
  }));
}

/** Fills `words` with the block that holds this offset. */
export function loadBlock(image: Image, blobs: Blobs, segment: Segment, offset: number, words: Float64Array): void {
  const number = blockNumber(offset);
  if (segment.index <= LINKAGE) {
    layOutHiddenBlock(image, blobs, segment.index, number, words);
    return;
  }
  const written = image.blocks.get(blockKey(segment.index, offset));
  words.set(written ?? ZERO_BLOCK);
  const object = written || segment.shared ? undefined : objectOf(blobs, segment);
  if (!object) return;
  const end = Math.min((number + 1) * BLOCK_WORDS, image.cuts.get(segment.index) ?? Number.POSITIVE_INFINITY);
  words.set(object.words.subarray(number * BLOCK_WORDS, end));
}

const peeked = new Float64Array(BLOCK_WORDS);

/**
 * A word as the process last saw it, with no fault and whatever the segment's class allows. Undefined past the end,
 * and in a shared page of which the process knows nothing.
 */
export function peek(image: Image, blobs: Blobs, index: number, offset: number): number | undefined {
  const segment = image.segments[index];
  if (!segment || !(offset >= 0 && offset < segment.length)) return undefined;
  const written = image.blocks.get(blockKey(index, offset));
  if (written) return written[offset % BLOCK_WORDS];
  if (segment.shared && !holds(image, index, offset)) return undefined;
  loadBlock(image, blobs, segment, offset, peeked);
  return peeked[offset % BLOCK_WORDS];
}

/** Whether the process holds the shared page of this word now, so that `peek` gives its current value. */
export function holds(image: Image, index: number, offset: number): boolean {
  return image.holdings.has(pageKey(index, Math.floor(offset / image.pageWords)));
}
