// A process's turn: run a slice, and say why it ended. Every fault passes through here.
import type { Blobs } from "../../libs/events/blobs.js";
import { type Draft, draft, wholeDraft } from "../../libs/events/event.js";
import type { Site } from "../../libs/events/messages.js";
import { imageAfter } from "../../libs/image/apply.js";
import { pageKey } from "../../libs/image/image.js";
import { findLink } from "../../libs/image/links.js";
import type { Interruption } from "../../libs/image/memory.js";
import { contentsOf, LINKAGE, nameOf, sharedFileOf, siteAt } from "../../libs/image/segments.js";
import { runSlice, type Slice } from "../../libs/image/slice.js";
import { segmentAt } from "../../libs/image/space.js";
import { baseSegment } from "../../libs/machine/bases.js";
import { onSupervisorCall } from "./calls.js";
import { SlicePaging } from "./core.js";
import { halt } from "./halting.js";
import { watchLinks } from "./link-check.js";
import { faultProblem, limitProblem, memoryProblem } from "./problems.js";
import type { CpuState, Process } from "./state.js";

/**
 * A process that has just taken a page from another runs this long at first, and then twice as long each turn.
 * If it is spinning on an interlock, the other gets the page back without waiting out a whole quantum.
 */
const CONTENDED_INSTRUCTIONS = 2000;

export function takeTurn(state: CpuState, process: Process, blobs: Blobs): Draft[] {
  const { image } = process;
  const { quantum, maxInstructions } = image.settings;
  if (process.haltDeferred) return halt(process, image, blobs, "stop");
  const left = maxInstructions > 0 ? maxInstructions - image.instructions : quantum;
  if (left <= 0) return halt(process, image, blobs, "error", limitProblem(maxInstructions));
  const calm =
    process.contendedAt < 0 ? quantum : Math.max(CONTENDED_INSTRUCTIONS, image.instructions - process.contendedAt);

  const paging = new SlicePaging(state.core, image.process, process.ownFrames, process.fetchedDescriptor);
  const watch = watchLinks(process, blobs);
  const instructions = Math.min(quantum, left, calm);
  const slice = runSlice(image, blobs, {
    instructions,
    paging,
    breakpoints: watch?.breakpoints,
    inspect: watch?.inspect,
  });
  slice.body.usedFrames = paging.usedFrames;
  slice.body.dirtiedFrames = paging.dirtiedFrames;

  const events = [wholeDraft("SliceRun", slice.body)];
  if (watch) events.push(...watch.warnings.values());
  for (const { segment: index, length } of slice.body.lengths) {
    const segment = segmentAt(image, index);
    if (segment.shared) events.push(draft("SegmentGrown", { segment: nameOf(segment), length }));
  }
  for (const event of onStop(state, process, slice, blobs)) events.push(event);
  return events;
}

function onStop(state: CpuState, process: Process, slice: Slice, blobs: Blobs): Draft[] {
  const { image } = process;
  const { stop, body, interruption, call } = slice;
  const site = siteAt(image, body.registers.pbr, body.registers.ic, body.instructions);
  if (call) return onSupervisorCall(process, slice, call, blobs);

  if (stop.reason === "memory" && interruption) {
    const fault = onInterruption(state, process, slice, interruption, site);
    if (fault) return [fault];
    return halt(process, imageAfter(image, body), blobs, "error", memoryProblem(image, interruption));
  }

  if (stop.reason === "fault") {
    const inLinkage = stop.kind === "F1" && stop.word?.segment === LINKAGE ? stop.word.offset : undefined;
    const link = inLinkage === undefined ? undefined : findLink(image, blobs, inLinkage)?.link;
    if (!link || inLinkage === undefined)
      return halt(process, imageAfter(image, body), blobs, "error", faultProblem(stop.kind, stop.detail));
    const byBase = link.kind === "based" || link.kind === "offset";
    return [
      wholeDraft("LinkageFault", {
        site,
        link: inLinkage,
        baseSegment: byBase ? baseSegment(body.registers.bases, link.base) : 0,
      }),
    ];
  }
  return [];
}

/** The fault that another service can answer, or undefined if the reference is an error. */
function onInterruption(
  state: CpuState,
  { image }: Process,
  slice: Slice,
  interruption: Interruption,
  site: Site,
): Draft | undefined {
  const { kind, offset, access } = interruption;
  if (kind !== "segment" && kind !== "page" && kind !== "transfer") return undefined;
  const target = segmentAt(image, interruption.segment);
  const segment = nameOf(target);
  if (kind === "segment") return wholeDraft("SegmentFault", { site, segment });

  const page = Math.floor(offset / image.pageWords);
  const write = access === "write" || access === "rewrite";
  if (kind === "transfer") return draft("PageWanted", { site, segment, page, write, shared: sharedFileOf(target) });
  const mayWrite = image.holdings.get(pageKey(target.index, page));
  const lacksRight = target.shared && (mayWrite === undefined || (write && !mayWrite));
  return draft("PageFault", {
    site,
    segment,
    page,
    write,
    contents: contentsOf(target, image.process),
    shared: lacksRight ? sharedFileOf(target) : undefined,
    usedFrames: [...state.core.usedFrames, ...slice.body.usedFrames],
  });
}
