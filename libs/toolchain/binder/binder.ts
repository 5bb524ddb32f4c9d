// The binder: joins subprograms into one segment with one linkage section.

import { DIAGNOSTICS, SEGMENT_WORDS } from "../../limits.js";
import { SP } from "../../machine/bases.js";
import { instructionWord, opcodeOf } from "../../machine/words.js";
import { evaluateFormula, movedFormula } from "../../object/formula.js";
import { FRAME } from "../../object/frames.js";
import { findEntry, linkAt } from "../../object/lookup.js";
import { isProperName } from "../../object/names.js";
import {
  byName,
  type ConstantArgument,
  type ConstantList,
  type Link,
  type Relocation,
  type SegmentObject,
} from "../../object/object.js";
import { UserError } from "../../util/errors.js";
import { printable } from "../../util/text.js";
import { FIELDS, fieldAt, fits, withField } from "../fields.js";
import { LinkTable, linkageRegion, MOST_LINKS, pointCallsAtLists } from "../linkage.js";
import { warningsBetween } from "../warnings/procedures.js";
import type { BindOptions } from "./declaration.js";
import {
  addressedByNumber,
  type BindMessages,
  type Layout,
  layOut,
  linkUsesOf,
  type PlacedPart,
  siteOf,
} from "./layout.js";
import { type LinkOutcome, Resolver } from "./links.js";

export interface Group {
  objects: SegmentObject[];
  options: BindOptions;
}

export interface Binding {
  object: SegmentObject;
  /** By origin. */
  parts: PlacedPart[];
  /** What became of each part's links. `z` is set for those that are links still. */
  links: { part: string; link: Link; fate: LinkOutcome; z?: number }[];
}

export interface BindResult {
  bindings: Binding[];
  warnings: string[];
}

/** Throws a `UserError` that names every clash. */
export function bind(objects: SegmentObject[], options: BindOptions): Binding & { warnings: string[] } {
  const { bindings, warnings } = bindGroups([{ objects, options }]);
  return { ...bindings[0], warnings };
}

/** Makes a segment of each group. A link to a part of another group is pointed at that group's segment. */
export function bindGroups(groups: Group[]): BindResult {
  const messages: BindMessages = { errors: new Set(), warnings: new Set() };
  for (const { options } of groups) {
    if (!isProperName(options.name)) messages.errors.add(`"${options.name}" cannot be a segment's name.`);
  }
  const numbered = groups.flatMap(({ objects }) => objects.flatMap(addressedByNumber));
  const layouts = groups.map(({ objects, options }) => layOut(objects, options, numbered, messages));
  if (layouts.some((layout) => layout.length > SEGMENT_WORDS)) throw failure(messages);
  const resolver = new Resolver(layouts, messages);
  const bindings = layouts.map((layout) => new Joiner(layout, resolver, messages).join());
  resolver.checkDeclarations();
  if (messages.errors.size > 0) throw failure(messages);
  for (const { file, line, message, hint, note } of warningsBetween(groups.flatMap(({ objects }) => objects))) {
    messages.warnings.add(`${file}:${line}: ${message}${note ? ` (${note})` : ""}. To mend it, ${hint}.`);
  }
  return { bindings, warnings: [...messages.warnings].map(printable) };
}

function failure({ errors }: BindMessages): UserError {
  const shown = [...errors].slice(0, DIAGNOSTICS);
  return new UserError(shown.map((error) => `cannot bind: ${printable(error)}`).join("\n"));
}

/** The binder's last step: copies the parts' words, and patches those that the move or a link's outcome changes. */
class Joiner {
  private readonly words: Float64Array;
  private readonly table = new LinkTable();
  private readonly relocations: Relocation[] = [];
  private readonly linkUses: number[] = [];
  private readonly constantLists: ConstantList[] = [];
  private readonly fates: Binding["links"] = [];
  /** For the part being joined. */
  private readonly decided = new Map<Link, Binding["links"][number]>();

  constructor(
    private readonly layout: Layout,
    private readonly resolver: Resolver,
    private readonly messages: BindMessages,
  ) {
    this.words = new Float64Array(layout.length);
  }

  join(): Binding {
    const { options, segmentClass, frameWords, parts, external, start } = this.layout;
    for (const part of parts) {
      this.words.set(part.object.words, part.origin);
      for (const relocation of part.object.relocations) this.relocate(relocation, part);
      this.decided.clear();
      this.patchLinkUses(part);
      this.addConstantLists(part);
    }
    const { links } = this.table;
    const { words, relocations, linkUses, constantLists } = this;
    pointCallsAtLists(words, links, constantLists);
    const entries = [...external]
      .map(([name, { object, origin }]) => ({ name, offset: origin + (findEntry(object, name) ?? 0) }))
      .sort(byName);
    const linkage = linkageRegion(frameWords, links, constantLists, entries);
    if (links.length + constantLists.length > MOST_LINKS || linkage.length >= SEGMENT_WORDS) {
      const size = `${links.length + constantLists.length} links and ${entries.length} external symbols`;
      this.messages.errors.add(`${options.name} would have ${size}; lp reaches ${MOST_LINKS} links. Bind fewer parts.`);
    }
    for (const { name } of entries.filter((entry) => entry.offset >= SEGMENT_WORDS)) {
      this.messages.errors.add(`the entry ${name} would lie past the end of a segment. Put its part first.`);
    }
    const made = { name: options.name, segmentClass, words, linkage, frameWords, links, entries, start };
    const lists = constantLists.length > 0 && { constantLists };
    return { object: { ...made, ...lists, relocations, linkUses, ...movedTables(parts) }, parts, links: this.fates };
  }

  private relocate(relocation: Relocation, { object, origin }: PlacedPart): void {
    const offset = origin + relocation.offset;
    const formula = movedFormula(relocation.formula, origin);
    this.setField({ ...relocation, offset, formula }, () => siteOf(object, relocation.offset));
  }

  private setField(relocation: Relocation, site: () => string): void {
    const { offset, firstBit, bits, formula } = relocation;
    const value = evaluateFormula(formula, 0, this.layout.frameWords);
    const named = Object.values(FIELDS).find((each) => each.firstBit === firstBit && each.bits === bits);
    const field = named ?? fieldAt(firstBit, bits);
    if (!fits(field, value)) {
      const remedy = formula.includes("T")
        ? "Bind the part with the large frame apart, or make every call a callv."
        : "Put its part first.";
      this.messages.errors.add(`in ${site()}, ${value} ${field.complaint} once bound. ${remedy}`);
      return;
    }
    this.words[offset] = withField(this.words[offset], field, value);
    this.relocations.push(relocation);
  }

  private patchLinkUses({ object, origin }: PlacedPart): void {
    for (const use of linkUsesOf(object)) {
      const site = (): string => siteOf(object, use.offset);
      const { fate, z } = this.decide(use.link, object.name, origin, site);
      const offset = origin + use.offset;
      const opcode = opcodeOf(this.words[offset]);
      if (fate.kind === "address") {
        this.words[offset] = instructionWord({ opcode, y: 0, tag: use.link.tag });
        const { firstBit, bits } = FIELDS.upper;
        this.setField({ offset, firstBit, bits, formula: `${fate.offset} origin +` }, site);
      } else if (fate.kind === "own-index") {
        this.words[offset] = instructionWord({ opcode, base: SP, y: FRAME.scratch, tag: 0 });
      } else {
        this.words[offset] = withField(this.words[offset], FIELDS.displacement, z ?? 0);
        this.linkUses.push(offset);
      }
    }
  }

  private addConstantLists({ object, origin }: PlacedPart): void {
    for (const list of object.constantLists ?? []) {
      const site = (): string => `the list ${list.name} of ${siteOf(object)}`;
      const moved = (argument: ConstantArgument): ConstantArgument => {
        const link = linkAt(object, argument.link);
        if (!link) return { ...argument, formula: movedFormula(argument.formula, origin) };
        const { fate, z = 0 } = this.decide(link, object.name, origin, site);
        if (fate.kind === "address") return { link: 0, formula: `${fate.offset} origin +`, tag: link.tag };
        return { ...argument, link: z };
      };
      const uses = list.uses.map((offset) => origin + offset);
      this.constantLists.push({ name: list.name, arguments: list.arguments.map(moved), uses });
    }
  }

  private decide(link: Link, part: string, origin: number, site: () => string): Binding["links"][number] {
    const earlier = this.decided.get(link);
    if (earlier) return earlier;
    const fate = this.resolver.outcomeOf(link, this.layout, site);
    // A link through a base keeps the value that it finds first, so sharing one could change a result.
    const scope = link.segment === "" ? `${origin} ${link.offset}` : "";
    const outcome = {
      part,
      link,
      fate,
      z: fate.kind === "link" ? this.table.offsetOf(fate.reference, scope) : undefined,
    };
    this.fates.push(outcome);
    this.decided.set(link, outcome);
    return outcome;
  }
}

/** The parts' tables for tracebacks and the debugger, at their new offsets. */
function movedTables(parts: PlacedPart[]) {
  const moved = <Item extends { offset: number }>(itemsOf: (object: SegmentObject, index: number) => Item[]): Item[] =>
    parts.flatMap(({ object, origin }, index) =>
      itemsOf(object, index).map((item) => ({ ...item, offset: origin + item.offset })),
    );
  const firstSources = [0];
  for (const [index, { object }] of parts.entries()) firstSources.push(firstSources[index] + object.sources.length);
  return {
    labels: moved((object) => object.labels),
    temporaries: parts.flatMap(({ object, origin }) =>
      object.temporaries.map((each) => ({ ...each, from: origin + each.from, to: origin + each.to })),
    ),
    calls: parts.find(({ object }) => object.calls !== "none")?.object.calls ?? "none",
    listlessReturns: parts.flatMap(({ object, origin }) => object.listlessReturns.map((offset) => origin + offset)),
    sources: parts.flatMap(({ object }) => object.sources),
    lines: moved((object, index) =>
      object.lines.map((span) => ({ ...span, source: firstSources[index] + span.source })),
    ),
    dataSpans: moved((object) => object.dataSpans),
    parts: moved(({ name, segmentClass, words, parts: inner }) =>
      inner.length > 0 ? inner : [{ name, segmentClass, offset: 0, length: words.length }],
    ),
  };
}
