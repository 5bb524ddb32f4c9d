// The part of a shared address from its "#" on. docs/internals/file-formats.md describes it.
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex, concatBytes } from "@noble/hashes/utils.js";
import { deflateSync, Inflate } from "fflate";
import { SHARE_ADDRESS_CHARACTERS, SHARED_BYTES } from "../limits.js";
import { UserError } from "../util/errors.js";

const ADDRESS_FORMAT = 1;
const CHECKSUM_DIGITS = 8;
const LENGTH_BYTES = 4;
/** Deflate packs a thousandfold at most, so one step past the limit costs little. */
const INFLATE_STEP_BYTES = 1_024;

export interface AddressContent {
  /** The program, the set-up and the point, as JSON. Whoever opens an address checks it. */
  heading: unknown;
  /** For a point: the history's events, and then each blob that they name. */
  parts: Uint8Array[];
}

export class AddressTooLong extends UserError {}

const checksumOf = (packed: Uint8Array): string => bytesToHex(sha256(packed)).slice(0, CHECKSUM_DIGITS);

export function encodeAddress({ heading, parts }: AddressContent): string {
  const plain = joinParts([new TextEncoder().encode(JSON.stringify(heading)), ...parts]);
  if (plain.length > SHARED_BYTES) throw tooMuch();
  const packed = deflateSync(plain, { level: 9 });
  // The checksum comes last, so that an address never ends in a "-" or "_" that a mail program would leave out.
  return checkLength(`#share-${ADDRESS_FORMAT}-${toBase64Url(packed)}${checksumOf(packed)}`);
}

export function decodeAddress(hash: string): AddressContent {
  // Mail breaks long lines, and a sentence may end just after the address.
  const cleaned = hash.replace(/\s|%20|%0[ad]/gi, "").replace(/([.,;:!?)\]>"']|%3e|%22){1,4}$/i, "");
  const [, format, rest = ""] = /^#share-(\d+)-(.*)$/.exec(cleaned) ?? [];
  if (Number(format) > ADDRESS_FORMAT) {
    throw new UserError(
      `it was made by a newer ge636: it has format ${format.slice(0, 9)}, and this site reads up to ${ADDRESS_FORMAT}`,
    );
  }
  checkLength(cleaned);
  const packed = fromBase64Url(rest.slice(0, -CHECKSUM_DIGITS));
  if (Number(format) === 0 || !packed || checksumOf(packed) !== rest.slice(-CHECKSUM_DIGITS)) {
    throw new UserError("it has been cut off or changed on its way. Ask for it again, and copy the whole of it");
  }
  try {
    const [heading, ...parts] = splitParts(inflate(packed));
    return { heading: JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(heading)), parts };
  } catch (error) {
    throw error instanceof UserError ? error : new UserError("it is damaged: what it holds cannot be unpacked");
  }
}

export function tooMuch(): AddressTooLong {
  return new AddressTooLong(`it is too large: an address holds at most ${SHARED_BYTES / 2 ** 20} MiB, unpacked`);
}

function checkLength(hash: string): string {
  if (hash.length <= SHARE_ADDRESS_CHARACTERS) return hash;
  const [length, limit] = [hash.length, SHARE_ADDRESS_CHARACTERS].map((count) => count.toLocaleString("en"));
  throw new AddressTooLong(`it is too long: it has ${length} characters, and the limit is ${limit}`);
}

function inflate(packed: Uint8Array): Uint8Array {
  const pieces: Uint8Array[] = [];
  let bytes = 0;
  const inflater = new Inflate((piece) => {
    bytes += piece.length;
    if (bytes > SHARED_BYTES) throw tooMuch();
    pieces.push(piece);
  });
  for (let at = 0; at < packed.length; at += INFLATE_STEP_BYTES) {
    inflater.push(packed.subarray(at, at + INFLATE_STEP_BYTES), at + INFLATE_STEP_BYTES >= packed.length);
  }
  return concatBytes(...pieces);
}

function joinParts(parts: Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + LENGTH_BYTES + part.length, 0));
  let at = 0;
  for (const part of parts) {
    new DataView(whole.buffer).setUint32(at, part.length);
    whole.set(part, at + LENGTH_BYTES);
    at += LENGTH_BYTES + part.length;
  }
  return whole;
}

function splitParts(whole: Uint8Array): Uint8Array[] {
  const view = new DataView(whole.buffer, whole.byteOffset, whole.length);
  const parts: Uint8Array[] = [];
  for (let at = 0; at < whole.length; ) {
    const [start, end] = [at + LENGTH_BYTES, at + LENGTH_BYTES + view.getUint32(at)];
    if (end === start || end > whole.length) throw new RangeError("a part is empty, or runs past the end");
    parts.push(whole.slice(start, end));
    at = end;
  }
  return parts;
}

function toBase64Url(bytes: Uint8Array): string {
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

function fromBase64Url(text: string): Uint8Array | undefined {
  if (!/^[\w-]+$/.test(text) || text.length % 4 === 1) return undefined;
  return Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), (each) => each.charCodeAt(0));
}
