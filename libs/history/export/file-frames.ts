// The framing of a history file: a magic number and a format version, then compressed, checksummed chunks.
import { sha256 } from "@noble/hashes/sha2.js";
import { deflateSync, inflateSync } from "fflate";
import { HISTORY_CHUNK_BYTES } from "../../limits.js";
import { HistoryChunk } from "../../protocol/ge636/v1/history.js";
import { UserError } from "../../util/errors.js";

/** As in an object file, the first byte is not text and the last two show up a conversion of line ends. */
const MAGIC = [0x89, ...new TextEncoder().encode("G636H\r\n")];
const FORMAT_VERSION = 2;
export const PREAMBLE = Uint8Array.of(...MAGIC, FORMAT_VERSION >> 8, FORMAT_VERSION & 0xff);

/** Offsets in a frame. The header has a checksum of its own, so that a damaged length is not taken for a cut. */
const FRAME = { number: 0, storedBytes: 4, plainBytes: 8, checksum: 12, headerChecksum: 20, payload: 24 };

export interface Frame {
  /** From 0. */
  number: number;
  /** The frame's first byte in the file, and the byte after its last. */
  start: number;
  end: number;
  stored: Uint8Array;
  plainBytes: number;
}

export class DamagedHistory extends UserError {
  constructor(where: string, reason: string) {
    super(`the history file is damaged ${where}: ${reason}. Copy or export it again.`);
  }
}

function isHistoryFile(bytes: Uint8Array): boolean {
  return MAGIC.slice(0, -2).every((byte, at) => bytes[at] === byte);
}

export function checkPreamble(bytes: Uint8Array): void {
  if (!isHistoryFile(bytes)) throw new UserError("not a history file: make one with ge636 export");
  if (bytes.length < PREAMBLE.length) throw new DamagedHistory(`at byte ${bytes.length}`, "it is cut short there");
  if (MAGIC.some((byte, at) => bytes[at] !== byte)) throw new DamagedHistory("at byte 6", "it was copied as text");
  const version = bytes[MAGIC.length] * 256 + bytes[MAGIC.length + 1];
  if (version === 0) throw new DamagedHistory(`at byte ${MAGIC.length}`, "there is no format 0");
  if (version > FORMAT_VERSION) {
    const where = `bytes ${MAGIC.length} and ${MAGIC.length + 1}`;
    throw new UserError(
      `the history file has format ${version} (${where}), newer than ${FORMAT_VERSION}: upgrade ge636`,
    );
  }
}

export function encodeFrame(number: number, content: HistoryChunk["content"]): Uint8Array {
  const plain = HistoryChunk.encode({ content }).finish();
  const stored = deflateSync(plain);
  const frame = new Uint8Array(FRAME.payload + stored.length);
  const view = new DataView(frame.buffer);
  view.setUint32(FRAME.number, number);
  view.setUint32(FRAME.storedBytes, stored.length);
  view.setUint32(FRAME.plainBytes, plain.length);
  frame.set(sha256(stored).subarray(0, FRAME.headerChecksum - FRAME.checksum), FRAME.checksum);
  const header = sha256(frame.subarray(0, FRAME.headerChecksum));
  frame.set(header.subarray(0, FRAME.payload - FRAME.headerChecksum), FRAME.headerChecksum);
  frame.set(stored, FRAME.payload);
  return frame;
}

/** The frame that starts at a byte, checked; or undefined if the file ends before it does. */
export function frameAt(bytes: Uint8Array, start: number, number: number): Frame | undefined {
  if (start + FRAME.payload > bytes.length) return undefined;
  const header = bytes.subarray(start, start + FRAME.payload);
  const view = new DataView(header.buffer, header.byteOffset, header.length);
  const damaged = (reason: string) => new DamagedHistory(`in the header of chunk ${number}, at byte ${start}`, reason);
  if (!begins(sha256(header.subarray(0, FRAME.headerChecksum)), header.subarray(FRAME.headerChecksum))) {
    throw damaged("its checksum does not match");
  }
  if (view.getUint32(FRAME.number) !== number) throw damaged(`chunk ${view.getUint32(FRAME.number)} stands there`);
  const plainBytes = view.getUint32(FRAME.plainBytes);
  if (plainBytes > HISTORY_CHUNK_BYTES) throw damaged(`it claims more than ${HISTORY_CHUNK_BYTES} bytes`);
  const end = start + FRAME.payload + view.getUint32(FRAME.storedBytes);
  if (end > bytes.length) return undefined;
  const frame = { number, start, end, stored: bytes.subarray(start + FRAME.payload, end), plainBytes };
  if (begins(sha256(frame.stored), header.subarray(FRAME.checksum, FRAME.headerChecksum))) return frame;
  throw damagedFrame(frame, "its checksum does not match");
}

export function contentOf(frame: Frame): HistoryChunk["content"] {
  try {
    return HistoryChunk.decode(inflateSync(frame.stored, { out: new Uint8Array(frame.plainBytes) })).content;
  } catch {
    throw damagedFrame(frame, "it cannot be unpacked");
  }
}

export function damagedFrame({ number, start, end }: Frame, reason: string): DamagedHistory {
  return new DamagedHistory(`in chunk ${number}, bytes ${start} to ${end - 1}`, reason);
}

function begins(bytes: Uint8Array, prefix: Uint8Array): boolean {
  return prefix.every((byte, at) => bytes[at] === byte);
}
