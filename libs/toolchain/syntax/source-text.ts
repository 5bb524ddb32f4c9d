// From the bytes of a file, however an editor saved it, to text with \n line ends.
import { SOURCE_BYTES } from "../../limits.js";
import { FatalSourceError } from "../diagnostics.js";

export interface SourceText {
  text: string;
  /** The lines, from 1, that were not UTF-8, and the code page in which they were read. */
  legacy?: { codePage: string; lines: number[] };
}

/** The code pages that have ↑ and →. Each keeps them at codes of its own, which tells them apart. */
const ARROW_CODE_PAGES = ["Shift_JIS", "EUC-JP", "GBK", "EUC-KR", "Big5"];
const ARROW_IN_OPERAND = /^[^;"\n]*[↑→]/m;

const SAMPLE_BYTES = 4096;

function tooLarge(): FatalSourceError {
  return new FatalSourceError(
    0,
    `the file is larger than ${SOURCE_BYTES / 2 ** 20} MB`,
    "split it into several segments",
  );
}

/** Throws a `Refusal` for a file that is too large or is not text. */
export function decodeSource(source: string | Uint8Array): SourceText {
  if (source.length > SOURCE_BYTES) throw tooLarge();
  const { text: decoded, legacy } = typeof source === "string" ? { text: source } : decodeBytes(source);
  // DOS editors end a file with Ctrl-Z.
  const whole = decoded.endsWith("\x1a") ? decoded.slice(0, -1) : decoded;
  return { text: unixLines(whole.replace(/^\ufeff/, "")), legacy };
}

function unixLines(text: string): string {
  // A CRLF file converted to CRLF a second time has two CRs before each LF.
  return text.replace(/\r\r\n|\r\n?/g, "\n");
}

function decodeBytes(bytes: Uint8Array): SourceText {
  const wide = markedUtf16Order(bytes) ?? guessedUtf16Order(bytes);
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  if (looksBinary(new TextDecoder(wide ?? "utf-8").decode(sample))) {
    throw new FatalSourceError(0, "this is a binary file, not text", "save the source as plain text, in UTF-8");
  }
  const text = wide ? new TextDecoder(wide).decode(bytes) : strictly("utf-8", bytes);
  return text !== undefined ? { text } : (decodeByArrows(bytes) ?? decodeByLine(bytes));
}

export function markedUtf16Order(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  return bytes[0] === 0xfe && bytes[1] === 0xff ? "utf-16be" : undefined;
}

/** Without a byte-order mark, the zero byte beside each ASCII character tells. */
function guessedUtf16Order(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  const zeros = [0, 0];
  for (let at = 0; at < sample.length; at++) if (sample[at] === 0) zeros[at % 2]++;
  if (Math.max(...zeros) <= sample.length / 4) return undefined;
  return zeros[1] > zeros[0] ? "utf-16le" : "utf-16be";
}

/** One stray control character is named with its position instead; a file full of them is no source. */
function looksBinary(sample: string): boolean {
  const controls = sample.match(/(?![\t-\r\x80-\x9f])\p{Cc}/gu)?.length ?? 0;
  return controls > 2 && controls > sample.length / 50;
}

function strictly(encoding: string, bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

function decodeByArrows(bytes: Uint8Array): SourceText | undefined {
  for (const codePage of ARROW_CODE_PAGES) {
    const text = unixLines(strictly(codePage, bytes) ?? "");
    if (!ARROW_IN_OPERAND.test(text)) continue;
    const lines = text.split("\n").flatMap((line, index) => (/[^\t -~]/.test(line) ? [index + 1] : []));
    return { text, legacy: { codePage, lines } };
  }
  return undefined;
}

/** Line by line, so that one comment pasted in from an old editor does not spoil the arrows of a UTF-8 file. */
function decodeByLine(bytes: Uint8Array): SourceText {
  // Some Node releases take windows-1252 for Latin-1 unless the input is a stream.
  const legacy = unixLines(new TextDecoder("windows-1252").decode(bytes, { stream: true })).split("\n");
  const lines: number[] = [];
  const text = unixLines(new TextDecoder().decode(bytes))
    .split("\n")
    .map((line, index) => {
      if (!line.includes("\ufffd")) return line;
      lines.push(index + 1);
      return legacy[index].replace(/^ï»¿/, "");
    })
    .join("\n");
  return { text, legacy: { codePage: "Windows-1252", lines } };
}
