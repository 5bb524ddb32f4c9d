// From what a user types, such as "fact", "sp↑less", "<alpha>↑[x]+1" or "main.asm:12", to addresses.
// A name means what it means to the code of one frame, at one point.

import type { Segment } from "../../events/messages.js";
import type { Image } from "../../image/image.js";
import { objectOf } from "../../image/objects.js";
import { CLASSES, SUPERVISOR } from "../../image/segments.js";
import { activations } from "../../image/stack/traceback.js";
import { SEGMENT_WORDS, WATCHED_WORDS } from "../../limits.js";
import { BASE_NAMES, SP } from "../../machine/bases.js";
import type { Address } from "../../machine/contract.js";
import { HALF_MASK } from "../../machine/words.js";
import { sourceLineAt } from "../../object/lookup.js";
import { UserError } from "../../util/errors.js";
import type { History } from "../replay/history.js";
import type { Point } from "../replay/point.js";
import type { Location } from "../replay/search.js";
import { addressName, wordAt } from "../view/places.js";
import { attempt } from "./attempt.js";
import { baseOfProcedure, follow, type Moment, momentOf, type NoAddress, outerMoment } from "./frame.js";
import { Lookup, type Meaning, type Meanings, UnknownName } from "./lookup.js";
import { type PlaceSyntax, parsePlace, parseTags, type Term } from "./place-syntax.js";
import { allDescriptors, isPresent } from "./segment-names.js";

export { PLACE_FORMS, parseWord } from "./place-syntax.js";

/** A location, and how many words the name covers: more than one for a long temporary. */
export interface Extent extends Location {
  words: number;
}

/** A place with its names looked up. What is left depends on the registers and on memory. */
export interface Reference {
  /** It starts at a base, or at words of a segment; with neither, it is a constant. */
  base?: number;
  meanings?: Meanings;
  addend: number;
  tags: number[];
  /** Of a temporary. */
  words?: number;
  /** Looking it up took the registers, as `$pc` and `bp↑[x]` do. */
  varies?: boolean;
}

export interface ScopeOptions {
  /** Told what may surprise: a line that has no words, a name that could have meant something else. */
  warn?(message: string): void;
  /** Names are looked up as by this code, and not the frame's. */
  code?: Location;
}

const NAMED_RIVALS = 4;

/** The names that mean something at one point of a history, as seen from one frame. */
export class Scope {
  readonly image: Image;
  /** With the frame's own registers. */
  readonly moment: Moment;
  readonly warn: (message: string) => void;
  private readonly code: Location;
  private readonly lookup: Lookup;

  /** @param depth 0 for the innermost frame. */
  constructor(
    readonly history: History,
    at: Point | Image,
    depth = 0,
    { warn = () => {}, code }: ScopeOptions = {},
  ) {
    const image = "step" in at ? history.imageAt(at) : at;
    const moment = momentOf(image, history.blobs);
    this.image = image;
    this.warn = warn;
    this.moment = depth > 0 ? outerMoment(moment, depth) : moment;
    const { pbr, ic } = this.moment.registers;
    // The supervisor's entries work in their caller's frame.
    const caller = !code && pbr === SUPERVISOR ? activations(image, history.blobs)[0] : undefined;
    this.code = code ?? { segment: caller?.index ?? pbr, offset: caller?.offset ?? ic };
    this.lookup = new Lookup(history, image, this.segmentOf(this.code), this.code.offset);
  }

  /** The one place that the text names. */
  locate(text: string): Extent {
    const reference = this.refer(text);
    return this.extentOf(reference, this.only(reference, text), text);
  }

  /** As `locate`, but the text may end in gdb's "@COUNT", for that many words. */
  extent(text: string): Extent {
    const [place, count] = splitCount(text);
    const found = this.locate(place);
    const words = count ?? found.words;
    if (words >= 1 && found.offset + words <= SEGMENT_WORDS) return { ...found, words };
    throw new UserError(`"${text}" asks for ${words} words; from there, ask for 1 to ${SEGMENT_WORDS - found.offset}`);
  }

  /** Every place that it names, in segments that the process knows at any time. There is at least one. */
  locateAll(text: string): Extent[] {
    const reference = this.refer(text);
    if (!reference.meanings || reference.tags.length > 0) return [this.locate(text)];
    return reference.meanings.ever.map((meaning) => this.extentOf(reference, meaning, text));
  }

  /** Those of `locateAll` where a breakpoint can be. */
  locateCode(text: string): Extent[] {
    // No temporary or constant can be run, so neither hides a procedure of its name.
    const own = this.lookup.own(/^[\w.]+(?=$|[+-])/.exec(text.trim().toLowerCase())?.[0] ?? "");
    const hidden = own && own.kind !== "label" ? attempt(() => this.fromNowhere().locateCode(text)) : undefined;
    if (Array.isArray(hidden)) return hidden;
    const places = this.locateAll(text).filter((each) => CLASSES[this.segmentOf(each)?.segmentClass ?? ""]?.execute);
    if (places.length === 0) throw new UserError(`"${text}" is not in a procedure; to stop when it changes, use watch`);
    return places;
  }

  /**
   * The words that a watchpoint on the text covers, under every descriptor that their segment ever has. In a segment
   * that the process does not know yet, those are the words of each version that it comes to know.
   */
  locateWatched(text: string): Location[] {
    const first = this.extent(text);
    if (first.words > WATCHED_WORDS) {
      throw new UserError(`a watchpoint has at most ${WATCHED_WORDS} words, not ${first.words}`);
    }
    const own = this.segmentOf(first);
    const isVersion = (each: Extent): boolean =>
      this.segmentOf(each)?.segmentClass === own?.segmentClass && this.segmentOf(each)?.name === own?.name;
    const others = this.locateAll(splitCount(text)[0]).filter((each) => each.id !== first.id && isVersion(each));
    const isKnown = !own || isPresent(this.image, own);
    if (isKnown && others.length > 0) this.warn(`"${text}" is watched only in the version that it means at this point`);
    const descriptors = allDescriptors(this.history);
    const starts = new Map([first, ...(isKnown ? [] : others)].map(({ id, offset }) => [id, offset]));
    return [...starts].flatMap(([id, offset]) => {
      const indexes =
        id === undefined ? [first.segment] : descriptors.flatMap((each) => (each.id === id ? each.index : []));
      return indexes.flatMap((segment) =>
        Array.from({ length: first.words }, (_, at) => ({ segment, offset: offset + at, id })),
      );
    });
  }

  /** As code in no segment would see it, for which a label means every label of that name. */
  fromNowhere(): Scope {
    return new Scope(this.history, this.image, 0, { code: { segment: -1, offset: 0 } });
  }

  /** A word's value here, or undefined if the process has no such word now. */
  read({ segment, offset, id }: Location): number | undefined {
    if (id !== undefined && this.image.segments[segment]?.id !== id) return undefined;
    return wordAt(this.image, this.history.blobs, { segment, offset });
  }

  /** The first words of a source line, or of the next that has any. Undefined if there is no such file. */
  linesOf(file: string, line: number): Extent[] | undefined {
    return this.lookup.line(file, line)?.ever.map((meaning) => this.extentOf({ addend: 0, tags: [] }, meaning, file));
  }

  /** The temporaries of the frame's procedure. */
  temporaries(): (Extent & { name: string })[] {
    return this.lookup.temporaries().map(([name, { value, words }]) => ({
      ...this.extentOf({ base: SP, addend: value, tags: [], words }, undefined, name),
      name,
    }));
  }

  /** The descriptor that a location lies in, even if the process does not have it now. */
  segmentOf({ segment, id }: Location): Segment | undefined {
    const present = this.image.segments[segment];
    if (id === undefined || present?.id === id) return present;
    return this.history.segments.find((each) => each.id === id && each.index === segment);
  }

  /** Looks up the names in a place. */
  refer(text: string): Reference {
    // A file's name may hold characters that no other place does.
    const [, file, line, tags = ""] = /^(.+):\s*(\d+)\s*(,.*)?$/.exec(text) ?? [];
    const lines = file && this.lookup.line(file, Number(line));
    if (lines) {
      const moved = lines.ever.find((each) => each.source?.line !== Number(line))?.source;
      if (moved) this.warn(`line ${line} of ${file} has no words, so line ${moved.line} stands for it`);
      return { meanings: lines, addend: 0, tags: parseTags(tags, text) };
    }
    const syntax = parsePlace(text);
    const { holder, form } = syntax;
    const isBase =
      BASE_NAMES.includes(holder) && (form === "arrow" || (form === "colon" && !this.lookup.isSegmentName(holder)));
    if (isBase) return this.throughBase(BASE_NAMES.indexOf(holder), syntax);
    return holder === "" ? this.named(syntax) : this.inSegment(syntax, text);
  }

  /** The one thing that it means now; undefined for a place that starts at a base. */
  only({ meanings }: Reference, text: string): Meaning | undefined {
    if (!meanings || meanings.now.length === 1) return meanings?.now[0];
    if (meanings.now.length === 0) {
      const { segment } = meanings.ever[0];
      throw new UnknownName(`"${text}" is only in another version of ${segment.name} than the one meant at this point`);
    }
    const rivals = meanings.now
      .slice(0, NAMED_RIVALS)
      .map(({ segment: { index, id }, offset }) => this.nameOf({ segment: index, id, offset }));
    const more = meanings.now.length > NAMED_RIVALS ? ` or ${meanings.now.length - NAMED_RIVALS} more` : "";
    throw new UserError(`"${text}" could be ${rivals.join(" or ")}${more}; say which`);
  }

  /** Such as "<alpha>↑[x] (alpha.asm:4)", even in a segment that the process does not know now. */
  nameOf(place: Location): string {
    const segment = this.segmentOf(place);
    const object = objectOf(this.history.blobs, segment);
    const source = object && sourceLineAt(object, place.offset);
    const isKnown = !segment || isPresent(this.image, segment);
    const segments = Object.assign([...this.image.segments], { [place.segment]: segment });
    const name = addressName(isKnown ? this.image : { ...this.image, segments }, this.history.blobs, place);
    return source ? `${name} (${source.file}:${source.line})` : name;
  }

  private named({ terms, tags }: PlaceSyntax): Reference {
    const anchor = terms.find(({ name, sign }) => name && sign > 0 && !this.isConstant(name));
    const addend = this.sum(terms, anchor);
    if (!anchor?.name) return { addend, tags };
    if (anchor.name === "$pc") {
      const { pbr, ic } = this.moment.registers;
      const now = this.image.segments
        .slice(pbr, pbr + 1)
        .flatMap((segment) => (segment ? { segment, offset: ic, words: 1 } : []));
      return { meanings: { now, ever: now }, addend, tags, varies: true };
    }
    const own = this.lookup.own(anchor.name);
    if (own?.kind === "list")
      throw new UserError(`"${anchor.name}" is a constant list; see its words through ap, in its callee`);
    if (own && own.name !== anchor.name && this.lookup.subprogram?.symbols.has(anchor.name)) {
      this.warn(`within this use of a macro, "${anchor.name}" is the macro's own ${own.name}`);
    }
    const words = terms.length === 1 ? own?.words : 1;
    if (own?.kind === "temporary") return { base: SP, addend: own.value + addend, tags, words };
    return { meanings: this.lookup.label(anchor.name), addend, tags };
  }

  /** As in a program, `bp↑x` adds the value of its own x, and `bp↑[x]` that of the x in the segment that bp leads to. */
  private throughBase(base: number, { terms, tags }: PlaceSyntax): Reference {
    const isOwn = ({ name, bracketed }: Term): boolean => !name || base === SP || (!bracketed && this.isOwn(name));
    const anchor = terms.find((term) => !isOwn(term));
    const addend = this.sum(terms, anchor);
    if (!anchor?.name) {
      const words = base === SP && terms.length === 1 ? this.lookup.own(terms[0].name ?? "")?.words : 1;
      return { base, addend, tags, words };
    }
    const meanings = this.lookup.within(String(baseOfProcedure(this.moment, base).segment), anchor.name, true);
    const { offset = 0 } = this.only({ meanings, addend, tags }, anchor.name) ?? {};
    return { base, addend: addend + anchor.sign * offset, tags, varies: true };
  }

  private inSegment(syntax: PlaceSyntax, text: string): Reference {
    const { holder, form, terms, tags } = syntax;
    const isIndex = /^\d+$/.test(holder) && (form === "arrow" || !this.lookup.isSegmentName(holder));
    const anchor = terms.find(({ bracketed }) => bracketed) ?? (terms[0]?.name ? terms[0] : undefined);
    const asBase = isIndex && form === "arrow" ? BASE_NAMES[Number(holder)] : undefined;
    // No hidden segment has symbols, so `3↑[x]` can only be the program's base 3.
    if (asBase && anchor && !this.image.segments[Number(holder)]?.blob) return this.throughBase(Number(holder), syntax);
    const asWritten = new RegExp(`^[^;]*(?<![\\w.])${holder}\\s*[↑|^]`, "m");
    if (asBase && this.lookup.subprogram?.sources.some((source) => asWritten.test(source.text))) {
      this.warn(`in "${text}", ${holder} is a descriptor index; for the program's base ${holder}, write ${asBase}↑`);
    }
    try {
      return { meanings: this.lookup.within(holder, anchor?.name, isIndex), addend: this.sum(terms, anchor), tags };
    } catch (error) {
      // In `<table>↑size`, size may be a constant of the running subprogram.
      if (!(error instanceof UnknownName && anchor?.name && !anchor.bracketed && this.isConstant(anchor.name)))
        throw error;
      return { meanings: this.lookup.within(holder, undefined, isIndex), addend: this.sum(terms), tags };
    }
  }

  private isOwn(name: string): boolean {
    return this.ownValue(name) !== undefined;
  }

  private isConstant(name: string): boolean {
    return name === "t" || this.lookup.own(name)?.kind === "constant";
  }

  private ownValue(name: string): number | undefined {
    const own = this.lookup.own(name);
    return name === "t" ? this.lookup.object?.frameWords : own?.kind === "list" ? undefined : own?.value;
  }

  private sum(terms: Term[], except?: Term): number {
    const size = ({ name = "", number }: Term): number => number ?? this.ownValue(name) ?? this.lookup.unknown(name);
    return terms.reduce((sum, term) => (term === except ? sum : sum + term.sign * size(term)), 0);
  }

  private extentOf(reference: Reference, meaning: Meaning | undefined, text: string): Extent {
    const { base, addend, tags, words } = reference;
    if (base === undefined && !meaning) throw new UserError(`"${text}" is a constant, ${addend}, and names no word`);
    const address = addressOf(reference, meaning, this.moment);
    if (typeof address === "string") throw new UserError(`"${text}" names no word at this point: ${address}`);
    const isPlain = tags.length === 0;
    const id = meaning && isPlain ? meaning.segment.id : this.image.segments[address.segment]?.id;
    return { ...address, id, words: (isPlain && (words ?? (addend === 0 && meaning?.words))) || 1 };
  }
}

/** The part of locating that depends on the registers and on memory. */
export function addressOf(
  { base, addend, tags }: Reference,
  meaning: Meaning | undefined,
  moment: Moment,
): Address | NoAddress {
  let address: Address | NoAddress;
  if (meaning) {
    address = { segment: meaning.segment.index, offset: meaning.offset + addend };
    if (address.offset < 0 || address.offset >= SEGMENT_WORDS) return "it lies outside any segment";
    if (tags.length > 0 && !isPresent(moment.image, meaning.segment)) return "the process does not know its segment";
  } else {
    if (Math.abs(addend) >= SEGMENT_WORDS) return "it lies outside any segment";
    const { segment, offset } = baseOfProcedure(moment, base ?? SP);
    address = { segment, offset: (offset + addend) & HALF_MASK };
  }
  for (const tag of tags) if (typeof address !== "string") address = follow(moment, address, tag);
  return address;
}

/** "table@4" is "table" and 4. */
export function splitCount(text: string): [place: string, count: number | undefined] {
  const [, place = text, count] = /^(.*)@\s*(\d+)\s*$/.exec(text) ?? [];
  return [place, count === undefined ? undefined : Number(count)];
}

/** A condition may have the same thing to say at every stop. */
export function onceEach(warn: (message: string) => void): (message: string) => void {
  const given = new Set<string>();
  return (message) => {
    if (!given.has(message)) warn(message);
    given.add(message);
  };
}
