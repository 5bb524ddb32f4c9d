// Protobuf's wire format, for the generated codecs to read and write events through. The library's own reader and
// writer are general; these do the usual cases in a few steps. A test holds them to the library.
import { BinaryReader, type BinaryWriter } from "@bufbuild/protobuf/wire";

/** A varint below this is one byte. */
const ONE_BYTE = 0x80;
const LONGEST_VARINT_BYTES = 5;
const FIRST_BUFFER_BYTES = 256;
const SLOT_BITS = 12;
const KEPT_TEXTS = 2 ** SLOT_BITS;
/** Multiplying by 2^32 over the golden ratio mixes every bit into the top ones. */
const SPREADER = 0x9e3779b1 | 0;
/** A blob's hash just fits. */
const LONGEST_KEPT_BYTES = 64;

/** Bytes are hashed and compared this many at a time. */
const STRIDE = 4;
const SLOT_STRIDES = Math.ceil((1 + LONGEST_KEPT_BYTES) / STRIDE);

/** Texts that were read lately, and their bytes with the length before them, each in the slot that its hash picks. */
const keptTexts: string[] = Array.from({ length: KEPT_TEXTS }, () => "");
const keptStrides = new Int32Array(KEPT_TEXTS * SLOT_STRIDES);
/** Those of the text at hand. */
const strides = new Int32Array(SLOT_STRIDES);

export class EventReader extends BinaryReader {
  /** The generated code keeps its count here. Declared, so that a reader's shape never changes. */
  __tsProtoDecodeDepth = 0;
  private readonly numbers: DataView;

  constructor(readonly source: Uint8Array) {
    super(source);
    this.numbers = new DataView(source.buffer, source.byteOffset, source.length);
    this.uint32 = readUint32;
  }

  override string(): string {
    const { source, numbers, pos: start } = this;
    const size = 1 + source[start];
    if (!(size <= 1 + LONGEST_KEPT_BYTES && start + size + STRIDE <= source.length)) return super.string();
    let count = 0;
    let hash = 0;
    for (let left = size; left > 0; left -= STRIDE) {
      const stride = numbers.getInt32(start + size - left, true);
      // The last stride may run past the text.
      strides[count] = left < STRIDE ? stride & ((1 << (8 * left)) - 1) : stride;
      hash = Math.imul(hash ^ strides[count++], SPREADER);
    }
    const slot = hash >>> (32 - SLOT_BITS);
    const first = slot * SLOT_STRIDES;
    let same = 0;
    while (same < count && keptStrides[first + same] === strides[same]) same++;
    if (same === count) this.pos += size;
    else {
      keptTexts[slot] = canonical(super.string());
      keptStrides.set(strides, first);
    }
    return keptTexts[slot];
  }
}

/** The library's reader has this as a property, so it cannot be overridden as a method. Bits past 32 are dropped. */
function readUint32(this: EventReader): number {
  let value = 0;
  for (let shift = 0; this.pos < this.len; shift += 7) {
    const byte = this.source[this.pos++];
    if (shift < 32) value |= (byte & (ONE_BYTE - 1)) << shift;
    if (byte < ONE_BYTE) return value >>> 0;
  }
  throw new RangeError("a number is cut short");
}

/** The engine keeps one copy of each property name, and compares such strings by their address alone. */
function canonical(text: string): string {
  const holder = Object.create(null);
  holder[text] = true;
  return Object.keys(holder)[0];
}

const utf8 = new TextEncoder();

/** Has the kinds of field that events use. */
export class EventWriter {
  length = 0;
  private bytes = new Uint8Array(FIRST_BUFFER_BYTES);
  private view = new DataView(this.bytes.buffer);
  /** Where the length of each open message will go. */
  private readonly forks: number[] = [];

  /** The generated code asks for the library's class, and uses only these methods of it. */
  get forCodecs(): BinaryWriter {
    return this as unknown as BinaryWriter;
  }

  uint32(value: number): this {
    if ((value & (ONE_BYTE - 1)) === value && this.length < this.bytes.length) this.bytes[this.length++] = value;
    else this.varint(value);
    return this;
  }

  sint32(value: number): this {
    if ((value | 0) !== value) throw new RangeError(`${value} is not an int32`);
    return this.uint32(((value << 1) ^ (value >> 31)) >>> 0);
  }

  bool(value: boolean): this {
    return this.uint32(value ? 1 : 0);
  }

  double(value: number): this {
    if (this.length + 8 > this.bytes.length) this.grow(8);
    this.view.setFloat64(this.length, value, true);
    this.length += 8;
    return this;
  }

  string(text: string): this {
    this.fork();
    if (this.length + 3 * text.length > this.bytes.length) this.grow(3 * text.length);
    const { bytes } = this;
    let end = this.length;
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code < ONE_BYTE) bytes[end++] = code;
      else if (code >= 0x800 && code < 0xd800) {
        // Such as the ↑ in every link's reference.
        bytes[end++] = 0xe0 | (code >> 12);
        bytes[end++] = 0x80 | ((code >> 6) & 0x3f);
        bytes[end++] = 0x80 | (code & 0x3f);
      } else {
        end += utf8.encodeInto(text.slice(at), bytes.subarray(end)).written;
        break;
      }
    }
    this.length = end;
    return this.join();
  }

  /** Opens a message. One byte is left for its length, and `join` makes more room if it must. */
  fork(): this {
    this.forks.push(this.length);
    return this.uint32(0);
  }

  join(): this {
    const start = this.forks.pop() as number;
    const size = this.length - start - 1;
    if (size < ONE_BYTE) this.bytes[start] = size;
    else this.widen(start, size);
    return this;
  }

  /** Drops what was written after this length, and any message left open. */
  cutBack(length: number): void {
    this.length = length;
    this.forks.length = 0;
  }

  /** Gives what was written, and starts afresh. */
  finish(): Uint8Array {
    const written = this.bytes.slice(0, this.length);
    this.cutBack(0);
    return written;
  }

  private varint(value: number): void {
    if (value >>> 0 !== value) throw new RangeError(`${value} is not a uint32`);
    if (this.length + LONGEST_VARINT_BYTES > this.bytes.length) this.grow(LONGEST_VARINT_BYTES);
    let rest = value;
    for (; rest >= ONE_BYTE; rest >>>= 7) this.bytes[this.length++] = rest | ONE_BYTE;
    this.bytes[this.length++] = rest;
  }

  private widen(start: number, size: number): void {
    const sizeBytes = Math.ceil((32 - Math.clz32(size)) / 7);
    if (this.length + sizeBytes > this.bytes.length) this.grow(sizeBytes);
    this.bytes.copyWithin(start + sizeBytes, start + 1, this.length);
    this.length = start;
    this.varint(size);
    this.length += size;
  }

  private grow(more: number): void {
    const bytes = new Uint8Array(2 * (this.bytes.length + more));
    bytes.set(this.bytes);
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
  }
}
