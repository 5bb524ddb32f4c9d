// The binder's second step: what becomes of each link.
import { SP } from "../../machine/bases.js";
import { instructionWithOpcode, isStored } from "../../machine/instructions.js";
import { FRAME, holdsAt, SAVE_NOARGS_WORDS, SAVE_WORDS } from "../../object/frames.js";
import { describeLink, findEntry } from "../../object/lookup.js";
import type { SegmentClass } from "../../object/object.js";
import type { Reference } from "../linkage.js";
import { describeSelector } from "./declaration.js";
import {
  type BindMessages,
  declaredAt,
  instructionsOf,
  type Layout,
  type PlacedPart,
  siteOf,
  suggestion,
} from "./layout.js";

export type LinkOutcome =
  /** The word addresses this offset of its own segment. */
  | { kind: "address"; offset: number }
  /** `ldb3 <part>`: the word loads its own segment's descriptor index. */
  | { kind: "own-index" }
  | { kind: "link"; reference: Reference };

/** What a segment name in a link can mean. */
interface Target {
  layout: Layout;
  segmentClass: SegmentClass;
  origin: number;
  length: number;
  /** Missing where the name is that of a whole bound segment. */
  part?: PlacedPart;
}

/** Decides for the segments that are bound together. A link may name a part of any of them. */
export class Resolver {
  private readonly targets = new Map<string, Target[]>();
  /** The symbols that some link seeks in whatever segment a base holds. */
  private readonly soughtThroughBases = new Set<string>();
  private readonly indexInFrame = new Map<Layout, boolean>();
  private readonly selectorsUsed = new Set<unknown>();

  constructor(
    private readonly layouts: Layout[],
    private readonly messages: BindMessages,
  ) {
    for (const layout of layouts) for (const part of layout.parts) this.addPart(layout, part);
    for (const layout of layouts) {
      const { options, segmentClass, length } = layout;
      const isPartsName = this.targets.get(options.name)?.some((target) => target.layout === layout);
      if (!isPartsName) this.add(options.name, { layout, segmentClass, origin: 0, length });
    }
  }

  /** `site` says where the link is used. */
  outcomeOf(link: Reference, layout: Layout, site: () => string): LinkOutcome {
    if (link.segment === "") return { kind: "link", reference: link };
    const reference = { ...link, segment: this.equated(link.segment, layout) };
    const dynamic = layout.options.dynamic?.filter(
      ({ segment, symbol }) =>
        [link.segment, reference.segment].includes(segment) && ["", link.symbol].includes(symbol),
    );
    for (const selector of dynamic ?? []) this.selectorsUsed.add(selector);
    const target = dynamic?.length ? undefined : this.targetOf(reference, layout, site);
    if (!target) return { kind: "link", reference };

    const outside = { ...reference, segment: target.layout.options.name, segmentClass: "" as const };
    if (link.kind === "segment") {
      this.checkSoughtSymbols(target, link, site);
      const ownIndex = target.layout === layout && this.hasIndexInFrame(layout);
      return ownIndex ? { kind: "own-index" } : { kind: "link", reference: outside };
    }
    const offset = this.offsetIn(target, link, site) + link.addend;
    this.checkEnd(target, offset, link, site);
    if (target.layout === layout) return { kind: "address", offset };
    if (link.symbol === "") return { kind: "link", reference: { ...outside, addend: offset } };
    if (!isExternal(link.symbol, target)) {
      this.messages.errors.add(
        `${site()} links to ${describeLink(link)}, which ${outside.segment} does not keep external. Declare it so.`,
      );
    }
    return { kind: "link", reference: outside };
  }

  /** A declaration that nothing matched is most likely misspelt. */
  checkDeclarations(): void {
    const names = new Set(this.layouts.flatMap(linksOf).map((link) => link.segment));
    for (const { options } of this.layouts) {
      for (const selector of options.dynamic ?? []) {
        if (this.selectorsUsed.has(selector)) continue;
        const unused = `no link goes to ${describeSelector(selector)}, so dynamic has no effect.`;
        this.messages.warnings.add(`${declaredAt(selector)}${unused}${suggestion(selector.segment, names)}`);
      }
      for (const equate of options.equates ?? []) {
        if (names.has(equate.name) || options.equates?.some(({ target }) => target === equate.name)) continue;
        const unused = `no link goes to <${equate.name}>, so equate has no effect.`;
        this.messages.warnings.add(`${declaredAt(equate)}${unused}${suggestion(equate.name, names)}`);
      }
    }
  }

  private addPart(layout: Layout, part: PlacedPart): void {
    const { object, origin } = part;
    this.add(object.name, { layout, part, origin, segmentClass: object.segmentClass, length: object.words.length });
    // A segment that was bound before still answers to the names of its parts.
    for (const { name, segmentClass, offset, length } of object.parts) {
      if (name !== object.name) this.add(name, { layout, part, origin: origin + offset, segmentClass, length });
    }
    for (const link of object.links) if (link.segment === "") this.soughtThroughBases.add(link.symbol);
  }

  private add(name: string, target: Target): void {
    this.targets.set(name, [...(this.targets.get(name) ?? []), target]);
  }

  private equated(name: string, { options }: Layout): string {
    const chain = [name];
    for (;;) {
      const equates = options.equates?.filter((each) => each.name === chain.at(-1)) ?? [];
      const [equate, rival] = [equates[0], equates.find((each) => each.target !== equates[0].target)];
      if (!equate) return chain[chain.length - 1];
      if (rival) {
        const both = `${equate.name} is equated both to ${equate.target} and to ${rival.target}. Remove one.`;
        this.messages.errors.add(declaredAt(rival) + both);
      }
      if (chain.includes(equate.target)) {
        const circle = [...chain, equate.target].join(" = ");
        this.messages.errors.add(`${declaredAt(equate)}the equated names go round in a circle: ${circle}`);
        return name;
      }
      chain.push(equate.target);
    }
  }

  private targetOf(link: Reference, layout: Layout, site: () => string): Target | undefined {
    const named = this.targets.get(link.segment) ?? [];
    const fitting = named.filter((target) => ["", target.segmentClass].includes(link.segmentClass));
    const own = fitting.filter((target) => target.layout === layout);
    const [target, rival] = own.length > 0 ? own : fitting;
    if (rival) {
      const [one, other] = [target, rival].map((each) => `${each.segmentClass} ${nameOf(each)}`);
      this.messages.errors.add(
        `${site()} links to <${link.segment}>, which could be the ${one} or the ${other}. Give its class or rename one.`,
      );
    }
    return target;
  }

  private checkEnd(target: Target, offset: number, link: Reference, site: () => string): void {
    const { layout, part, origin, length, segmentClass } = target;
    const isLast = !part || (part === layout.parts.at(-1) && origin + length === layout.length);
    if (isLast || offset < origin + length || segmentClass === "pure" || segmentClass === "readonly") return;
    this.messages.warnings.add(
      `${site()} links to ${describeLink(link)}, past the end of ${nameOf(target)}. Only the last part can grow.`,
    );
  }

  private offsetIn(target: Target, link: Reference, site: () => string): number {
    const { layout, origin } = target;
    if (link.symbol === "") return origin;
    const part = target.part ?? layout.external.get(link.symbol);
    const offset = part && findEntry(part.object, link.symbol);
    if (part && offset !== undefined) return part.origin + offset;
    const entries = part?.object.entries.map((entry) => entry.name) ?? layout.external.keys();
    const isLabel = part?.object.labels.some((label) => label.name === link.symbol);
    const hint = isLabel ? ` Declare it there: entry ${link.symbol}` : suggestion(link.symbol, entries);
    this.messages.errors.add(
      `${site()} links to ${describeLink(link)}, but ${nameOf(target)} has no entry ${link.symbol}.${hint}`,
    );
    return origin;
  }

  /** Once a base holds the bound segment, 3↑[x] is sought among its external symbols and must find the part's x. */
  private checkSoughtSymbols(target: Target, link: Reference, site: () => string): void {
    for (const { name } of target.part?.object.entries ?? []) {
      if (!this.soughtThroughBases.has(name) || isExternal(name, target)) continue;
      this.messages.errors.add(
        `${site()} loads ${describeLink(link)} into a base, and [${name}] is sought through a base at run time. ` +
          `Declare external <${target.part?.object.name}>↑[${name}], or dynamic ${link.segment}.`,
      );
    }
  }

  /** SAVE leaves the segment's descriptor index at sp↑16, where it stays unless the program stores there itself. */
  private hasIndexInFrame(layout: Layout): boolean {
    if (!this.indexInFrame.has(layout)) {
      this.indexInFrame.set(layout, startsWithSave(layout) && !layout.parts.some(storesIntoScratch));
    }
    return this.indexInFrame.get(layout) as boolean;
  }
}

/** A process's first procedure is the one that can use links without a SAVE. */
function startsWithSave({ external, start }: Layout): boolean {
  const object = external.get(start)?.object;
  if (!object?.segmentClass.endsWith("pure")) return true;
  return holdsAt(object.words, findEntry(object, start) ?? 0, SAVE_NOARGS_WORDS);
}

function storesIntoScratch({ object }: PlacedPart): boolean {
  for (const { word, base, y, opcode } of instructionsOf(object)) {
    const kind = instructionWithOpcode(opcode)?.operand;
    // Taking its address, to pass it say, may lead to a store.
    const touches = base === SP && (y === FRAME.scratch || y === FRAME.scratch + 1) && !SAVE_WORDS.includes(word);
    if (touches && (!kind || kind === "address" || isStored(kind))) return true;
  }
  return false;
}

function isExternal(symbol: string, { layout, part }: Target): boolean {
  return layout.external.has(symbol) && (!part || layout.external.get(symbol) === part);
}

function nameOf({ layout, part }: Target): string {
  return part ? siteOf(part.object) : layout.options.name;
}

function linksOf(layout: Layout): Reference[] {
  return layout.parts.flatMap((part) => part.object.links);
}
