// The text tables that the listing, the dump and the binder's map have in common.

import { countedString, countedWords, readCounted } from "../machine/strings.js";
import { lower, octal, signed, upper } from "../machine/words.js";
import { listPointerOffset } from "../object/constant-lists.js";
import { FRAME, holdsAt } from "../object/frames.js";
import { describeLink, partAt } from "../object/lookup.js";
import type { SegmentObject, Span } from "../object/object.js";
import { alignColumns, type Cell } from "../util/columns.js";
import { counted, printable } from "../util/text.js";
import { constantArgumentText, disassemble } from "./disassembler/disassembler.js";

const WIDEST_COLUMN = 36;

/** A blank line, a title and indented columns, with numbers to the right; nothing if there are no rows. */
export function table(title: string, rows: Cell[][]): string[] {
  const lines = alignColumns(rows, { alignsRight: (cell) => typeof cell === "number", widestColumn: WIDEST_COLUMN });
  return rows.length === 0 ? [] : ["", title, ...lines.map((line) => `  ${line}`)];
}

export function textOf(lines: string[]): string {
  return `${lines.map((line) => printable(line).trimEnd()).join("\n")}\n`;
}

/** Gives a comment for each data word in turn: the counted string that it starts, if it can be one, or its number. */
export function dataReader(words: ArrayLike<number>): (offset: number) => string {
  let stringEnd = 0;
  return (offset) => {
    if (offset < stringEnd) return "";
    const text = readCounted(words, offset);
    const isText = /^(?:[^\p{C}\ufffd]|[\n\t])+$/u.test(text) && holdsAt(words, offset, countedString(text));
    if (isText) stringEnd = offset + countedWords(words[offset]);
    return `; ${isText ? JSON.stringify(text) : signed(words[offset])}`;
  };
}

export function headline(object: SegmentObject, length = object.words.length): string {
  const { name, segmentClass, frameWords, links, start } = object;
  const facts = [counted(length, "word"), `T = ${frameWords}`, counted(links.length, "link")];
  return `<${name} ${segmentClass}>: ${[...facts, ...(start ? [`starts at ${start}`] : [])].join(", ")}`;
}

export function entryTable(object: SegmentObject): string[] {
  const rows = object.entries.map(({ name, offset }) => [name, offset, partAt(object, offset)?.name ?? ""]);
  return table("External symbols", rows);
}

/** Every word of the linkage region, with what it is for. */
export function linkageTable(object: SegmentObject): string[] {
  const { linkage, links, entries, constantLists = [] } = object;
  const notes = new Map<number, [text: string, note: string]>([
    [0, [`zero ${upper(linkage[0])}, 0`, "T"]],
    [1, [`zero -${upper(linkage[0])}, 0`, "-T"]],
  ]);
  const noteString = (offset: number): number => {
    notes.set(offset, [`str "${readCounted(linkage, offset)}"`, ""]);
    return offset + countedWords(linkage[offset]);
  };
  for (const link of links) {
    notes.set(link.offset, [disassemble(linkage[link.offset]), describeLink(link)]);
    notes.set(link.offset + 1, [disassemble(linkage[link.offset + 1]), ""]);
  }
  let next = listPointerOffset(object, constantLists.length);
  for (const [number, { name, arguments: passed }] of constantLists.entries()) {
    notes.set(listPointerOffset(object, number), [`ITS pair to lp↑${next}`, `@${name}`]);
    for (const [index, argument] of passed.entries()) {
      const text = argument.link ? `ITS pair to lp↑${argument.link},*` : "ITS pair to this segment";
      notes.set(next + 2 * index, [text, `${name}: ${constantArgumentText(argument, object)}`]);
    }
    next += 2 * passed.length + 2;
    notes.set(next - 2, ["zero", `the end of ${name}`]);
  }
  const last = linkage.length - 1;
  const list = Math.min(upper(linkage[last]), last);
  for (let offset = next; offset < list; ) offset = noteString(offset);
  const halves = (offset: number): string => `zero ${upper(linkage[offset])}, ${lower(linkage[offset])}`;
  for (const [index, { name }] of entries.entries()) notes.set(list + index, [halves(list + index), `entry ${name}`]);
  notes.set(last, [halves(last), "where the external symbols are, and how many"]);
  const rows = Array.from(linkage, (word, offset) => [`lp↑${offset}`, octal(word), ...(notes.get(offset) ?? [])]);
  return table("Linkage region", rows);
}

export function frameTable(object: SegmentObject, callArea?: Span): string[] {
  const row = (offset: number, length: number, use: string, part = ""): Cell[] => [`sp↑${offset}`, length, use, part];
  return table(`Frame, T = ${object.frameWords}`, [
    row(FRAME.bases, 8, "bases at entry"),
    row(FRAME.registers, 8, "registers at entry"),
    row(FRAME.scratch, 2, "scratch for save"),
    row(FRAME.returnPoint, 2, "return point"),
    row(FRAME.argumentPointer, 2, "argument pointer"),
    ...object.temporaries.map(({ offset, length, name, from }) =>
      row(offset, length, name, partAt(object, from)?.name),
    ),
    ...(callArea?.length ? [row(callArea.offset, callArea.length, "argument lists of calls")] : []),
  ]);
}
