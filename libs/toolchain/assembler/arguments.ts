// The arguments of a call, or of a constant list, as they are written.
import { CALL_ARGUMENTS } from "../../limits.js";
import { TAG } from "../../machine/tags.js";
import { SourceError } from "../diagnostics.js";
import { isJust } from "../syntax/expression.js";
import { type Operand, parseArgument } from "../syntax/operand.js";
import type { Tokens } from "../syntax/tokens.js";
import { checkedOperand } from "./instruction.js";

export interface Argument extends Operand {
  computed: boolean;
}

export const OWN_PARENTHESES = "an argument or target with a tag goes in its own parentheses: f((ap↑0,*), =5)";

/** One or more, with commas between. */
export function parseArguments(tokens: Tokens): Argument[] {
  const first = tokens.next;
  const list = tokens.list(() => parseListed(tokens, tokens.next !== first));
  if (list.length <= CALL_ARGUMENTS) return list;
  throw new SourceError(list[CALL_ARGUMENTS].at, `a call has at most ${CALL_ARGUMENTS} arguments`, "pass an array");
}

function parseListed(tokens: Tokens, afterComma: boolean): Argument {
  const first = tokens.next;
  if (tokens.sees("@")) throw tokens.unexpected("an argument", "a constant list is a call's whole list: call f(@x)");
  let computed = false;
  if (first.kind === "name" && first.text === "computed") {
    tokens.take();
    // Before an operator, a comma or a closing parenthesis, it is a symbol of that name.
    computed = !tokens.done && (tokens.next.kind !== "mark" || tokens.sees("("));
    if (!computed) tokens.rewind(first);
  }
  const argument = withAddress(parseArgument(tokens));
  if (afterComma && first.text === "*" && argument.address.form === "plain" && isJust("*", argument.address.y)) {
    throw new SourceError(argument.at, "* here would be an argument of its own, this location", OWN_PARENTHESES);
  }
  return { ...argument, computed };
}

export function withAddress(operand: Operand): Operand {
  if (operand.tag !== TAG.DU && operand.tag !== TAG.DL) return checkedOperand(operand);
  throw new SourceError(operand.at, "an operand with du or dl has no address", "pass a literal: =5");
}
