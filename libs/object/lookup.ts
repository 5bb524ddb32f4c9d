// Questions about an object, for the supervisor, tracebacks and the debugger.
import { tagName } from "../machine/tags.js";
import { firstIndex } from "../util/binary-search.js";
import { holdsAt, SAVE_NOARGS_WORDS } from "./frames.js";
import type { Link, NamedOffset, Part, SegmentObject, SourceFile, Span } from "./object.js";

function lastAtOrBefore<Item extends { offset: number }>(items: readonly Item[], offset: number): Item | undefined {
  return items[firstIndex(items, (item) => item.offset > offset) - 1];
}

/** Of spans sorted by offset, the one that holds the word. */
export function spanAt<Item extends Span>(spans: readonly Item[], offset: number): Item | undefined {
  const span = lastAtOrBefore(spans, offset);
  return span && offset < span.offset + span.length ? span : undefined;
}

/** The value of an external symbol. */
export function findEntry({ entries }: SegmentObject, name: string): number | undefined {
  const entry = entries[firstIndex(entries, (each) => each.name >= name)];
  return entry?.name === name ? entry.offset : undefined;
}

/** The link whose pair starts at lp↑z. The pairs follow T and -T with no gaps. */
export function linkAt({ links }: SegmentObject, z: number): Link | undefined {
  return z >= 2 && z % 2 === 0 ? links[z / 2 - 1] : undefined;
}

/** In a bound segment, the subprogram that a word came from. */
export function partAt({ parts }: SegmentObject, offset: number): Part | undefined {
  return spanAt(parts, offset);
}

const linesBySource = new WeakMap<SourceFile, string[]>();

export function sourceLineAt(
  object: SegmentObject,
  offset: number,
): { file: string; line: number; text: string } | undefined {
  const span = spanAt(object.lines, offset);
  if (!span) return undefined;
  const source = object.sources[span.source];
  const lines = linesBySource.get(source) ?? source.text.split("\n");
  linesBySource.set(source, lines);
  return { file: source.name, line: span.line, text: lines[span.line - 1] ?? "" };
}

/** The nearest of the labels at or before the word, and in its own part. */
function nearestOf(labels: NamedOffset[], object: SegmentObject, offset: number): NamedOffset | undefined {
  const label = lastAtOrBefore(labels, offset);
  return label && label.offset >= (partAt(object, offset)?.offset ?? 0) ? label : undefined;
}

export function labelAt(object: SegmentObject, offset: number): { name: string; distance: number } | undefined {
  const label = nearestOf(object.labels, object, offset);
  return label && { name: label.name, distance: offset - label.offset };
}

const proceduresByObject = new WeakMap<SegmentObject, NamedOffset[]>();

/** The nearest label at or before the word that is an entry or begins a SAVE; or else the segment's name. */
export function procedureAt(object: SegmentObject, offset: number): string {
  return procedureLabel(object, offset)?.name ?? partAt(object, offset)?.name ?? object.name;
}

/** The offset of that label. */
export function procedureStart(object: SegmentObject, offset: number): number | undefined {
  return procedureLabel(object, offset)?.offset;
}

function procedureLabel(object: SegmentObject, offset: number): NamedOffset | undefined {
  let procedures = proceduresByObject.get(object);
  if (!procedures) {
    const isEntry = (label: NamedOffset): boolean => findEntry(object, label.name) === label.offset;
    procedures = object.labels
      .filter((label) => isEntry(label) || holdsAt(object.words, label.offset, SAVE_NOARGS_WORDS))
      .sort((a, b) => a.offset - b.offset || Number(isEntry(a)) - Number(isEntry(b)));
    proceduresByObject.set(object, procedures);
  }
  return nearestOf(procedures, object, offset);
}

/** The link as it is written in a program: `<sine>↑[sin]`, `3↑[x]-5,7`. */
export function describeLink({ kind, segment, segmentClass, symbol, base, addend, tag }: Omit<Link, "offset">): string {
  const name = `<${segment}${segmentClass && ` ${segmentClass}`}>`;
  if (kind === "segment") return name;
  const within = symbol === "" ? addend : `[${symbol}]${addend > 0 ? "+" : ""}${addend || ""}`;
  const holder = { based: `${base}↑`, offset: "", place: `${name}↑` }[kind];
  return `${holder}${within}${tag === 0 ? "" : `,${tagName(tag)}`}`;
}
