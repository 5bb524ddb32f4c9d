// Users' own macros: a definition, and the text of one use.
import { SOURCE_BYTES } from "../limits.js";
import { Mistake, Refusal } from "./diagnostics.js";
import { operandPieces, type Statement } from "./statement.js";
import { NAME, Tokens } from "./tokens.js";

export interface Macro {
  name: string;
  definition: Statement;
  parameters: string[];
  body: Statement[];
}

/** A string, a comment, a number or a name. Only the last is ever replaced. */
const PIECE = new RegExp(`"(?:\\\\.|[^"\\\\]+)*"?|;.*|\\d[\\w.]*|(${NAME})`, "gs");

/** Reads `name: macro a, b`, or `macro name a, b`. */
export function macroHeader(definition: Statement): Macro {
  const tokens = new Tokens(definition.text, definition.operandAt);
  const name = definition.labels.at(-1) ?? tokens.name("the macro's name", "write name: macro a, b");
  if (definition.labels.length === 0) tokens.accept(",");
  const parameters = new Set<string>();
  if (!tokens.done) {
    for (const { text, at } of tokens.list(() => tokens.name("a parameter's name"))) {
      if (parameters.has(text)) throw new Mistake(at, `two parameters are named "${text}"`, "rename one of them");
      parameters.add(text);
    }
  }
  tokens.finish();
  return { name: name.text, definition, parameters: [...parameters], body: [] };
}

/** The text of each line of the body for one use. Its own labels get the number of the use: `loop.3`. */
export function* expandMacro(macro: Macro, use: Statement, useNumber: number): Generator<[Statement, string]> {
  const { name, parameters, body, definition } = macro;
  const values = operandPieces(use);
  if (values.length !== parameters.length) {
    const wanted = `${parameters.length} argument${parameters.length === 1 ? "" : "s"}`;
    throw new Mistake(
      use.operandAt,
      `macro "${name}" takes ${wanted}, not ${values.length}`,
      `see ${definition.file}:${definition.line}; an argument with a tag goes in parentheses: (ap↑0,*)`,
    );
  }
  const given = new Map(parameters.map((parameter, index) => [parameter, values[index]]));
  const locals = new Set(body.flatMap((line) => line.labels.map((label) => label.text)));
  for (const line of body) {
    let length = line.text.length;
    const text = line.text.replace(PIECE, (piece: string, word: string | undefined, at: number) => {
      const lower = word?.toLowerCase() ?? "";
      // An operation, or a name in another segment, may be spelt like one of the macro's labels.
      const local = locals.has(lower) && at !== line.operation?.at && !/[[<]/.test(line.text[at - 1] ?? "");
      const replacement = given.get(lower) ?? (local ? `${lower}.${useNumber}` : piece);
      length += replacement.length;
      if (length > SOURCE_BYTES) throw new Refusal(use.operandAt, `the arguments of macro "${name}" grow without end`);
      return replacement;
    });
    yield [line, text];
  }
}
