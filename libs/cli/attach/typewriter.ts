// Standard input as the typewriter. It is read only once a process asks for a line.
import { STRING_BYTES } from "../../limits.js";
import { markedUtf16Order } from "../../toolchain/syntax/source-text.js";

const LINES_AT_ONCE = 1000;
const REPLACEMENT_CHARACTER = "\ufffd";

/** Each item is the lines that are at hand: one at a terminal, many from a file. */
export async function* typedLines(input: AsyncIterable<Uint8Array>): AsyncGenerator<string[]> {
  let decoder: TextDecoder | undefined;
  let rest = "";
  let count = 0;
  const checked = (line: string): string => {
    count++;
    if (Buffer.byteLength(line) > STRING_BYTES) {
      console.error(
        `warning: line ${count} of the input is cut to ${STRING_BYTES} bytes, the most that read_line stores`,
      );
    }
    if (line.includes(REPLACEMENT_CHARACTER)) {
      console.error(`warning: line ${count} of the input is not UTF-8, so some of it is lost; save it as UTF-8`);
    }
    return line.slice(0, STRING_BYTES);
  };
  for await (const chunk of input) {
    decoder ??= new TextDecoder(markedUtf16Order(chunk) ?? "utf-8");
    // A CR that ends the chunk may be half of a CRLF.
    const lines = (rest + decoder.decode(chunk, { stream: true })).split(/\r\n|\n|\r(?!$)/);
    const last = lines.pop() ?? "";
    rest = last.length > STRING_BYTES + 2 ? last.slice(0, STRING_BYTES + 1) + last.slice(-1) : last;
    for (let at = 0; at < lines.length; at += LINES_AT_ONCE) yield lines.slice(at, at + LINES_AT_ONCE).map(checked);
  }
  rest += decoder?.decode() ?? "";
  if (rest !== "") yield [checked(rest.replace(/\r$/, ""))];
}
