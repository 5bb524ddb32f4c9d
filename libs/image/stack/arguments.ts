// A call's arguments, as a traceback shows them. Nothing is snapped or computed to show one.
import type { Address } from "../../machine/contract.js";
import { TAG } from "../../machine/tags.js";
import { signed, tagOf, upper } from "../../machine/words.js";
import { FRAME } from "../../object/frames.js";
import { peek } from "../image.js";
import { findLink, referenceOf } from "../links.js";
import { LINKAGE } from "../segments.js";
import type { StackReader } from "./stack-reader.js";

const SHOWN_ARGUMENTS = 8;
const FOLLOWED_PAIRS = 8;

/** The first word of each pair of the list that was passed to a frame, up to its zero word or `most` of them. */
export function listedWords(stack: StackReader, frame: number, most: number): { at: Address; even: number }[] {
  const list = stack.pairAt(frame + FRAME.argumentPointer);
  const listed: { at: Address; even: number }[] = [];
  while (list && listed.length < most) {
    const at = { segment: list.segment, offset: list.offset + 2 * listed.length };
    const even = peek(stack.image, stack.blobs, at.segment, at.offset);
    if (!even) break;
    listed.push({ at, even });
  }
  return listed;
}

export function argumentsOf(stack: StackReader, frame: number): string[] {
  const listed = listedWords(stack, frame, SHOWN_ARGUMENTS + 1);
  return listed.map(({ at }, index) => (index === SHOWN_ARGUMENTS ? "…" : argumentText(stack, at)));
}

/** A constant list's pair leads on through a link, which is shown by name until it is snapped. */
function argumentText({ image, blobs }: StackReader, first: Address): string {
  let { segment, offset } = first;
  for (let pairs = 0; pairs < FOLLOWED_PAIRS; pairs++) {
    const [even = 0, odd = 0] = [offset, offset + 1].map((each) => peek(image, blobs, segment, each));
    if (tagOf(even) === TAG.XP) return "computed";
    const link = tagOf(even) === TAG.F && segment === LINKAGE ? findLink(image, blobs, offset)?.link : undefined;
    if (link) return referenceOf(link);
    if (tagOf(even) !== TAG.ITS) break;
    [segment, offset] = [upper(even), upper(odd)];
    if (tagOf(odd) === TAG.RI) continue;
    const value = tagOf(odd) === 0 ? peek(image, blobs, segment, offset) : undefined;
    return value === undefined ? "?" : String(signed(value));
  }
  return "?";
}
