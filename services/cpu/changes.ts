// Changes that reach a process from outside. Each is logged again as the CPU's own, at the count where it was applied.
import { type Draft, draft } from "../../libs/events/event.js";
import type { Holding } from "../../libs/events/messages.js";
import type { Change } from "../../libs/image/apply.js";
import { wordsBetween } from "../../libs/image/blocks.js";
import { holdingsOf, type Image } from "../../libs/image/image.js";
import { nameOf } from "../../libs/image/segments.js";
import { segmentAt } from "../../libs/image/space.js";

export function applied(image: Image, change: Change): Draft {
  return draft("ChangeApplied", { instructions: image.instructions, change });
}

export function returnPage(image: Image, holding: Holding): Draft[] {
  const { segment, page, write } = holding;
  const words = write ? wordsBetween(image.blocks, segment, page * image.pageWords, (page + 1) * image.pageWords) : [];
  return [
    draft("PageReturned", { segment: nameOf(segmentAt(image, segment)), page, write, words }),
    applied(image, { $case: "returned", value: holding }),
  ];
}

/** Gives back the shared pages of one segment, or of all. */
export function returnPages(image: Image, segment?: number): Draft[] {
  return holdingsOf(image)
    .filter((holding) => segment === undefined || holding.segment === segment)
    .flatMap((holding) => returnPage(image, holding));
}
