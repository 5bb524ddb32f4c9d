// Lines that assemble, but cannot mean what they say. A warning never changes a word, and an operand gets one at most.
import { AB, AP } from "../../machine/bases.js";
import { TAG } from "../../machine/tags.js";
import type { Emitter } from "../assembler/emitter.js";
import type { PlacedStatement } from "../assembler/layout.js";
import type { Subprogram } from "../assembler/subprogram.js";
import type { Operand } from "../syntax/operand.js";
import { operandText } from "../syntax/statement.js";
import { ADDRESS_CHECKS, checkBareTemporary, checkRepeated, OPERAND_CHECKS, type OperandLine } from "./addresses.js";
import { checkDestination, checkErrorReturn, checkNumberAsArgument, warnOfLinksInArgs } from "./calls.js";
import { checkDigits, checkMask, checkTally } from "./data.js";
import { checkSupervisorCall } from "./entries.js";
import type { Check, FileFacts, InstructionLine, Warning } from "./line.js";
import { VALUE_CHECKS } from "./values.js";

const checkTransfer: Check<InstructionLine> = (line) =>
  line.instruction.operand === "transfer" ? checkDestination(line) : undefined;

const INSTRUCTION_CHECKS = [...ADDRESS_CHECKS, ...VALUE_CHECKS, checkMask, checkTransfer];
const TARGET_CHECKS = [checkBareTemporary, ...OPERAND_CHECKS];
const CALL_CHECKS = [...TARGET_CHECKS, checkDestination];
const ARGUMENT_CHECKS = [checkBareTemporary, checkNumberAsArgument, ...OPERAND_CHECKS];

/** Runs once every word is written, on the statements that have no error. */
export function warnOfLikelyMistakes(placed: PlacedStatement[], out: Emitter, unit: Subprogram): void {
  const file: FileFacts = {
    unit,
    out,
    statements: new Map(),
    wordMakers: [],
    tags: new Set(),
    loadsAp: false,
    hasList: false,
  };
  for (const each of placed) {
    const { length, operand, instruction, passed = [] } = each.plan;
    if (length > 0) file.statements.set(each.offset, each);
    if (length > 0) file.wordMakers.push(each);
    for (const tag of [operand?.tag, ...passed.map((argument) => argument.tag)]) file.tags.add(tag ?? 0);
    if (instruction?.registerKind === "base" && [AP, AB].includes(instruction.register)) {
      file.loadsAp ||= !instruction.operand.startsWith("store");
    }
  }
  for (const each of placed) {
    const { statement, offset } = each;
    if (statement.operation?.text === "save") file.hasList = !/noargs/i.test(operandText(statement));
    out.begin(statement, offset);
    out.attempt(() => {
      for (const warning of warningsOf(each, file)) {
        if (warning) out.warn(warning[2] ?? statement.operandAt, warning[0], warning[1]);
      }
    });
  }
  warnOfLinksInArgs(placed, file);
}

function* warningsOf({ statement, plan, offset }: PlacedStatement, file: FileFacts): Generator<Warning | undefined> {
  const { instruction, operand, passed, tally } = plan;
  yield checkDigits(statement);
  if (tally) yield checkTally(tally, file);
  if (instruction?.operand === "repeat") yield checkRepeated(file, instruction.family);
  for (const argument of passed ?? []) {
    const [message, hint] = first(ARGUMENT_CHECKS, lineOf(file, argument)) ?? [];
    if (message && hint) yield [message, hint, argument.at];
  }
  if (!operand) return;
  const line = lineOf(file, operand);
  if (instruction) yield first(INSTRUCTION_CHECKS, Object.assign(line, { instruction }));
  else if (passed) yield first(CALL_CHECKS, line) ?? checkSupervisorCall(plan, file);
  else if (plan.content === "code") yield first([...TARGET_CHECKS, checkErrorReturn, checkDestination], line);
  else if (operand.tag !== TAG.ITS && operand.tag !== TAG.ITB) yield first(OPERAND_CHECKS, line);
  else if (offset % 2 === 1) yield ["a pair must start on an even word, and this one is odd", "put even before it"];
}

/** Spelt out, since a spread would double the time that a long file takes. */
function lineOf(
  { unit, out, wordMakers, statements, tags, loadsAp, hasList }: FileFacts,
  operand: Operand,
): OperandLine {
  return { unit, out, wordMakers, statements, tags, loadsAp, hasList, operand };
}

function first<Subject>(checks: Check<Subject>[], subject: Subject): Warning | undefined {
  for (const check of checks) {
    const warning = check(subject);
    if (warning) return warning;
  }
  return undefined;
}
