// Errors and warnings: gathering them, and showing each with its position, its line and a hint.

import { DIAGNOSTICS } from "../limits.js";
import { nearest } from "../util/spelling.js";
import { printable } from "../util/text.js";

export interface Diagnostic {
  severity: "error" | "warning";
  file: string;
  /** From 1; 0 when it concerns the whole file. */
  line: number;
  /** From 1, in characters. */
  column: number;
  message: string;
  hint: string;
  /** The line itself. */
  text: string;
  /** For a line that a macro made: which macro, and where it was used. */
  note?: string;
}

/** A line of source, or of a macro's expansion. */
export interface SourcePosition {
  file: string;
  line: number;
  text: string;
  /** The line whose macro made this one. */
  expandedFrom?: { macro: string; place: SourcePosition };
}

/** A function is given whether there is time to seek a near name. */
type Hint = string | ((seek: boolean) => string);

/** Thrown to give up on one line. `at` is an index into the line's text. */
export class SourceError {
  constructor(
    readonly at: number,
    readonly message: string,
    readonly hint: Hint,
  ) {}
}

/** Thrown to give up on a line whose cause has been reported elsewhere. */
export const ALREADY_REPORTED = new SourceError(0, "", "");

/** Thrown to give up on the whole file. */
export class FatalSourceError extends SourceError {}

/** Seeking a near name reads every name, so a file with very many errors gets that only for the first ones. */
const SOUGHT_HINTS = 50;
/** One character, though two units of a string. */
const SURROGATE_PAIR = /[\ud800-\udbff][\udc00-\udfff]/g;

/** A hint, worked out only if it will be shown. */
export function didYouMean(name: string, candidates: () => Iterable<string>, otherwise: string) {
  return (seek: boolean): string => {
    const near = seek && nearest(name, candidates());
    return near ? `did you mean "${near}"?` : otherwise;
  };
}

export class DiagnosticCollector {
  readonly diagnostics: Diagnostic[] = [];
  /** Set once there is no point in reading on. */
  stopped = false;
  private readonly counts = { error: 0, warning: 0 };
  private readonly seen = new Set<string>();
  private readonly faulty = new Set<SourcePosition>();

  hasErrorIn(position: SourcePosition): boolean {
    return this.faulty.has(position);
  }

  get failed(): boolean {
    return this.counts.error > 0;
  }

  /** Runs one line's work, and records the mistake that ends it, if one does. */
  attempt<Result>(position: SourcePosition, work: () => Result): Result | undefined {
    if (this.stopped) return undefined;
    try {
      return work();
    } catch (thrown) {
      if (!(thrown instanceof SourceError)) throw thrown;
      this.faulty.add(position);
      if (thrown !== ALREADY_REPORTED) this.error(position, thrown);
      return undefined;
    }
  }

  error(position: SourcePosition, mistake: SourceError): void {
    if (this.stopped) return;
    this.add("error", position, mistake);
    if (mistake instanceof FatalSourceError) this.stopped = true;
    else if (this.counts.error === DIAGNOSTICS) {
      const refusal = new FatalSourceError(0, `stopped after ${DIAGNOSTICS} errors`, "is this file assembly language?");
      this.error({ file: position.file, line: 0, text: "" }, refusal);
    }
  }

  warn(position: SourcePosition, at: number, message: string, hint: string): void {
    if (this.counts.warning < DIAGNOSTICS) this.add("warning", position, new SourceError(at, message, hint));
  }

  /** File by file, in line order. */
  sorted(): Diagnostic[] {
    const files = [...new Set(this.diagnostics.map((diagnostic) => diagnostic.file))];
    const lineOf = (diagnostic: Diagnostic): number => diagnostic.line || Number.MAX_SAFE_INTEGER;
    return this.diagnostics.toSorted(
      (a, b) => files.indexOf(a.file) - files.indexOf(b.file) || lineOf(a) - lineOf(b) || a.column - b.column,
    );
  }

  private add(severity: Diagnostic["severity"], position: SourcePosition, { at, message, hint }: SourceError): void {
    const { file, line, text } = position;
    // A faulty macro is reported once, however often it is used.
    const key = `${file}:${line}:${at}:${message}`;
    if (this.seen.has(key)) return;
    this.seen.add(key);
    const sought = this.counts[severity]++ < SOUGHT_HINTS;
    const hintText = typeof hint === "string" ? hint : hint(sought);
    const column = at + 1 - (text.slice(0, at).match(SURROGATE_PAIR)?.length ?? 0);
    this.diagnostics.push({ severity, file, line, column, message, hint: hintText, text, note: noteOn(position) });
  }
}

/** The line that the user wrote: for a macro's line, the one that used the macro. */
export function outermost<Line extends SourcePosition>(position: Line): Line {
  let outer = position;
  while (outer.expandedFrom) outer = outer.expandedFrom.place as Line;
  return outer;
}

function noteOn(position: SourcePosition): string | undefined {
  const { file, line } = outermost(position);
  return position.expandedFrom && `in macro "${position.expandedFrom.macro}", used at ${file}:${line}`;
}

const SHOWN_CHARACTERS = 160;

export function formatDiagnostics(diagnostics: readonly Diagnostic[]): string {
  return diagnostics.map(formatDiagnostic).join("\n");
}

function formatDiagnostic({ severity, file, line, column, message, hint, text, note }: Diagnostic): string {
  const where = line > 0 ? `${file}:${line}:${column}` : file;
  const lines = [`${where}: ${severity}: ${abridged(message)}`];
  if (line > 0) {
    const from = column > SHOWN_CHARACTERS ? column - SHOWN_CHARACTERS / 2 : 0;
    // The tabs stay, so that the mark lines up at any tab width.
    const shown = [...text.slice(from, from + 2 * SHOWN_CHARACTERS)].slice(0, SHOWN_CHARACTERS);
    const indent = shown.slice(0, column - 1 - from).map((character) => (character === "\t" ? "\t" : " "));
    lines.push(`    ${shown.join("").trimEnd()}`, `    ${indent.join("")}^`);
  }
  if (note) lines.push(`  ${note}`);
  lines.push(`  hint: ${abridged(hint)}`);
  return lines.map(printable).join("\n");
}

function abridged(text: string): string {
  return text.length > 4 * SHOWN_CHARACTERS ? `${text.slice(0, 4 * SHOWN_CHARACTERS)}…` : text;
}
