// Users' own macros: a definition, and the text of one use.
import { LINE_CHARACTERS } from "../../limits.js";
import { FatalSourceError, SourceError } from "../diagnostics.js";
import { operandPieces, type Statement } from "./statement.js";
import { NAME, Tokens } from "./tokens.js";

export interface Macro {
  name: string;
  definition: Statement;
  parameters: string[];
  body: Statement[];
  /** The labels of its body. */
  locals: Set<string>;
  /** How many lines one use is sure to make, with those of the earlier macros that it uses. */
  leastLines: number;
}

/** An escape, a quote, a semicolon, a number or a name. Only the last is ever replaced. */
const PIECE = new RegExp(`\\\\.|[";]|\\d[\\w.]*|(${NAME})`, "gs");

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

/** The text of each line of the body for one use. Its own labels get the number of the use: `loop.3`. */
export function* expandMacro(macro: Macro, use: Statement, useNumber: number): Generator<[Statement, string]> {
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
  for (const line of body) {
    let length = line.text.length;
    let within: "code" | "string" | "comment" = "code";
    const text = line.text.replace(PIECE, (piece: string, word: string | undefined, at: number) => {
      if (piece === '"' && within !== "comment") within = within === "string" ? "code" : "string";
      if (piece === ";" && within === "code") within = "comment";
      if (word === undefined || within !== "code") return piece;
      const lower = word.toLowerCase();
      // An operation, or a name in another segment, may be spelt like one of the macro's labels.
      const local = locals.has(lower) && at !== line.operation?.at && !/[[<]/.test(line.text[at - 1] ?? "");
      const replacement = given.get(lower) ?? (local ? `${lower}.${useNumber}` : piece);
      length += replacement.length - piece.length;
      if (length <= LINE_CHARACTERS) return replacement;
      throw new FatalSourceError(
        use.operandAt,
        `the arguments of macro "${name}" grow without end`,
        "does it use itself?",
      );
    });
    yield [line, text];
  }
}
