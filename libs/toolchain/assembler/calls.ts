// CALL, the code that builds its argument list, and RETURN.
//
// An ITS pair is made by EAP and STP, which need a base. The code borrows lp: it is the one base whose pairing a call
// can rely on and that no argument but a link needs, so the program's own four are never touched.
import { LP, SP } from "../../machine/bases.js";
import { TAG, tagName } from "../../machine/tags.js";
import { opcodeOf } from "../../machine/words.js";
import { ERROR_RETURN_WORDS, FRAME, RETURN_WORDS, wordOf } from "../../object/frames.js";
import type { ConstantList } from "../../object/object.js";
import { SourceError } from "../diagnostics.js";
import { FIELDS } from "../fields.js";
import { type Expression, isJust } from "../syntax/expression.js";
import { type Operand, parseArgument, parseOperand } from "../syntax/operand.js";
import type { Statement } from "../syntax/statement.js";
import type { Tokens } from "../syntax/tokens.js";
import { type Argument, OWN_PARENTHESES, parseArguments, withAddress } from "./arguments.js";
import { referredList } from "./constant-lists.js";
import { type Emitter, exactly, type Plan } from "./emitter.js";
import { checkedOperand } from "./instruction.js";
import type { Subprogram } from "./subprogram.js";

type Macro = "call" | "callv";
type Step = (out: Emitter) => void;

const EAPLP = opcodeOf(wordOf("eaplp", undefined, 0));
const TRA = opcodeOf(wordOf("tra", undefined, 0));

const WITHIN_REACH = {
  ...FIELDS.displacement,
  complaint: "is past the 16K reach of sp: the frame is too large for a call",
  hint: "make every call a callv, which works in a frame of any size; or keep large arrays in a data segment",
};

export function planCall(macro: Macro, tokens: Tokens, unit: Subprogram, statement: Statement): Plan {
  const target = withAddress(parseArgument(tokens));
  if (tokens.sees(",")) throw tokens.unexpected("an argument list in parentheses", OWN_PARENTHESES);
  const list = tokens.accept("(") ? parseList(tokens, unit) : undefined;
  noteMacro(macro, target, unit, statement);

  const code = new CallCode(macro, unit, target.at);
  if (!list) code.transfer(addressing(TRA, target));
  else if (Array.isArray(list)) code.callWithList(target, list);
  else code.callWithConstantList(target, list);
  unit.callArea.length = Math.max(unit.callArea.length, code.areaWords);
  return {
    length: code.steps.length,
    content: "code",
    operand: target,
    passed: Array.isArray(list) ? list : [],
    listName: Array.isArray(list) ? undefined : list?.name,
    emit(out) {
      for (const step of code.steps) step(out);
      if (!list) unit.listlessReturns.push(out.offset);
    },
  };
}

function parseList(tokens: Tokens, unit: Subprogram): Argument[] | ConstantList {
  if (tokens.accept("@")) {
    const list = referredList(tokens.name("a constant list's name"), unit);
    tokens.expect(")", "a constant list is a call's whole list: call f(@x)");
    return list;
  }
  const list = tokens.sees(")") ? [] : parseArguments(tokens);
  tokens.expect(")", OWN_PARENTHESES);
  return list;
}

class CallCode {
  readonly steps: Step[] = [];
  areaWords = 0;
  private lpBorrowed = false;

  constructor(
    private readonly macro: Macro,
    private readonly unit: Subprogram,
    private readonly at: number,
  ) {}

  callWithList(target: Operand, list: Argument[]): void {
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

    this.passList((out) => this.emitInArea(out, "ldaq", listPointer, 0));
    this.transfer(this.transferTo(target, foundTarget));
  }

  callWithConstantList(target: Operand, list: ConstantList): void {
    // LDAQ is about to change A and Q, so a target that is indexed by one of them is found first.
    const foundTarget = usesAOrQ(target.tag) ? this.reserve(1) : undefined;
    if (foundTarget !== undefined) {
      const keptLp = this.reserve(1);
      this.inArea("stplp", keptLp);
      this.steps.push(addressing(EAPLP, target));
      this.inArea("stplp", foundTarget);
      this.inArea("eaplp", keptLp, TAG.RI);
    }
    this.passList((out) => {
      list.uses.push(out.offset);
      out.word(wordOf("ldaq", LP, 0));
    });
    this.transfer(this.transferTo(target, foundTarget));
  }

  transfer(tra: Step): void {
    this.fixed(wordOf("stcd", SP, FRAME.returnPoint));
    this.steps.push(tra);
  }

  private transferTo(target: Operand, found: number | undefined): Step {
    return found === undefined ? addressing(TRA, target) : (out) => this.emitInArea(out, "tra", found, TAG.RI);
  }

  private passList(ldaq: Step): void {
    if (this.macro === "callv") {
      this.passListPastVaryingFrame(ldaq);
      return;
    }
    this.steps.push(ldaq, (out) => {
      out.word(wordOf("staq", SP, 0));
      out.fill(WITHIN_REACH, { number: out.frameWords + FRAME.argumentPointer, perOrigin: 0, perFrame: 1 }, this.at);
    });
  }

  /** A and Q will hold the list pointer, so sp↑T+20 is worked out first and reached indirectly. */
  private passListPastVaryingFrame(ldaq: Step): void {
    const destination = this.reserve(1);
    this.inArea("stpsp", destination);
    this.fixed(wordOf("lda", LP, 0));
    this.fixed(wordOf("eaa", SP, FRAME.argumentPointer, TAG.AU));
    this.inArea("sta", destination + 1);
    this.steps.push(ldaq);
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

function usesAOrQ(tag: number): boolean {
  return /^\*?[aq][ul]\*?$/.test(tagName(tag));
}

function isIndexRegister(tag: number): boolean {
  return tag >= TAG.X0 && tag < TAG.RI;
}

/** An indirect word may lead through lp or to a computed argument, and any base but sp may be paired with lb. */
function needsLp({ address, tag }: Operand): boolean {
  if (address.form === "link" || tag >= TAG.RI) return true;
  return address.form === "plain" && address.base !== undefined && !isJust("sp", address.base);
}

function noteMacro(macro: Macro, { address, at }: Operand, unit: Subprogram, statement: Statement): void {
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

/** `return`, or the error return `return place`. */
export function planReturn(tokens: Tokens): Plan {
  if (tokens.done) return exactly("code", RETURN_WORDS);
  const place = checkedOperand(parseOperand(tokens));
  if (place.address.form === "literal" || place.tag === TAG.DU || place.tag === TAG.DL) {
    const hint = "store a result through an argument. An error return names a label that was passed: return ap↑2,*";
    throw new SourceError(place.at, "return takes a place to go on at, not a value", hint);
  }
  return {
    length: 1 + ERROR_RETURN_WORDS.length,
    content: "code",
    operand: place,
    emit(out) {
      out.addressed(EAPLP, place);
      for (const word of ERROR_RETURN_WORDS) out.word(word);
    },
  };
}
