// Users' own macros: a definition, and the text of one use.
import { LINE_CHARACTERS } from "../../limits.js";
import { type DiagnosticCollector, FatalSourceError, SourceError } from "../diagnostics.js";
import { operandPieces, type Statement } from "./statement.js";
import { type Names, substitute, valueParameters } from "./substitution.js";
import { Tokens } from "./tokens.js";

export interface Macro {
  name: string;
  definition: Statement;
  parameters: string[];
  body: Statement[];
  /** The labels of its body. */
  locals: Set<string>;
  /** The parameters that it uses as values. Found at its first use. */
  values?: Set<string>;
  /** How many lines one use is sure to make, with those of the earlier macros that it uses. */
  leastLines: number;
}

/** What an expansion needs of the reader. */
export interface Expansion extends Pick<Names, "written" | "isMacro"> {
  /** Its labels get this number: `loop.3`. */
  useNumber: number;
  report: DiagnosticCollector;
}

export function emptyMacro(definition: Statement): Macro {
  return { name: "", definition, parameters: [], body: [], locals: new Set(), leastLines: 0 };
}

/** Reads `name: macro a, b`, or `macro name a, b`. */
export function macroHeader(definition: Statement): Macro {
  const tokens = new Tokens(definition.text, definition.operandAt);
  const name = definition.labels.at(-1) ?? tokens.name("the macro's name", "write name: macro a, b");
  if (definition.labels.length === 0) tokens.accept(",");
  const parameters = new Set<string>();
  if (!tokens.done) {
    for (const { text, at } of tokens.list(() => tokens.name("a parameter's name"))) {
      if (parameters.has(text)) throw new SourceError(at, `two parameters are named "${text}"`, "rename one of them");
      parameters.add(text);
    }
  }
  tokens.finish();
  return { ...emptyMacro(definition), name: name.text, parameters: [...parameters] };
}

export function addToBody(macro: Macro, line: Statement, earlier: Map<string, Macro>): void {
  const operation = line.operation?.text ?? "";
  const isOther = operation !== macro.name && !macro.parameters.includes(operation);
  macro.body.push(line);
  macro.leastLines += 1 + ((isOther && earlier.get(operation)?.leastLines) || 0);
  for (const label of line.labels) macro.locals.add(label.text);
}

/** The text of each line of the body for one use. */
export function* expandMacro(macro: Macro, use: Statement, expansion: Expansion): Generator<[Statement, string]> {
  const { useNumber, written, isMacro, report } = expansion;
  const { name, parameters, body, locals, definition } = macro;
  const values = operandPieces(use);
  if (values.length !== parameters.length) {
    const wanted = `${parameters.length} argument${parameters.length === 1 ? "" : "s"}`;
    throw new SourceError(
      use.operandAt,
      `macro "${name}" takes ${wanted}, not ${values.length}`,
      `see ${definition.file}:${definition.line}; an argument with a tag goes in parentheses: (ap↑0,*)`,
    );
  }
  const given = new Map(parameters.map((parameter, index) => [parameter, values[index]]));
  const renamed = new Map([...locals].map((local) => [local, `${local}.${useNumber}`]));
  for (const [local, numbered] of renamed) if (!given.has(local)) written.set(numbered, local);
  const names = { given, locals: renamed, written, isMacro };
  macro.values ??= valueParameters(body, { ...names, warn: () => {} });
  for (const line of body) {
    if (given.size + locals.size === 0) {
      yield [line, line.text];
      continue;
    }
    const warn: Names["warn"] = (at, message, hint) =>
      report.warn({ ...line, expandedFrom: { macro: name, place: use } }, at, message, hint);
    let length = line.text.length;
    const grow = (characters: number): void => {
      length += characters;
      if (length <= LINE_CHARACTERS) return;
      throw new FatalSourceError(
        use.operandAt,
        `the arguments of macro "${name}" grow without end`,
        "does it use itself?",
      );
    };
    yield [line, substitute(line, Object.assign(names, { warn }), macro.values, grow)];
  }
}
