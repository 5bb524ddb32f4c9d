// CALL, and the code that builds its argument list.
//
// An ITS pair is made by EAP and STP, which need a base. The code borrows lp: it is the one base whose pairing a call
// can rely on and that no argument but a link needs, so the program's own four are never touched.
import { CALL_ARGUMENTS } from "../../limits.js";
import { LP, SP } from "../../machine/bases.js";
import { TAG } from "../../machine/tags.js";
import { opcodeOf } from "../../machine/words.js";
import { FRAME, holdsAt, SAVE_WORDS, wordOf } from "../../object/frames.js";
import { SourceError } from "../diagnostics.js";
import { FIELDS } from "../fields.js";
import { type Expression, isConstant } from "../syntax/expression.js";
import { type Operand, parseArgument } from "../syntax/operand.js";
import type { Statement } from "../syntax/statement.js";
import type { Tokens } from "../syntax/tokens.js";
import type { Emitter, Plan } from "./emitter.js";
import { checkedOperand, warnOfBareTemporary } from "./instruction.js";
import type { Subprogram } from "./subprogram.js";

interface Argument extends Operand {
  computed: boolean;
}

type Step = (out: Emitter) => void;

const EAPLP = opcodeOf(wordOf("eaplp", undefined, 0));
const TRA = opcodeOf(wordOf("tra", undefined, 0));
const OWN_PARENTHESES = "an argument or target with a tag goes in its own parentheses: f((ap↑0,*), =5)";

const WITHIN_REACH = {
  ...FIELDS.displacement,
  complaint: "is past the 16K reach of sp: the frame is too large for a call",
  hint: "keep large arrays in a data segment, or take the space with adjust_stack",
};

export function planCall(macro: "call" | "callv", tokens: Tokens, unit: Subprogram, statement: Statement): Plan {
  const target = withAddress(parseArgument(tokens));
  if (tokens.sees(",")) throw tokens.unexpected("an argument list in parentheses", OWN_PARENTHESES);
  const list = tokens.accept("(") ? parseList(tokens) : undefined;
  noteMacro(macro, target, unit, statement);

  const code = new CallCode(unit, target.at);
  if (list) code.callWithList(macro, target, list);
  else code.transfer(addressing(TRA, target));
  unit.callArea.length = Math.max(unit.callArea.length, code.areaWords);
  return {
    length: code.steps.length,
    content: "code",
    emit(out) {
      for (const step of code.steps) step(out);
      for (const argument of list ?? []) warnOfLikelyMistake(argument, out);
      if (list) return;
      unit.listlessReturns.push(out.offset);
      warnOfFullSave(target, unit, statement, out);
    },
  };
}

class CallCode {
  readonly steps: Step[] = [];
  areaWords = 0;
  private lpBorrowed = false;

  constructor(
    private readonly unit: Subprogram,
    private readonly at: number,
  ) {}

  callWithList(macro: "call" | "callv", target: Operand, list: Argument[]): void {
    const keptLp = this.reserve(1);
    const listPointer = this.reserve(1);
    const pairs = this.reserve(list.length + 1);
    const pointAt = (operand: Operand, pair: number): void => {
      if (needsLp(operand)) this.giveBackLp(keptLp);
      this.steps.push(addressing(EAPLP, operand));
      this.inArea("stplp", pair);
      this.lpBorrowed = true;
    };

    this.inArea("stplp", keptLp);
    for (const [index, argument] of list.entries()) pointAt(argument, pairs + 2 * index);
    // LDAQ is about to change A and Q, which the target's tag, or one further along its chain, may use.
    const foundTarget = target.tag === 0 || isIndexRegister(target.tag) ? undefined : this.reserve(1);
    if (foundTarget !== undefined) pointAt(target, foundTarget);
    this.inArea("stz", pairs + 2 * list.length);
    this.inArea("eaplp", pairs);
    this.inArea("stplp", listPointer);
    this.inArea("eaplp", keptLp, TAG.RI);
    for (const [index, { computed }] of list.entries()) if (computed) this.makeComputed(pairs + 2 * index);

    if (macro === "call") this.passList(listPointer);
    else this.passListPastVaryingFrame(listPointer);
    this.transfer(
      foundTarget === undefined ? addressing(TRA, target) : (out) => this.emitInArea(out, "tra", foundTarget, TAG.RI),
    );
  }

  transfer(tra: Step): void {
    this.fixed(wordOf("stcd", SP, FRAME.returnPoint));
    this.steps.push(tra);
  }

  private passList(listPointer: number): void {
    this.inArea("ldaq", listPointer);
    this.steps.push((out) => {
      out.word(wordOf("staq", SP, 0));
      out.fill(WITHIN_REACH, { number: out.frameWords + FRAME.argumentPointer, perOrigin: 0, perFrame: 1 }, this.at);
    });
  }

  /** A and Q will hold the list pointer, so sp↑T+20 is worked out first and reached indirectly. */
  private passListPastVaryingFrame(listPointer: number): void {
    const destination = this.reserve(1);
    this.inArea("stpsp", destination);
    this.fixed(wordOf("lda", LP, 0));
    this.fixed(wordOf("eaa", SP, FRAME.argumentPointer, TAG.AU));
    this.inArea("sta", destination + 1);
    this.inArea("ldaq", listPointer);
    this.inArea("staq", destination, TAG.RI);
  }

  /** Turns an ITS pair into an XP pair, whose last half is the distance to its cell. */
  private makeComputed(pair: number): void {
    this.fixed(wordOf("lda", undefined, TAG.ITS ^ TAG.XP, TAG.DL));
    this.inArea("ersa", pair);
    this.fixed(wordOf("lda", undefined, this.reserve(1) - pair, TAG.DL));
    this.inArea("orsa", pair + 1);
  }

  private giveBackLp(keptLp: number): void {
    if (this.lpBorrowed) this.inArea("eaplp", keptLp, TAG.RI);
  }

  private reserve(pairs: number): number {
    this.areaWords += 2 * pairs;
    return this.areaWords - 2 * pairs;
  }

  private fixed(word: number): void {
    this.steps.push((out) => out.word(word));
  }

  private inArea(mnemonic: string, offset: number, tag = 0): void {
    this.steps.push((out) => this.emitInArea(out, mnemonic, offset, tag));
  }

  private emitInArea(out: Emitter, mnemonic: string, offset: number, tag: number): void {
    out.word(wordOf(mnemonic, SP, 0, tag));
    out.fill(WITHIN_REACH, { number: this.unit.callArea.offset + offset, perOrigin: 0, perFrame: 0 }, this.at);
  }
}

/** The instruction that uses an argument or the target. Like `*`, the tag ic means the call's first word. */
function addressing(opcode: number, operand: Operand): Step {
  const { address, tag, at } = operand;
  if (address.form !== "plain" || (tag !== TAG.IC && tag !== TAG.RI + TAG.IC)) {
    return (out) => out.attempt(() => out.addressed(opcode, operand));
  }
  return (out) => {
    const terms: Expression["terms"] = [...address.y.terms, out.offset - out.here, { kind: "mark", text: "-", at }];
    out.addressed(opcode, { ...operand, address: { ...address, y: { at, terms } } });
  };
}

function isIndexRegister(tag: number): boolean {
  return tag >= TAG.X0 && tag < TAG.RI;
}

/** An indirect word may lead through lp or to a computed argument, and any base but sp may be paired with lb. */
function needsLp({ address, tag }: Operand): boolean {
  if (address.form === "link" || tag >= TAG.RI) return true;
  return address.form === "plain" && address.base !== undefined && !isJust("sp", address.base);
}

function isJust(name: string, { terms }: Expression): boolean {
  return terms.length === 1 && typeof terms[0] === "object" && terms[0].text === name;
}

function parseList(tokens: Tokens): Argument[] {
  if (tokens.accept(")")) return [];
  const first = tokens.next;
  const list = tokens.list(() => parseListed(tokens, tokens.next !== first));
  tokens.expect(")", OWN_PARENTHESES);
  if (list.length <= CALL_ARGUMENTS) return list;
  throw new SourceError(list[CALL_ARGUMENTS].at, `a call has at most ${CALL_ARGUMENTS} arguments`, "pass an array");
}

function parseListed(tokens: Tokens, afterComma: boolean): Argument {
  const first = tokens.next;
  let computed = false;
  if (first.kind === "name" && first.text === "computed") {
    tokens.take();
    // Before an operator, a comma or a closing parenthesis, it is a symbol of that name.
    computed = tokens.next.kind !== "mark" || tokens.sees("(");
    if (!computed) tokens.rewind(first);
  }
  const argument = withAddress(parseArgument(tokens));
  if (afterComma && first.text === "*" && argument.address.form === "plain" && isJust("*", argument.address.y)) {
    throw new SourceError(argument.at, "* here would be an argument of its own, this location", OWN_PARENTHESES);
  }
  return { ...argument, computed };
}

function withAddress(operand: Operand): Operand {
  if (operand.tag !== TAG.DU && operand.tag !== TAG.DL) return checkedOperand(operand);
  throw new SourceError(operand.at, "an operand with du or dl has no address", "pass a literal: =5");
}

function noteMacro(macro: "call" | "callv", { address, at }: Operand, unit: Subprogram, statement: Statement): void {
  unit.firstCall ??= statement;
  if (unit.calls === "none") unit.calls = macro;
  if (unit.calls !== macro) {
    const message = `${macro} here, but ${unit.calls} at ${unit.firstCall.file}:${unit.firstCall.line}`;
    const hint = "a segment cannot mix them: with adjust_stack make every call a callv, and without it none";
    unit.report.error(statement, new SourceError(statement.operation?.at ?? 0, message, hint));
  } else if (macro === "call" && address.form === "link" && `${address.segment} ${address.symbol}` === ADJUST_STACK) {
    unit.report.warn(statement, at, "adjust_stack fails in a segment with plain calls", "make every call a callv");
  }
}

const ADJUST_STACK = "sup adjust_stack";

function warnOfLikelyMistake(argument: Argument, out: Emitter): void {
  const { address, tag, at } = argument;
  if (address.form !== "plain" || address.base || warnOfBareTemporary(argument, out) || tag !== 0) return;
  const value = out.value(address.y);
  if (!isConstant(value)) return;
  const hint = `for the number write =${value.number}; ${OWN_PARENTHESES}`;
  out.warn(at, `this passes word ${value.number} of the segment`, hint);
}

function warnOfFullSave({ address, tag, at }: Operand, unit: Subprogram, statement: Statement, out: Emitter): void {
  let offset: number | undefined;
  if (address.form === "plain" && !address.base) offset = out.value(address.y).number;
  if (address.form === "link" && address.segment === unit.name && !address.addend) {
    offset = unit.symbols.definitions.get(address.symbol)?.value?.number;
  }
  unit.lastChecks.push((words) => {
    if (offset === undefined || tag !== 0 || !holdsAt(words, offset, SAVE_WORDS)) return;
    const message = "this call passes no argument list, but its target does a full save, which follows a stale pointer";
    unit.report.warn(statement, at, message, "add () to pass an empty list, or begin the procedure with save noargs");
  });
}
