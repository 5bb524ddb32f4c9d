// The binder's first step: a bound segment's class, frame size and external symbols, and where each part lies.
import { SEGMENT_WORDS } from "../../limits.js";
import { instructionWithOpcode, isStored } from "../../machine/instructions.js";
import { TAG } from "../../machine/tags.js";
import { instructionFields, opcodeOf } from "../../machine/words.js";
import { alignUp } from "../../object/frames.js";
import { findEntry, linkAt, sourceLineAt, spanAt } from "../../object/lookup.js";
import type { Link, SegmentClass, SegmentObject } from "../../object/object.js";
import { nearest } from "../../util/spelling.js";
import { type BindOptions, describeSelector, type Selector } from "./declaration.js";

export interface BindMessages {
  errors: Set<string>;
  warnings: Set<string>;
}

/** A segment's name, and where it is used. */
interface Use {
  name: string;
  site: string;
}

export interface PlacedPart {
  object: SegmentObject;
  origin: number;
}

export interface Layout {
  options: BindOptions;
  segmentClass: SegmentClass;
  frameWords: number;
  length: number;
  /** By origin. */
  parts: PlacedPart[];
  /** The part whose entry each external symbol is. */
  external: Map<string, PlacedPart>;
  start: string;
}

/** Every part starts at 0 mod 8, which keeps whatever alignment it has within. */
const PART_ALIGNMENT = 8;

/** `numbered` is what the parts of any group address by number. */
export function layOut(
  objects: SegmentObject[],
  options: BindOptions,
  numbered: Use[],
  messages: BindMessages,
): Layout {
  checkParts(objects, options, messages);
  const parts: PlacedPart[] = [];
  let length = 0;
  for (const object of ordered(objects, numbered, messages)) {
    const origin = alignUp(length, PART_ALIGNMENT);
    parts.push({ object, origin });
    length = origin + object.words.length;
    if (origin > 0) warnOfOwnNumbers(object, messages);
  }
  if (length > SEGMENT_WORDS) {
    messages.errors.add(
      `${options.name} would have ${length} words; a segment holds ${SEGMENT_WORDS}. Bind fewer parts.`,
    );
  }
  const first = objects.find((object) => object.start !== "");
  const start = options.start ?? (first && { segment: first.name, symbol: first.start });
  return {
    options,
    segmentClass: classOf(objects, options, messages),
    frameWords: objects.reduce((largest, object) => Math.max(largest, object.frameWords), 0),
    length,
    parts,
    external: externalSymbols(parts, options.external, start, messages),
    start: start?.symbol ?? "",
  };
}

/** `fact (fact.asm:4)`: a part, and the line that made one of its words. */
export function siteOf(object: SegmentObject, offset = -1): string {
  const line = sourceLineAt(object, offset);
  const file = line ? `${line.file}:${line.line}` : object.sources[0]?.name;
  return file ? `${object.name} (${file})` : object.name;
}

export function suggestion(name: string, candidates: Iterable<string>): string {
  const near = nearest(name, candidates);
  return near ? ` Did you mean ${near}?` : "";
}

/** The start of a message about something that a declaration file may have said. */
export function declaredAt({ where }: { where?: string }): string {
  return where ? `${where}: ` : "";
}

function checkParts(objects: SegmentObject[], { name, files }: BindOptions, { errors }: BindMessages): void {
  if (objects.length === 0) errors.add(`${name} has no parts. Name at least one file.`);
  const seen = new Map<string, string>();
  for (const [index, object] of objects.entries()) {
    const file = files?.[index] ?? siteOf(object);
    const fullName = `<${object.name} ${object.segmentClass}>`;
    const twin = seen.get(fullName);
    if (twin) errors.add(`${twin} and ${file} are both ${fullName}. Leave one out, or rename it.`);
    seen.set(fullName, file);
  }
  const [plain, varying] = ["call", "callv"].map((macro) => objects.find((object) => object.calls === macro));
  if (plain && varying) {
    errors.add(
      `${siteOf(varying)} uses callv, but ${siteOf(plain)} uses call. A segment has one T, which adjust_stack ` +
        "changes for all of it: make every call a callv, or bind them apart.",
    );
  }
}

const RIGHTS: Record<SegmentClass, string[]> = {
  readonly: ["read"],
  writeonly: ["written"],
  pure: ["executed", "read"],
  data: ["read", "written"],
  impure: ["executed", "read", "written"],
};

/** The class with the fewest rights that takes none from a part. */
export function leastClass(objects: SegmentObject[]): SegmentClass {
  const needed = objects.flatMap((object) => RIGHTS[object.segmentClass]);
  const classes = Object.keys(RIGHTS) as SegmentClass[];
  return classes.find((each) => needed.every((right) => RIGHTS[each].includes(right))) as SegmentClass;
}

function classOf(objects: SegmentObject[], { name, segmentClass }: BindOptions, messages: BindMessages): SegmentClass {
  const chosen = segmentClass ?? leastClass(objects);
  for (const object of objects) {
    const lost = RIGHTS[object.segmentClass].filter((right) => !RIGHTS[chosen].includes(right));
    const part = `${siteOf(object)} is ${object.segmentClass}`;
    if (lost.length > 0) {
      messages.warnings.add(`${part}, but in ${name}, declared ${chosen}, it cannot be ${lost.join(" or ")}.`);
    } else if (!segmentClass && chosen === "impure" && isWritableData(object)) {
      messages.warnings.add(
        `${part}, so ${name} is impure: each process gets its own copy, and what it writes is neither shared nor ` +
          `kept. If it must be, leave ${object.name} out.`,
      );
    }
  }
  return chosen;
}

/** The words that address a link, each with its link. */
export function linkUsesOf(object: SegmentObject): { offset: number; link: Link }[] {
  return object.linkUses.map((offset) => ({
    offset,
    link: linkAt(object, instructionFields(object.words[offset]).y) as Link,
  }));
}

export function* instructionsOf(object: SegmentObject) {
  for (const [offset, word] of object.words.entries()) {
    if (word !== 0 && !spanAt(object.dataSpans, offset)) yield { offset, word, ...instructionFields(word) };
  }
}

/** The instructions whose address stays as it is wherever the part goes. */
function* unrelocated(object: SegmentObject) {
  const relocated = new Set(object.relocations.map((relocation) => relocation.offset));
  for (const instruction of instructionsOf(object)) if (!relocated.has(instruction.offset)) yield instruction;
}

/** `lda 25` means word 25 of whatever segment it lies in. */
function warnOfOwnNumbers(object: SegmentObject, { warnings }: BindMessages): void {
  for (const { offset, opcode, base, y, tag } of unrelocated(object)) {
    const kind = instructionWithOpcode(opcode)?.operand ?? "none";
    const touches = kind.startsWith("read") || kind === "transfer" || isStored(kind);
    if (!touches || base !== undefined || (tag !== 0 && tag !== TAG.RI)) continue;
    warnings.add(`${siteOf(object, offset)} addresses its word ${y} by number, but the part moves. Use a label.`);
    return;
  }
}

/** The segments that a part loads into a base and then addresses by number, as in `ldb3 <alpha>`, `lda 3↑25`. */
export function addressedByNumber(object: SegmentObject): Use[] {
  const loads = linkUsesOf(object).filter(({ link }) => link.kind === "segment");
  if (loads.length === 0) return [];
  const numbered = new Map<number | undefined, number>();
  for (const { base, offset } of unrelocated(object)) if (!numbered.has(base)) numbered.set(base, offset);
  const offsetBases = new Set(object.links.filter((link) => link.kind === "offset").map((link) => link.base));
  return loads.flatMap(({ offset, link }) => {
    const base = instructionWithOpcode(opcodeOf(object.words[offset]))?.register ?? 0;
    // Through its internal partner too, unless that is set from a symbol by eab2 [x].
    const use = numbered.get(base) ?? (offsetBases.has(base & ~1) ? undefined : numbered.get(base & ~1));
    return use === undefined ? [] : [{ name: link.segment, site: siteOf(object, use) }];
  });
}

/**
 * As given, except that a part which is addressed by number goes first, where the numbers stay true, and writable data
 * goes last, where it can grow.
 */
function ordered(objects: SegmentObject[], numbered: Use[], { warnings }: BindMessages): SegmentObject[] {
  const names = new Set(objects.map((object) => object.name));
  const uses = numbered.filter(({ name }) => names.has(name));
  const first = objects.find((object) => object.name === uses[0]?.name);
  for (const { name, site } of uses.filter((use) => use.name !== first?.name)) {
    warnings.add(
      `${site} seems to address ${name} by number through a base, but only ${first?.name} can lie at offset 0. ` +
        `Use a symbol, as in 3↑[x], or declare dynamic ${name}.`,
    );
  }
  const rank = (object: SegmentObject): number => (object === first ? -1 : Number(isWritableData(object)));
  return objects.toSorted((a, b) => rank(a) - rank(b));
}

function isWritableData({ segmentClass }: SegmentObject): boolean {
  return segmentClass === "data" || segmentClass === "writeonly";
}

function externalSymbols(
  parts: PlacedPart[],
  declared: Selector[] | undefined,
  start: Selector | undefined,
  { errors }: BindMessages,
): Map<string, PlacedPart> {
  const owners = new Map<string, PlacedPart[]>();
  for (const part of parts) {
    for (const { name } of part.object.entries) if (!owners.get(name)?.push(part)) owners.set(name, [part]);
  }
  const everything = [...owners.keys()].map((symbol): Selector => ({ segment: "", symbol }));
  const external = new Map<string, PlacedPart>();
  for (const selector of [...(start ? [start] : []), ...(declared ?? everything)]) {
    const { segment, symbol } = selector;
    const matching = (owners.get(symbol) ?? []).filter((part) => segment === "" || part.object.name === segment);
    if (matching.length === 0) {
      const missing = `${describeSelector(selector)} is not an entry of any part.`;
      errors.add(`${declaredAt(selector)}${missing}${suggestion(symbol, owners.keys())}`);
    }
    for (const part of matching) {
      const rival = external.get(symbol) ?? part;
      external.set(symbol, rival);
      if (rival === part) continue;
      const [one, other] = [rival, part].map(({ object }) => siteOf(object, findEntry(object, symbol)));
      const choice = `, or say in a declaration file which stays external: external <${rival.object.name}>↑[${symbol}]`;
      // A declaration tells parts apart by their proper names alone.
      const remedy = `Rename one${rival.object.name === part.object.name ? "." : choice}`;
      errors.add(`${declaredAt(selector)}${symbol} is an entry of both ${one} and ${other}. ${remedy}`);
    }
  }
  return external;
}
