// The linkage region: T and -T, the link pairs, the constant lists, the counted names, and the sorted list of external symbols.
import { countedString } from "../machine/strings.js";
import { TAG } from "../machine/tags.js";
import { halves, instructionWord, REACH } from "../machine/words.js";
import { listPointerOffset, listWords } from "../object/constant-lists.js";
import type { ConstantList, Link, NamedOffset } from "../object/object.js";
import { FIELDS, withField } from "./fields.js";

const FIRST_LINK = 2;
/** A link is reached as lp↑Z, so its pair must lie within a displacement of lp. So must a constant list's pointer. */
export const MOST_LINKS = (REACH - FIRST_LINK) / 2;

export type Reference = Omit<Link, "offset">;

/** Gives each distinct reference one pair. */
export class LinkTable {
  readonly links: Link[] = [];
  private readonly offsets = new Map<string, number>();

  /** Z for the reference. References from different scopes are kept apart. */
  offsetOf(reference: Reference, scope = ""): number {
    const { kind, segment, segmentClass, symbol, base, addend, tag } = reference;
    const key = `${scope} ${kind} ${segment} ${segmentClass} ${symbol} ${base} ${addend} ${tag}`;
    let offset = this.offsets.get(key);
    if (offset === undefined) {
      offset = FIRST_LINK + 2 * this.links.length;
      this.offsets.set(key, offset);
      this.links.push({ offset, kind, segment, segmentClass, symbol, base, addend, tag });
    }
    return offset;
  }
}

/** The lists lie after the links, so their calls can be completed only once every link is known. */
export function pointCallsAtLists(words: Float64Array, links: Link[], lists: ConstantList[]): void {
  for (const [number, { uses }] of lists.entries()) {
    const pointer = listPointerOffset({ links }, number);
    for (const use of uses) words[use] = withField(words[use], FIELDS.displacement, pointer);
  }
}

/** `entries` must be sorted by name. docs/internals/file-formats.md draws the layout. */
export function linkageRegion(
  frameWords: number,
  links: Link[],
  constantLists: ConstantList[],
  entries: NamedOffset[],
): Float64Array {
  const words = [
    halves(frameWords, 0),
    halves(-frameWords, 0),
    ...links.flatMap(() => [0, 0]),
    ...listWords({ links, constantLists }, frameWords),
  ];
  const offsets = new Map<string, number>();
  const offsetOfNames = (names: string[]): number => {
    const key = names.join("\n");
    if (!offsets.has(key)) {
      offsets.set(key, words.length);
      words.push(...names.flatMap(countedString));
    }
    return offsets.get(key) as number;
  };

  for (const { offset, kind, segment, segmentClass, symbol, base, addend, tag } of links) {
    const names = [`${segment} ${segmentClass}`.trim(), symbol].filter((name) => name !== "");
    words[offset] = halves(offsetOfNames(names), TAG.F);
    words[offset + 1] = instructionWord({ opcode: 0, y: addend, tag, base: kind === "based" ? base : undefined });
  }
  const list = entries.map(({ name, offset }) => halves(offset, offsetOfNames([name])));
  const listOffset = words.length;
  const padding = (listOffset + list.length) % 2 === 0 ? [0] : [];
  return Float64Array.from([...words, ...list, ...padding, halves(listOffset, list.length)]);
}
