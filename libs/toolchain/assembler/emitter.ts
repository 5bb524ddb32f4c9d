// The second pass's output: words, with their relocations, literals and links.
import { LP } from "../../machine/bases.js";
import { type Instruction, instructionWithOpcode } from "../../machine/instructions.js";
import { TAG } from "../../machine/tags.js";
import { HALF, instructionWord, lower, splitPair, upper } from "../../machine/words.js";
import type { ConstantArgument, Relocation } from "../../object/object.js";
import { type DiagnosticCollector, FatalSourceError, SourceError } from "../diagnostics.js";
import { type CheckedField, FIELDS, fits, withField } from "../fields.js";
import { LinkTable, MOST_LINKS } from "../linkage.js";
import { type Datum, fixedWords } from "../syntax/datum.js";
import {
  constant,
  type Expression,
  formulaOf,
  isConstant,
  location,
  octalOf,
  type Value,
} from "../syntax/expression.js";
import type { LinkSyntax, Operand } from "../syntax/operand.js";
import type { Statement } from "../syntax/statement.js";
import type { Token } from "../syntax/tokens.js";
import type { Symbols } from "./symbols.js";

/** What the first pass makes of a statement. */
export interface Plan {
  length: number;
  /** Code can be run through, so a gap after it is filled with NOP. An indirect word is neither code nor data. */
  content?: "code" | "data";
  /** Its first word lies at `remainder` modulo `multiple`. */
  alignment?: { multiple: number; remainder: number };
  emit?(out: Emitter): void;

  // What was written, for the warnings.
  instruction?: Instruction;
  /** An instruction's, an indirect word's or an error return's; or a call's target. */
  operand?: Operand;
  passed?: (Operand & { computed: boolean })[];
  /** The constant list that a call passes. */
  listName?: string;
  firstDatum?: Datum;
  tally?: { count: Expression; tag: number | undefined };
}

export const EVEN = { multiple: 2, remainder: 0 };
export const ODD = { multiple: 2, remainder: 1 };

export function exactly(content: Plan["content"], words: readonly number[]): Plan {
  return {
    length: words.length,
    content,
    emit(out) {
      for (const word of words) out.word(word);
    },
  };
}

export class Emitter {
  readonly relocations: Relocation[] = [];
  readonly linkUses: number[] = [];
  readonly links = new LinkTable();
  private readonly literals = new Map<string, number>();
  statement!: Statement;
  /** The offset of the statement's first word, and of the next word to be written. */
  here = 0;
  offset = 0;

  /** `words` starts as long as the code and data. Literals are added to its end. */
  constructor(
    readonly words: number[],
    readonly symbols: Symbols,
    readonly frameWords: number,
    private readonly report: DiagnosticCollector,
  ) {}

  begin(statement: Statement, offset: number): void {
    this.statement = statement;
    this.here = this.offset = offset;
  }

  warn(at: number, message: string, hint: string): void {
    this.report.warn(this.statement, at, message, hint);
  }

  /** Reports a mistake and goes on, so that every faulty item of a list is named. */
  attempt(work: () => void): void {
    this.report.attempt(this.statement, work);
  }

  value(expression: Expression): Value {
    return this.symbols.evaluate(expression, this.here);
  }

  base(expression: Expression): number {
    return this.symbols.fixed(expression, this.here, "a base", 0, 7);
  }

  word(word: number): void {
    this.words[this.offset++] = word;
  }

  /** Sets a field of a word, by default the one just written, and notes it for the binder if it can change. */
  fill(field: CheckedField, value: Value, at: number, offset = this.offset - 1): void {
    if (!fits(field, value.number)) throw new SourceError(at, `${value.number} ${field.complaint}`, field.hint);
    this.words[offset] = withField(this.words[offset], field, value.number);
    if (isConstant(value)) return;
    const formula = formulaOf(value, this.frameWords).join(" ");
    this.relocations.push({ offset, firstBit: field.firstBit, bits: field.bits, formula });
  }

  /** An instruction or an indirect word. With `pair`, a number given as a literal fills two words. */
  addressed(opcode: number, { address, tag, at }: Operand, pair = false): void {
    if (address.form === "link") {
      const y = this.link(address, tag, at, opcode);
      this.linkUses.push(this.offset);
      this.word(instructionWord({ opcode, base: LP, y, tag: TAG.RI }));
    } else if (address.form === "literal") {
      this.word(instructionWord({ opcode, y: 0, tag }));
      const direct = tag === TAG.DU || tag === TAG.DL;
      this.fill(FIELDS.upper, direct ? this.half(address.datum) : location(this.literal(address.datum, pair)), at);
    } else {
      const base = address.base && this.base(address.base);
      this.word(instructionWord({ opcode, base, y: 0, tag }));
      this.fill(address.base ? FIELDS.displacement : FIELDS.upper, this.value(address.y), address.y.at);
    }
  }

  constantArgument({ address, tag, at }: Operand): ConstantArgument {
    if (address.form === "link") return { link: this.link(address, tag, at, 0), formula: "", tag: 0 };
    const place = address.form === "literal" ? location(this.literal(address.datum, false)) : this.value(address.y);
    const field = FIELDS.upper;
    if (!fits(field, place.number)) throw new SourceError(at, `${place.number} ${field.complaint}`, field.hint);
    return { link: 0, formula: formulaOf(place, this.frameWords).join(" "), tag };
  }

  /** In a literal, o777 is octal unless a symbol has that spelling. */
  literalValue({ at, terms }: Expression): Value {
    const isOctal = ({ text }: Token): boolean => /^o\d+$/.test(text) && !this.symbols.definitions.has(text);
    return this.value({
      at,
      terms: terms.map((term) => (typeof term === "object" && isOctal(term) ? octalOf(term) : term)),
    });
  }

  /** What stands for a literal under du or dl: a float's or a string's upper half, and the lower half of any other. */
  private half(datum: Datum): Value {
    if (datum.kind !== "integer") {
      const [word] = fixedWords(datum, false);
      return constant(datum.kind === "scaled" ? lower(word) : upper(word));
    }
    const value = this.literalValue(datum.value);
    const { number } = value;
    if (!fits(FIELDS.word, number))
      throw new SourceError(datum.value.at, `${number} ${FIELDS.word.complaint}`, FIELDS.word.hint);
    return isConstant(value) ? constant(number & (HALF - 1)) : value;
  }

  private link(syntax: LinkSyntax, tag: number, at: number, opcode: number): number {
    const { kind, segment, segmentClass, symbol } = syntax;
    const value = syntax.addend && this.value(syntax.addend);
    if (value?.perFrame || value?.formula?.includes("T")) {
      throw new SourceError(at, "a link cannot depend on T", "add T by way of an index register");
    }
    const addend = value?.number ?? 0;
    const field = kind === "based" ? FIELDS.displacement : FIELDS.upper;
    if (!fits(field, addend))
      throw new SourceError(syntax.addend?.at ?? at, `${addend} ${field.complaint}`, field.hint);
    const base = syntax.base ? this.base(syntax.base) : kind === "offset" ? registerOf(opcode) : 0;
    const offset = this.links.offsetOf({ kind, segment, segmentClass, symbol, base, addend, tag });
    if (this.links.links.length <= MOST_LINKS) return offset;
    const hint = "split the file, or reach many words through one link and an index register";
    throw new FatalSourceError(
      at,
      `more than ${MOST_LINKS} different links, which is all that lp reaches in 16K`,
      hint,
    );
  }

  private literal(datum: Datum, pair: boolean): number {
    const value = datum.kind === "integer" ? this.literalValue(datum.value) : undefined;
    const double = datum.kind === "float" && datum.double;
    const words = datum.kind === "integer" ? integerWords(value as Value, pair) : fixedWords(datum, pair || double);
    const even = pair || double;
    const key = `${even} ${words} ${value ? formulaOf(value, this.frameWords) : ""}`;
    let offset = this.literals.get(key);
    if (offset === undefined) {
      if (even && this.words.length % 2 === 1) this.words.push(0);
      offset = this.words.length;
      this.words.push(...words);
      if (datum.kind === "integer" && value && !(pair && isConstant(value))) {
        this.fill(FIELDS.word, value, datum.value.at, this.words.length - 1);
      }
      this.literals.set(key, offset);
    }
    if (this.words.length <= HALF) return offset;
    throw new FatalSourceError(
      0,
      `with its literals the segment is longer than ${HALF} words`,
      "split it into several",
    );
  }
}

function registerOf(opcode: number): number {
  return instructionWithOpcode(opcode)?.register ?? 0;
}

function integerWords({ number }: Value, pair: boolean): number[] {
  return pair ? splitPair(BigInt(number)) : [0];
}
