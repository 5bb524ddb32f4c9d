// Arguments, error returns and indirect words that will not reach what they name.
import { AP, SP } from "../../machine/bases.js";
import { TAG } from "../../machine/tags.js";
import { tagOf, upper } from "../../machine/words.js";
import { OWN_PARENTHESES } from "../assembler/arguments.js";
import type { PlacedStatement } from "../assembler/layout.js";
import { isConstant } from "../syntax/expression.js";
import type { OperandLine } from "./addresses.js";
import { type Check, type FileFacts, isProcedure } from "./line.js";

export const checkNumberAsArgument: Check<OperandLine> = ({ operand: { address, tag }, out }) => {
  const value = address.form === "plain" && !address.base && tag === 0 ? out.value(address.y) : undefined;
  if (!value || !isConstant(value)) return undefined;
  return [
    `this passes word ${value.number} of the segment`,
    `for the number write =${value.number}; ${OWN_PARENTHESES}`,
  ];
};

/** `tra table`, or `call sp↑p` for `call (sp↑p,*)`. An impure procedure may store instructions where it has data. */
export const checkDestination: Check<OperandLine> = ({
  operand: { address, tag },
  out,
  unit,
  statements,
  loadsAp,
  hasList,
}) => {
  if (address.form !== "plain" || tag !== 0) return undefined;
  if (address.base) {
    const base = out.base(address.base);
    const isPointer =
      (base === AP && hasList && !loadsAp) || (base === SP && out.symbols.temporaryIn(address.y, false));
    return isPointer ? ["this goes to the word itself, and not where it points", "add the tag *"] : undefined;
  }
  const { perOrigin, number } = out.value(address.y);
  const operation = perOrigin === 1 ? statements.get(number)?.statement.operation?.text : undefined;
  if (unit.segmentClass !== "pure" || !["dec", "str", "aci", "bci"].includes(operation ?? "")) return undefined;
  return [`this goes to a word of ${operation}, which would be run as an instruction`, "name a label in the code"];
};

export const checkErrorReturn: Check<OperandLine> = ({ operand: { address, tag }, out }) => {
  if (address.form !== "plain" || tag !== 0) return undefined;
  const isData = address.base ? [AP, SP].includes(out.base(address.base)) : isConstant(out.value(address.y));
  if (!isData) return undefined;
  const hint = "an error return goes on at a label that was passed: return ap↑2,*. Store a result through an argument";
  return ["this goes on at the word itself, which is no label", hint];
};

/**
 * `arg <alpha>↑[x]` is `arg lp↑Z,*`, which is right only while lp is this file's. That is sure if the word is an
 * argument in line after a TSX, or if its label is only ever used for indirection by this file's own instructions.
 */
export function warnOfLinksInArgs(placed: PlacedStatement[], { out, unit, statements }: FileFacts): void {
  const isArgLink = ({ plan, statement }: PlacedStatement): boolean =>
    statement.operation?.text === "arg" && plan.operand?.address.form === "link";
  if (!placed.some(isArgLink)) return;
  const followed = new Set<number>();
  const escaping = new Set(unit.entries.map(({ name }) => unit.symbols.definitions.get(name.text)?.value?.number));
  for (const { offset, formula } of out.relocations) {
    if (!formula.includes("origin")) continue;
    const tag = tagOf(out.words[offset]);
    const isFollowed =
      tag >= TAG.RI && (statements.has(offset) ? statements.get(offset)?.plan.content === "code" : true);
    (isFollowed ? followed : escaping).add(upper(out.words[offset]));
  }
  for (const list of unit.constantLists.values())
    for (const { formula } of list.arguments) escaping.add(Number.parseInt(formula, 10));

  let use: "own" | "unknown" | "escapes" = "unknown";
  for (const each of placed) {
    const { plan, offset, statement } = each;
    if (plan.content === "code") use = plan.instruction?.family === "TSXn" ? "own" : "unknown";
    else if (escaping.has(offset)) use = "escapes";
    else if (followed.has(offset) && use !== "escapes") use = "own";
    if (!isArgLink(each) || (use === "own" && isProcedure(unit))) continue;
    const message = "this link is found by way of lp, so it leads astray if a procedure of another segment follows it";
    unit.report.warn(
      statement,
      statement.operandAt,
      message,
      "for an argument list write x: args a, b, then call f(@x)",
    );
  }
}
