// The syntax of an operand: an address, a literal or a link, and its tag.
import { PARENTHESIS_DEPTH } from "../../limits.js";
import { TAG_NAMES, tagCode } from "../../machine/tags.js";
import { isProperName, properName } from "../../object/names.js";
import { classNamed, SEGMENT_CLASSES, type SegmentClass } from "../../object/object.js";
import { didYouMean, SourceError } from "../diagnostics.js";
import { type Datum, parseDatum } from "./datum.js";
import { type Expression, parseExpression } from "./expression.js";
import { oddCharacter, type Token, type Tokens } from "./tokens.js";

export interface SegmentName {
  segment: string;
  segmentClass: SegmentClass | "";
}

export interface LinkSyntax extends SegmentName {
  form: "link";
  kind: "based" | "offset" | "segment" | "place";
  symbol: string;
  base?: Expression;
  addend?: Expression;
}

export type Address =
  { form: "plain"; base?: Expression; y: Expression } | { form: "literal"; datum: Datum } | LinkSyntax;

export interface Operand {
  at: number;
  address: Address;
  tag: number;
  /** The tag as it was written, if only `n`; or empty. */
  tagText: string;
}

const NO_SEGMENT: SegmentName = { segment: "", segmentClass: "" };

/** `address` or `address,tag`. */
export function parseOperand(tokens: Tokens, depth = 0): Operand {
  const operand = parseArgument(tokens, depth);
  if (operand.tagText || !tokens.accept(",")) return operand;
  return { at: operand.at, address: operand.address, ...parseTag(tokens) };
}

/** `address` or `(address,tag)`, for where a comma has another meaning. */
export function parseArgument(tokens: Tokens, depth = 0): Operand {
  const first = tokens.next;
  if (depth < PARENTHESIS_DEPTH && tokens.accept("(")) {
    const inner = parseOperand(tokens, depth + 1);
    tokens.expect(")");
    if (inner.tagText || inner.address.form !== "plain" || inner.address.base) return inner;
    // It was only the start of an expression, such as (a+b)*2.
    tokens.rewind(first);
  }
  return { at: first.at, address: parseAddress(tokens), tag: 0, tagText: "" };
}

function parseAddress(tokens: Tokens): Address {
  if (tokens.accept("=")) return { form: "literal", datum: parseDatum(tokens) };
  if (tokens.sees("[")) return { form: "link", kind: "offset", ...NO_SEGMENT, ...parseSymbol(tokens) };
  if (tokens.next.kind === "segment") {
    const name = parseSegmentName(tokens.take());
    if (tokens.sees("[")) throw tokens.unexpected('"↑"', "write <alpha>↑[x]; ↑ may be typed | or ^");
    if (!tokens.accept("↑")) return { form: "link", kind: "segment", ...name, symbol: "" };
    const place = tokens.sees("[") ? parseSymbol(tokens) : { symbol: "", addend: parseExpression(tokens) };
    return { form: "link", kind: "place", ...name, ...place };
  }
  const first = parseExpression(tokens);
  if (!tokens.accept("↑")) return { form: "plain", y: first };
  if (tokens.sees("[")) return { form: "link", kind: "based", ...NO_SEGMENT, base: first, ...parseSymbol(tokens) };
  return { form: "plain", base: first, y: parseExpression(tokens) };
}

/** `[x]`, `[x]-5`, or the memo's `[x-5]`. */
function parseSymbol(tokens: Tokens): { symbol: string; addend?: Expression } {
  const parseAddend = () => (tokens.sees("+") || tokens.sees("-") ? parseExpression(tokens) : undefined);
  tokens.expect("[");
  const symbol = tokens.name("an external symbol's name", "a plain offset needs no brackets: <alpha>↑12").text;
  const inside = parseAddend();
  tokens.expect("]");
  const outside = parseAddend();
  if (!inside || !outside) return { symbol, addend: inside ?? outside };
  const plus: Token = { kind: "mark", text: "+", at: outside.at };
  return { symbol, addend: { at: inside.at, terms: [...inside.terms, ...outside.terms, plus] } };
}

/** `<alpha>` or `<alpha data>`. */
export function parseSegmentName({ text, at }: Token): SegmentName {
  const invisible = text.search(/(?!\s)\p{C}/u);
  if (invisible >= 0) throw oddCharacter(" ".repeat(at) + text, at + invisible);
  const written = text.slice(1, -1).trim().toLowerCase();
  const [name, className = "", ...rest] = written.split(/\s+/);
  if (name.includes("/")) {
    throw new SourceError(at, "a link gives a segment's name, not its path", "the search rules find its directory");
  }
  const segment = properName(name);
  if (name === "" || !isProperName(segment)) throw new SourceError(at, "this is no segment's name", "write <alpha>");
  const segmentClass = className === "" ? "" : classNamed(className);
  if (rest.length === 0 && segmentClass !== undefined) return { segment, segmentClass };
  const otherwise = `the classes are ${SEGMENT_CLASSES.join(", ")}; a space in a name is _: <${properName(written)}>`;
  const hint = didYouMean(className, () => SEGMENT_CLASSES, otherwise);
  throw new SourceError(at, `"${[className, ...rest].join(" ")}" is not a class`, hint);
}

function parseTag(tokens: Tokens): Pick<Operand, "tag" | "tagText"> {
  const { at } = tokens.next;
  let text = tokens.accept("*") ? "*" : "";
  if (tokens.next.kind === "name" || tokens.next.kind === "number") text += tokens.take().text;
  if (tokens.accept("*")) text += "*";
  const tags = "a tag is 0 to 7, au, qu, al, ql, du, dl, ic, *, 7*, *7, or a tally tag such as id";
  if (text === "") throw tokens.unexpected("a tag", tags);
  const tag = tagCode(text);
  if (tag !== undefined) return { tag, tagText: text };
  const hint = text.length > 2 ? didYouMean(text, () => TAG_NAMES, tags) : tags;
  throw new SourceError(at, `"${text}" is not a tag`, hint);
}
