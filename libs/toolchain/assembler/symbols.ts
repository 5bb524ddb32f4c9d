// The names of one subprogram: labels, temporaries, constants and constant lists.
import { BASE_NAMES } from "../../machine/bases.js";
import { ALREADY_REPORTED, type DiagnosticCollector, didYouMean, SourceError } from "../diagnostics.js";
import { constant, type Expression, evaluate, isConstant, location, type Value } from "../syntax/expression.js";
import type { Statement } from "../syntax/statement.js";
import type { Token } from "../syntax/tokens.js";

export interface Definition {
  kind: "label" | "temporary" | "constant" | "list";
  statement: Statement;
  /** Missing until the label is placed, the frame laid out, or the constant first used. */
  value?: Value;
  /** For a temporary: its words. */
  length?: number;
  /** For a constant: its expression, and the offset that `*` means in it. */
  expression?: Expression;
  here?: number;
  /** Its definition is at fault, and has been reported. */
  broken?: boolean;
}

const REGISTER_TAG = /^(x[0-7]|[aqd][ul]|ic)$/;

/** A `bss` or a `temp` needed a value that is worked out only after it. */
class TooEarly extends SourceError {
  constructor(at: number, name: string) {
    super(at, `the value of "${name}" is not known yet`, "a length can use constants, and labels of earlier lines");
  }
}

export class Symbols {
  readonly definitions = new Map<string, Definition>();
  /** T, once the frame is laid out. */
  frameWords: number | undefined;

  constructor(private readonly report: DiagnosticCollector) {}

  define({ text, at }: Token, kind: Definition["kind"], statement: Statement): Definition {
    if (text === "t" || BASE_NAMES.includes(text)) {
      const meaning = text === "t" ? "the frame size T" : "a base";
      throw new SourceError(at, `"${text}" is reserved: it means ${meaning}`, "choose another name");
    }
    const earlier = this.definitions.get(text);
    if (!earlier) {
      const definition: Definition = { kind, statement, value: undefined };
      this.definitions.set(text, definition);
      return definition;
    }
    // A file of constants may be included twice.
    const { file, line, text: earlierText } = earlier.statement;
    const sameLine = file === statement.file && line === statement.line && earlierText === statement.text;
    if (kind === "constant" && sameLine && earlier.statement !== statement) return earlier;
    throw new SourceError(at, `"${text}" is defined twice`, `the first is at ${file}:${line}; rename one of them`);
  }

  /** `here` is the offset that `*` means. */
  evaluate(expression: Expression, here: number | undefined): Value {
    return evaluate(expression, (name) => this.valueOf(name, here), this.frameWords ?? 0);
  }

  /** For a value that the binder has no way to change. */
  fixed(expression: Expression, here: number | undefined, what: string, least: number, most: number): number {
    const value = this.evaluate(expression, here);
    if (!isConstant(value)) {
      throw new SourceError(expression.at, `${what} cannot depend on an address or on T`, "binding would change it");
    }
    return within(value.number, expression.at, what, least, most);
  }

  /** A length may count from the start of the file, as in `bss 129-*`: it stays what it is when the file is bound. */
  length(expression: Expression, here: number | undefined, least: number, most: number): number {
    return within(this.evaluate(expression, here).number, expression.at, "a length", least, most);
  }

  /** The first temporary that the expression names, itself or by way of one constant. */
  temporaryIn({ terms }: Expression, throughConstants = true): string | undefined {
    for (const term of terms) {
      if (typeof term === "number") continue;
      const { kind, expression } = this.definitions.get(term.text) ?? {};
      if (kind === "temporary" || (throughConstants && expression && this.temporaryIn(expression, false)))
        return term.text;
    }
    return undefined;
  }

  valueOf({ text, at }: Token, here?: number): Value {
    const definition = this.definitions.get(text);
    if (definition?.kind === "list") {
      const hint = `it lies in the linkage section, and serves only in a call: call f(@${text})`;
      throw new SourceError(at, `"${text}" is a constant argument list, which has no address here`, hint);
    }
    if (definition) {
      if (definition.expression && !definition.value && !definition.broken) this.resolve(definition, text, at);
      if (definition.broken) throw ALREADY_REPORTED;
      if (definition.value) return definition.value;
    } else if (text === "*") {
      if (here !== undefined) return location(here);
    } else if (text === "t") {
      if (this.frameWords !== undefined) return { number: this.frameWords, perOrigin: 0, perFrame: 1 };
    } else if (BASE_NAMES.includes(text)) {
      return constant(BASE_NAMES.indexOf(text));
    } else {
      const otherwise = `define it as a label, or with temp or equ; a symbol of another segment is <name>↑[${text}]`;
      const hint = REGISTER_TAG.test(text)
        ? `a tag follows an address and a comma, and in a call's list both go in parentheses: f((sp↑x,${text}))`
        : didYouMean(text, () => [...this.definitions.keys(), ...BASE_NAMES], otherwise);
      throw new SourceError(at, `"${text}" is not defined`, hint);
    }
    throw new TooEarly(at, text);
  }

  /** Works out a constant and those it needs, with a stack of its own because a chain of them can be very long. */
  private resolve(wanted: Definition, name: string, at: number): void {
    const path = [{ definition: wanted, next: 0 }];
    const onPath = new Set([wanted]);
    for (let step = path.at(-1); step; step = path.at(-1)) {
      const { definition } = step;
      const expression = definition.expression as Expression;
      const term = expression.terms[step.next++];
      const needed = typeof term === "object" ? this.definitions.get(term.text) : undefined;
      try {
        if (term === undefined) definition.value = this.evaluate(expression, definition.here);
        else if (needed?.expression && !needed.value && !needed.broken) {
          if (onPath.has(needed)) throw circular(term as Token);
          path.push({ definition: needed, next: 0 });
          onPath.add(needed);
        }
      } catch (thrown) {
        if (thrown instanceof TooEarly) throw new TooEarly(at, name);
        if (!(thrown instanceof SourceError)) throw thrown;
        if (thrown !== ALREADY_REPORTED) this.report.error(definition.statement, thrown);
        definition.broken = true;
      }
      if (definition.value || definition.broken) path.pop();
    }
  }
}

function within(number: number, at: number, what: string, least: number, most: number): number {
  if (number >= least && number <= most) return number;
  throw new SourceError(at, `${what} cannot be ${number}`, `it is ${least} to ${most}`);
}

function circular({ text, at }: Token): SourceError {
  return new SourceError(
    at,
    `"${text}" is defined in terms of itself`,
    "give one constant of the circle a plain value",
  );
}
