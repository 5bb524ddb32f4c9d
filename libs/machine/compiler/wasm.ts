// Just enough WebAssembly to write one function of 64-bit integers over one memory.

/** Bytes, in any nesting. A jump names its label, which `moduleOf` turns into a depth. */
export type Code = readonly (number | Code | { scope: Label; body: Code } | { depthOf: Label })[];
export type Label = string | number;
/** A constant, or code that leaves an integer. */
export type Value = number | Code;
/** Code that leaves true or false. */
export type Test = Code;
/** A variable or a cell of memory: as code, it leaves its value. */
export type Place = Code & { set(value: Value): Code };

const [I32, I64, NO_RESULT, END] = [0x7f, 0x7e, 0x40, 0x0b];
const [NARROW, WIDEN, TO_DOUBLE, ADD_DOUBLES, BITS_OF_DOUBLE] = [0xa7, 0xad, 0xb9, 0xa0, 0xbd];

/** LEB128, in its signed form, which serves for unsigned numbers too. */
function encoded(whole: number): number[] {
  const low = whole & 0x7f;
  return whole >= -64 && whole < 64 ? [low] : [low | 0x80, ...encoded((whole - low) / 128)];
}

const code = (value: Value): Code => (typeof value === "number" ? [0x42, encoded(value)] : value);

function operator(opcode: number): (first: Value, ...rest: Value[]) => Code {
  return (first, ...rest) => [code(first), rest.map((value) => [code(value), opcode])];
}

export const add = operator(0x7c);
export const subtract = operator(0x7d);
export const multiply = operator(0x7e);
export const quotient = operator(0x7f);
export const remainder = operator(0x81);
export const and = operator(0x83);
export const or = operator(0x84);
export const xor = operator(0x85);
/** Shift counts are taken modulo 64, and a right shift keeps the sign. */
export const left = operator(0x86);
export const right = operator(0x87);

export const equal = operator(0x51);
export const unequal = operator(0x52);
export const less = operator(0x53);
/** Unsigned, so that a negative number is past any limit. */
export const notBelow = operator(0x5a);
export const oneIf = (test: Test): Code => [test, WIDEN];

/** Variable 0 is the function's argument, as a 32-bit integer; those from 1 on are free. */
export const argument: Code = [0x20, 0, WIDEN];

export function variable(index: number): Place {
  return Object.assign([0x20, index], { set: (value: Value) => [code(value), 0x21, index] });
}

function cell(load: number, store: number, fromStored: Code = [], toStored: Code = []) {
  return (start: number, byte: Value = 0): Place =>
    Object.assign([code(byte), NARROW, load, 0, encoded(start), fromStored], {
      set: (value: Value) => [code(byte), NARROW, code(value), toStored, store, 0, encoded(start)],
    });
}

/** A whole number plus 2^52 has that number as its low bits. A true conversion would check its range, slowly. */
const TWO_TO_52: Code = [0x44, 0, 0, 0, 0, 0, 0, 0x30, 0x43];
const FROM_DOUBLE = right(left([TWO_TO_52, ADD_DOUBLES, BITS_OF_DOUBLE], 12), 12);

/** The cell at the address `start + byte`. */
export const unsigned32 = cell(0x35, 0x3e);
export const signed64 = cell(0x29, 0x37);
export const double = cell(0x2b, 0x39, FROM_DOUBLE, [TO_DOUBLE]);

/** A jump to a block's label goes to its end, and a jump to a loop's goes to its start. */
export const block = (label: Label, ...body: Code[]): Code => [0x02, NO_RESULT, { scope: label, body }, END];
export const loop = (label: Label, ...body: Code[]): Code => [0x03, NO_RESULT, { scope: label, body }, END];
export const jump = (label: Label): Code => [0x0c, { depthOf: label }];
export const jumpIf = (test: Test, label: Label): Code => [test, 0x0d, { depthOf: label }];

export function jumpBy(index: Value, labels: Label[], otherwise: Label): Code {
  return [code(index), NARROW, 0x0e, encoded(labels.length), [...labels, otherwise].map((depthOf) => ({ depthOf }))];
}

export function when(test: Test, then: Code, otherwise?: Code): Code {
  return [test, 0x04, NO_RESULT, { scope: "", body: otherwise ? [then, 0x05, otherwise] : then }, END];
}

const isCode = Array.isArray as (part: unknown) => part is Code;

function bytesOf(source: Code, scopes: Label[] = [], bytes: number[] = []): number[] {
  for (let i = 0; i < source.length; i++) {
    const part = source[i];
    if (typeof part === "number") bytes.push(part);
    else if (isCode(part)) bytesOf(part, scopes, bytes);
    else if ("depthOf" in part) bytesOf(encoded(scopes.length - 1 - scopes.lastIndexOf(part.depthOf)), scopes, bytes);
    else bytesOf(part.body, [...scopes, part.scope], bytes);
  }
  return bytes;
}

function sized(...contents: Code): Code {
  const bytes = bytesOf(contents);
  return [encoded(bytes.length), bytes];
}

/** A module that imports `ge636.memory` and exports `run`, a function from one 32-bit integer to another. */
export function moduleOf(variables: number, body: Code, result: Code): Uint8Array<ArrayBuffer> {
  const name = (text: string): Code => sized(Array.from(text, (letter) => letter.charCodeAt(0)));
  const header = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
  const types = [1, sized(1, 0x60, 1, I32, 1, I32)];
  const imports = [2, sized(1, name("ge636"), name("memory"), 2, 0, 0)];
  const functions = [3, sized(1, 0)];
  const exports = [7, sized(1, name("run"), 0, 0)];
  const bodies = [10, sized(1, sized(1, variables, I64, body, result, NARROW, END))];
  return Uint8Array.from(bytesOf([header, types, imports, functions, exports, bodies]));
}
