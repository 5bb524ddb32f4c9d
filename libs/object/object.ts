// A subprogram or a bound segment: what the assembler and the binder write, and the supervisor reads.

export const SEGMENT_CLASSES = ["pure", "impure", "data", "readonly", "writeonly"] as const;
export type SegmentClass = (typeof SEGMENT_CLASSES)[number];

export interface NamedOffset {
  name: string;
  offset: number;
}

/** One link pair Z, Z+1. The linkage region holds the same facts as words; this is their index. */
export interface Link {
  /** Z, from the start of the linkage region. Even. */
  offset: number;
  /**
   * `based`: 3↑[x]-5,7, the memo's case c. `offset`: eab2 [x]-5, case d. `segment`: ldb3 <alpha>, case e.
   * `place`: <alpha>↑[x]-5,7 or <alpha>↑12.
   */
  kind: "based" | "offset" | "segment" | "place";
  /** The segment's proper name and class name; empty where the link gives none. */
  segment: string;
  segmentClass: SegmentClass | "";
  /** Empty where the link names no symbol. */
  symbol: string;
  /** For `based`, the base written; for `offset`, the base being loaded. */
  base: number;
  /** Signed; added to the symbol's value. */
  addend: number;
  /** The tag that the snapped link goes on with. */
  tag: number;
}

/** What `x: args a, b` makes. constant-lists.ts lays it out. */
export interface ConstantList {
  name: string;
  arguments: ConstantArgument[];
  /** The offsets of the words that load its pointer. */
  uses: number[];
}

export interface ConstantArgument {
  /** Z of the link that it goes through, or 0 for a place in the segment itself. */
  link: number;
  /** That place, as a relocation's formula, and its tag. */
  formula: string;
  tag: number;
}

export interface SourceFile {
  /** As shown to the user: relative, with forward slashes. */
  name: string;
  /** Decoded, with \n line ends. */
  text: string;
}

/** The words from `offset`, `length` of them, came from this line. A macro's words belong to the line that used it. */
export interface LineSpan {
  offset: number;
  length: number;
  /** An index into `sources`. */
  source: number;
  /** From 1. */
  line: number;
}

/** A field whose value changes when the binder moves the subprogram or enlarges its frame. */
export interface Relocation {
  offset: number;
  /** Where the field lies in the word; bit 0 is the most significant. */
  firstBit: number;
  bits: number;
  /** Its value, in postfix over numbers, `origin` and `T`: `origin 12 +`. */
  formula: string;
}

export interface Span {
  offset: number;
  length: number;
}

/** One of the subprograms in a bound segment. */
export interface Part extends Span {
  name: string;
  segmentClass: SegmentClass;
}

export interface SegmentObject {
  name: string;
  segmentClass: SegmentClass;
  /** The procedure region, which is the segment itself. */
  words: Float64Array;
  /**
   * The linkage region, of even length, copied to any even offset in a linkage segment: T and -T in the upper halves of
   * words 0 and 1, the link pairs, any constant lists, the counted names, and the sorted list of external symbols.
   */
  linkage: Float64Array;
  /** T. */
  frameWords: number;
  /** Sorted by offset. */
  links: Link[];
  /** Missing if there are none. */
  constantLists?: ConstantList[];
  /** External symbols, sorted by name. */
  entries: NamedOffset[];
  /** The entry where the segment starts; empty if it has none. */
  start: string;
  /** Every label, sorted by offset. */
  labels: NamedOffset[];
  /** Stack temporaries by their offset from sp, each for the words from `from` up to `to` (a bound part's own). */
  temporaries: (NamedOffset & { length: number; from: number; to: number })[];
  /** Which macro its calls use. `adjust_stack` needs `callv`. */
  calls: "none" | "call" | "callv";
  /** The return points of calls that pass no argument list. */
  listlessReturns: number[];
  sources: SourceFile[];
  /** Sorted by offset. */
  lines: LineSpan[];
  relocations: Relocation[];
  /** The offsets of the words that address a link pair, as lp↑Z,*. */
  linkUses: number[];
  /** The words that are data and not instructions, sorted by offset. */
  dataSpans: Span[];
  /** What the binder joined, sorted by offset; empty for a subprogram. */
  parts: Part[];
}

export function isSegmentClass(name: string): name is SegmentClass {
  return (SEGMENT_CLASSES as readonly string[]).includes(name);
}

/** The class that a user means by a word in lower case. `pureproc` is the memo's name for `pure`. */
export function classNamed(word: string): SegmentClass | undefined {
  return word === "pureproc" ? "pure" : SEGMENT_CLASSES.find((each) => each === word);
}

/** The order of external symbols: by code unit, so that it is the same in every locale. */
export function byName(a: { name: string }, b: { name: string }): number {
  return a.name < b.name ? -1 : a.name > b.name ? 1 : 0;
}
