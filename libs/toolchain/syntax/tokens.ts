// The tokens of one operand, read on demand.
import { NAME_BYTES } from "../../limits.js";
import { SourceError } from "../diagnostics.js";

export interface Token {
  kind: "name" | "number" | "string" | "segment" | "mark" | "end";
  /** Names and numbers in lower case; `↑` and `→` however they were typed. */
  text: string;
  /** An index into the line. */
  at: number;
}

export const NAME = "[A-Za-z_][A-Za-z0-9_.]*";
const NAME_TOKEN = new RegExp(NAME, "y");
const NUMBER_TOKEN = /(?:\d|\.\d)(?:[\d.]*[ed][+-]\d)?[\w.]*/iy;
const SPACE = /\s*/y;
const MARKS = "+-*/(),[]=↑→@";

const LOOKALIKES: [RegExp, string][] = [
  [/[“”„‟«»'‘’`´]/, 'a string goes in straight double quotes: "text"'],
  [/[−–—‐‑]/, "type a plain minus: -"],
  [/[⇑⬆↟ˆ¦∣]/, "type ↑, | or ^"],
  [/[#!]/, "a comment starts with a semicolon"],
  [/[?\ufffd]/, "an editor saves ↑ like this in a code page that has no arrows: type | or ^, and -> for →"],
  [/:/, "a label comes first on its line"],
  [/\p{L}|\p{M}/u, "names are made of the letters a to z, digits, _ and ."],
  [/\p{C}/u, "it is invisible: delete it, or type the line again"],
];

export function oddCharacter(line: string, at: number): SourceError {
  const code = line.codePointAt(at) ?? 0;
  const character = String.fromCodePoint(code);
  const shown = /\p{C}/u.test(character) ? "" : `"${character}" `;
  const hint = LOOKALIKES.find(([pattern]) => pattern.test(character))?.[1] ?? "delete it, or put it in a comment";
  return new SourceError(
    at,
    `unexpected character ${shown}(U+${code.toString(16).toUpperCase().padStart(4, "0")})`,
    hint,
  );
}

/** The index just past the string that opens at `at`, or -1 if it is never closed. */
export function endOfString(line: string, at: number): number {
  for (let next = at + 1; next < line.length; next++) {
    if (line[next] === "\\") next++;
    else if (line[next] === '"') return next + 1;
  }
  return -1;
}

/** The index past the character at `at`, or past the whole string if one opens there. */
export function stepOver(line: string, at: number): number {
  if (line[at] !== '"') return at + 1;
  const end = endOfString(line, at);
  return end < 0 ? line.length : end;
}

/** The index of the line's comment, or its length. */
export function endOfOperand(line: string, from: number): number {
  let at = from;
  while (at < line.length && line[at] !== ";") at = stepOver(line, at);
  return at;
}

export function skipSpace(line: string, at: number): number {
  return at + (matchAt(SPACE, line, at)?.length ?? 0);
}

export function nameAt(line: string, at: number): string | undefined {
  const name = matchAt(NAME_TOKEN, line, at);
  if (name && name.length > NAME_BYTES) {
    throw new SourceError(at, `a name has at most ${NAME_BYTES} characters`, "choose a shorter one");
  }
  return name?.toLowerCase();
}

function matchAt(pattern: RegExp, line: string, at: number): string | undefined {
  pattern.lastIndex = at;
  return pattern.test(line) ? line.slice(at, pattern.lastIndex) : undefined;
}

export class Tokens {
  /** The token that `take` will give. */
  next: Token;
  private position: number;

  /** Reads `line` from index `from` to its end or its comment. */
  constructor(
    readonly line: string,
    from: number,
  ) {
    this.position = from;
    this.next = this.scan();
  }

  get done(): boolean {
    return this.next.kind === "end";
  }

  take(): Token {
    const token = this.next;
    this.next = this.scan();
    return token;
  }

  /** Reads again from a token that was taken before. */
  rewind(token: Token): void {
    this.position = token.at;
    this.next = this.scan();
  }

  /** Takes the rest of the operand from an index on, as it was typed. */
  takeRest(from: number): string {
    const end = endOfOperand(this.line, from);
    this.position = end;
    this.next = this.scan();
    return this.line.slice(from, end).trimEnd();
  }

  sees(mark: string): boolean {
    return this.next.kind === "mark" && this.next.text === mark;
  }

  /** Takes the mark if it is next. */
  accept(mark: string): boolean {
    const seen = this.sees(mark);
    if (seen) this.take();
    return seen;
  }

  expect(mark: string, hint = `add the ${mark}`): void {
    if (!this.accept(mark)) throw this.unexpected(`"${mark}"`, hint);
  }

  name(what: string, hint = "a name starts with a letter or _"): Token {
    if (this.next.kind !== "name") throw this.unexpected(what, hint);
    return this.take();
  }

  /** One or more items with commas between. */
  list<Item>(item: () => Item): Item[] {
    const items = [item()];
    while (this.accept(",")) items.push(item());
    return items;
  }

  finish(): void {
    if (!this.done) throw this.unexpected("the end of the line", 'is a comma missing, or the ";" before a comment?');
  }

  unexpected(wanted: string, hint: string): SourceError {
    const { kind, text, at } = this.next;
    const found = kind === "end" ? "the line ends" : `found ${kind === "string" ? text : `"${text}"`}`;
    return new SourceError(at, `expected ${wanted}, but ${found}`, hint);
  }

  private scan(): Token {
    const { line } = this;
    const at = skipSpace(line, this.position);
    const token = (kind: Token["kind"], text: string, length = text.length): Token => {
      this.position = at + length;
      return { kind, text, at };
    };
    const first = line[at];
    if (first === undefined || first === ";") return token("end", "");
    if (first === "|" || first === "^") return token("mark", "↑");
    if (first === "-" && line[at + 1] === ">") return token("mark", "→", 2);
    if (MARKS.includes(first)) return token("mark", first);
    if (first === '"') {
      const end = endOfString(line, at);
      if (end < 0)
        throw new SourceError(at, "this string is never closed", 'end it with ", and write \\" for one inside');
      return token("string", line.slice(at, end));
    }
    if (first === "<") {
      const end = line.indexOf(">", at);
      if (end < 0) throw new SourceError(at, "this segment name is never closed", "end it with >, as in <alpha>");
      return token("segment", line.slice(at, end + 1));
    }
    const name = nameAt(line, at);
    const number = name ? undefined : matchAt(NUMBER_TOKEN, line, at)?.toLowerCase();
    const word = name ?? number;
    if (word === undefined) throw oddCharacter(line, at);
    return token(name ? "name" : "number", word);
  }
}
