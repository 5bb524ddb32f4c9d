// What the words of a stack say, frame by frame.
import type { Blobs } from "../../events/blobs.js";
import type { Segment } from "../../events/messages.js";
import { baseFromWord, baseValue, SB, SP } from "../../machine/bases.js";
import type { Address } from "../../machine/contract.js";
import { TAG } from "../../machine/tags.js";
import { tagOf, upper } from "../../machine/words.js";
import { FRAME, holdsAt, SAVE_NOARGS_WORDS, wordOf } from "../../object/frames.js";
import type { SegmentObject } from "../../object/object.js";
import { type Image, peek, stackIndex } from "../image.js";
import { objectOf } from "../objects.js";
import { LINKAGE, SUPERVISOR } from "../segments.js";
import { sectionOwner } from "../space.js";
import { supervisorLabel } from "./return-points.js";

/** SAVE's STCD stores the offset two past itself. */
const PAST_SAVE = SAVE_NOARGS_WORDS.indexOf(wordOf("stcd", SP, FRAME.scratch)) + 2;

export class StackReader {
  readonly index: number;
  /** Where in the supervisor a process's first procedure, and a computed argument's, return to. */
  readonly finish: number;
  readonly computed: number;

  constructor(
    readonly image: Image,
    readonly blobs: Blobs,
  ) {
    this.index = stackIndex(image);
    this.finish = supervisorLabel(image, blobs, "finish").offset;
    this.computed = supervisorLabel(image, blobs, "computed").offset;
  }

  word(offset: number): number {
    return peek(this.image, this.blobs, this.index, offset) ?? 0;
  }

  objectAt(segment: number): SegmentObject | undefined {
    return objectOf(this.blobs, this.image.segments[segment]);
  }

  savedBase(frame: number, base: number): number {
    return baseValue(baseFromWord(this.word(frame + FRAME.bases + base)));
  }

  pairAt(offset: number): Address | undefined {
    const even = this.word(offset);
    return tagOf(even) === TAG.ITS ? { segment: upper(even), offset: upper(this.word(offset + 1)) } : undefined;
  }

  /** The segment whose linkage section these values of lp and lb point to; none while they are borrowed. */
  linkageOwner(lp: number, lb: number): Segment | undefined {
    const owner = lb === LINKAGE ? sectionOwner(this.image, lp) : undefined;
    return owner?.section === lp ? owner : undefined;
  }

  /** SAVE stores the bases once it has moved sp, so a frame holds its own offset. */
  isFrame(offset: number): boolean {
    return this.savedBase(offset, SP) === offset && this.savedBase(offset, SB) === this.index;
  }

  /** The frame that a process starts with has no SAVE, and none lies below it. */
  isBottom(offset: number): boolean {
    for (let frame = 0; frame <= offset; frame += 8) if (this.isFrame(frame)) return false;
    return offset > 0 && offset % 8 === 0;
  }

  /** Whether this is a frame in which the supervisor has put a reference by, to call a computed argument's procedure. */
  isComputing(offset: number): boolean {
    const back = this.pairAt(offset + FRAME.returnPoint);
    return back?.segment === SUPERVISOR && back.offset === this.computed && !this.isFrame(offset);
  }

  /** The SAVE that made a frame, unless it was not the memo's or the program has used its scratch words. */
  saveOf(frame: number): Address | undefined {
    const place = this.isFrame(frame) ? this.pairAt(frame + FRAME.scratch) : undefined;
    const object = place && this.objectAt(place.segment);
    if (!object || !holdsAt(object.words, place.offset - PAST_SAVE, SAVE_NOARGS_WORDS)) return undefined;
    return { segment: place.segment, offset: place.offset - PAST_SAVE };
  }

  /** What SAVE and RETURN keep at sb↑0. After a computed argument it is left at the supervisor's frame. */
  recordedSp(): number {
    const recorded = upper(this.word(0));
    return this.isComputing(recorded) ? this.savedBase(recorded, SP) : recorded;
  }
}
