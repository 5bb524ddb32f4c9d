// The assembler: from source text to a subprogram, in two passes.
import { NAME_BYTES, SEGMENT_WORDS } from "../../limits.js";
import { wordOf } from "../../object/frames.js";
import { isProperName, properNameOfFile } from "../../object/names.js";
import { byName, type LineSpan, type NamedOffset, type SegmentObject, type Span } from "../../object/object.js";
import { type Diagnostic, DiagnosticCollector, outermost, SourceError } from "../diagnostics.js";
import { linkageRegion, MOST_LINKS, pointCallsAtLists } from "../linkage.js";
import { type IncludeReader, Reader } from "../syntax/reader.js";
import { warnOfProcedures } from "../warnings/procedures.js";
import { warnOfLikelyMistakes } from "../warnings/warnings.js";
import { Emitter } from "./emitter.js";
import { assignOffsets, declare, isReserved, layOutFrame, type PlacedStatement } from "./layout.js";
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
  const reader = new Reader(report, isReserved, include);
  reader.readFile(fileName, source);

  const unit = new Subprogram(properNameOfFile(fileName), report);
  for (const statement of reader.statements) if (!report.stopped) declare(statement, unit, reader.macros);
  const { placed, length } = assignOffsets(reader.statements, unit);
  const frame = layOutFrame(unit);

  const out = new Emitter(new Array<number>(length).fill(0), unit.symbols, frame.size, report);
  const sound = emit(placed, out, unit);
  if (!report.stopped) warnOfLikelyMistakes(sound, out, unit);
  const entries = entriesOf(unit);
  const start = entries[0]?.name ?? "";
  const { links } = out.links;
  const constantLists = [...unit.constantLists.values()];
  const linkage = linkageRegion(frame.size, links, constantLists, entries.sort(byName));
  checkWhole(unit, fileName, links.length, linkage);
  if (report.failed) return { diagnostics: report.sorted() };

  const words = Float64Array.from(out.words);
  pointCallsAtLists(words, links, constantLists);
  const literals = { offset: length, length: out.words.length - length };
  const object: SegmentObject = {
    name: unit.name,
    segmentClass: unit.segmentClass,
    words,
    linkage,
    frameWords: frame.size,
    links,
    ...(constantLists.length > 0 && { constantLists }),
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
  warnOfProcedures(object, placed, passedProcedures(placed, out), report);
  return { object, listing: { statements: placed, literals, callArea: unit.callArea }, diagnostics: report.sorted() };
}

/** Gives the statements that had no error. */
function emit(placed: PlacedStatement[], out: Emitter, unit: Subprogram): PlacedStatement[] {
  const sound: PlacedStatement[] = [];
  let afterCode = false;
  for (const each of placed) {
    const { statement, plan, offset, padding } = each;
    // Control may run through a gap that follows code, and does run into the one before RPD.
    if (padding > 0 && (afterCode || plan.content === "code")) out.words.fill(NOP, offset - padding, offset);
    if (plan.length > 0) afterCode = plan.content === "code";
    out.begin(statement, offset);
    unit.report.attempt(statement, () => plan.emit?.(out));
    if (!unit.report.hasErrorIn(statement)) sound.push(each);
  }
  for (const [text, { statement, kind }] of unit.symbols.definitions) {
    // A constant that nothing uses may still be wrong.
    if (kind === "constant") unit.report.attempt(statement, () => unit.symbols.valueOf({ kind: "name", text, at: 0 }));
  }
  return sound;
}

/** The file's own procedures that it passes as computed arguments, or for a daughter to start at. */
function passedProcedures(placed: PlacedStatement[], { symbols }: Emitter): number[] {
  return placed.flatMap(({ plan: { operand, passed = [] }, offset }) => {
    const forks =
      operand?.address.form === "link" && `${operand.address.segment} ${operand.address.symbol}` === "sup fork";
    return passed.flatMap(({ address, tag, computed }, index) => {
      const isOwn = address.form === "plain" && !address.base && tag === 0;
      return isOwn && (computed || (forks && index === 1)) ? symbols.evaluate(address.y, offset).number : [];
    });
  });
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

function checkWhole(
  { name, report, constantLists }: Subprogram,
  file: string,
  links: number,
  linkage: Float64Array,
): void {
  const complain = (message: string, hint: string) =>
    report.error({ file, line: 0, text: "" }, new SourceError(0, message, hint));
  if (!isProperName(name)) complain(`a segment's name has at most ${NAME_BYTES} bytes`, "give a shorter one with name");
  if (linkage.length >= SEGMENT_WORDS) {
    complain("the linkage region would fill a segment", "declare fewer entries or constant lists");
  }
  if (constantLists.size > 0 && links + constantLists.size > MOST_LINKS) {
    complain(`more than ${MOST_LINKS} links and constant lists, which is all that lp reaches in 16K`, "split the file");
  }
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
