// Addresses and words, as a person would write them.
import type { Blobs } from "../../events/blobs.js";
import { type Image, peek, stackIndex } from "../../image/image.js";
import { objectOf } from "../../image/objects.js";
import { STACK_WORDS } from "../../limits.js";
import { BASE_NAMES } from "../../machine/bases.js";
import type { Address } from "../../machine/contract.js";
import { TAG, tagName } from "../../machine/tags.js";
import { baseOf, octal, signed, tagOf, upper } from "../../machine/words.js";
import { labelAt, partAt, sourceLineAt } from "../../object/lookup.js";
import type { SegmentObject } from "../../object/object.js";
import { disassemble } from "../../toolchain/disassembler/disassembler.js";
import { holderName } from "../names/segment-names.js";

/** As `peek`, but a word of the process's own stack that it has yet to reach is the zero that it would read. */
export function wordAt(image: Image, blobs: Blobs, { segment, offset }: Address): number | undefined {
  const isOwnStack = segment === stackIndex(image) && !image.segments[segment]?.shared && offset < STACK_WORDS;
  return peek(image, blobs, segment, offset) ?? (isOwnStack ? 0 : undefined);
}

/** Such as "main+14", from the nearest label; or "stack↑40" where there is none. */
export function placeName(segment: string, object: SegmentObject | undefined, offset: number): string {
  const label = object && labelAt(object, offset);
  if (!label) return `${segment}↑${offset}`;
  return label.distance === 0 ? label.name : `${label.name}+${label.distance}`;
}

/** Such as "<fact>↑[one]+2" or "<stack>↑40": a form that the debugger reads back. */
export function addressName(image: Image, blobs: Blobs, { segment: index, offset }: Address): string {
  const segment = image.segments[index];
  if (!segment) return `${index}↑${offset}`;
  const object = objectOf(blobs, segment);
  const label = object && labelAt(object, offset);
  if (!object || !label) return `${holderName(image, segment)}↑${offset}`;
  const within = `[${label.name}]${label.distance ? `+${label.distance}` : ""}`;
  // Several parts of a bound segment may have the label.
  const part = partAt(object, offset);
  const isShared = object.labels.some((each) => each.name === label.name && each.offset !== offset - label.distance);
  const holder = holderName(image, segment);
  if (!isShared) return `${holder}↑${within}`;
  const isOnly =
    part !== undefined &&
    holder.startsWith("<") &&
    part.name !== segment.name &&
    object.parts.filter(({ name }) => name === part.name).length === 1 &&
    !image.segments.some((each) => each?.name === part.name || each?.knownAs.includes(part.name));
  return isOnly ? `<${part.name}>↑${within}` : `${holder}↑${offset}`;
}

/** Such as "<fact>↑[fact]+9 at fact.asm:5". */
export function codeName(image: Image, blobs: Blobs, address: Address): string {
  const object = objectOf(blobs, image.segments[address.segment]);
  const source = object && sourceLineAt(object, address.offset);
  return addressName(image, blobs, address) + (source ? ` at ${source.file}:${source.line}` : "");
}

/** An indirect word or pair in the memo's capitals, such as "ARG 12,F" or "ITS 5↑20". */
export function indirectText([even, odd = 0]: readonly number[]): string {
  const further = tagOf(odd) === 0 ? "" : `,${tagName(tagOf(odd)).toUpperCase()}`;
  if (tagOf(even) === TAG.ITS) return `ITS ${upper(even)}↑${upper(odd)}${further}`;
  if (tagOf(even) === TAG.ITB) return `ITB ${BASE_NAMES[baseOf(upper(even))]}↑${upper(odd)}${further}`;
  return disassemble(even).replace(/^\w+|,.*$/g, (part) => part.toUpperCase());
}

/** Such as "000000000052 (42)". */
export function wordText(word: number | undefined): string {
  return word === undefined ? "nothing" : `${octal(word)} (${signed(word)})`;
}
