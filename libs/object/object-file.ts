// Object files: a magic number, a format version and a checksum, then the body of object.proto.
import { sha256 } from "@noble/hashes/sha2.js";
import { SEGMENT_WORDS } from "../limits.js";
import { ObjectBody, type ObjectRegion, type ObjectRun } from "../protocol/ge636/v1/object.js";
import { UserError } from "../util/errors.js";
import type { SegmentObject } from "./object.js";
import { findDefect } from "./object-check.js";

/** As in PNG, the first byte is not text and the last two show up a conversion of line ends. */
const MAGIC = [0x89, ...new TextEncoder().encode("GE636\r\n")];
/** Format 2 adds constant lists. An object without any is written in format 1, which every release reads. */
const FORMAT_VERSION = 2;
const VERSION_AT = MAGIC.length;
const CHECKSUM_AT = VERSION_AT + 2;
const CHECKSUM_BYTES = 8;
const BODY_AT = CHECKSUM_AT + CHECKSUM_BYTES;

const WORD_BYTES = 5;
/** Fewer zero words than this cost less inside a run than a new run does. */
const GAP_WORDS = 3;

export function isObjectFile(bytes: Uint8Array): boolean {
  return MAGIC.slice(0, -2).every((byte, at) => bytes[at] === byte);
}

/** The same object always gives the same bytes. */
export function encodeObject(object: SegmentObject): Uint8Array {
  const body = ObjectBody.encode({
    ...object,
    constantLists: object.constantLists ?? [],
    procedure: packRegion(object.words),
    linkage: packRegion(object.linkage),
    lines: object.lines.flatMap((span) => [span.offset, span.length, span.source, span.line]),
    dataSpans: object.dataSpans.flatMap((span) => [span.offset, span.length]),
  }).finish();
  const bytes = new Uint8Array(BODY_AT + body.length);
  const version = object.constantLists ? FORMAT_VERSION : 1;
  bytes.set([...MAGIC, version >> 8, version & 0xff, ...checksum(body)]);
  bytes.set(body, BODY_AT);
  return bytes;
}

/** Throws a `UserError` unless the bytes are a sound object file. */
export function decodeObject(bytes: Uint8Array): SegmentObject {
  if (!isObjectFile(bytes)) throw new UserError("not an object file: make one with ge636 asm or ge636 bind");
  if (bytes.length < BODY_AT) throw damaged("it is cut short");
  if (MAGIC.some((byte, at) => bytes[at] !== byte)) throw damaged("it was copied as text");
  const version = bytes[VERSION_AT] * 256 + bytes[VERSION_AT + 1];
  if (version > FORMAT_VERSION) {
    throw new UserError(`the object file has format ${version}, newer than ${FORMAT_VERSION}: upgrade ge636`);
  }
  const body = bytes.subarray(BODY_AT);
  if (version === 0 || checksum(body).some((byte, at) => bytes[CHECKSUM_AT + at] !== byte)) {
    throw damaged("its checksum does not match");
  }
  const object = objectFrom(parseBody(body));
  if (object.constantLists && version === 1) throw damaged("format 1 has no constant lists");
  const defect = findDefect(object);
  if (defect) throw damaged(defect);
  return object;
}

function damaged(reason: string): UserError {
  return new UserError(`the object file is damaged: ${reason}. Assemble or bind it again.`);
}

function checksum(body: Uint8Array): Uint8Array {
  return sha256(body).subarray(0, CHECKSUM_BYTES);
}

function parseBody(body: Uint8Array): ObjectBody {
  try {
    return ObjectBody.decode(body);
  } catch {
    throw damaged("its body cannot be read");
  }
}

/** The cast narrows strings to their few allowed values, which `findDefect` then checks. */
function objectFrom({ procedure, linkage, lines, dataSpans, constantLists, ...rest }: ObjectBody): SegmentObject {
  return {
    ...rest,
    ...(constantLists.length > 0 && { constantLists }),
    words: unpackRegion(procedure),
    linkage: unpackRegion(linkage),
    lines: groups(lines, 4, (at) => ({
      offset: lines[at],
      length: lines[at + 1],
      source: lines[at + 2],
      line: lines[at + 3],
    })),
    dataSpans: groups(dataSpans, 2, (at) => ({ offset: dataSpans[at], length: dataSpans[at + 1] })),
  } as SegmentObject;
}

function groups<Group>(numbers: number[], size: number, groupAt: (at: number) => Group): Group[] {
  if (numbers.length % size !== 0) throw damaged("a table is incomplete");
  return Array.from({ length: numbers.length / size }, (_, index) => groupAt(index * size));
}

function packRegion(words: Float64Array): ObjectRegion {
  const runs: ObjectRun[] = [];
  for (let offset = 0; offset < words.length; offset++) {
    if (words[offset] === 0) continue;
    let last = offset;
    for (let at = offset; at < words.length && at - last <= GAP_WORDS; at++) if (words[at] !== 0) last = at;
    const packed = new Uint8Array((last + 1 - offset) * WORD_BYTES);
    for (let at = 0; at < packed.length; at += WORD_BYTES) {
      const word = words[offset + at / WORD_BYTES];
      packed[at] = word / 2 ** 32;
      for (let byte = 1; byte < WORD_BYTES; byte++) packed[at + byte] = word >>> (32 - 8 * byte);
    }
    runs.push({ offset, words: packed });
    offset = last;
  }
  return { length: words.length, runs };
}

function unpackRegion(region: ObjectRegion | undefined): Float64Array {
  if (!region || region.length > SEGMENT_WORDS) throw damaged("a region is missing or longer than a segment");
  const words = new Float64Array(region.length);
  for (const { offset, words: packed } of region.runs) {
    const length = packed.length / WORD_BYTES;
    if (!Number.isInteger(length) || offset + length > words.length) throw damaged("words lie outside their region");
    for (let index = 0; index < length; index++) {
      let word = 0;
      for (let byte = 0; byte < WORD_BYTES; byte++) word = word * 256 + packed[index * WORD_BYTES + byte];
      if (word >= 2 ** 36) throw damaged("a word has more than 36 bits");
      words[offset + index] = word;
    }
  }
  return words;
}
