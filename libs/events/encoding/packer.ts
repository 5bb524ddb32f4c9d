// Writes the values of a pack: numbers as varints, and each text once, in a table that the events refer to.
import type { Packer as Contract } from "../../protocol/ge636/v1/packed.js";

/** A varint has seven bits to a byte, the low ones first, and this bit on in every byte but its last. */
export const MORE = 0x80;
/** In place of a number's varint: eight bytes of a double follow. */
export const NOT_WHOLE = 1;
/** So that a repeat takes one byte, and a small file cannot unpack to a huge one. */
export const LONGEST_REPEAT = 63;

const LONGEST_NUMBER_BYTES = 9;
const LARGEST_WHOLE = 2 ** 52 - 1;
const FIRST_BUFFER_BYTES = 256;

const utf8 = new TextEncoder();

export class ByteWriter {
  length = 0;
  bytes = new Uint8Array(FIRST_BUFFER_BYTES);

  /** For any whole number below 2^53. */
  varint(value: number): void {
    this.reserve(LONGEST_NUMBER_BYTES);
    const { bytes } = this;
    let end = this.length;
    let rest = value;
    for (; rest > 0x7fffffff; rest = Math.floor(rest / MORE)) bytes[end++] = rest | MORE;
    let small = rest | 0;
    for (; small >= MORE; small >>= 7) bytes[end++] = small | MORE;
    bytes[end++] = small;
    this.length = end;
  }

  /** Leaves a byte for the size of what follows. `closeSized` fills it in, and makes more room if it must. */
  openSized(): number {
    this.varint(0);
    return this.length;
  }

  closeSized(start: number): void {
    const size = this.length - start;
    if (size < MORE) {
      this.bytes[start - 1] = size;
      return;
    }
    const moreBytes = Math.ceil((32 - Math.clz32(size)) / 7) - 1;
    this.reserve(moreBytes + LONGEST_NUMBER_BYTES);
    this.bytes.copyWithin(start + moreBytes, start, this.length);
    this.length = start - 1;
    this.varint(size);
    this.length += size;
  }

  sizedText(text: string): void {
    const start = this.openSized();
    this.reserve(3 * text.length);
    this.length += utf8.encodeInto(text, this.bytes.subarray(start)).written;
    this.closeSized(start);
  }

  written(): Uint8Array {
    return this.bytes.subarray(0, this.length);
  }

  reserve(more: number): void {
    if (this.length + more <= this.bytes.length) return;
    const bytes = new Uint8Array(2 * (this.length + more));
    bytes.set(this.written());
    this.bytes = bytes;
  }
}

export class Packer extends ByteWriter implements Contract {
  readonly textTable = new ByteWriter();
  private copy = new Float64Array(FIRST_BUFFER_BYTES);
  private readonly textNumbers = new Map<string, number>();

  uint32(value: number): void {
    if (value >>> 0 !== value) throw new RangeError(`${value} is not a uint32`);
    this.varint(value);
  }

  sint32(value: number): void {
    if ((value | 0) !== value) throw new RangeError(`${value} is not an int32`);
    this.signed(value);
  }

  signed(value: number): void {
    if (!Number.isInteger(value) || Math.abs(value) > LARGEST_WHOLE) throw new RangeError(`${value} is not a count`);
    this.varint(value < 0 ? -2 * value - 1 : 2 * value);
  }

  /** A whole number is doubled, which leaves the odd varints for NOT_WHOLE and for repeats. */
  number(value: number): void {
    if (value >= 0 && value <= LARGEST_WHOLE && Math.floor(value) === value) {
      this.varint(2 * value);
      return;
    }
    this.varint(NOT_WHOLE);
    this.reserve(8);
    new DataView(this.bytes.buffer).setFloat64(this.length, value, true);
    this.length += 8;
  }

  /** The varint 2n + 1 repeats the number before it n times. A list starts as if after a zero. */
  numbers(list: ArrayLike<number>): void {
    const { length } = list;
    this.varint(length);
    // The engine has many kinds of array, and a loop that has met them all is slow. So it reads a copy of one kind.
    if (this.copy.length < length) this.copy = new Float64Array(2 * length);
    const values = this.copy;
    values.set(list);
    let previous = 0;
    for (let at = 0; at < length; ) {
      let repeats = 0;
      while (at < length && values[at] === previous && repeats < LONGEST_REPEAT) {
        at++;
        repeats++;
      }
      if (repeats > 0) this.varint(2 * repeats + 1);
      else {
        previous = values[at++];
        this.number(previous);
      }
    }
  }

  text(text: string): void {
    let number = this.textNumbers.get(text);
    if (number === undefined) {
      if (typeof text !== "string") throw new RangeError(`${text} is not a text`);
      number = this.textNumbers.size;
      this.textNumbers.set(text, number);
      this.textTable.sizedText(text);
    }
    this.varint(number);
  }

  list<Item>(items: Item[], pack: (packer: Packer, item: Item) => void): void {
    this.varint(items.length);
    for (let at = 0; at < items.length; at++) pack(this, items[at]);
  }

  clear(): void {
    this.length = 0;
    this.textTable.length = 0;
    this.textNumbers.clear();
  }
}
