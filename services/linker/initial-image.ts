// The first image of a process: a new one, a daughter, or a what-if.
import type { Blobs } from "../../libs/events/blobs.js";
import type { Body } from "../../libs/events/event.js";
import type { ImageMessage, Segment, Version } from "../../libs/events/messages.js";
import { objectOf } from "../../libs/image/objects.js";
import { HIDDEN_NAMES, hiddenSegment, LINKAGE, SUPERVISOR, segmentFor } from "../../libs/image/segments.js";
import { copyPrefixOf } from "../../libs/image/settings.js";
import { LINKAGE_HEADER_WORDS, segmentAt, spaceFrom } from "../../libs/image/space.js";
import { supervisorLabel } from "../../libs/image/stack/return-points.js";
import { AB, AP, baseToWord, baseValue, externalBase, internalBase, LB, LP, SB, SP } from "../../libs/machine/bases.js";
import type { Address } from "../../libs/machine/contract.js";
import { itsPair } from "../../libs/machine/pointers.js";
import { initialRegisters } from "../../libs/machine/registers.js";
import { TAG } from "../../libs/machine/tags.js";
import { halves, tagOf, upper } from "../../libs/machine/words.js";
import { alignUp, FRAME } from "../../libs/object/frames.js";
import { freeIndex, privateId } from "./descriptors.js";
import { daughterSettings } from "./what-if.js";

export interface NewProcess {
  process: number;
  pageWords: number;
  started: number;
}

/** sb↑0 holds sp, for the memo's "effective stack length". The first argument list comes after its block. */
const FIRST_LIST = 8;

export function initialImage(created: Body<"ProcessCreated">, newProcess: NewProcess, blobs: Blobs): ImageMessage {
  const { image, start, first, supervisor } = created;
  if (image && start) {
    const settings = daughterSettings(image, created.name, blobs);
    return called({ ...adopted(image, newProcess), settings, instructions: 0 }, start, created.arguments, blobs);
  }
  if (image) return whatIf({ ...adopted(image, newProcess), settings: created.settings, started: image.started });
  if (!first || !supervisor) throw new Error("a new process needs a first segment and the supervisor's");

  const segments = HIDDEN_NAMES.map((name, index) => hiddenSegment(name, index, newProcess.process));
  let section = LINKAGE_HEADER_WORDS;
  for (const [at, version] of [supervisor, first].entries()) {
    segments.push(knownFromTheStart(version, SUPERVISOR + at, section, blobs));
    section += segments[segments.length - 1].sectionWords;
  }
  const empty = { links: [], adjustments: [], blocks: [], holdings: [], redirections: [], cuts: [] };
  const fresh = {
    settings: created.settings,
    instructions: 0,
    registers: initialRegisters(),
    segments,
    ...newProcess,
    ...empty,
  };
  return called(fresh, { segment: SUPERVISOR + 1, offset: created.firstOffset }, [], blobs);
}

function knownFromTheStart(version: Version, index: number, section: number, blobs: Blobs): Segment {
  const sectionWords = objectOf(blobs, version)?.linkage.length ?? 0;
  const names = { knownAs: [version.name], soughtFrom: [version.directory] };
  return { ...segmentFor(version, index), section, sectionWords, connected: true, ...names };
}

/** Another process's image under a new id. The copies of the hidden segments keep their indexes. */
function adopted(image: ImageMessage, newProcess: NewProcess): ImageMessage {
  const own = (segment: Segment): Segment =>
    segment.index <= LINKAGE ? hiddenSegment(segment.name, segment.index, newProcess.process) : segment;
  return { ...image, ...newProcess, holdings: [], segments: image.segments.map(own) };
}

function whatIf(image: ImageMessage): ImageMessage {
  const { process } = image;
  const settings = { ...image.settings, copyPrefix: copyPrefixOf(process) };
  const stack = baseValue(image.registers.bases[SB]);
  const own = (segment: Segment): Segment => {
    if (segment.index === stack) return { ...hiddenSegment("stack", stack, process), length: segment.length };
    if (!segment.shared) return segment;
    return { ...segment, id: privateId(settings, segment.id, segment.segmentClass), temporaryFor: process };
  };
  return { ...image, settings, segments: image.segments.map(own) };
}

/**
 * Gives the image a new stack, as if the supervisor had just called `start`: an argument list, and a frame whose
 * return point ends the process. lp is the callee's own, so that a first procedure can do without SAVE.
 */
function called(image: ImageMessage, start: Address, pairs: number[], blobs: Blobs): ImageMessage {
  const space = spaceFrom(image);
  const stack = freeIndex(space);
  const first = segmentAt(space, start.segment);
  const list = argumentList(pairs);
  const sp = alignUp(FIRST_LIST + list.length + pairs.length, 8);
  const argumentPointer = sp + (objectOf(blobs, first)?.frameWords ?? 0) + FRAME.argumentPointer;

  const registers = { ...initialRegisters(), pbr: start.segment, ic: start.offset };
  registers.bases[AP] = internalBase(FIRST_LIST, AB);
  registers.bases[AB] = externalBase(stack);
  registers.bases[LP] = internalBase(first.section, LB);
  registers.bases[LB] = externalBase(LINKAGE);
  registers.bases[SP] = internalBase(sp, SB);
  registers.bases[SB] = externalBase(stack, true);

  const words = (offset: number, values: number[]) => ({ segment: stack, offset, values });
  return {
    ...image,
    registers,
    segments: [...image.segments, { ...hiddenSegment("stack", stack, image.process), length: argumentPointer + 2 }],
    blocks: [
      ...image.blocks,
      words(0, [baseToWord(registers.bases[SP])]),
      words(FIRST_LIST, list),
      words(sp + FRAME.returnPoint, itsPair(SUPERVISOR, supervisorLabel(space, blobs, "finish").offset)),
      words(argumentPointer, itsPair(stack, FIRST_LIST)),
    ],
  };
}

/** Ends the pairs with zeros, and gives each computed argument a cell of her own, as far past the list as its pair is into it. */
function argumentList(pairs: number[]): number[] {
  const length = pairs.length + 2;
  const isComputed = (at: number): boolean => at % 2 === 1 && tagOf(pairs[at - 1]) === TAG.XP;
  return [...pairs.map((word, at) => (isComputed(at) ? halves(upper(word), length) : word)), 0, 0];
}
