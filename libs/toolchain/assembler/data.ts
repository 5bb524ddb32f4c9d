// The directives that make data: numbers, text, fields and tally words.
import { SEGMENT_WORDS } from "../../limits.js";
import { NINE_BIT } from "../../machine/interpreter/addressing.js";
import { tagCode } from "../../machine/tags.js";
import { SourceError } from "../diagnostics.js";
import { type CheckedField, FIELDS, fieldAt, fits } from "../fields.js";
import { type Datum, fixedWords, parseDatum, stringOf, unquoted } from "../syntax/datum.js";
import { constant, type Expression, isConstant, parseExpression } from "../syntax/expression.js";
import { operandText, type Statement } from "../syntax/statement.js";
import { Tokens } from "../syntax/tokens.js";
import { type Emitter, EVEN, exactly, type Plan } from "./emitter.js";
import type { OperandReader, Subprogram } from "./subprogram.js";

export const DATA_DIRECTIVES: Record<string, OperandReader<Plan>> = {
  dec: (tokens, _unit, _statement, offset) => planDecimal(tokens, offset),
  oct: (tokens) => dataWords(tokens.list(() => parseOctal(tokens)).map((value) => [[FIELDS.word, value]])),
  str: (tokens) => exactly("data", tokens.list(() => parseString(tokens)).flat()),
  aci: planAscii,
  bci: planSixBit,
  vfd: planFields,
  bss: planZeros,
  zero: planHalves,
  tally: planTally,
  tallyb: planTally,
  tallyc: planTally,
  tallyd: planTally,
};

type Filling = [field: CheckedField, value: Expression | undefined];

function emitFields(out: Emitter, fillings: Filling[], word = 0): void {
  out.word(word);
  for (const [field, value] of fillings) if (value) out.attempt(() => out.fill(field, out.value(value), value.at));
}

function dataWords(words: Filling[][]): Plan {
  return {
    length: words.length,
    content: "data",
    emit(out) {
      for (const fillings of words) emitFields(out, fillings);
    },
  };
}

function planDecimal(tokens: Tokens, offset: number): Plan {
  const data = tokens.list(() => parseDatum(tokens));
  const isDouble = (datum: Datum): boolean => datum.kind === "float" && datum.double;
  const alignment = isDouble(data[0]) ? EVEN : undefined;
  const start = alignment ? 0 : offset;
  const words: (number | Expression)[] = [];
  for (const datum of data) {
    if (isDouble(datum) && (start + words.length) % 2 === 1) words.push(0);
    words.push(...(datum.kind === "integer" ? [datum.value] : fixedWords(datum, isDouble(datum))));
  }
  return {
    length: words.length,
    content: "data",
    alignment,
    firstDatum: data[0],
    emit(out) {
      for (const word of words) {
        if (typeof word === "number") out.word(word);
        else emitFields(out, [[FIELDS.word, word]]);
      }
    },
  };
}

function parseOctal(tokens: Tokens): Expression {
  const { at } = tokens.next;
  const sign = tokens.accept("-") ? -1 : 1;
  const digits = tokens.next.kind === "number" && /^(?:0o)?0*([0-7]+)$/.exec(tokens.next.text)?.[1];
  if (!digits) throw tokens.unexpected("an octal number", "its digits are 0 to 7; for anything else use dec");
  if (digits.length > 12) throw new SourceError(at, `${digits} is too wide for 36 bits`, "a word has 12 octal digits");
  tokens.take();
  return { at, terms: [sign * Number.parseInt(digits, 8)] };
}

function parseString(tokens: Tokens): number[] {
  if (tokens.next.kind !== "string") throw tokens.unexpected("a string", 'write str "text"');
  return fixedWords({ kind: "string", text: stringOf(tokens.take()) }, false);
}

function packed(codes: ArrayLike<number>, bits: 6 | 9, filler: number, words = Math.ceil((codes.length * bits) / 36)) {
  const perWord = 36 / bits;
  return Array.from({ length: words }, (_, index) => {
    let word = 0;
    for (let at = index * perWord; at < (index + 1) * perWord; at++) word = word * 2 ** bits + (codes[at] ?? filler);
    return word;
  });
}

function planAscii(tokens: Tokens): Plan {
  if (tokens.next.kind !== "string") throw tokens.unexpected("a string", 'write aci "text"');
  return exactly("data", packed(new TextEncoder().encode(unquoted(tokens.take())), 9, 0));
}

/** The GE six-bit code. ^ and _ stand where it has ↑ and ←. */
const SIX_BIT_CODE = "0123456789[#@:>? ABCDEFGHI&.](<\\^JKLMNOPQR-$*);'+/STUVWXYZ_,%=\"!";

/** `bci "text"`, or `bci n,text` with or without quotes. */
function planSixBit(tokens: Tokens, unit: Subprogram, statement: Statement, offset: number): Plan {
  const count = tokens.next.kind === "string" ? undefined : parseExpression(tokens);
  if (count && !tokens.sees(",")) throw tokens.unexpected('","', 'write bci "TEXT", or bci 1,TEXT for one word');
  const at = count ? tokens.next.at + 1 : tokens.next.at;
  const written = tokens.takeRest(at);
  let text = written;
  if (written.trimStart().startsWith('"')) {
    const quoted = new Tokens(statement.text, at);
    text = unquoted(quoted.take());
    quoted.finish();
  }
  const codes = [...text].map((character) => {
    const code = SIX_BIT_CODE.indexOf({ "↑": "^", "←": "_" }[character] ?? character.replace(/[a-z]/, toUpper));
    if (code >= 0) return code;
    throw new SourceError(at, `the six-bit code has no ${JSON.stringify(character)}`, "aci takes any character");
  });
  const words = count && unit.symbols.length(count, offset, 1, SEGMENT_WORDS);
  if (words && codes.length > 6 * words) {
    const message = `only the first ${6 * words} of these ${codes.length} characters are kept`;
    unit.report.warn(statement, at, message, `write bci ${Math.ceil(codes.length / 6)}, or put ";" before a comment`);
  }
  return exactly("data", packed(codes, 6, SIX_BIT_CODE.indexOf(" "), words));
}

function toUpper(letter: string): string {
  return letter.toUpperCase();
}

/** `vfd 18/1,o9/17`. */
function planFields(tokens: Tokens, unit: Subprogram, _statement: Statement, offset: number): Plan {
  const hint = "write vfd 18/x,o9/17: each field is its bits, a slash and its value. For text use aci or bci";
  let bits = 0;
  const fields = tokens.list(() => {
    const { kind, text, at } = tokens.next;
    const [, octal, digits] = (kind !== "string" && /^(o?)(\d{1,9})$/.exec(text)) || [];
    if (!digits && !unit.symbols.definitions.has(text)) throw tokens.unexpected("a number of bits", hint);
    const token = tokens.take();
    const width = unit.symbols.fixed(
      { at, terms: [digits ? Number(digits) : token] },
      offset,
      "a field's width",
      1,
      72,
    );
    tokens.expect("/", hint);
    bits += width;
    return { firstBit: bits - width, width, value: parseExpression(tokens, octal ? 8 : 10) };
  });
  return {
    length: Math.ceil(bits / 36),
    content: "data",
    emit(out) {
      for (const { firstBit, width, value } of fields) out.attempt(() => emitField(out, firstBit, width, value));
    },
  };
}

/** `firstBit` counts from the statement's first word. */
function emitField(out: Emitter, firstBit: number, width: number, expression: Expression): void {
  const { at } = expression;
  const value = out.value(expression);
  const fill = (bit: number, bits: number, part = value): void =>
    out.fill(fieldAt(bit % 36, bits), part, at, out.here + Math.floor(bit / 36));
  if (!isConstant(value)) {
    if ((firstBit % 36) + width > 36) {
      throw new SourceError(at, "an address or T cannot lie across two words", "the binder could not change it there");
    }
    fill(firstBit, width);
    return;
  }
  if (!fits(fieldAt(0, width), value.number)) {
    out.warn(at, `${value.number} is too wide for ${width} bits, and loses its upper ones`, "widen the field");
  }
  for (let bit = firstBit, end = firstBit + width; bit < end; ) {
    const bits = Math.min(end - bit, 36 - (bit % 36));
    fill(bit, bits, constant(Number(BigInt.asUintN(bits, BigInt(value.number) >> BigInt(end - bit - bits)))));
    bit += bits;
  }
}

function planZeros(tokens: Tokens, unit: Subprogram, _statement: Statement, offset: number): Plan {
  const length = parseExpression(tokens);
  if (tokens.sees(",")) throw tokens.unexpected("the end of the line", "the name goes in front: table: bss 10");
  return { length: unit.symbols.length(length, offset, 0, SEGMENT_WORDS), content: "data" };
}

function planHalves(tokens: Tokens): Plan {
  const upper = tokens.done || tokens.sees(",") ? undefined : parseExpression(tokens);
  const lower = tokens.accept(",") ? parseExpression(tokens) : undefined;
  const halves: Filling[] = [
    [FIELDS.upper, upper],
    [FIELDS.lower, lower],
  ];
  return dataWords([halves]);
}

/** The four directives differ only in what the last six bits hold. */
function planTally(tokens: Tokens, unit: Subprogram, statement: Statement): Plan {
  const directive = statement.operation?.text;
  const address = parseExpression(tokens);
  tokens.expect(",", `write ${directive} y, n; a tally word has no base, and addresses the segment it lies in`);
  const count = parseExpression(tokens);
  let field: Expression | undefined;
  let tag: number | undefined;
  if (tokens.accept(",")) {
    const { at } = tokens.next;
    const written = operandText({ ...statement, operandAt: at }).toLowerCase();
    // IDC and DIC take the field as a tag, so `tally` lets it be written as one. There a digit is just that number.
    const isValue = /^\d$/.test(written) || unit.symbols.definitions.has(written);
    if (directive === "tallyc" || (directive === "tally" && !isValue)) tag = tagCode(written);
    if (directive === "tallyc" && tag === undefined) throw tokens.unexpected("a tag", "write, say, tallyc y, n, *");
    if (tag !== undefined) tokens.takeRest(at);
    field = tag === undefined ? parseExpression(tokens) : { at, terms: [tag] };
  }
  const nineBit = directive === "tallyb";
  const fillings: Filling[] = [
    [FIELDS.upper, address],
    [FIELDS.tally, count],
    [nineBit ? FIELDS.character : FIELDS.tag, field],
  ];
  return {
    length: 1,
    content: "data",
    tally: { count, tag },
    emit: (out) => emitFields(out, fillings, nineBit ? NINE_BIT : 0),
  };
}
