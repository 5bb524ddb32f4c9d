// `x: args a, b`: an argument list that lies in the linkage region, so that a call with it is four instructions.
import { TAG, tagName } from "../../machine/tags.js";
import type { ConstantList } from "../../object/object.js";
import { didYouMean, SourceError } from "../diagnostics.js";
import type { Statement } from "../syntax/statement.js";
import type { Token, Tokens } from "../syntax/tokens.js";
import { type Argument, parseArguments } from "./arguments.js";
import type { Plan } from "./emitter.js";
import type { Subprogram } from "./subprogram.js";

const BUILD_IT = "pass it in a list that the call builds: call f(sp↑n, =5)";

export function planConstantList(tokens: Tokens, unit: Subprogram, statement: Statement): Plan {
  if (statement.labels.length !== 1) {
    throw new SourceError(statement.operation?.at ?? 0, "args needs one name", "write x: args a, b, then call f(@x)");
  }
  const written = tokens.done ? [] : parseArguments(tokens);
  for (const argument of written) unit.report.attempt(statement, () => checkConstant(argument, unit));
  const list = listNamed(statement.labels[0].text, unit);
  unit.writtenLists.set(list.name, written);
  return {
    length: 0,
    passed: written,
    emit(out) {
      for (const argument of written) out.attempt(() => list.arguments.push(out.constantArgument(argument)));
    },
  };
}

/** The callee follows the pairs, with its own bases and registers. */
function checkConstant({ address, tag, at, computed }: Argument, { symbols }: Subprogram): void {
  const refuse = (what: string): never => {
    throw new SourceError(at, `a constant list cannot hold ${what}`, BUILD_IT);
  };
  if (computed) refuse("a computed argument, whose cell must be in the stack");
  if (address.form === "plain" && symbols.temporaryIn(address.y)) refuse("a temporary, which moves with the frame");
  if (address.form !== "literal" && address.base) refuse("an address through a base, which the callee may change");
  if (tag !== 0 && tag !== TAG.RI) refuse(`the tag ${tagName(tag)}, which would act anew each time the callee used it`);
}

function listNamed(name: string, { constantLists }: Subprogram): ConstantList {
  const list = constantLists.get(name) ?? { name, arguments: [], uses: [] };
  constantLists.set(name, list);
  return list;
}

/** The list that `@x` means. */
export function referredList({ text, at }: Token, unit: Subprogram): ConstantList {
  const { definitions } = unit.symbols;
  if (definitions.get(text)?.kind === "list") return listNamed(text, unit);
  const lists = () => [...definitions].flatMap(([name, { kind }]) => (kind === "list" ? name : []));
  const hint = didYouMean(text, lists, `define it with ${text}: args a, b`);
  throw new SourceError(at, `"${text}" is not a constant argument list`, hint);
}
