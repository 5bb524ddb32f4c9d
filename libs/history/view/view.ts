// A process at one point, as plain data: what `replay --json` prints. Words are 12 octal digits.
import type { Blobs } from "../../events/blobs.js";
import { formatEventId } from "../../events/writers.js";
import { holds, type Image, peek, stackIndex } from "../../image/image.js";
import { listLinks } from "../../image/links.js";
import { descriptorWord, frameWordsOf } from "../../image/memory/hidden.js";
import { objectOf } from "../../image/objects.js";
import { pathOf } from "../../image/segments.js";
import { knownSegments } from "../../image/space.js";
import { type Frame, traceback } from "../../image/stack/traceback.js";
import { BASE_NAMES, basePartner, baseValue, isExternal, isLocked } from "../../machine/bases.js";
import type { Address, Registers } from "../../machine/contract.js";
import { INDICATOR_NAMES } from "../../machine/registers.js";
import { octal, signed } from "../../machine/words.js";
import { sourceLineAt } from "../../object/lookup.js";
import { disassemble } from "../../toolchain/disassembler/disassembler.js";
import type { Extent } from "../names/scope.js";
import type { History, ProcessState } from "../replay/history.js";
import { comparePoints, type Point } from "../replay/point.js";
import { addressName, indirectText, wordAt } from "./places.js";

export interface WordView extends Address {
  /** Such as "<alpha>↑[x]+1". */
  place: string;
  /** Absent where the process has no such word: past the end, or in a shared page that it has never held. */
  octal?: string;
  decimal?: number;
  /** It lies in a shared page that the process does not hold now, so another may have changed it. */
  stale: boolean;
}

export interface InstructionView extends Address {
  place: string;
  /** Disassembled. */
  text: string;
  source?: { file: string; line: number; text: string };
}

export interface PointView extends Point {
  process: number;
  name: string;
  /** The last event of the process that has happened. */
  event: string;
  /** Only the end of a history can be anything but "running". */
  state: ProcessState;
  /** The counts at which the history starts and ends. */
  range: { first: number; last: number };
  output: string;
  registers: ReturnType<typeof registersView>;
  bases: ReturnType<typeof basesView>;
  /** The instruction that runs next, or that faulted. */
  next: InstructionView;
  /** Innermost first, without the supervisor's entries. */
  traceback: Frame[];
  hidden: ReturnType<typeof hiddenView>;
  /** Those asked for. */
  words: WordView[];
}

export function viewAt(history: History, point: Point, asked: readonly Extent[] = []): PointView {
  const { blobs, process, start, end } = history;
  const image = history.imageAt(point);
  const { registers } = image;
  const frames = traceback(image, blobs);
  return {
    process,
    name: history.created?.name ?? "",
    ...point,
    event: formatEventId(history.events[history.eventsBefore(point) - 1].id),
    state: comparePoints(point, end) === 0 ? history.state : "running",
    range: { first: start.instructions, last: end.instructions },
    output: history.outputAt(point),
    registers: registersView(registers),
    bases: basesView(registers),
    next: instructionView(image, blobs, { segment: registers.pbr, offset: registers.ic }),
    traceback: frames,
    hidden: hiddenView(image, blobs, frames),
    words: asked.flatMap((extent) => wordsView(image, blobs, extent)),
  };
}

export function registersView({ a, q, e, x, ic, pbr, indicators, journal }: Registers) {
  return {
    a: octal(a),
    q: octal(q),
    e: octal(e, 3),
    x: x.map((each) => octal(each, 6)),
    ic,
    pbr,
    indicators: [...INDICATOR_NAMES].filter(([mask]) => indicators & mask).map(([, name]) => name),
    /** How many memory references the next instruction had made when it was interrupted. */
    referencesMade: journal.length,
  };
}

export function basesView({ bases }: Registers) {
  return bases.map((base, at) => ({
    name: BASE_NAMES[at],
    value: baseValue(base),
    /** Absent for an external base, whose value is a descriptor index. */
    partner: isExternal(base) ? undefined : BASE_NAMES[basePartner(base)],
    locked: isLocked(base),
  }));
}

export function instructionView(image: Image, blobs: Blobs, { segment, offset }: Address): InstructionView {
  const object = objectOf(blobs, image.segments[segment]);
  const word = peek(image, blobs, segment, offset);
  return {
    segment,
    offset,
    place: addressName(image, blobs, { segment, offset }),
    text: word === undefined ? "" : disassemble(word, object && { object, offset }),
    source: object && sourceLineAt(object, offset),
  };
}

export function wordsView(image: Image, blobs: Blobs, { segment, offset: first, id, words }: Extent): WordView[] {
  const descriptor = id === undefined || image.segments[segment]?.id === id ? image.segments[segment] : undefined;
  return Array.from({ length: words }, (_, at) => {
    const offset = first + at;
    const word = descriptor && wordAt(image, blobs, { segment, offset });
    const place = descriptor ? addressName(image, blobs, { segment, offset }) : `${segment}↑${offset}`;
    if (word === undefined) return { segment, offset, place, stale: false };
    const stale = Boolean(descriptor?.shared) && !holds(image, segment, offset);
    return { segment, offset, place, octal: octal(word), decimal: signed(word), stale };
  });
}

/** The descriptor, boundary and linkage segments and the stack: the memo's Figure 1. */
export function hiddenView(image: Image, blobs: Blobs, frames: Frame[]) {
  const segments = knownSegments(image);
  const stack = stackIndex(image);
  const withSections = image.sections.flatMap((index) => image.segments[index] ?? []);
  return {
    descriptor: segments.map((segment) => {
      const { index, id, name, segmentClass, version, length, connected, shared } = segment;
      const path = segment.directory ? pathOf(segment) : "";
      return {
        index,
        id,
        name,
        segmentClass,
        path,
        version,
        length,
        connected,
        shared,
        word: octal(descriptorWord(segment)),
      };
    }),
    boundary: withSections.map((segment) => ({
      index: segment.index,
      name: segment.name,
      /** Where its linkage section starts: its lp. */
      section: segment.section,
      sectionWords: segment.sectionWords,
      frameWords: frameWordsOf(image, blobs, segment),
    })),
    linkage: listLinks(image, blobs).map((link) => ({
      ...link,
      words: link.words.map((word) => octal(word)),
      text: indirectText(link.words),
    })),
    stack: {
      index: stack,
      length: image.segments[stack]?.length ?? 0,
      /** Innermost first. */
      frames: frames
        .filter((frame) => frame.framed)
        .map(({ frame: offset, procedure, index, offset: at }) => ({
          offset,
          procedure,
          temporaries: (objectOf(blobs, image.segments[index])?.temporaries ?? [])
            .filter(({ from, to }) => at >= from && at < to)
            .map(({ name, offset: from, length }) => ({
              name,
              offset: offset + from,
              length,
              /** Its first word. */
              value: signed(peek(image, blobs, stack, offset + from) ?? 0),
            })),
        })),
    },
  };
}
