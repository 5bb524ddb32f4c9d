// The dispatcher: every fault, supervisor call and error passes through here.
import type { Blobs } from "../../libs/events/blobs.js";
import { type Draft, draft } from "../../libs/events/event.js";
import type { Segment, Site } from "../../libs/events/messages.js";
import { imageAfter } from "../../libs/image/apply.js";
import { type Image, pageKey } from "../../libs/image/image.js";
import { contentsOf, nameOf, sharedFileOf, siteAt } from "../../libs/image/segments.js";
import type { Slice } from "../../libs/image/slice.js";
import { causeOf, type PageReference } from "./causes.js";
import { halt } from "./halting.js";
import { pagesAhead } from "./prepaging.js";
import type { CpuState, Process } from "./state.js";
import { onSupervisorCall } from "./supervisor-calls.js";

/** Says why a slice ended. The process then waits, until the service named here answers. */
export function dispatch(state: CpuState, process: Process, slice: Slice, blobs: Blobs): Draft[] {
  const { image } = process;
  const { registers, instructions, usedFrames } = slice.body;
  const site = siteAt(image, registers.pbr, registers.ic, instructions);
  const cause = causeOf(image, slice, blobs);

  switch (cause.kind) {
    case "end of quantum":
      return [];
    case "linkage fault": // for the linker
      return [draft("LinkageFault", { site, link: cause.link, baseSegment: cause.baseSegment })];
    case "segment fault": // for the linker
      return [draft("SegmentFault", { site, segment: nameOf(cause.segment) })];
    case "page fault": // for the pager
      return [pageFault(process, site, cause, [...state.core.usedFrames, ...usedFrames])];
    case "page transfer": // for the pager
      return [pageWanted(site, cause)];
    case "supervisor call": // for the entry's owner
      return onSupervisorCall(process, slice, cause.call, blobs);
    case "error": // for the process service, which suspends it
      return halt(process, imageAfter(image, slice.body), blobs, "error", cause.problem);
  }
}

/** @param usedFrames those touched since the last page fault, for the pager's clock. */
function pageFault(process: Process, site: Site, { segment, page, write }: PageReference, usedFrames: number[]): Draft {
  const { image } = process;
  return draft("PageFault", {
    site,
    segment: nameOf(segment),
    page,
    write,
    contents: contentsOf(segment, image.process),
    shared: lacksRight(image, segment, page, write) ? sharedFileOf(segment) : undefined,
    usedFrames,
    ahead: process.faults.pageFaults === 0 ? pagesAhead(image) : [],
  });
}

function pageWanted(site: Site, { segment, page, write }: PageReference): Draft {
  return draft("PageWanted", { site, segment: nameOf(segment), page, write, shared: sharedFileOf(segment) });
}

/** A shared page needs a right to read or write it, as well as a frame. */
function lacksRight(image: Image, segment: Segment, page: number, write: boolean): boolean {
  const mayWrite = image.holdings.get(pageKey(segment.index, page));
  return segment.shared && (mayWrite === undefined || (write && !mayWrite));
}
