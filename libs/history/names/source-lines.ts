// From a line of a source file to the words that it made.
import type { Span } from "../../object/object.js";
import type { SourcePosition } from "../../toolchain/diagnostics.js";
import type { Subprogram } from "./subprograms.js";

/**
 * The words of a line, or of the next that has any. A line of a macro's body has words in each use of the macro, and
 * the search for a next line neither enters a body nor leaves one.
 */
export function wordsOfLine(subprogram: Subprogram, file: string, line: number): (Span & { line: number })[] {
  const macroAt = (at: number) =>
    subprogram.macros.find((each) => each.file === file && each.first <= at && at <= each.last);
  const macro = macroAt(line);
  // Each use of a macro has a position of its own for each line of the body.
  const spans = new Map<SourcePosition, Span & { line: number }>();
  let nearest = Number.POSITIVE_INFINITY;
  for (const { offset, length, position } of subprogram.statements) {
    for (let at: SourcePosition | undefined = position; at; at = at.expandedFrom?.place) {
      if (at.file !== file || at.line < line || at.line > nearest || macroAt(at.line) !== macro) continue;
      nearest = at.line;
      const first = spans.get(at)?.offset ?? offset;
      spans.set(at, { offset: first, length: offset + length - first, line: at.line });
    }
  }
  return [...spans.values()].filter((span) => span.line === nearest);
}

/** Whether a source's name ends in what was typed, from a folder's name on. */
export function isFileNamed(name: string, typed: string): boolean {
  return `/${name}`.toLowerCase().endsWith(`/${plainPath(typed)}`.toLowerCase());
}

export function plainPath(typed: string): string {
  return typed.trim().replaceAll("\\", "/").replace(/^\.\//, "");
}
