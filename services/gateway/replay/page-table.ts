// Which frame held a page when an instruction used it. Replay needs no paging, so this comes from the CPU's events.
import type { Event, Header } from "../../../libs/events/event.js";
import type { Segment } from "../../../libs/events/messages.js";
import { writerOf } from "../../../libs/events/writers.js";
import type { History } from "../../../libs/history/replay/history.js";
import type { Point } from "../../../libs/history/replay/point.js";
import { contentsOf } from "../../../libs/image/segments.js";
import type { Addressing } from "../schemas/histories.js";
import type { OpenHistory } from "../views/histories.js";
import { yieldIfDue } from "../views/scheduling.js";

type Entry = Pick<Addressing["steps"][number], "stage" | "title" | "sentence" | "result">;

export async function pageEntry(
  opened: OpenHistory,
  point: Point,
  segment: Segment,
  offset: number,
  pageWords: number,
) {
  const { history } = opened;
  const [page, within] = [Math.floor(offset / pageWords), offset % pageWords];
  const contents = contentsOf(segment, history.process);
  const use = nextUse(history, point);
  const isMapping = (event: Event): event is Event<"PageMapped"> =>
    event.type === "PageMapped" && event.body.page.contents === contents && event.body.page.page === page;
  const own = history.events.findLast((event): event is Event<"PageMapped"> => isMapping(event) && event.id < use);
  // Another process's fault may have brought in a page that they share, or moved it.
  const mapping = contents.startsWith("p") && own ? own : ((await lastInLog(opened, isMapping, use)) ?? own);
  const faulted = history.marks.some(
    ({ point: { instructions }, event: { type, body, id } }) =>
      type === "PageFault" &&
      instructions === point.instructions &&
      id < use &&
      body.contents === contents &&
      body.page === page,
  );
  const frame = mapping?.body.frame;
  const entry: Entry = {
    stage: "page",
    title: `Page ${page}`,
    sentence: `Offset ${offset} is word ${within} of page ${page}. ${sentenceAbout(frame, faulted)}`,
    result: frame === undefined ? "" : `core ${frame * pageWords + within}`,
  };
  return entry;
}

function sentenceAbout(frame: number | undefined, faulted: boolean): string {
  if (frame === undefined) return "No event at hand names its frame.";
  return faulted
    ? `It is missing at first, and a page fault brings it into frame ${frame}.`
    : `The page table says that it is in frame ${frame}.`;
}

/** The id of the slice that completes the next instruction, or else of the last event that the CPU wrote. */
function nextUse({ timeline: { steps }, events }: History, { step, instructions }: Point): number {
  for (let at = step; at < steps.length; at++) if (steps[at].body.instructions > instructions) return steps[at].id;
  return (events.findLast(({ id }) => writerOf(id).service === "cpu") as Event).id;
}

async function lastInLog(
  { source }: OpenHistory,
  matches: (event: Event) => event is Event<"PageMapped">,
  before: number,
) {
  let found: Event<"PageMapped"> | undefined;
  let passed = false;
  const wanted = ({ id, type }: Header): boolean => {
    passed ||= id >= before && writerOf(id).service === "cpu";
    return !passed && type === "PageMapped";
  };
  for await (const { events } of source.read({ writers: [writerOf(before)], wanted })) {
    found = events.findLast(matches) ?? found;
    if (passed) break;
    await yieldIfDue();
  }
  return found;
}
