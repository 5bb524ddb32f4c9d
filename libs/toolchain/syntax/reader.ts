// From a file to its statements, with included files read in and users' macros expanded.
import { EXPANDED_LINES, EXPANSION_DEPTH, LINE_CHARACTERS, SOURCE_BYTES } from "../../limits.js";
import type { SourceFile } from "../../object/object.js";
import { type DiagnosticCollector, FatalSourceError, outermost, SourceError } from "../diagnostics.js";
import { addToBody, emptyMacro, expandMacro, type Macro, macroHeader } from "./macros.js";
import { decodeSource } from "./source-text.js";
import { type Line, operandText, parseStatement, type Statement, takeNameAsLabel } from "./statement.js";
import { endOfString, skipSpace } from "./tokens.js";

/** Finds the file that `from` includes as `name`. The name it gives back is the one shown to users. */
export type IncludeReader = (name: string, from: string) => { name: string; bytes: Uint8Array } | undefined;

export const READER_DIRECTIVES = ["include", "macro", "endm", "end"];

const NUMBERED_LABEL = /^[ \t]*([a-z_][\w.]{0,255}\.\d+)[ \t]*:/gim;

export class Reader {
  readonly statements: Statement[] = [];
  readonly sources: SourceFile[] = [];
  readonly macros = new Map<string, Macro>();
  /** The macro whose body is being gathered. */
  private open: Macro | undefined;
  /** The files and macros being read, outermost first. */
  private readonly within: string[] = [];
  private readonly included = new Map<string, ReturnType<IncludeReader>>();
  private readonly sourceIndexes = new Map<string, number>();
  private lineCount = 0;
  private characterCount = 0;
  private macroUses = 0;
  private readonly localLabels = new Map<string, string>();
  /** The source's own labels of the form `loop.3`, which no macro's label may become. */
  private readonly numberedNames = new Set<string>();
  /** The file being read has come to its `end`. */
  private ended = false;

  constructor(
    private readonly report: DiagnosticCollector,
    private readonly isReserved: (operation: string) => boolean,
    private readonly include?: IncludeReader,
  ) {}

  readFile(file: string, content: string | Uint8Array): void {
    const source = this.sourceIndexes.get(file) ?? this.load(file, content);
    if (source === undefined) return;
    const { text } = this.sources[source];
    this.within.push(file);
    for (let from = 0, line = 1; from < text.length && !this.report.stopped && !this.ended; line++) {
      const newline = text.indexOf("\n", from);
      const end = newline < 0 ? text.length : newline;
      if (end > from) this.readLine({ file, line, source, text: text.slice(from, end) });
      from = end + 1;
    }
    this.within.pop();
    this.ended = false;
    if (this.open) {
      this.report.error(
        this.open.definition,
        new FatalSourceError(0, "this macro never ends", "close its body with endm"),
      );
    }
  }

  private load(file: string, content: string | Uint8Array): number | undefined {
    const decoded = this.report.attempt({ file, line: 0, text: "" }, () => decodeSource(content));
    if (!decoded) return undefined;
    const { legacy } = decoded;
    const lines = legacy ? decoded.text.split("\n") : [];
    for (const line of legacy?.lines ?? []) {
      const text = lines[line - 1];
      const at = firstGuessedInString(text);
      if (at < 0) continue;
      const message = `this line is not UTF-8, so it was read as ${legacy?.codePage}, giving "${text[at]}"`;
      this.report.warn({ file, line, text }, at, message, "if that is wrong, save the file as UTF-8");
    }
    for (const [, name] of decoded.text.matchAll(NUMBERED_LABEL)) this.numberedNames.add(name.toLowerCase());
    this.sourceIndexes.set(file, this.sources.length);
    return this.sources.push({ name: file, text: decoded.text }) - 1;
  }

  private readLine({ file, line, source, text, expandedFrom }: Line): void {
    // A file's own text is counted where it is included; a macro's, here.
    if (expandedFrom) this.characterCount += text.length;
    if ((text[skipSpace(text, 0)] ?? ";") === ";") return;
    const statement: Statement = {
      file,
      line,
      source,
      text,
      expandedFrom,
      labels: [],
      operation: undefined,
      operandAt: text.length,
    };
    if (text.length > LINE_CHARACTERS) {
      this.report.error(
        statement,
        new FatalSourceError(0, `this line has over ${LINE_CHARACTERS} characters`, "split it"),
      );
    }
    this.report.attempt(statement, () => parseStatement(statement));
    this.lineCount++;
    this.checkSize(statement, 0);
    this.report.attempt(statement, () => this.take(statement));
  }

  private checkSize(statement: Statement, linesToCome: number): void {
    if (this.lineCount + linesToCome <= EXPANDED_LINES && this.characterCount <= SOURCE_BYTES) return;
    const message = `the source expands to over ${EXPANDED_LINES} lines or ${SOURCE_BYTES / 2 ** 20} MB`;
    const hint = "split it into several segments; or is a macro or an include multiplying itself?";
    this.report.error(outermost(statement), new FatalSourceError(0, message, hint));
  }

  private take(statement: Statement): void {
    const operation = statement.operation?.text ?? "";
    const at = statement.operation?.at ?? 0;
    const macro = this.macros.get(operation);
    if (!macro && (operation === "equ" || operation === "bool")) takeNameAsLabel(statement);
    if (this.open) this.gather(this.open, statement);
    else if (operation === "macro") this.define(statement);
    else if (operation === "endm") throw new SourceError(at, "endm without a macro", "start one with name: macro a, b");
    else if (operation === "end" && !macro) this.end(statement);
    else if (operation !== "include" && !macro) this.statements.push(statement);
    else {
      // The line stays for its labels and for the listing.
      this.statements.push({ ...statement, operation: undefined });
      if (macro) this.expand(macro, statement);
      else this.readIncluded(statement);
    }
  }

  private end(statement: Statement): void {
    this.statements.push(statement);
    this.ended = true;
    if (operandText(statement) === "") return;
    throw new SourceError(
      statement.operandAt,
      "end takes no operand",
      "the segment starts at the first entry declared",
    );
  }

  private define(statement: Statement): void {
    // Whatever is wrong with the first line, the body must not be taken for code.
    this.open = emptyMacro(statement);
    const macro = macroHeader(statement);
    const earlier = this.macros.get(macro.name)?.definition;
    const at = skipSpace(statement.text, 0);
    if (this.isReserved(macro.name))
      throw new SourceError(at, `"${macro.name}" is already an operation`, "rename the macro");
    if (earlier && (earlier.source !== statement.source || earlier.line !== statement.line)) {
      throw new SourceError(
        at,
        `macro "${macro.name}" is defined twice`,
        `the first is at ${earlier.file}:${earlier.line}`,
      );
    }
    this.open = macro;
    this.macros.set(macro.name, macro);
  }

  private gather(macro: Macro, statement: Statement): void {
    const { operation, text, labels } = statement;
    if (operation?.text === "macro") {
      throw new FatalSourceError(
        operation.at,
        "a macro cannot be defined inside another",
        `close "${macro.name}" with endm`,
      );
    }
    if (operation?.text !== "endm") {
      addToBody(macro, statement, this.macros);
      return;
    }
    const labelsAlone = { ...statement, text: text.slice(0, operation.at), operation: undefined };
    if (labels.length > 0) addToBody(macro, labelsAlone, this.macros);
    this.open = undefined;
  }

  private expand(macro: Macro, use: Statement): void {
    this.checkDepth(use, `macro "${macro.name}"`);
    this.checkSize(use, macro.leastLines);
    const expandedFrom = { macro: macro.name, place: use };
    const isTaken = (local: string): boolean => this.numberedNames.has(`${local}.${this.macroUses}`);
    do this.macroUses++;
    while (this.numberedNames.size > 0 && [...macro.locals].some(isTaken));
    const isMacro = (operation: string): boolean => this.macros.has(operation);
    const expansion = { useNumber: this.macroUses, written: this.localLabels, isMacro, report: this.report };
    this.within.push("");
    try {
      for (const [{ file, line, source }, text] of expandMacro(macro, use, expansion)) {
        if (this.report.stopped || this.ended) return;
        this.readLine({ file, line, source, text, expandedFrom });
      }
    } finally {
      this.within.pop();
    }
  }

  private readIncluded(statement: Statement): void {
    const at = statement.operandAt;
    const name = operandText(statement).replace(/^"(.*)"$/s, "$1");
    if (name === "") throw new SourceError(at, "include needs a file's name", 'write include "macros.inc"');
    const key = `${statement.source} ${name}`;
    if (!this.included.has(key)) this.included.set(key, this.include?.(name, statement.file));
    const found = this.included.get(key);
    if (!found) throw new SourceError(at, `cannot read "${name}"`, `it is sought in the folder of ${statement.file}`);
    if (this.within.includes(found.name)) {
      const cycle = [...this.within.slice(this.within.indexOf(found.name)).filter(Boolean), found.name].join(" → ");
      throw new FatalSourceError(at, `this include never ends: ${cycle}`, "remove one include of the circle");
    }
    this.checkDepth(statement, "this include");
    this.characterCount += found.bytes.length;
    this.readFile(found.name, found.bytes);
  }

  private checkDepth(statement: Statement, what: string): void {
    if (this.within.length <= EXPANSION_DEPTH) return;
    const message = `${what} never ends: it is nested more than ${EXPANSION_DEPTH} deep`;
    throw new FatalSourceError(
      statement.operation?.at ?? 0,
      message,
      "a macro cannot use itself, even by way of another",
    );
  }
}

/** Only in a string does the guess at a code page change a word. Gives -1 if none of the line's strings is affected. */
function firstGuessedInString(text: string): number {
  for (let at = 0; at < text.length && text[at] !== ";"; at++) {
    const end = text[at] === '"' ? endOfString(text, at) : -1;
    const found = end < 0 ? -1 : text.slice(at, end).search(/[^\t -~]/);
    if (found >= 0) return at + found;
    at = Math.max(at, end - 1);
  }
  return -1;
}
