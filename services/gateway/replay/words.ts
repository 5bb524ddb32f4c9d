// A range of memory, each word with the name that the program has for it and its likely meaning.
import type { Blobs } from "../../../libs/events/blobs.js";
import type { History } from "../../../libs/history/replay/history.js";
import type { Point } from "../../../libs/history/replay/point.js";
import { indirectText } from "../../../libs/history/view/places.js";
import { type Image, peek, stackIndex } from "../../../libs/image/image.js";
import { findLink } from "../../../libs/image/links.js";
import { objectOf } from "../../../libs/image/objects.js";
import { BOUNDARY, DESCRIPTORS, LINKAGE } from "../../../libs/image/segments.js";
import { sectionOwner } from "../../../libs/image/space.js";
import { activations } from "../../../libs/image/stack/traceback.js";
import { BASE_NAMES } from "../../../libs/machine/bases.js";
import type { Address } from "../../../libs/machine/contract.js";
import { TAG } from "../../../libs/machine/tags.js";
import { lower, octal, signed, signedHalf, upper } from "../../../libs/machine/words.js";
import { FRAME } from "../../../libs/object/frames.js";
import { describeLink, labelAt, spanAt } from "../../../libs/object/lookup.js";
import { disassemble } from "../../../libs/toolchain/disassembler/disassembler.js";
import type { Words } from "../schemas/histories.js";

/** A word's label, and its meaning where that is not just a number or a pointer. */
type Namer = (offset: number, pair: number[]) => { label?: string; text?: string };

const FRAME_LABELS = new Map([
  ...BASE_NAMES.map((name, at) => [FRAME.bases + at, `saved ${name}`] as const),
  [FRAME.registers, "saved registers"],
  [FRAME.returnPoint, "return point"],
  [FRAME.argumentPointer, "argument list"],
]);

export function wordsAt(history: History, point: Point, { segment, offset: first }: Address, count: number): Words {
  const { blobs } = history;
  const image = history.imageAt(point);
  const { length = 0, name = "" } = image.segments[segment] ?? {};
  const namer = namerFor(image, blobs, segment);
  const words = Array.from({ length: Math.max(0, Math.min(count, length - first)) }, (_, at) => {
    const offset = first + at;
    const [word, even = 0, odd = 0] = [offset, offset & ~1, offset | 1].map((each) =>
      peek(image, blobs, segment, each),
    );
    const { label = "", text } = namer(offset, [word ?? 0, odd]);
    if (word === undefined) return { offset, label, text: "" };
    const isPointer = lower(even) === TAG.ITS && upper(even) > 0;
    const usual = !isPointer ? `${signed(word)}` : offset % 2 === 0 ? indirectText([even, odd]) : "";
    return { offset, word: octal(word), label, text: text ?? usual };
  });
  return { segment, name, length, words };
}

function namerFor(image: Image, blobs: Blobs, segment: number): Namer {
  if (segment === LINKAGE) return linkageNamer(image, blobs);
  if (segment === stackIndex(image)) return stackNamer(image, blobs);
  if (segment === BOUNDARY || segment === DESCRIPTORS) {
    return (index, [word]) => {
      const text = segment === BOUNDARY ? `lb↑${upper(word)}` : image.segments[index]?.segmentClass;
      return { label: image.segments[index]?.name, text: word ? text : "" };
    };
  }
  const object = objectOf(blobs, image.segments[segment]);
  return (offset, [word]) => {
    const label = object && labelAt(object, offset);
    const isCode = object?.segmentClass.endsWith("pure") && !spanAt(object.dataSpans, offset);
    return {
      label: label?.distance === 0 ? label.name : "",
      text: object && isCode ? disassemble(word, { object, offset }) : undefined,
    };
  };
}

function linkageNamer(image: Image, blobs: Blobs): Namer {
  return (offset, pair) => {
    const link = findLink(image, blobs, offset)?.link;
    if (link) return { label: describeLink(link), text: indirectText(pair) };
    const owner = sectionOwner(image, offset);
    const sign = owner && ["", "-"][offset - owner.section];
    if (owner && sign !== undefined)
      return { label: `${sign}T of ${owner.name}`, text: `${signedHalf(upper(pair[0]))}` };
    return { text: offset === 0 ? indirectText(pair) : "" };
  };
}

function stackNamer(image: Image, blobs: Blobs): Namer {
  const frames = activations(image, blobs).filter(({ framed }) => framed);
  return (offset) => {
    const frame = frames.find((each) => each.frame <= offset);
    if (!frame) return {};
    const within = offset - frame.frame;
    const temporary = objectOf(blobs, image.segments[frame.index])?.temporaries.find(
      (each) => each.offset === within && frame.offset >= each.from && frame.offset < each.to,
    );
    return { label: temporary?.name ?? FRAME_LABELS.get(within), text: within < FRAME.returnPoint ? "" : undefined };
  };
}
