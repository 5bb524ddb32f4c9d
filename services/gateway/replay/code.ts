// A segment's source around the next instruction, with the words that each line became.
import type { Segment } from "../../../libs/events/messages.js";
import { ROLE, rolesOf } from "../../../libs/history/names/conventions.js";
import type { History } from "../../../libs/history/replay/history.js";
import type { Point } from "../../../libs/history/replay/point.js";
import { type Image, peek } from "../../../libs/image/image.js";
import { objectOf } from "../../../libs/image/objects.js";
import { CLASSES, SUPERVISOR } from "../../../libs/image/segments.js";
import { activations } from "../../../libs/image/stack/traceback.js";
import { FIGURE_ROWS, LISTED_ROWS } from "../../../libs/limits.js";
import type { Address } from "../../../libs/machine/contract.js";
import { octal } from "../../../libs/machine/words.js";
import { spanAt } from "../../../libs/object/lookup.js";
import type { SegmentObject } from "../../../libs/object/object.js";
import { disassemble } from "../../../libs/toolchain/disassembler/disassembler.js";
import { HttpError } from "../http-errors.js";
import type { Code } from "../schemas/histories.js";

/** @param name a segment that the process knows at any time; by default the running one. */
export function codeAt(history: History, point: Point, name?: string): Code {
  const { blobs } = history;
  const image = history.imageAt(point);
  const { pbr, ic } = image.registers;
  // Within an entry of the supervisor, a reader wants to see the call.
  const caller = pbr === SUPERVISOR && name === undefined ? activations(image, blobs)[0] : undefined;
  const next: Address = caller ? { segment: caller.index, offset: caller.offset } : { segment: pbr, offset: ic };
  const segment = segmentToShow(history, image, next, name?.toLowerCase());
  const object = objectOf(blobs, segment);
  if (!segment || !object?.sources.length) return { segment: segment?.name ?? "", file: "", lines: [] };

  const isPresent = image.segments[segment.index]?.id === segment.id;
  const now = isPresent && segment.index === next.segment ? next.offset : -1;
  const current = spanAt(object.lines, now);
  const source = current?.source ?? object.lines[0]?.source ?? 0;
  const texts = object.sources[source].text.replace(/\n$/, "").split("\n");
  const first = Math.max(0, Math.min((current?.line ?? 0) - LISTED_ROWS / 2, texts.length - LISTED_ROWS));
  const lines: Code["lines"] = texts.slice(first, first + LISTED_ROWS).map((text, at) => {
    const line = first + at + 1;
    return { line, text, current: line === current?.line, words: [] };
  });
  for (const span of object.lines) {
    const words = span.source === source ? lines[span.line - first - 1]?.words : undefined;
    for (let offset = span.offset; words && offset < span.offset + span.length; offset++) {
      if (words.length >= FIGURE_ROWS && offset !== now) continue;
      // An impure procedure may have changed its own words.
      const word = (isPresent ? peek(image, blobs, segment.index, offset) : undefined) ?? object.words[offset];
      const text = disassemble(word, { object, offset });
      words.push({ offset, word: octal(word), text, current: offset === now, kind: kindOf(object, offset) });
    }
  }
  return { segment: segment.name, file: object.sources[source].name, lines };
}

function kindOf(object: SegmentObject, offset: number): "entry" | "code" | "data" {
  if (!CLASSES[object.segmentClass]?.execute || spanAt(object.dataSpans, offset)) return "data";
  const isEntry = object.entries.some((entry) => entry.offset === offset);
  return isEntry || rolesOf(object)[offset] === ROLE.saveStart ? "entry" : "code";
}

function segmentToShow(history: History, image: Image, next: Address, name?: string): Segment | undefined {
  const running = image.segments[next.segment];
  const withSource = history.segments.filter(({ index, blob }) => blob && index !== SUPERVISOR);
  // Before its first instruction and after its last, a process is in the supervisor with no caller.
  if (name === undefined) return next.segment === SUPERVISOR ? withSource[0] : running;
  const isNamed = (segment: Segment | undefined): boolean => segment?.name === name;
  const named = isNamed(running) ? running : (image.segments.findLast(isNamed) ?? history.segments.find(isNamed));
  if (!named) throw new HttpError(404, `process ${history.process} never knew a segment ${JSON.stringify(name)}`);
  return named;
}
