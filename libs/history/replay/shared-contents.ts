// What the shared segments held at one point of a history.
import { blobsNamedBy } from "../../events/blobs.js";
import type { Body, Event, Header } from "../../events/event.js";
import type { Segment, Words } from "../../events/messages.js";
import { wordsBetween } from "../../image/blocks.js";
import { holdingsOf } from "../../image/image.js";
import { SEGMENT_WORDS } from "../../limits.js";
import type { EventSource } from "../source.js";
import type { History } from "./history.js";
import type { Point } from "./point.js";

type Grant = Body<"PageGranted">;

/** Every segment that the process or a descendant of it ever knew. Their blobs are added to the history's. */
export async function segmentsWithDescendants(source: EventSource, history: History): Promise<Segment[]> {
  const segments = new Map(history.segments.map((segment) => [segment.id, segment]));
  if (!history.events.some(({ type, body }) => type === "SupervisorCalled" && body.entry === "fork")) {
    return [...segments.values()];
  }
  const descendants = new Set([history.process]);
  const wanted = ({ type }: Header): boolean => type === "ProcessCreated" || type === "SegmentMadeKnown";
  for await (const { events } of source.read({ wanted })) {
    for (const event of events) {
      if (event.type === "ProcessCreated" && descendants.has(event.body.parent)) descendants.add(event.process);
      if (event.type !== "SegmentMadeKnown" || !descendants.has(event.process) || segments.has(event.body.segment.id))
        continue;
      segments.set(event.body.segment.id, event.body.segment);
      for (const hash of blobsNamedBy(event)) history.blobs.set(hash, await source.getBlob(hash));
    }
  }
  return [...segments.values()];
}

/**
 * By segment id, the first grant of each page after a point, to whichever process. No one can write a page without
 * a grant, so that one carries the page as it was at the point, or as its holder of the time left it.
 */
export async function nextGrants(source: EventSource, history: History, point: Point, ids: string[]) {
  const grants = new Map(ids.map((id) => [id, new Map<number, Grant>()]));
  const cut = new Set<string>();
  const last = history.timeline.steps[point.step - 1] ?? history.events.find(({ type }) => type === "ProcessLoaded");
  let passed = false;
  const wanted = (header: Header): boolean => {
    passed ||= header.id === last.id;
    if (header.type !== "PageGranted" && header.type !== "FileResized") return false;
    const isOwn = history.event(header.id) !== undefined;
    return isOwn && header.type === "PageGranted" ? !hasHappened(history, point, header) : passed;
  };
  for await (const { events } of ids.length > 0 ? source.read({ wanted }) : []) {
    for (const { type, body } of events) {
      // A grant after a set_length says nothing sure about the time before it.
      if (type === "FileResized" && body.queued) cut.add(body.id);
      const pages = type === "PageGranted" && !cut.has(body.segment.id) ? grants.get(body.segment.id) : undefined;
      if (type === "PageGranted" && pages && !pages.has(body.page)) pages.set(body.page, body);
    }
  }
  return grants;
}

/**
 * A page that the process holds is as it has it. Any other is as it was next granted; or else as the process last
 * saw it; or else as in `present`.
 * @param present the segment's words now, or its version's if those are not to be had.
 */
export function sharedContentsAt(
  history: History,
  point: Point,
  id: string,
  next: Map<number, Grant>,
  present: Float64Array,
): Float64Array {
  const image = history.imageAt(point);
  const contents = new Contents(present, image.pageWords);
  for (const event of history.events.slice(0, history.eventsBefore(point))) {
    if (event.type !== "PageGranted" || hasHappened(history, point, event)) contents.follow(event, id);
  }
  const segment = image.segments.find((each) => each?.id === id);
  const held = holdingsOf(image).filter((each) => each.segment === segment?.index);
  if (segment && (held.length > 0 || segment.segmentClass === "stack")) contents.reach(segment.length);
  for (const grant of next.values()) if (!held.some(({ page }) => page === grant.page)) contents.applyLaterGrant(grant);
  for (const { segment: index, page } of held) {
    const from = page * image.pageWords;
    contents.setPage(page, wordsBetween(image.blocks, index, from, from + image.pageWords));
  }
  return contents.words.slice(0, contents.length);
}

function hasHappened(history: History, point: Point, grant: Header): boolean {
  return history.pointOfEvent(grant.id).step <= point.step;
}

class Contents {
  readonly words = new Float64Array(SEGMENT_WORDS);
  length: number;
  private lengthSeen = false;

  constructor(
    present: Float64Array,
    private readonly pageWords: number,
  ) {
    this.words.set(present);
    this.length = present.length;
  }

  follow({ type, body }: Event, id: string): void {
    if (type === "FileResized" && body.id === id) {
      this.setLength(body.length);
      this.words.fill(0, body.length);
    } else if (type === "PageGranted" && body.segment.id === id) {
      this.setLength(body.length);
      this.setPage(body.page, body.words);
    } else if (type === "PageReturned" && body.segment.id === id && body.write) this.setPage(body.page, body.words);
  }

  /** A later grant's length counts only if nothing earlier gave one, since the process may have grown it meanwhile. */
  applyLaterGrant({ page, words, length }: Grant): void {
    if (!this.lengthSeen) this.setLength(length);
    this.setPage(page, words);
  }

  setPage(page: number, runs: Words[]): void {
    this.words.fill(0, page * this.pageWords, (page + 1) * this.pageWords);
    for (const { offset, values } of runs) {
      this.words.set(values, offset);
      this.reach(offset + values.length);
    }
  }

  reach(length: number): void {
    this.setLength(this.lengthSeen ? Math.max(this.length, length) : length);
  }

  private setLength(length: number): void {
    this.length = length;
    this.lengthSeen = true;
  }
}
