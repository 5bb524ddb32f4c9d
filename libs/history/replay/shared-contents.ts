// What the shared segments held at one point of a history.
//
// No one can write a page without a grant, so the first grant after the point carries the page as it was there, or as
// its holder of the time left it. For what that does not show, there is the last that was seen before the point.
import { DEFAULT_CONFIGURATION } from "../../events/configuration.js";
import type { Event, EventType, Header } from "../../events/event.js";
import type { SharedFile, Words } from "../../events/messages.js";
import { type Blocks, blockKey, clearWords, storeWords } from "../../image/blocks.js";
import { holds, type Image } from "../../image/image.js";
import { objectOf } from "../../image/objects.js";
import { withoutCopyPrefix } from "../../image/settings.js";
import { SEGMENT_WORDS } from "../../limits.js";
import { BLOCK_WORDS } from "../../machine/contract.js";
import type { EventSource } from "../source.js";
import type { History } from "./history.js";
import type { Point } from "./point.js";

export interface SharedSegment {
  id: string;
  blob: string;
  /** Its words today, if they are to be had. */
  present?(): Promise<Float64Array>;
}

const TYPES = new Set<EventType>([
  "SystemConfigured",
  "FileOpened",
  "FileResized",
  "PageGranted",
  "PageReturned",
  "SegmentGrown",
]);

/**
 * The words of each segment, in order.
 * @param missingDaughter the first daughter forked after the point, if the source does not show what she did.
 */
export async function sharedContentsAt(
  source: EventSource,
  history: History,
  point: Point,
  segments: SharedSegment[],
  missingDaughter = Number.POSITIVE_INFINITY,
): Promise<Float64Array[]> {
  if (segments.length === 0) return [];
  const image = history.imageAt(point);
  const evidence = new Map(segments.map(({ id }) => [id, new Evidence(history.process, missingDaughter)]));
  const { steps } = history.timeline;
  const isInSlice = point.instructions > history.timeline.after(point.step).instructions;
  const boundary = steps[isInSlice ? point.step : point.step - 1] ?? history.events.find(isLoading);
  const measured = lengthCalls(history);
  const fork = history.events.find((event) => isForkOf(event, missingDaughter))?.cause;

  let pageWords = (await isReconfiguredBefore(source, history)) ? DEFAULT_CONFIGURATION.pageWords : image.pageWords;
  const wanted = ({ type, id }: Header): boolean =>
    TYPES.has(type) || id === boundary.id || id === fork || measured.has(id);
  for await (const { events } of source.read({ wanted })) {
    for (const event of events) {
      if (event.id === boundary.id) for (const each of evidence.values()) each.passed = true;
      else if (event.id === fork) for (const each of evidence.values()) each.lengthSettled = true;
      else if (event.type === "SystemConfigured") pageWords = event.body.configuration.pageWords;
      else evidence.get(measured.get(event.id) ?? segmentIn(event))?.take(event, pageWords);
    }
  }

  const contents: Float64Array[] = [];
  for (const segment of segments) {
    const known = evidence.get(segment.id) as Evidence;
    // A what-if's own copy is gone by now, but the blob that it was opened with is not.
    const copy = segment.id !== withoutCopyPrefix(segment.id) && !known.opened?.copyOf ? known.opened : undefined;
    if (copy?.blob && !history.blobs.has(copy.blob)) history.blobs.set(copy.blob, await source.getBlob(copy.blob));
    const first = objectOf(history.blobs, copy ?? segment)?.words ?? new Float64Array();
    const present = (!copy && (await segment.present?.())) || first;
    contents.push(known.words(image, segment.id, first, present));
  }
  return contents;
}

/** What a source shows of one segment, on both sides of the point. */
class Evidence {
  passed = false;
  /** Something since the point may have changed the length, or has shown it. */
  lengthSettled = false;
  opened: SharedFile | undefined;
  private length: number | undefined;
  private isResizedLater = false;
  /** As segment 0: the pages as last seen before the point, and as first seen after it. */
  private readonly before: Blocks = new Map();
  private readonly after: Blocks = new Map();
  private readonly seenBefore = new Set<number>();
  /** By block: the offset up to which `after` can be believed. */
  private readonly seenAfter = new Map<number, number>();
  /** The shortest that set_length made it before the point, and since. */
  private cutBefore = SEGMENT_WORDS;
  private cutAfter = SEGMENT_WORDS;

  constructor(
    private readonly process: number,
    private readonly missingDaughter: number,
  ) {}

  take({ type, body, process }: Event, pageWords: number): void {
    if (type === "FileOpened") {
      this.opened = body.file;
      if (!body.file.copyOf) this.seeLength(body.file.length);
    } else if (type === "PageGranted") {
      this.seeLength(body.length);
      this.seePage(body.page * pageWords, pageWords, body.words, body.lastWriter < this.missingDaughter);
    } else if (type === "PageReturned" && body.write) {
      this.seePage(body.page * pageWords, pageWords, body.words, process !== this.process);
    } else if (type === "CallAnswered") this.seeLength(body.results[0].words[0]);
    else if (type === "FileResized" || type === "SegmentGrown") {
      this.resize(body.length, type === "FileResized" && body.queued);
    }
  }

  /** @param first the words that it started with. @param present those that it has today. */
  words(image: Image, id: string, first: Float64Array, present: Float64Array): Float64Array {
    const segment = image.segments.find((each) => each?.id === id);
    const isHeld = (offset: number): boolean => segment !== undefined && holds(image, segment.index, offset);
    let length = this.length ?? (this.isResizedLater ? first : present).length;
    // No one can have cut it since the process was granted a page that it still holds.
    for (let offset = 0; segment && offset < Math.max(segment.length, 1); offset += image.pageWords) {
      if (isHeld(offset) || segment.segmentClass === "stack") length = Math.max(length, segment.length);
    }
    return new Float64Array(length).map((_, offset) => {
      const key = blockKey(0, offset);
      const from = (blocks: Blocks, at = key): number => blocks.get(at)?.[offset % BLOCK_WORDS] ?? 0;
      if (segment && isHeld(offset)) return from(image.blocks, blockKey(segment.index, offset));
      if (offset < (this.seenAfter.get(key) ?? 0)) return from(this.after);
      if (this.seenBefore.has(key) || offset >= this.cutBefore) return from(this.before);
      return (offset < this.cutAfter && !this.seenAfter.has(key) ? present : first)[offset] ?? 0;
    });
  }

  private seeLength(length: number): void {
    if (!this.lengthSettled) this.length = length;
    this.lengthSettled = this.passed;
  }

  private resize(length: number, isSet: boolean): void {
    if (this.passed) {
      this.lengthSettled = this.isResizedLater = true;
      if (isSet) this.cutAfter = Math.min(this.cutAfter, length);
    } else if (isSet) {
      this.length = length;
      this.cutBefore = Math.min(this.cutBefore, length);
      clearWords(this.before, 0, length, SEGMENT_WORDS);
    } else this.length = Math.max(this.length ?? 0, length);
  }

  /** @param isUnchanged false if, being after the point, it may hold words that the what-if has yet to write. */
  private seePage(from: number, pageWords: number, runs: Words[], isUnchanged: boolean): void {
    if (this.passed && this.seenAfter.has(blockKey(0, from))) return;
    for (let offset = from; offset < from + pageWords; offset += BLOCK_WORDS) {
      if (this.passed) this.seenAfter.set(blockKey(0, offset), isUnchanged ? this.cutAfter : 0);
      else this.seenBefore.add(blockKey(0, offset));
    }
    const blocks = this.passed ? this.after : this.before;
    clearWords(blocks, 0, from, from + pageWords);
    for (const run of runs) storeWords(blocks, run, 0);
  }
}

function segmentIn({ type, body }: Event): string {
  if (type === "FileOpened") return body.file.id;
  if (type === "FileResized") return body.id;
  return type === "PageGranted" || type === "PageReturned" || type === "SegmentGrown" ? body.segment.id : "";
}

/** By the id of its answer, the shared segment of each call of `length`. In a file, it may be all that shows a cut. */
function lengthCalls(history: History): Map<number, string> {
  const calls = new Map<number, string>();
  for (const { type, body, id, cause } of history.events) {
    const call = type === "CallAnswered" && body.entry === "length" ? history.event(cause) : undefined;
    if (call?.type === "SupervisorCalled" && call.body.placeShared) calls.set(id, call.body.placeShared.id);
  }
  return calls;
}

function isLoading({ type }: Event): boolean {
  return type === "ProcessLoaded";
}

function isForkOf({ type, body }: Event, daughter: number): boolean {
  return type === "CallAnswered" && body.entry === "fork" && body.results[0]?.words[0] === daughter;
}

/** If so, the source began with the default size of page, which need not be the history's. */
async function isReconfiguredBefore(source: EventSource, history: History): Promise<boolean> {
  const wanted = ({ type, process }: Header): boolean => type === "SystemConfigured" || process === history.process;
  for await (const { events } of source.read({ writers: [{ service: "process", partition: 0 }], wanted })) {
    if (events.length > 0) return events[0].type === "SystemConfigured";
  }
  return false;
}
