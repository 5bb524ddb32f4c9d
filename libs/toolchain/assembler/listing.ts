// The assembler's listing: each line with its offset and words, macros expanded, then the linkage and the frame.
import { octal } from "../../machine/words.js";
import type { SegmentObject } from "../../object/object.js";
import { disassemble } from "../disassembler/disassembler.js";
import { dataReader, entryTable, frameTable, headline, linkageTable, textOf } from "../tables.js";
import type { Listing } from "./assembler.js";
import type { PlacedStatement } from "./layout.js";

function row(line: number | "", offset: number | "", word: string, text: string): string {
  return `${String(line).padStart(6)}  ${String(offset).padStart(6)}  ${word.padEnd(12)}  ${text}`;
}

export function formatListing(object: SegmentObject, { statements, literals, callArea }: Listing): string {
  const sources = object.sources.map(({ text }) => text.replace(/\n$/, "").split("\n"));
  const listedTo = sources.map(() => 0);
  const lines = [headline(object), "", "  line  offset  word          source"];
  let current = 0;
  /** Adds the lines that made no statement: comments, and the definitions of macros. */
  const catchUp = (source: number, line: number): void => {
    if (source !== current) lines.push(row("", "", "", `; ${object.sources[source].name}`));
    for (let at = listedTo[source] + 1; at < line; at++) lines.push(row(at, "", "", sources[source][at - 1]));
    listedTo[source] = line;
    current = source;
  };
  for (const placed of statements) {
    if (!placed.statement.expandedFrom) catchUp(placed.statement.source, placed.statement.line);
    for (const text of statementRows(placed, object)) lines.push(text);
  }
  catchUp(0, sources[0].length + 1);

  if (literals.length > 0) lines.push(row("", "", "", "; literals"));
  const reading = dataReader(object.words);
  const literalRows = Array.from(object.words.subarray(literals.offset), (word, index) =>
    row("", literals.offset + index, octal(word), `        ${reading(literals.offset + index)}`),
  );
  const tables = [...linkageTable(object), ...entryTable(object), ...frameTable(object, callArea)];
  return textOf([...lines, ...literalRows, ...tables]);
}

/** A line that a macro made is marked with a plus. */
function statementRows({ statement, plan, offset, padding }: PlacedStatement, object: SegmentObject): string[] {
  const line = statement.expandedFrom ? "" : statement.line;
  const text = statement.expandedFrom ? `+${statement.text.replace(/^ /, "")}` : statement.text;
  const wordRows = (from: number, to: number, describe: (at: number) => string): string[] =>
    Array.from({ length: to - from }, (_, index) =>
      row("", from + index, octal(object.words[from + index]), describe(from + index)),
    );
  const gap = wordRows(offset - padding, offset, () => "        ; alignment");
  const end = offset + plan.length;
  if (plan.length === 0) return [...gap, row(line, "", "", text)];
  if (plan.content === "code" && plan.length > 1) {
    const expansion = (at: number): string => `+           ${disassemble(object.words[at], { object, offset: at })}`;
    return [row(line, "", "", text), ...wordRows(offset, end, expansion)];
  }
  // The zeros of a bss are not listed one by one.
  const rest = plan.emit ? wordRows(offset + 1, end, () => "") : [];
  return [...gap, row(line, offset, octal(object.words[offset]), text), ...rest];
}
