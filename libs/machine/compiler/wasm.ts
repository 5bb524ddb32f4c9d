// Just enough WebAssembly to write one function of 64-bit integers over one memory.

/** A variable or a cell of memory. As code, it leaves its value. */
export interface Place {
  get: string;
  set(value: Value): Code;
}
/** Strings hold one byte to a character, because the engine joins them without copying. */
export type Code = string | Place | readonly Code[];
/** A constant, or code that leaves an integer. */
export type Value = number | Code;
/** Code that leaves true or false. */
export type Test = Code;
/** From 0 to 254. */
export type Label = number;

const bytes = String.fromCharCode;
const [I32, I64, NO_RESULT, END] = [0x7f, 0x7e, 0x40, 0x0b];
const [NARROW, WIDEN, TO_DOUBLE] = [bytes(0xa7), bytes(0xad), bytes(0xb9)];
/** Characters past the bytes, which `resolved` removes. A label is added to the first two. */
const [SCOPE, DEPTH_OF, END_SCOPE] = [0x100, 0x200, 0x300];
const NO_LABEL = 0xff;

/** LEB128, in its signed form, which serves for unsigned numbers too. */
function encoded(whole: number): string {
  const low = whole & 0x7f;
  return whole >= -64 && whole < 64 ? bytes(low) : bytes(low | 0x80) + encoded((whole - low) / 128);
}

export function text(value: Value): string {
  if (typeof value === "string") return value;
  if (typeof value === "number") return bytes(0x42) + encoded(value);
  return "get" in value ? value.get : value.reduce<string>((sofar, part) => sofar + text(part), "");
}

function operator(opcode: number): (first: Value, ...rest: Value[]) => string {
  return (first, ...rest) => rest.reduce<string>((sofar, value) => sofar + text(value) + bytes(opcode), text(first));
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
export const oneIf = (test: Test): Code => text(test) + WIDEN;

/** Variable 0 is the function's argument, a 32-bit integer; those from 1 on are free. */
export const argument: Code = bytes(0x20, 0) + WIDEN;

export function variable(index: number): Place {
  return { get: bytes(0x20, index), set: (value) => text(value) + bytes(0x21, index) };
}

function cell(load: number, store: number, fromStored = "", toStored = "") {
  return (start: number, byte: Value = 0): Place => {
    const [address, rest] = [text(byte) + NARROW, bytes(0) + encoded(start)];
    return {
      get: address + bytes(load) + rest + fromStored,
      set: (value) => address + text(value) + toStored + bytes(store) + rest,
    };
  };
}

/** Adds 2^52, which leaves a whole number in the double's low bits. A true conversion checks its range, slowly. */
const FROM_DOUBLE = right(left(bytes(0x44, 0, 0, 0, 0, 0, 0, 0x30, 0x43, 0xa0, 0xbd), 12), 12);

/** The cell at the address `start + byte`. */
export const unsigned32 = cell(0x35, 0x3e);
export const signed64 = cell(0x29, 0x37);
export const double = cell(0x2b, 0x39, FROM_DOUBLE, TO_DOUBLE);

function scope(opcode: number, label: Label, body: Code): string {
  return bytes(opcode, NO_RESULT, SCOPE + label) + text(body) + bytes(END, END_SCOPE);
}

/** A jump to a block's label goes to its end, and a jump to a loop's goes to its start. */
export const block = (label: Label, ...body: Code[]): Code => scope(0x02, label, body);
export const loop = (label: Label, ...body: Code[]): Code => scope(0x03, label, body);
export const jump = (label: Label): Code => bytes(0x0c, DEPTH_OF + label);
export const jumpIf = (test: Test, label: Label): Code => text(test) + bytes(0x0d, DEPTH_OF + label);

export function jumpBy(index: Value, labels: Label[], otherwise: Label): Code {
  const targets = bytes(...[...labels, otherwise].map((label) => DEPTH_OF + label));
  return [text(index), NARROW, bytes(0x0e), encoded(labels.length), targets];
}

export function when(test: Test, then: Code, otherwise?: Code): Code {
  return text(test) + scope(0x04, NO_LABEL, otherwise ? [then, bytes(0x05), otherwise] : then);
}

/** A jump counts the scopes that it leaves, which is known only once all are there. It is under 128, so one byte. */
function resolved(code: string): Uint8Array {
  const [result, scopes] = [new Uint8Array(code.length), [] as Label[]];
  let length = 0;
  for (let at = 0; at < code.length; at++) {
    const character = code.charCodeAt(at);
    if (character < SCOPE) result[length++] = character;
    else if (character < DEPTH_OF) scopes.push(character - SCOPE);
    else if (character === END_SCOPE) scopes.pop();
    else result[length++] = scopes.length - 1 - scopes.lastIndexOf(character - DEPTH_OF);
  }
  return result.subarray(0, length);
}

/** A module that imports `ge636.memory` and exports `run`, a function from one 32-bit integer to another. */
export function moduleOf(variables: number, body: Code, result: Code): Uint8Array<ArrayBuffer> {
  const code = resolved(text([bytes(1, variables, I64), body, result, NARROW, bytes(END)]));
  const sized = (contents: string, more = 0): string => encoded(contents.length + more) + contents;
  const header = resolved(
    text([
      bytes(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0),
      [bytes(1), sized(bytes(1, 0x60, 1, I32, 1, I32))], // types
      [bytes(2), sized(bytes(1) + sized("ge636") + sized("memory") + bytes(2, 0, 0))], // imports
      [bytes(3), sized(bytes(1, 0))], // functions
      [bytes(7), sized(bytes(1) + sized("run") + bytes(0, 0))], // exports
      [bytes(10), sized(bytes(1) + encoded(code.length), code.length)], // their code, which follows
    ]),
  );
  const module = new Uint8Array(header.length + code.length);
  module.set(header);
  module.set(code, header.length);
  return module;
}
