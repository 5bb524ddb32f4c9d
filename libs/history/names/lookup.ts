// Looks a name or a line up as the code at one place would: in its macro, its subprogram, its segment, then anywhere.
import type { Redirection, Segment } from "../../events/messages.js";
import { type Image, stackIndex } from "../../image/image.js";
import { objectOf } from "../../image/objects.js";
import { findEntry, linkAt, spanAt } from "../../object/lookup.js";
import type { SegmentObject, SourceFile } from "../../object/object.js";
import { UserError } from "../../util/errors.js";
import { nearest } from "../../util/spelling.js";
import type { History } from "../replay/history.js";
import { allDescriptors, type Claim, currentVersions, descriptorKey, everNamed, isPresent } from "./segment-names.js";
import { isFileNamed, plainPath, wordsOfLine } from "./source-lines.js";
import { type ProgramSymbol, type Subprogram, subprogramAt, subprogramsOf } from "./subprograms.js";

/** Words of a segment that a name or a line may mean. */
export interface Meaning {
  segment: Segment;
  offset: number;
  words: number;
  /** Of a line: the one that has the words. */
  source?: { file: SourceFile; line: number };
}

/** All that a text means at any time, and those that it means now. Several of those make it ambiguous. */
export interface Meanings {
  ever: Meaning[];
  now: Meaning[];
}

/** The name means nothing here, though it may elsewhere. */
export class UnknownName extends UserError {
  /** It is a temporary of another procedure. */
  isTemporary = false;
}

export class Lookup {
  readonly object: SegmentObject | undefined;
  readonly subprogram: Subprogram | undefined;

  /** @param offset of the code in `segment` whose names count first. */
  constructor(
    private readonly history: History,
    private readonly image: Image,
    readonly segment: Segment | undefined,
    private readonly offset: number,
  ) {
    this.object = this.objectOf(segment);
    this.subprogram = this.object && subprogramAt(this.object, offset);
  }

  /** A symbol of the running subprogram. Within a use of a macro, `loop` is that use's own `loop.3`. */
  own(name: string): (ProgramSymbol & { name: string }) | undefined {
    const { subprogram } = this;
    if (!subprogram) return undefined;
    const use = spanAt(subprogram.statements, this.offset)?.position.expandedFrom;
    const local = use && localsNamed(subprogram, name).find(([, symbol]) => symbol.use === use);
    const [found, symbol] = local ?? [name, subprogram.symbols.get(name)];
    return symbol && { ...symbol, name: found };
  }

  /** A label with no segment named. */
  label(name: string): Meanings {
    const own = this.own(name);
    if (own && this.segment) {
      const ever = this.versions().flatMap((segment) => this.labelsIn(segment, own.name, this.subprogram?.name));
      const now = [{ segment: this.segment, offset: own.value, words: 1 }];
      return { now, ever: ever.length > 0 ? ever : now };
    }
    const inSegment = this.segment ? this.labelsIn(this.segment, name) : [];
    const segments = inSegment.length > 0 ? this.versions() : allDescriptors(this.history);
    const ever = segments.flatMap((segment) => this.labelsIn(segment, name));
    if (ever.length === 0) this.unknown(name, segments);
    if (inSegment.length > 0) return { ever, now: inSegment };
    const names = new Set(ever.map(({ segment }) => segment.name));
    const now = this.inVersions(ever, this.current(segments.filter((each) => names.has(each.name))));
    const present = now.filter(({ segment }) => isPresent(this.image, segment));
    return { ever, now: present.length > 0 ? present : now };
  }

  /** A symbol of a segment, or of a part of a bound one; without a symbol, its first word. */
  within(holder: string, asked: string | undefined, isIndex: boolean): Meanings {
    const repair = isIndex ? undefined : this.redirectionOf(holder, asked);
    const symbol = repair?.symbol || asked;
    const [name, segmentClass] = (repair?.segment || holder).split(/\s+/);
    const fits = (each: { segmentClass: string }): boolean => (segmentClass ?? each.segmentClass) === each.segmentClass;
    const partsOf = (segment: Segment): Meaning[] =>
      (this.objectOf(segment)?.parts ?? [])
        .filter((part) => part.name === name && fits(part))
        .flatMap((part) =>
          symbol
            ? this.labelsIn(segment, symbol, part.name, part.segmentClass)
            : { segment, offset: part.offset, words: 1 },
        );
    // The binder resolved the name of a part, unless it was told to leave the link.
    const isLinked =
      this.object?.links.some((link) => link.segment === name) || (name === this.segment?.name && !symbol);
    const own = this.segment && !isIndex && !isLinked ? partsOf(this.segment) : [];
    if (own.length > 0) return { ever: this.versions().flatMap(partsOf), now: own };

    const named = (isIndex ? this.numbered(Number(name)) : this.named(name)).filter(fits);
    const segments = named.length > 0 || isIndex ? named : this.holdingPart(name, fits);
    if (segments.length === 0) this.unknownSegment(holder);
    const ever = segments.flatMap((segment) =>
      named.length === 0
        ? partsOf(segment)
        : symbol
          ? this.symbolIn(segment, symbol)
          : { segment, offset: 0, words: 1 },
    );
    if (ever.length === 0) this.unknown(symbol ?? "", segments);
    const claims = this.current(segments, named.length > 0 && !isIndex ? name : undefined).filter((claim) =>
      ever.some(({ segment }) => segment === claim.segment),
    );
    const best = Math.min(...claims.map(({ standing }) => standing));
    return {
      ever,
      now: this.inVersions(
        ever,
        claims.filter(({ standing }) => standing === best),
      ),
    };
  }

  /** Undefined if there is no such file. Of several of one name, the running subprogram's own is meant. */
  line(file: string, line: number): Meanings | undefined {
    let files = allDescriptors(this.history).flatMap((segment) => {
      const object = this.objectOf(segment);
      if (!object?.sources.some(({ name }) => isFileNamed(name, file))) return [];
      return subprogramsOf(object).flatMap((subprogram) =>
        subprogram.sources
          .filter(({ name }) => isFileNamed(name, file))
          .map((source) => ({ segment, subprogram, source })),
      );
    });
    if (files.length === 0) return undefined;
    const exact = files.filter(({ source }) => source.name === plainPath(file));
    if (exact.length > 0) files = exact;
    const own = files.filter(({ subprogram }) => subprogram === this.subprogram);
    const isOwn = ({ segment, subprogram, source }: (typeof files)[number]): boolean =>
      own.some((each) => each.source.name === source.name && each.source.text === source.text) ||
      (this.versions().includes(segment) && subprogram.name === this.subprogram?.name);
    // A name that is only the end of several stays ambiguous.
    if (own.length > 0 && new Set(files.map(({ source }) => source.name)).size === 1) files = files.filter(isOwn);

    const ever = files.flatMap(({ segment, subprogram, source }) =>
      wordsOfLine(subprogram, source.name, line).map((span) => ({
        segment,
        offset: span.offset,
        words: span.length,
        source: { file: source, line: span.line },
      })),
    );
    if (ever.length === 0) {
      const inMacro = files[0].subprogram.macros.some((each) => each.first <= line && line <= each.last);
      throw new UserError(`${file} has no words at line ${line} or after it${inMacro ? " in that macro" : ""}`);
    }
    const running = ever.filter(({ segment, offset }) => this.isRunning(segment, offset));
    const segments = [...new Set(files.map(({ segment }) => segment))];
    const isOneFile = new Set(files.map(({ source }) => source.name)).size === 1;
    return { ever, now: isOneFile && running.length > 0 ? running : this.inVersions(ever, this.current(segments)) };
  }

  /** The names of the running subprogram's temporaries. */
  temporaries(): [string, ProgramSymbol][] {
    return [...(this.subprogram?.symbols ?? [])].filter(([, { kind }]) => kind === "temporary");
  }

  isSegmentName(name: string): boolean {
    return everNamed(this.history, name).length > 0 || this.holdingPart(name, () => true).length > 0;
  }

  unknown(name: string, segments: Segment[] = this.versions()): never {
    const subprograms = segments.flatMap((segment) => this.subprogramsIn(segment));
    const where = new Set(segments.map((each) => each.name)).size === 1 ? `in ${segments[0].name}` : "at this point";
    const owner = subprograms.find((each) => each.symbols.has(name) && each.name !== "sup");
    const kind = owner?.symbols.get(name)?.kind;
    const near = nearest(name, new Set(subprograms.flatMap(({ symbols }) => [...symbols.keys()])));
    const hint = owner ? `; it is a ${kind} of ${owner.name}, and has a meaning only while that runs` : "";
    const error = new UnknownName(
      `nothing is named "${name}" ${where}${hint || (near ? `; did you mean "${near}"?` : "")}`,
    );
    throw Object.assign(error, { isTemporary: kind === "temporary" });
  }

  private unknownSegment(holder: string): never {
    const names = this.history.namings.flatMap(({ segment }) => [segment.name, ...segment.knownAs]);
    const files = allDescriptors(this.history).flatMap((segment) => {
      const { parts = [], sources = [] } = this.objectOf(segment) ?? {};
      return [...parts, ...sources].map(({ name }) => name.replace(/^.*\//, ""));
    });
    const near = nearest(holder, new Set([...names, ...files]));
    const hint = near ? `; did you mean "${near}"?` : "";
    throw new UnknownName(`process ${this.history.process} never knew a segment "${holder}"${hint}`);
  }

  /** What `resume --point` has put in the place of a segment that the running one names. */
  private redirectionOf(holder: string, symbol: string | undefined): Redirection | undefined {
    const { segment, object } = this;
    for (const redirection of segment && object ? this.image.redirections.values() : []) {
      const link = object && linkAt(object, redirection.offset - (segment?.section ?? 0));
      if (link?.segment === holder && link.symbol === (symbol ?? "")) return redirection;
    }
    return undefined;
  }

  private named(name: string): Segment[] {
    const found = everNamed(this.history, name);
    // A daughter knows its ancestors' stacks as well as its own.
    return found.filter(({ segmentClass, index }) => segmentClass !== "stack" || index === stackIndex(this.image));
  }

  /** The segment that has this descriptor now; or else the next to have it, or the last that did. */
  private numbered(index: number): Segment[] {
    const all = this.history.namings.filter(({ segment }) => segment.index === index);
    const later = all.find(({ instructions }) => instructions >= this.image.instructions);
    const segment = this.image.segments[index] ?? (later ?? all.at(-1))?.segment;
    return segment ? [segment] : [];
  }

  private holdingPart(name: string, fits: (part: { segmentClass: string }) => boolean): Segment[] {
    return allDescriptors(this.history).filter((segment) =>
      this.objectOf(segment)?.parts.some((part) => part.name === name && fits(part)),
    );
  }

  /** As a link finds it, an entry comes first. Then comes the running part's label, and then any part's. */
  private symbolIn(segment: Segment, name: string): Meaning[] {
    const object = this.objectOf(segment);
    const entry = object && findEntry(object, name);
    if (entry !== undefined) return [{ segment, offset: entry, words: 1 }];
    const own = object && object === this.object ? this.own(name) : undefined;
    if (own?.kind === "label") return [{ segment, offset: own.value, words: 1 }];
    return this.labelsIn(segment, name);
  }

  /** Labels of that name in any part, or in one; failing those, each that a macro's body made of it. */
  private labelsIn(segment: Segment, name: string, part?: string, partClass?: string): Meaning[] {
    const subprograms = this.subprogramsIn(segment).filter(
      (each) => (part ?? each.name) === each.name && (partClass ?? each.segmentClass) === each.segmentClass,
    );
    const meanings = (symbols: [string, ProgramSymbol | undefined][]): Meaning[] =>
      symbols.flatMap(([, found]) => (found?.kind === "label" ? { segment, offset: found.value, words: 1 } : []));
    const labels = meanings(subprograms.map(({ symbols }) => [name, symbols.get(name)]));
    if (labels.length > 0) return labels;
    // An entry may be a number, as in `x: equ 129`.
    const object = this.objectOf(segment);
    const entry = object && subprograms.some(({ symbols }) => symbols.has(name)) ? findEntry(object, name) : undefined;
    if (entry !== undefined) return [{ segment, offset: entry, words: 1 }];
    return meanings(subprograms.flatMap((subprogram) => localsNamed(subprogram, name)));
  }

  private isRunning(segment: Segment, offset: number): boolean {
    const { subprogram, object } = this;
    const isOwn = this.segment && descriptorKey(segment) === descriptorKey(this.segment);
    return Boolean(isOwn && object && subprogramAt(object, offset) === subprogram);
  }

  /** The running segment in each of its versions. */
  private versions(): Segment[] {
    const { name, segmentClass } = this.segment ?? {};
    return allDescriptors(this.history).filter((each) => each.name === name && each.segmentClass === segmentClass);
  }

  private current(segments: Segment[], name?: string): Claim[] {
    if (segments.length === 1) return [{ segment: segments[0], standing: 0 }];
    return currentVersions(this.history, this.image, segments, name);
  }

  private inVersions(meanings: Meaning[], claims: Claim[]): Meaning[] {
    const keys = new Set(claims.map(({ segment }) => descriptorKey(segment)));
    return meanings.filter(({ segment }) => keys.has(descriptorKey(segment)));
  }

  private subprogramsIn(segment: Segment): Subprogram[] {
    const object = this.objectOf(segment);
    return object ? subprogramsOf(object) : [];
  }

  private objectOf(segment: Segment | undefined): SegmentObject | undefined {
    return objectOf(this.history.blobs, segment);
  }
}

/** The assembler gives a macro's own names the number of the use. */
function localsNamed({ symbols, macros }: Subprogram, name: string): [string, ProgramSymbol][] {
  if (macros.length === 0) return [];
  return [...symbols].filter(([each, { use }]) => use && each.replace(/\.\d+$/, "") === name);
}
