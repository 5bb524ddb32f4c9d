// A page of the manual as elements. No HTML is passed through, and a link leads only to another page of it.
import { Lexer, type MarkedToken, type Token, type Tokens } from "marked";
import { type ComponentChildren, h, type JSX } from "preact";
import { Highlighted } from "../components/highlight.js";
import { slugOf } from "./glossary.js";

/** Gives the console's address for a link's, if it has that page. */
type Resolve = (href: string) => string | undefined;

const PLAIN_TAGS: Record<string, string> = { paragraph: "p", strong: "strong", em: "em", blockquote: "blockquote" };

export function Markdown({ text, resolve }: { text: string; resolve: Resolve }): JSX.Element {
  return <>{elementsOf(Lexer.lex(text), resolve)}</>;
}

function elementsOf(tokens: Token[], resolve: Resolve): ComponentChildren {
  return tokens.map((token) => elementOf(token as MarkedToken, resolve));
}

function elementOf(token: MarkedToken, resolve: Resolve): ComponentChildren {
  const inner = "tokens" in token && token.tokens ? elementsOf(token.tokens, resolve) : "text" in token && token.text;
  switch (token.type) {
    case "heading":
      return h(`h${Math.min(token.depth + 1, 6)}`, { "data-section": slugOf(token.text), tabIndex: -1 }, inner);
    case "codespan":
      return <code>{token.text}</code>;
    case "code":
      return <CodeBlock text={token.text} isAssembly={token.lang?.startsWith("asm") ?? false} />;
    case "link": {
      const href = resolve(token.href);
      return href ? <a href={href}>{inner}</a> : inner;
    }
    case "list":
      return h(token.ordered ? "ol" : "ul", {}, elementsOf(token.items, resolve));
    case "list_item":
      return <li>{inner}</li>;
    case "table":
      return <Table table={token} resolve={resolve} />;
    case "image":
    case "def":
      return null;
    case "html":
      return token.text.startsWith("<!--") ? null : token.text;
    default:
      return PLAIN_TAGS[token.type] ? h(PLAIN_TAGS[token.type], {}, inner) : inner;
  }
}

function CodeBlock({ text, isAssembly }: { text: string; isAssembly: boolean }): JSX.Element {
  const lines = text.split(/^/m);
  return <pre>{isAssembly ? lines.map((line, at) => <Highlighted key={at} text={line} />) : text}</pre>;
}

function Table({ table: { header, rows }, resolve }: { table: Tokens.Table; resolve: Resolve }): JSX.Element {
  const row = (cells: Tokens.TableCell[], tag: string): JSX.Element => (
    <tr>{cells.map(({ tokens }) => h(tag, {}, elementsOf(tokens, resolve)))}</tr>
  );
  return (
    <div class="wide-table">
      <table>
        <thead>{row(header, "th")}</thead>
        <tbody>{rows.map((cells) => row(cells, "td"))}</tbody>
      </table>
    </div>
  );
}
