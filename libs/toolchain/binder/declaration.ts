// The binder's declaration file: which subprograms make which segments, and on what terms.

import { isProperName, isSymbolName, properName } from "../../object/names.js";
import type { SegmentClass } from "../../object/object.js";
import { UserError } from "../../util/errors.js";
import { DiagnosticCollector, didYouMean, formatDiagnostics, SourceError } from "../diagnostics.js";
import { parseSegmentName, type SegmentName } from "../syntax/operand.js";
import { decodeSource } from "../syntax/source-text.js";
import { operandPieces, parseStatement, type Statement } from "../syntax/statement.js";

/** A segment, a symbol, or a symbol of one segment. What is not given is empty. */
export interface Selector {
  segment: string;
  symbol: string;
  /** The file and line that declared it, for errors. */
  where?: string;
}

export interface Equate {
  name: string;
  target: string;
  where?: string;
}

export interface BindOptions {
  name: string;
  /** By default, the least that serves every part. */
  segmentClass?: SegmentClass;
  /** Links to `name` go to `target`, a part or an outside segment. */
  equates?: Equate[];
  /** The symbols that stay external, besides the start. By default, all. */
  external?: Selector[];
  /** Links that are left to be snapped at run time, although they name a part. */
  dynamic?: Selector[];
  /** By default, the first part's. */
  start?: Selector;
  /** The file of each object, to tell apart two of one name in an error. */
  files?: string[];
}

/** `name` is empty where the file has no `segment` line. */
export interface DeclaredSegment extends BindOptions {
  /** Relative to the declaration file. */
  files: string[];
}

type Handler = (segment: DeclaredSegment, piece: string, at: number, where: string) => void;

const HANDLERS = new Map<string, Handler>([
  ["parts", (segment, piece) => segment.files.push(piece.replace(/^"(.*)"$/s, "$1"))],
  ["equate", (segment, piece, at, where) => segment.equates?.push({ ...parseEquate(piece, at), where })],
  ["dynamic", (segment, piece, at, where) => segment.dynamic?.push({ ...parseSelector(piece, "segment", at), where })],
  ["external", (segment, piece, at, where) => segment.external?.push({ ...parseSelector(piece, "symbol", at), where })],
  [
    "start",
    (segment, piece, at, where) => {
      if (segment.start) throw new SourceError(at, "a segment has one start", "remove the other");
      segment.start = { ...parseSelector(piece, "symbol", at), where };
    },
  ],
]);
const KEYWORDS = ["segment", ...HANDLERS.keys()];

/** Throws a `UserError` with all of the file's errors. */
export function parseDeclaration(content: string | Uint8Array, file: string): DeclaredSegment[] {
  const report = new DiagnosticCollector();
  const source = report.attempt({ file, line: 0, text: "" }, () => decodeSource(content));
  const segments: DeclaredSegment[] = [{ name: "", files: [], equates: [], dynamic: [] }];
  for (const [index, text] of (source?.text ?? "").split("\n").entries()) {
    const statement: Statement = { file, line: index + 1, text, source: 0, labels: [], operandAt: text.length };
    report.attempt(statement, () => takeLine(statement, segments));
  }
  if (report.failed) throw new UserError(formatDiagnostics(report.sorted()));
  return segments.length > 1 ? segments.slice(1) : segments;
}

function takeLine(statement: Statement, segments: DeclaredSegment[]): void {
  parseStatement(statement);
  const keyword = statement.operation && statement.labels.length === 0 ? statement.operation : statement.labels[0];
  if (!keyword) return;
  const handler = HANDLERS.get(keyword.text);
  if (statement.labels.length > 0 || !KEYWORDS.includes(keyword.text)) {
    const hint = didYouMean(keyword.text, () => KEYWORDS, `a line starts with ${KEYWORDS.join(", ")}, and no colon`);
    throw new SourceError(keyword.at, "this is not a declaration", hint);
  }
  const pieces = operandPieces(statement);
  const segment = segments[segments.length - 1];
  if (keyword.text === "external") segment.external ??= [];
  else if (pieces.length === 0)
    throw new SourceError(
      statement.operandAt,
      `${keyword.text} needs a name`,
      "write one after it, or remove the line",
    );
  if (!handler) {
    segments.push(newSegment(pieces.join(","), statement.operandAt, segments));
    return;
  }
  let at = statement.operandAt;
  for (const piece of pieces) {
    if (piece === "") throw new SourceError(at, "a name is missing from this list", "remove the extra comma");
    at = statement.text.indexOf(piece, at);
    handler(segment, piece, at, `${statement.file}:${statement.line}`);
    at += piece.length;
  }
}

/** What stands before the first `segment` holds for every segment. */
function newSegment(text: string, at: number, [shared, ...earlier]: DeclaredSegment[]): DeclaredSegment {
  const { segment: name, segmentClass } = parseName(text, at);
  if (earlier.some((other) => other.name === name)) {
    throw new SourceError(at, `segment ${name} is declared twice`, "list all its parts under one segment line");
  }
  if (shared.files.length > 0 || shared.external || shared.start) {
    throw new SourceError(at, "only equate and dynamic can come before the first segment", "move this line up");
  }
  const { equates = [], dynamic = [] } = shared;
  return { name, segmentClass: segmentClass || undefined, files: [], equates: [...equates], dynamic: [...dynamic] };
}

/** `alpha`, `alpha data`, or either in angle brackets. */
function parseName(text: string, at: number): SegmentName {
  const inner = text.trim().replace(/^<(.*)>$/s, "$1");
  const first = inner.trim().split(/\s/)[0];
  if (properName(first) !== first.toLowerCase().normalize("NFC") || !isProperName(properName(first))) {
    throw new SourceError(at, `"${text.trim()}" is not a segment's name`, "write alpha, or <alpha>");
  }
  return parseSegmentName({ kind: "segment", text: `<${inner}>`, at });
}

function parseEquate(text: string, at: number): Equate {
  const sides = text.split("=");
  if (sides.length !== 2) throw new SourceError(at, "equate needs two names", "write equate trig = sine");
  return { name: parseName(sides[0], at).segment, target: parseName(sides[1], at).segment };
}

/** `<alpha>↑[x]`, or one name alone, which is of the kind given. Throws a `Mistake`. */
export function parseSelector(text: string, alone: "segment" | "symbol", at = 0): Selector {
  const sides = text.split(/[↑|^]/);
  const [segment, symbol] = sides.length === 1 && alone === "symbol" ? [undefined, text] : sides;
  const name = symbol?.replace(/^\s*\[(.*)\]\s*$/s, "$1").trim();
  if (sides.length > 2 || (name !== undefined && !isSymbolName(name.toLowerCase()))) {
    throw new SourceError(at, `"${text}" does not name a symbol`, "write sin, or <sine>↑[sin], with commas between");
  }
  return { segment: segment === undefined ? "" : parseName(segment, at).segment, symbol: name?.toLowerCase() ?? "" };
}

export function describeSelector({ segment, symbol }: Selector): string {
  return segment && symbol ? `<${segment}>↑[${symbol}]` : symbol || `<${segment}>`;
}

/** The text that `parseDeclaration` reads back as the same segments. */
export function formatDeclaration(segments: DeclaredSegment[]): string {
  const paragraphs = segments.map(({ name, segmentClass, files, equates = [], external, dynamic = [], start }) => {
    const lines = [
      ["segment", `${name} ${segmentClass ?? ""}`],
      ["parts", files.map((file) => (/^[\w./-]+$/.test(file) ? file : `"${file}"`)).join(", ")],
      ...equates.map((equate) => ["equate", `${equate.name} = ${equate.target}`]),
      ...(external ? [["external", external.map(describeSelector).join(", ")]] : []),
      ...dynamic.map((selector) => ["dynamic", describeSelector(selector)]),
      ...(start ? [["start", describeSelector(start)]] : []),
    ];
    return lines.map(([keyword, operand]) => `${`${keyword.padEnd(9)}${operand}`.trimEnd()}\n`).join("");
  });
  return paragraphs.join("\n");
}
