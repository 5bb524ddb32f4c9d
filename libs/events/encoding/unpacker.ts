// Reads what packer.ts wrote. Whatever is cut short or makes no sense is a RangeError.
import type { Unpacker as Contract } from "../../protocol/ge636/v1/packed.js";
import { LONGEST_REPEAT, MORE, NOT_WHOLE } from "./packer.js";

/** A blob's hash just fits. */
const LONGEST_INTERNED = 64;
const INTERNED_TEXTS = 2 ** 15;

const utf8 = new TextDecoder("utf-8", { ignoreBOM: true });
const interned = new Map<string, string>();

export class Unpacker implements Contract {
  readonly bytes: Uint8Array;
  position = 0;
  /** Where each text lies, until it is first wanted. */
  private readonly textStarts: number[] = [];
  private readonly texts: (string | undefined)[] = [];

  constructor(bytes: Uint8Array) {
    // A view of its own, since code that has met both a Buffer and a Uint8Array is compiled again.
    this.bytes = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
    const end = this.sizedEnd();
    while (this.position < end) {
      this.textStarts.push(this.position);
      this.texts.push(undefined);
      this.position = this.sizedEnd();
    }
  }

  varint(): number {
    const { bytes } = this;
    let at = this.position;
    let low = 0;
    for (let shift = 0; shift < 28 && at < bytes.length; shift += 7) {
      const byte = bytes[at++];
      low |= (byte & (MORE - 1)) << shift;
      if (byte < MORE) {
        this.position = at;
        return low;
      }
    }
    return this.restOfVarint(low, at);
  }

  /** Reads a size, and gives the position just past so many bytes. */
  sizedEnd(): number {
    const end = this.varint() + this.position;
    if (end > this.bytes.length) throw cutShort();
    return end;
  }

  fields(known: number): number {
    const present = this.varint();
    if (present & ~known) throw new RangeError("an event has an unknown field; a newer ge636 may have written it");
    return present;
  }

  uint32(): number {
    return this.varint();
  }

  sint32(): number {
    return this.signed();
  }

  signed(): number {
    const code = this.varint();
    return code & 1 ? -(code + 1) / 2 : half(code);
  }

  number(): number {
    const code = this.varint();
    return code === NOT_WHOLE ? this.double() : half(code);
  }

  numbers(): number[] {
    const values = new Array<number>(this.count(LONGEST_REPEAT));
    let previous = 0;
    for (let at = 0; at < values.length; ) {
      const code = this.varint();
      let repeats = 1;
      if ((code & 1) === 0) previous = half(code);
      else if (code === NOT_WHOLE) previous = this.double();
      else repeats = (code - 1) / 2;
      if (at + repeats > values.length) throw new RangeError("a list is longer than it says");
      for (; repeats > 0; repeats--) values[at++] = previous;
    }
    return values;
  }

  text(): string {
    return this.textAt(this.varint());
  }

  textAt(number: number): string {
    return this.texts[number] ?? this.decodeText(number);
  }

  list<Item>(unpack: (unpacker: Unpacker) => Item): Item[] {
    const items = new Array<Item>(this.count(1));
    for (let at = 0; at < items.length; at++) items[at] = unpack(this);
    return items;
  }

  private count(mostInOneByte: number): number {
    const count = this.varint();
    if (count > (this.bytes.length - this.position) * mostInOneByte) throw cutShort();
    return count;
  }

  /** The bits past the 28 that the engine's small integers hold. */
  private restOfVarint(low: number, from: number): number {
    const { bytes } = this;
    let value = low;
    for (let at = from, scale = 2 ** 28; at < bytes.length && scale < 2 ** 53; scale *= MORE) {
      const byte = bytes[at++];
      value += (byte & (MORE - 1)) * scale;
      if (byte < MORE) {
        this.position = at;
        return value;
      }
    }
    throw cutShort();
  }

  private double(): number {
    const { bytes, position } = this;
    if (position + 8 > bytes.length) throw cutShort();
    this.position += 8;
    return new DataView(bytes.buffer, bytes.byteOffset).getFloat64(position, true);
  }

  private decodeText(number: number): string {
    if (number >= this.texts.length) throw new RangeError(`there is no text ${number}`);
    const { position } = this;
    this.position = this.textStarts[number];
    const end = this.sizedEnd();
    const text = intern(utf8.decode(this.bytes.subarray(this.position, end)));
    this.position = position;
    this.texts[number] = text;
    return text;
  }
}

function half(code: number): number {
  return code <= 0x7fffffff ? code >> 1 : code / 2;
}

function cutShort(): RangeError {
  return new RangeError("an event is cut short");
}

/** Thousands of processes hold the same names. As property names, they are stored once and compared by address. */
function intern(text: string): string {
  // A number, such as a program prints, is seldom met twice, and as a property name it would make a sparse array.
  if (text.length > LONGEST_INTERNED || /^\d+$/.test(text)) return text;
  let copy = interned.get(text);
  if (copy === undefined) {
    if (interned.size === INTERNED_TEXTS) interned.clear();
    const holder = Object.create(null);
    holder[text] = true;
    [copy] = Object.keys(holder);
    interned.set(copy, copy);
  }
  return copy;
}
