// Splits a line of assembly language into coloured tokens, for the editor and for the source beside Figure 1.
import type { JSX } from "preact";
import { instructionNamed } from "../../../libs/machine/instructions.js";

export interface Token {
  from: number;
  to: number;
  /** A class in styles/theme.css. */
  style: string;
}

const HEAD = /^((?:\s*[a-z_][\w.]*\s*:)*)(\s*)([a-z_][\w.]*)?/i;
const OPERAND = new RegExp(
  [
    "(?<comment>;.*)",
    '(?<string>=?"(?:\\\\.|[^"\\\\])*"?)',
    "(?<link><[^<>;]*>|\\[[^\\];]*\\])",
    "(?<base>\\b[abls][pb]\\b)",
    "(?<name>[a-z_][\\w.]*)",
    "(?<number>=?\\d[\\w.]*)",
  ].join("|"),
  "gi",
);

export function tokenize(line: string): Token[] {
  const [head, labels, , operation = ""] = HEAD.exec(line) as RegExpExecArray;
  const tokens: Token[] = [];
  if (labels) tokens.push({ from: 0, to: labels.length, style: "asm-label" });
  if (operation) {
    const style = instructionNamed(operation) ? "asm-operation" : "asm-directive";
    tokens.push({ from: head.length - operation.length, to: head.length, style });
  }
  for (const { index, groups = {}, 0: text } of line.slice(head.length).matchAll(OPERAND)) {
    const name = Object.keys(groups).find((each) => groups[each]);
    const from = head.length + index;
    if (name !== "name") tokens.push({ from, to: from + text.length, style: `asm-${name}` });
  }
  return tokens;
}

export function Highlighted({ text }: { text: string }): JSX.Element {
  const tokens = tokenize(text);
  return (
    <>
      {tokens.flatMap(({ from, to, style }, at) => [
        text.slice(tokens[at - 1]?.to ?? 0, from),
        <span key={from} class={style}>
          {text.slice(from, to)}
        </span>,
      ])}
      {text.slice(tokens.at(-1)?.to ?? 0)}
    </>
  );
}
