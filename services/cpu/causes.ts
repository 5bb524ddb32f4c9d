// Why a slice ended: from the way that the processor stopped to the manual's name for it.
import type { Blobs } from "../../libs/events/blobs.js";
import type { Problem, Segment } from "../../libs/events/messages.js";
import type { Image } from "../../libs/image/image.js";
import { findLink } from "../../libs/image/links.js";
import type { Interruption } from "../../libs/image/memory/memory.js";
import { LINKAGE } from "../../libs/image/segments.js";
import type { Slice } from "../../libs/image/slice.js";
import { segmentAt } from "../../libs/image/space.js";
import type { Call } from "../../libs/image/supervisor/handlers.js";
import { baseSegment } from "../../libs/machine/bases.js";
import type { Stop } from "../../libs/machine/contract.js";
import { faultProblem, memoryProblem } from "./problems.js";

export interface PageReference {
  segment: Segment;
  page: number;
  write: boolean;
}

export type Cause =
  | { kind: "end of quantum" }
  | { kind: "linkage fault"; link: number; baseSegment: number }
  | { kind: "segment fault"; segment: Segment }
  | ({ kind: "page fault" | "page transfer" } & PageReference)
  | { kind: "supervisor call"; call: Call }
  | { kind: "error"; problem: Problem };

export function causeOf(image: Image, { stop, body, interruption, call }: Slice, blobs: Blobs): Cause {
  if (call) return { kind: "supervisor call", call };
  if (stop.reason === "memory" && interruption) return causeInMemory(image, interruption);
  if (stop.reason === "fault") return causeOfFault(image, stop, body.registers.bases, blobs);
  return { kind: "end of quantum" };
}

function causeInMemory(image: Image, interruption: Interruption): Cause {
  const { kind, offset, access } = interruption;
  if (kind === "segment") return { kind: "segment fault", segment: segmentAt(image, interruption.segment) };
  if (kind !== "page" && kind !== "transfer") return { kind: "error", problem: memoryProblem(image, interruption) };
  return {
    kind: kind === "page" ? "page fault" : "page transfer",
    segment: segmentAt(image, interruption.segment),
    page: Math.floor(offset / image.pageWords),
    write: access === "write" || access === "rewrite",
  };
}

/** The fault tag F, which the hardware calls F1, is a linkage fault only in the first word of a link. */
function causeOfFault(image: Image, stop: Stop & { reason: "fault" }, bases: number[], blobs: Blobs): Cause {
  const { kind, word, detail } = stop;
  const link = kind === "F1" && word?.segment === LINKAGE ? findLink(image, blobs, word.offset)?.link : undefined;
  if (!word || !link) return { kind: "error", problem: faultProblem(kind, detail) };
  const byBase = link.kind === "based" || link.kind === "offset";
  return { kind: "linkage fault", link: word.offset, baseSegment: byBase ? baseSegment(bases, link.base) : 0 };
}
