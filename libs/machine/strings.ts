// Counted strings: four 9-bit characters to a word, the first a count of the UTF-8 bytes that follow.
import { STRING_BYTES } from "../limits.js";

const CHARACTER_SCALES = [2 ** 27, 2 ** 18, 2 ** 9, 1];
const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

function characterAt(words: ArrayLike<number>, index: number): number {
  return ((words[index >> 2] ?? 0) / CHARACTER_SCALES[index & 3]) & 0xff;
}

/** Throws a RangeError past `STRING_BYTES`: a caller with a user's text checks first. */
export function countedString(text: string): number[] {
  const bytes = encoder.encode(text);
  if (bytes.length > STRING_BYTES) throw new RangeError(`a counted string holds at most ${STRING_BYTES} bytes`);
  const words = [bytes.length * CHARACTER_SCALES[0]];
  for (let index = 1; index <= bytes.length; index++) {
    words[index >> 2] = (words[index >> 2] ?? 0) + bytes[index - 1] * CHARACTER_SCALES[index & 3];
  }
  return words;
}

/** How many words the string that starts with this one occupies: 1 to 64. */
export function countedWords(firstWord: number): number {
  return (characterAt([firstWord], 0) >> 2) + 1;
}

/** The text of the string at `words[start]`. Bytes that are not UTF-8 read as U+FFFD. */
export function readCounted(words: ArrayLike<number>, start = 0): string {
  const codes: number[] = [];
  const count = characterAt(words, start * 4);
  for (let index = 1; index <= count; index++) codes.push(characterAt(words, start * 4 + index));
  // Names are read at every linkage fault, and TextDecoder is slow to start.
  return codes.every((code) => code < 0x80) ? String.fromCharCode(...codes) : decoder.decode(Uint8Array.from(codes));
}
