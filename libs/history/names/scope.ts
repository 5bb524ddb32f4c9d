// From what a user types, such as "fact", "sp↑less", "<alpha>↑[x]+1" or "main.asm:12", to addresses.

import type { Segment } from "../../events/messages.js";
import { type Image, stackIndex } from "../../image/image.js";
import { objectOf } from "../../image/objects.js";
import { LINKAGE } from "../../image/segments.js";
import { type Activation, activations } from "../../image/stack/traceback.js";
import { NAME_BYTES, SEGMENT_WORDS } from "../../limits.js";
import { AP, BASE_NAMES, baseAddress, LP, SP } from "../../machine/bases.js";
import type { Address } from "../../machine/contract.js";
import { TAG } from "../../machine/tags.js";
import { tagOf, toWord, upper, WORD, WORD_SIGN } from "../../machine/words.js";
import { FRAME } from "../../object/frames.js";
import type { SegmentObject } from "../../object/object.js";
import { UserError } from "../../util/errors.js";
import { nearest } from "../../util/spelling.js";
import type { History } from "../replay/history.js";
import type { Point } from "../replay/point.js";
import type { Location } from "../replay/search.js";
import { wordAt } from "../view/places.js";

/** A location, and how many words the name covers: more than one for a long temporary. */
export interface Extent extends Location {
  words: number;
}

export const PLACE_FORMS = "a label, a temporary, sp↑22, ap↑0,*, <alpha>↑[x]+1, alpha:x, 5↑20 or main.asm:12";

const PLACE_CHARACTERS = 4 * NAME_BYTES;
const PLACE =
  /^(?:(?<holder><[^>]+>|[^↑|^:]+)[↑|^:])?(?:\[?(?<symbol>[a-z_][\w.]*)\]?)?(?<addend>[+-]?(?:0o[0-7]+|\d+))?$/;

/** The names that mean something at one point of a history, as seen from one frame. */
export class Scope {
  readonly image: Image;
  private readonly frames: Activation[];

  /** @param depth 0 for the innermost frame. */
  constructor(
    readonly history: History,
    at: Point | Image,
    private readonly depth = 0,
  ) {
    this.image = "step" in at ? history.imageAt(at) : at;
    this.frames = activations(this.image, history.blobs);
  }

  /** The one place that the text names. */
  locate(text: string): Extent {
    const found = this.locateAll(text);
    const present = found.filter((each) => this.image.segments[each.segment]?.id === each.id);
    const [first, second] = present.length > 0 ? present : found;
    const names = [first, second].map((each) => this.history.segments.find(({ id }) => id === each?.id)?.name);
    if (!second || names[0] === names[1]) return first;
    throw new UserError(`"${text}" is in both ${names[0]} and ${names[1]}; say which, as in ${names[0]}:${text}`);
  }

  /** As `locate`, but the text may end in gdb's "@COUNT", for that many words. */
  extent(text: string): Extent {
    const [, place = text, count] = /^(.*)@\s*(\d+)\s*$/.exec(text) ?? [];
    const found = this.locate(place);
    const words = Number(count ?? found.words);
    if (words >= 1 && found.offset + words <= SEGMENT_WORDS) return { ...found, words };
    throw new UserError(`"${text}" asks for ${words} words; from there, ask for 1 to ${SEGMENT_WORDS - found.offset}`);
  }

  /** Every place that it names, in segments that the process knows at any time. There is at least one. */
  locateAll(text: string): Extent[] {
    if (text.length > PLACE_CHARACTERS) throw new UserError(`a place has at most ${PLACE_CHARACTERS} characters`);
    const { pbr, ic } = this.image.registers;
    const plain = text
      .toLowerCase()
      .replace(/(?<!<[^>]*)\s+/g, "")
      .replace(/^\$pc([+-]\d+)?$/, (_, addend = 0) => `${pbr}↑${ic + Number(addend)}`);
    if (plain.endsWith(",*")) return this.locateAll(plain.slice(0, -2)).map((each) => this.follow(each, text));
    const { holder, symbol, addend } = PLACE.exec(/^<[^>]+>$/.test(plain) ? `${plain}↑0` : plain)?.groups ?? {};
    if (!symbol && !(holder && addend)) throw new UserError(`"${text}" is not a place; write ${PLACE_FORMS}`);
    const number = addend ? numberFrom(addend) : 0;
    const lines = holder && !symbol && plain.includes(":") ? this.linesOf(holder, number) : undefined;
    if (lines) return lines;
    return (holder ? this.within(holder, symbol) : this.named(symbol)).map((each) => {
      const offset = each.offset + number;
      if (offset < 0 || offset >= SEGMENT_WORDS) throw new UserError(`"${text}" lies outside any segment`);
      return { ...each, offset, words: addend ? 1 : each.words };
    });
  }

  /** A word's value here, or undefined if the process has no such word now. */
  read({ segment, offset, id }: Location): number | undefined {
    if (id !== undefined && this.image.segments[segment]?.id !== id) return undefined;
    return wordAt(this.image, this.history.blobs, { segment, offset });
  }

  /** The first words of a source line, or of the next that has any. Undefined if there is no such file. */
  linesOf(file: string, line: number): Extent[] | undefined {
    const isFile = (name: string): boolean => `/${name.toLowerCase()}`.endsWith(`/${file.toLowerCase()}`);
    const using = this.history.segments.filter((each) => this.object(each)?.sources.some(({ name }) => isFile(name)));
    if (using.length === 0) return undefined;
    const found = using.flatMap((segment) => {
      const { lines, sources } = this.object(segment) as SegmentObject;
      const later = lines.filter((span) => span.line >= line && isFile(sources[span.source].name));
      const first = later.reduce((least, span) => Math.min(least, span.line), Number.POSITIVE_INFINITY);
      return later.filter((span) => span.line === first).map((span) => extentIn(segment, span.offset, span.length));
    });
    if (found.length === 0) throw new UserError(`${file} has no words at line ${line} or after it`);
    return found;
  }

  private within(holder: string, symbol: string | undefined): Extent[] {
    const base = BASE_NAMES.indexOf(holder);
    if (base === SP && symbol) return [this.temporary(symbol) ?? this.unknown(symbol, [])];
    const address = base >= 0 ? this.base(base) : undefined;
    if (address && !symbol) return [this.extentAt(address)];
    const segments = this.segmentsNamed(address ? String(address.segment) : holder.replace(/^<|>$/g, ""));
    if (!symbol) return segments.map((segment) => extentIn(segment, 0));
    const found = this.labelled(symbol, segments);
    return found.length > 0 ? found : this.unknown(symbol, segments);
  }

  /** As in a program: the frame's temporaries and its segment's labels come before any other's. */
  private named(symbol: string): Extent[] {
    const temporary = this.temporary(symbol);
    if (temporary) return [temporary];
    const { segments } = this.history;
    const name = this.image.segments[this.frames[this.depth]?.index ?? -1]?.name;
    const own = this.labelled(
      symbol,
      segments.filter((each) => each.name === name),
    );
    const found = own.length > 0 ? own : this.labelled(symbol, segments);
    return found.length > 0 ? found : this.unknown(symbol, segments);
  }

  private labelled(symbol: string, segments: Segment[]): Extent[] {
    return segments.flatMap((segment) => {
      const labels = this.object(segment)?.labels.filter(({ name }) => name === symbol) ?? [];
      return labels.map(({ offset }) => extentIn(segment, offset));
    });
  }

  /** The temporaries of the frame's procedure. */
  temporaries(): (Extent & { name: string })[] {
    const frame = this.frames[this.depth];
    const all = (frame && this.object(this.image.segments[frame.index])?.temporaries) ?? [];
    return all
      .filter(({ from, to }) => frame.offset >= from && frame.offset < to)
      .map(({ name, offset, length }) => {
        const address = { segment: stackIndex(this.image), offset: frame.frame + offset };
        return { ...this.extentAt(address), name, words: length };
      });
  }

  private temporary(symbol: string): Extent | undefined {
    return this.temporaries().find(({ name }) => name === symbol);
  }

  /** An outer frame's sp, lp and ap are those that it had; the other bases are always the live ones. */
  private base(base: number): Address {
    const frame = this.depth > 0 ? this.frames[this.depth] : undefined;
    const stack = stackIndex(this.image);
    if (frame && base === SP) return { segment: stack, offset: frame.frame };
    if (frame && base === LP) return { segment: LINKAGE, offset: this.image.segments[frame.index]?.section ?? 0 };
    if (frame && base === AP) return this.follow({ segment: stack, offset: frame.frame + FRAME.argumentPointer }, "ap");
    return baseAddress(this.image.registers.bases, base);
  }

  private segmentsNamed(text: string): Segment[] {
    const [name, segmentClass] = text.split(/\s+/);
    const present = /^\d+$/.test(name) ? this.image.segments[Number(name)] : undefined;
    if (present) return [present];
    const stack = this.image.segments[stackIndex(this.image)];
    if (name === "stack" && stack) return [stack];
    const all = this.history.segments;
    const found = all.filter(
      (each) =>
        (each.name === name || String(each.index) === name) &&
        (segmentClass ?? each.segmentClass) === each.segmentClass,
    );
    if (found.length > 0) return found;
    const near = nearest(name, new Set(all.map((each) => each.name)));
    const hint = near ? `; did you mean "${near}"?` : "";
    throw new UserError(`process ${this.history.process} never knew a segment "${text}"${hint}`);
  }

  private follow(place: Location, text: string): Extent {
    const [even, odd] = [0, 1].map((at) => this.read({ ...place, offset: place.offset + at }));
    if (even === undefined || odd === undefined || tagOf(even) !== TAG.ITS) {
      throw new UserError(`"${text}" does not lead through an ITS pair at this point`);
    }
    return this.extentAt({ segment: upper(even), offset: upper(odd) });
  }

  private extentAt({ segment, offset }: Address): Extent {
    return { segment, offset, id: this.image.segments[segment]?.id, words: 1 };
  }

  private object(segment: Segment | undefined): SegmentObject | undefined {
    return objectOf(this.history.blobs, segment);
  }

  private unknown(symbol: string, segments: Segment[]): never {
    const labels = segments.flatMap((segment) => this.object(segment)?.labels ?? []);
    const near = nearest(symbol, new Set([...this.temporaries(), ...labels].map(({ name }) => name)));
    const where = segments.length === 1 ? `in ${segments[0].name}` : "at this point";
    throw new UserError(`nothing is named "${symbol}" ${where}${near ? `; did you mean "${near}"?` : ""}`);
  }
}

function extentIn({ index, id }: Segment, offset: number, words = 1): Extent {
  return { segment: index, offset, id, words };
}

function numberFrom(text: string): number {
  return (text.startsWith("-") ? -1 : 1) * Number(text.replace(/^[+-]/, ""));
}

/** A word from a signed decimal number, or an octal one such as 0o777. */
export function parseWord(text: string): number {
  const number = /^[+-]?(0o[0-7]+|\d+)$/i.test(text.trim()) ? numberFrom(text.trim()) : Number.NaN;
  if (number >= -WORD_SIGN && number < WORD) return toWord(number);
  throw new UserError(`"${text}" is not a 36-bit word; write a number such as 42, -1 or 0o777`);
}
