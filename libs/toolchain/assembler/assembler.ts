// The assembler: from source text to a subprogram, in two passes.
import { NAME_BYTES, SEGMENT_WORDS } from "../../limits.js";
import { wordOf } from "../../object/frames.js";
import { isProperName, properNameOfFile } from "../../object/names.js";
import { byName, type LineSpan, type NamedOffset, type SegmentObject, type Span } from "../../object/object.js";
import { type Diagnostic, DiagnosticCollector, outermost, SourceError } from "../diagnostics.js";
import { linkageRegion } from "../linkage.js";
import { type IncludeReader, Reader } from "../syntax/reader.js";
import { Emitter } from "./emitter.js";
import { assignOffsets, declare, isBuiltIn, layOutFrame, type PlacedStatement } from "./layout.js";
import { Subprogram } from "./subprogram.js";

export interface AssemblyOptions {
  /** Shown in errors and kept in the object. Less its folders and extension, it is the default proper name. */
  fileName: string;
  include?: IncludeReader;
}

/** What `formatListing` needs beyond the object. */
export interface Listing {
  statements: PlacedStatement[];
  literals: Span;
  /** Where in the frame the calls build their argument lists. */
  callArea: Span;
}

export interface Assembly {
  /** Missing if there was any error, as is the listing. */
  object?: SegmentObject;
  listing?: Listing;
  diagnostics: Diagnostic[];
}

const NOP = wordOf("nop", undefined, 0);

export function assemble(source: string | Uint8Array, { fileName, include }: AssemblyOptions): Assembly {
  const report = new DiagnosticCollector();
  const reader = new Reader(report, isBuiltIn, include);
  reader.readFile(fileName, source);

  const unit = new Subprogram(properNameOfFile(fileName), report);
  for (const statement of reader.statements) if (!report.stopped) declare(statement, unit, reader.macros);
  const { placed, length } = assignOffsets(reader.statements, unit);
  const frame = layOutFrame(unit);

  const out = new Emitter(new Array<number>(length).fill(0), unit.symbols, frame.size, report);
  emit(placed, out, unit);
  const entries = entriesOf(unit);
  const start = entries[0]?.name ?? "";
  const linkage = linkageRegion(frame.size, out.links.links, entries.sort(byName));
  checkWhole(unit, fileName, linkage);
  if (report.failed) return { diagnostics: report.sorted() };

  const literals = { offset: length, length: out.words.length - length };
  const object: SegmentObject = {
    name: unit.name,
    segmentClass: unit.segmentClass,
    words: Float64Array.from(out.words),
    linkage,
    frameWords: frame.size,
    links: out.links.links,
    entries,
    start,
    labels: labelsOf(unit),
    temporaries: frame.temporaries.map((temporary) => ({ ...temporary, from: 0, to: out.words.length })),
    calls: unit.calls,
    listlessReturns: unit.listlessReturns,
    sources: reader.sources,
    lines: linesOf(placed),
    relocations: out.relocations,
    linkUses: out.linkUses,
    dataSpans: dataSpansOf(placed, literals),
    parts: [],
  };
  return { object, listing: { statements: placed, literals, callArea: unit.callArea }, diagnostics: report.sorted() };
}

function emit(placed: PlacedStatement[], out: Emitter, unit: Subprogram): void {
  let afterCode = false;
  for (const { statement, plan, offset, padding } of placed) {
    // Control may run through a gap that follows code, and does run into the one before RPD.
    if (padding > 0 && (afterCode || plan.content === "code")) out.words.fill(NOP, offset - padding, offset);
    if (plan.length > 0) afterCode = plan.content === "code";
    out.begin(statement, offset);
    unit.report.attempt(statement, () => plan.emit?.(out));
  }
  for (const [text, { statement, kind }] of unit.symbols.definitions) {
    // A constant that nothing uses may still be wrong.
    if (kind === "constant") unit.report.attempt(statement, () => unit.symbols.valueOf({ kind: "name", text, at: 0 }));
  }
  if (!unit.report.stopped) for (const check of unit.lastChecks) check(out.words);
}

/** In the order declared. */
function entriesOf({ entries, symbols, report }: Subprogram): NamedOffset[] {
  const offsets = new Map<string, number>();
  for (const { name, statement } of entries) {
    report.attempt(statement, () => {
      const { number } = symbols.valueOf(name);
      const kind = symbols.definitions.get(name.text)?.kind;
      if (kind === undefined || kind === "temporary" || number < 0 || number >= SEGMENT_WORDS) {
        throw new SourceError(name.at, `"${name.text}" is not a place in the segment`, "an entry names a label");
      }
      offsets.set(name.text, number);
    });
  }
  return [...offsets].map(([name, offset]) => ({ name, offset }));
}

function checkWhole({ name, report }: Subprogram, file: string, linkage: Float64Array): void {
  const complain = (message: string, hint: string) =>
    report.error({ file, line: 0, text: "" }, new SourceError(0, message, hint));
  if (!isProperName(name)) complain(`a segment's name has at most ${NAME_BYTES} bytes`, "give a shorter one with name");
  if (linkage.length >= SEGMENT_WORDS) complain("the linkage region would fill a segment", "declare fewer entries");
}

function labelsOf({ symbols }: Subprogram): NamedOffset[] {
  const labels: NamedOffset[] = [];
  for (const [name, { kind, value }] of symbols.definitions) {
    if (kind === "label" && value) labels.push({ name, offset: value.number });
  }
  return labels;
}

function linesOf(placed: PlacedStatement[]): LineSpan[] {
  const spans: LineSpan[] = [];
  let previous: unknown;
  for (const { statement, plan, offset, padding } of placed) {
    if (plan.length + padding === 0) continue;
    const written = outermost(statement);
    const { source, line } = written;
    if (written === previous) spans[spans.length - 1].length += padding + plan.length;
    else spans.push({ offset: offset - padding, length: padding + plan.length, source, line });
    previous = written;
  }
  return spans;
}

function dataSpansOf(placed: PlacedStatement[], literals: Span): Span[] {
  const data = placed.flatMap(({ plan, offset }) => (plan.content === "data" ? { offset, length: plan.length } : []));
  const spans: Span[] = [];
  for (const { offset, length } of [...data, literals]) {
    const last = spans.at(-1);
    if (last && last.offset + last.length === offset) last.length += length;
    else if (length > 0) spans.push({ offset, length });
  }
  return spans;
}
