// What the assembler knew of each subprogram of a segment. An object file keeps its sources, but not its constants or
// the lines of its macros' bodies, so the assembler's first pass is run on the sources again.
import { evaluateFormula } from "../../object/formula.js";
import { spanAt } from "../../object/lookup.js";
import type { Part, SegmentObject, SourceFile } from "../../object/object.js";
import { assignOffsets, declare, isReserved, layOutFrame } from "../../toolchain/assembler/layout.js";
import { Subprogram as Unit } from "../../toolchain/assembler/subprogram.js";
import { DiagnosticCollector, type SourcePosition } from "../../toolchain/diagnostics.js";
import { formulaOf } from "../../toolchain/syntax/expression.js";
import type { Macro } from "../../toolchain/syntax/macros.js";
import { type IncludeReader, Reader } from "../../toolchain/syntax/reader.js";

/** One use of a macro. */
export type MacroUse = NonNullable<SourcePosition["expandedFrom"]>;

export interface ProgramSymbol {
  kind: "label" | "temporary" | "constant" | "list";
  /** An offset in the segment, an offset from sp, or a number. A constant argument list has none. */
  value: number;
  words: number;
  /** For a name that a macro's body defines. */
  use?: MacroUse;
}

/** A statement that made words, without the padding before it. */
export interface StatementSpan {
  offset: number;
  length: number;
  operation: string;
  position: SourcePosition;
}

/** From `macro` to `endm`. */
export interface MacroLines {
  file: string;
  first: number;
  last: number;
}

/** A whole segment, or one part of a bound one. Offsets count from the start of the segment. */
export interface Subprogram extends Part {
  sources: SourceFile[];
  symbols: Map<string, ProgramSymbol>;
  /** Sorted by offset. */
  statements: StatementSpan[];
  macros: MacroLines[];
}

const known = new WeakMap<SegmentObject, Subprogram[]>();

export function subprogramsOf(object: SegmentObject): Subprogram[] {
  let subprograms = known.get(object);
  if (subprograms) return subprograms;
  const { name, segmentClass, words, parts } = object;
  let firstSource = 0;
  subprograms = (parts.length > 0 ? parts : [{ name, segmentClass, offset: 0, length: words.length }]).map((part) => {
    const subprogram = fromSources(object, part, object.sources.slice(firstSource)) ?? fromTables(object, part);
    firstSource += subprogram.sources.length;
    return subprogram;
  });
  known.set(object, subprograms);
  return subprograms;
}

export function subprogramAt(object: SegmentObject, offset: number): Subprogram | undefined {
  const all = subprogramsOf(object);
  return all.length === 1 ? all[0] : spanAt(all, offset);
}

/** Undefined unless today's assembler puts every label where the object has it. */
function fromSources(object: SegmentObject, part: Part, sources: SourceFile[]): Subprogram | undefined {
  if (sources.length === 0) return undefined;
  const report = new DiagnosticCollector();
  const reader: Reader = new Reader(
    report,
    isReserved,
    includeFrom(sources, () => reader.sources.length),
  );
  reader.readFile(sources[0].name, sources[0].text);
  const unit = new Unit(part.name, report);
  for (const statement of reader.statements) if (!report.stopped) declare(statement, unit, reader.macros);
  const { placed } = assignOffsets(reader.statements, unit);
  const frame = layOutFrame(unit);
  if (report.failed) return undefined;

  const lengths = new Map(frame.temporaries.map(({ name, length }) => [name, length]));
  const labels = new Set(object.labels.map(({ name, offset }) => `${name} ${offset}`));
  const symbols = new Map<string, ProgramSymbol>();
  for (const [name, { kind, statement }] of unit.symbols.definitions) {
    if (kind === "list") {
      symbols.set(name, { kind, value: 0, words: 1, use: statement.expandedFrom });
      continue;
    }
    const found = report.attempt(statement, () => unit.symbols.valueOf({ kind: "name", text: name, at: 0 }));
    if (!found) continue;
    const value = evaluateFormula(formulaOf(found, frame.size).join(" "), part.offset, object.frameWords);
    if (kind === "label" && !labels.has(`${name} ${value}`)) return undefined;
    // `last: equ table+9` names a word, as a label does.
    const use = statement.expandedFrom;
    symbols.set(name, { kind: found.perOrigin === 1 ? "label" : kind, value, words: lengths.get(name) ?? 1, use });
  }
  const statements = placed
    .filter(({ plan }) => plan.length > 0)
    .map(({ statement, plan, offset }) => ({
      offset: part.offset + offset,
      length: plan.length,
      operation: statement.operation?.text ?? "",
      position: statement,
    }));
  const macros = [...reader.macros.values()].map((macro) => linesOfMacro(macro, reader.sources));
  return { ...part, sources: reader.sources, symbols, statements, macros };
}

/** An object lists its sources in the order in which they were first read. */
function includeFrom(sources: SourceFile[], countRead: () => number): IncludeReader {
  const baseName = (path: string): string => path.replace(/^.*[/\\]/, "").toLowerCase();
  return (name, from) => {
    const folders = from.split("/").slice(0, -1);
    for (const step of name.split(/[/\\]/)) {
      if (step === ".." && (folders.at(-1) ?? "..") !== "..") folders.pop();
      else if (step !== ".") folders.push(step);
    }
    const candidates = sources.slice(0, countRead() + 1);
    const found =
      candidates.find((each) => each.name === folders.join("/")) ??
      candidates.findLast((each) => baseName(each.name) === baseName(name));
    return found && { name: found.name, bytes: new TextEncoder().encode(found.text) };
  };
}

function linesOfMacro({ definition, body }: Macro, sources: SourceFile[]): MacroLines {
  const lines = sources[definition.source].text.split("\n");
  let last = body.at(-1)?.line ?? definition.line;
  while (last < lines.length && !/^[^;"]*\bendm\s*(;|$)/i.test(lines[last - 1])) last++;
  return { file: definition.file, first: definition.line, last };
}

/** What the object's own tables say: no constants, and a macro's words belong to the line that used it. */
function fromTables(object: SegmentObject, part: Part): Subprogram {
  const isInPart = (offset: number): boolean =>
    object.parts.length === 0 || (offset >= part.offset && offset < part.offset + part.length);
  const symbols = new Map<string, ProgramSymbol>();
  for (const { name, offset } of object.labels) {
    if (isInPart(offset)) symbols.set(name, { kind: "label", value: offset, words: 1 });
  }
  for (const { name, offset, length, from } of object.temporaries) {
    if (isInPart(from)) symbols.set(name, { kind: "temporary", value: offset, words: length });
  }
  const lines = object.lines.filter(({ offset }) => isInPart(offset));
  const statements = lines.map(({ offset, length, source, line }) => ({
    offset,
    length,
    operation: "",
    position: { file: object.sources[source].name, line, text: "" },
  }));
  const sources = [...new Set(lines.map(({ source }) => object.sources[source]))];
  return { ...part, sources, symbols, statements, macros: [] };
}
