// The protobuf library's reader and writer, with short cuts for what fills the log: the same few names, over and over.
import { BinaryReader, BinaryWriter } from "@bufbuild/protobuf/wire";

const KEPT_TEXTS = 4096;
/** A blob's hash just fits. */
const LONGEST_KEPT_BYTES = 64;

/** Texts that were read lately, and their bytes with the length before them, each in the slot that its hash picks. */
const keptTexts: string[] = Array.from({ length: KEPT_TEXTS }, () => "");
const keptBytes = new Uint8Array(KEPT_TEXTS * (1 + LONGEST_KEPT_BYTES));

export class EventReader extends BinaryReader {
  /** The generated code keeps its count here. Declared, so that a reader's shape never changes. */
  __tsProtoDecodeDepth = 0;

  constructor(private readonly source: Uint8Array) {
    super(source);
  }

  override string(): string {
    const { source, pos: start } = this;
    const end = start + 1 + source[start];
    if (!(end <= source.length && source[start] <= LONGEST_KEPT_BYTES)) return super.string();
    let hash = 0;
    for (let at = start; at < end; at++) hash = (Math.imul(hash, 31) + source[at]) | 0;
    const slot = hash & (KEPT_TEXTS - 1);
    const shift = slot * (1 + LONGEST_KEPT_BYTES) - start;
    let same = start;
    while (same < end && keptBytes[same + shift] === source[same]) same++;
    if (same === end) this.pos = end;
    else {
      keptTexts[slot] = canonical(super.string());
      for (let at = start; at < end; at++) keptBytes[at + shift] = source[at];
    }
    return keptTexts[slot];
  }
}

/** The engine keeps one copy of each property name, and compares such strings by their address alone. */
function canonical(text: string): string {
  const holder = Object.create(null);
  holder[text] = true;
  return Object.keys(holder)[0];
}

/** The library keeps its position private, and an instance must measure its output and cut it back. */
export class EventWriter extends BinaryWriter {
  get length(): number {
    return (this as unknown as { pos: number }).pos;
  }

  set length(length: number) {
    Object.assign(this, { pos: length, stackPos: [] });
  }
}
