// A whole segment, disassembled: for reading, or as a source that assembles to the same words.
import { octal } from "../../machine/words.js";
import { alignUp, FRAME } from "../../object/frames.js";
import { sourceLineAt, spanAt } from "../../object/lookup.js";
import type { NamedOffset, SegmentObject } from "../../object/object.js";
import type { Cell } from "../../util/columns.js";
import { dataReader, entryTable, frameTable, headline, linkageTable, table, textOf } from "../tables.js";
import { constantArgumentText, disassemble } from "./disassembler.js";

interface Item {
  offset: number;
  labels: string[];
  /** Empty for the labels past the last word. */
  text: string;
}

/** Shorter runs of zeros are shown word by word. */
const FOLDED_ZEROS = 3;

/** `words` is the current content of a writable segment, where that differs from what was installed. */
export function dumpObject(object: SegmentObject, words: ArrayLike<number> = object.words): string {
  const partRows = object.parts.map(({ name, segmentClass, offset, length }) => [
    name,
    segmentClass,
    `at ${offset}`,
    `length ${length}`,
  ]);
  const isProcedure = object.segmentClass === "pure" || object.segmentClass === "impure";
  const reading = dataReader(words);
  const wordRows = itemsOf(object, words).map(({ offset, labels, text }): Cell[] => [
    offset,
    text ? octal(words[offset]) : "",
    labels.map((label) => `${label}:`).join(" "),
    text,
    text.startsWith("oct") ? reading(offset) : origin(object, offset),
  ]);
  return textOf([
    headline(object, words.length),
    ...table("Parts", partRows),
    ...table(isProcedure ? "Procedure region" : "Words", wordRows),
    ...linkageTable(object),
    ...entryTable(object),
    ...(isProcedure ? frameTable(object) : []),
  ]);
}

/** A source that gives the same procedure region and T, and links and entries that mean the same. */
export function disassembleObject(original: SegmentObject): string {
  // The parts of a bound segment may each use a name in their own way.
  const object = original.parts.length > 0 ? { ...original, labels: original.entries, temporaries: [] } : original;
  const labels = object.labels.filter((label) => label.offset <= object.words.length).toSorted(byOffset);
  const labelled = new Set(labels.map((label) => label.name));
  const entries = object.entries.toSorted((a, b) => Number(b.name === object.start) - Number(a.name === object.start));
  const last = object.temporaries.at(-1);
  const rest = object.frameWords - alignUp(last ? last.offset + last.length : FRAME.temporaries, 2);
  const line = (text: string, label = ""): string => `${label.padEnd(7)} ${text}`;
  return textOf([
    line(`name ${object.name}`),
    line(`class ${object.segmentClass}`),
    ...entries.map(({ name }) => line(`entry ${name}`)),
    ...entries.filter(({ name }) => !labelled.has(name)).map(({ name, offset }) => line(`equ ${offset}`, `${name}:`)),
    ...object.temporaries.flatMap(({ name, offset, length }, index) => {
      const before = object.temporaries[index - 1];
      // In a large frame, callv builds its lists between two temporaries.
      const gap = offset - alignUp(before ? before.offset + before.length : FRAME.temporaries, 2);
      return [...(gap > 0 ? [line(`temp call.area(${gap})`)] : []), line(`temp ${name}(${length})`)];
    }),
    ...(rest > 0 ? [line(`temp rest.of.frame(${rest})`)] : []),
    ...itemsOf({ ...object, labels }, object.words).map((item) =>
      line(item.text, item.labels.map((label) => `${label}:`).join(" ")),
    ),
    ...(object.constantLists ?? []).map((list, number) => {
      const passed = list.arguments.map((argument) => constantArgumentText(argument, object));
      return line(`args ${passed.join(", ")}`, `${object.parts.length > 0 ? `list.${number}` : list.name}:`);
    }),
  ]);
}

function byOffset(a: NamedOffset, b: NamedOffset): number {
  return a.offset - b.offset;
}

function itemsOf(object: SegmentObject, words: ArrayLike<number>): Item[] {
  const labelsAt = new Map<number, string[]>();
  for (const { name, offset } of object.labels) if (!labelsAt.get(offset)?.push(name)) labelsAt.set(offset, [name]);
  const items: Item[] = [];
  for (let offset = 0; offset < words.length; ) {
    let end = offset + 1;
    while (words[offset] === 0 && words[end] === 0 && !labelsAt.has(end)) end++;
    const folded = end - offset >= FOLDED_ZEROS;
    // What a segment has grown by is data.
    const word = offset < object.words.length ? disassemble(words[offset], { object, offset }) : undefined;
    const text = folded ? `bss ${end - offset}` : (word ?? `oct ${octal(words[offset])}`);
    items.push({ offset, labels: labelsAt.get(offset) ?? [], text });
    offset = folded ? end : offset + 1;
  }
  const atEnd = labelsAt.get(words.length);
  return atEnd ? [...items, { offset: words.length, labels: atEnd, text: "" }] : items;
}

/** The source line, beside the first word that it made. */
function origin(object: SegmentObject, offset: number): string {
  const line = spanAt(object.lines, offset)?.offset === offset ? sourceLineAt(object, offset) : undefined;
  return line ? `; ${line.file}:${line.line}` : "";
}
