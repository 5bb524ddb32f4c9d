// From the bytes of a file, however an editor saved it, to text with \n line ends.
import { SOURCE_BYTES } from "../limits.js";
import { Refusal } from "./diagnostics.js";

export interface SourceText {
  text: string;
  /** The lines, from 1, that were not UTF-8 and were read as Windows-1252. */
  legacyLines: Set<number>;
}

const SAMPLE_BYTES = 4096;
const UTF8 = new TextDecoder("utf-8", { fatal: true });

function tooLarge(): Refusal {
  return new Refusal(0, `the file is larger than ${SOURCE_BYTES / 2 ** 20} MB`, "split it into several segments");
}

/** Throws a `Refusal` for a file that is too large or is not text. */
export function decodeSource(source: string | Uint8Array): SourceText {
  if (source.length > SOURCE_BYTES) throw tooLarge();
  const legacyLines = new Set<number>();
  const decoded = typeof source === "string" ? source : decodeBytes(source, legacyLines);
  // DOS editors end a file with Ctrl-Z.
  const whole = decoded.endsWith("\x1a") ? decoded.slice(0, -1) : decoded;
  return { text: unixLines(whole.replace(/^\ufeff/, "")), legacyLines };
}

function unixLines(text: string): string {
  // A CRLF file converted to CRLF a second time has two CRs before each LF.
  return text.replace(/\r\r\n|\r\n?/g, "\n");
}

function decodeBytes(bytes: Uint8Array, legacyLines: Set<number>): string {
  const wide = utf16Order(bytes);
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  if (looksBinary(new TextDecoder(wide ?? "utf-8").decode(sample))) {
    throw new Refusal(0, "this is a binary file, not text", "save the source as plain text, in UTF-8");
  }
  if (wide) return new TextDecoder(wide).decode(bytes);
  return strictUtf8(bytes) ?? decodeByLine(bytes, legacyLines);
}

/** By the byte-order mark, or without one by the zero byte beside each ASCII character. */
function utf16Order(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  const zeros = [0, 0];
  for (let at = 0; at < sample.length; at++) if (sample[at] === 0) zeros[at % 2]++;
  if (Math.max(...zeros) <= sample.length / 4) return undefined;
  return zeros[1] > zeros[0] ? "utf-16le" : "utf-16be";
}

/** One stray control character is named with its place instead; a file full of them is no source. */
function looksBinary(sample: string): boolean {
  const controls = sample.match(/(?![\t-\r\x80-\x9f])\p{Cc}/gu)?.length ?? 0;
  return controls > 2 && controls > sample.length / 50;
}

function strictUtf8(bytes: Uint8Array): string | undefined {
  try {
    return UTF8.decode(bytes);
  } catch {
    return undefined;
  }
}

/** Line by line, so that one comment pasted in from an old editor does not spoil the arrows of a UTF-8 file. */
function decodeByLine(bytes: Uint8Array, legacyLines: Set<number>): string {
  // Some Node releases take windows-1252 for Latin-1 unless the input is a stream.
  const legacy = unixLines(new TextDecoder("windows-1252").decode(bytes, { stream: true })).split("\n");
  return unixLines(new TextDecoder().decode(bytes))
    .split("\n")
    .map((line, index) => {
      if (!line.includes("\ufffd")) return line;
      legacyLines.add(index + 1);
      return legacy[index].replace(/^ï»¿/, "");
    })
    .join("\n");
}
