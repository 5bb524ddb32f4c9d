// A small language for WebAssembly functions over 64-bit integers. Calling `when`, `loop` or a place's `set` appends
// code to the function being built. Whatever is constant is worked out here and now, so one template makes general
// code when it is given expressions, and code for one instruction when it is given numbers.
import { bytes, leb128 } from "./module.js";

/** Code that leaves an integer and changes nothing. It is worked out afresh wherever it is used: see `keep`. */
export interface Expression {
  /** One byte to a character, because the engine joins strings without copying. */
  readonly code: string;
  /** For a comparison, the same code before its result is widened to 64 bits. */
  readonly test?: string;
}
/** As a condition, any value but 0 is true. Comparisons give 0 or 1. */
export type Value = number | Expression;
/** A variable or a cell of memory. */
export interface Place extends Expression {
  set(value: Value): void;
}
export type Label = symbol;
export type Body = () => void;

const [BLOCK, LOOP, IF] = [0x02, 0x03, 0x04].map((opcode) => bytes(opcode, 0x40));
const [ELSE, END, IS_ZERO_32, IS_ZERO, NARROW, WIDEN] = [0x05, 0x0b, 0x45, 0x50, 0xa7, 0xad].map((opcode) =>
  bytes(opcode),
);
const UNNAMED: Label = Symbol("unnamed");

let fixedVariables = 0;
/** The function being built. */
let current = { code: "", labels: [] as Label[], variables: 0, mostVariables: 0 };

export const isConstant = (value: Value): value is number => typeof value === "number";
const codeOf = (value: Value): string => (isConstant(value) ? bytes(0x42) + leb128(value) : value.code);
const testOf = (value: Expression): string => value.test ?? value.code + IS_ZERO + IS_ZERO_32;
const narrowed = (value: Value): string => (isConstant(value) ? bytes(0x41) + leb128(value) : value.code + NARROW);
const comparing = (test: string): Expression => ({ code: test + WIDEN, test });

function emit(code: string): void {
  current.code += code;
}

/** The body of a function that takes and returns nothing. */
export function build(body: Body): string {
  current = { code: "", labels: [], variables: fixedVariables, mostVariables: fixedVariables };
  body();
  return bytes(1) + leb128(current.mostVariables) + bytes(0x7e) + current.code + END;
}

/** `neutral` is the second operand that changes nothing. */
function operator(opcode: number, fold: (first: bigint, second: bigint) => bigint, neutral?: number) {
  const apply = (first: Value, second: Value): Value => {
    if (second === neutral) return first;
    if (isConstant(first) && isConstant(second)) {
      const folded = Number(BigInt.asIntN(64, fold(BigInt(first), BigInt(second))));
      if (Number.isSafeInteger(folded)) return folded;
    }
    return { code: codeOf(first) + codeOf(second) + bytes(opcode) };
  };
  return (first: Value, ...rest: Value[]): Value => rest.reduce(apply, first);
}

function comparison(opcode: number, holds: (first: number, second: number) => boolean) {
  return (first: Value, second: Value): Value =>
    isConstant(first) && isConstant(second)
      ? Number(holds(first, second))
      : comparing(codeOf(first) + codeOf(second) + bytes(opcode));
}

export const add = operator(0x7c, (x, y) => x + y, 0);
export const subtract = operator(0x7d, (x, y) => x - y, 0);
export const multiply = operator(0x7e, (x, y) => x * y, 1);
/** Cut toward zero. The divisor must not be 0. */
export const quotient = operator(0x7f, (x, y) => (y ? x / y : 0n));
const bitwiseAnd = operator(0x83, (x, y) => x & y, -1);
export const and = (first: Value, ...rest: Value[]): Value =>
  first === 0 || rest.includes(0) ? 0 : bitwiseAnd(first, ...rest);
export const or = operator(0x84, (x, y) => x | y, 0);
export const xor = operator(0x85, (x, y) => x ^ y, 0);
/** Shift counts are taken modulo 64. `right` keeps the sign, and `rightUnsigned` brings in zeros. */
export const left = operator(0x86, (x, y) => x << (y & 63n), 0);
export const right = operator(0x87, (x, y) => x >> (y & 63n), 0);
export const rightUnsigned = operator(0x88, (x, y) => BigInt.asUintN(64, x) >> (y & 63n), 0);
export const complement = (value: Value): Value => xor(value, -1);
export const leadingZeros = (value: Value): Value => ({ code: codeOf(value) + bytes(0x79) });
export const trailingZeros = (value: Value): Value => ({ code: codeOf(value) + bytes(0x7a) });

export const equal = comparison(0x51, (x, y) => x === y);
export const unequal = comparison(0x52, (x, y) => x !== y);
export const less = comparison(0x53, (x, y) => x < y);
export const atLeast = comparison(0x59, (x, y) => x >= y);
/** Whether 0 ≤ value < bound. */
export const within = comparison(0x54, (value, bound) => value >= 0 && value < bound);
export const not = (value: Value): Value =>
  isConstant(value) ? Number(!value) : comparing(value.test ? value.test + IS_ZERO_32 : value.code + IS_ZERO);

/** Works out both values, and so needs no branch. */
export function select(condition: Value, ifTrue: Value, ifFalse: Value): Value {
  if (isConstant(condition)) return condition ? ifTrue : ifFalse;
  return { code: codeOf(ifTrue) + codeOf(ifFalse) + testOf(condition) + bytes(0x1b) };
}

export const smaller = (first: Value, second: Value): Value => select(less(first, second), first, second);
export const larger = (first: Value, second: Value): Value => select(less(first, second), second, first);
export const magnitude = (value: Value): Value => select(less(value, 0), subtract(0, value), value);

function variableAt(index: number): Place {
  const name = leb128(index);
  return { code: bytes(0x20) + name, set: (value) => emit(codeOf(value) + bytes(0x21) + name) };
}

/** A variable that every function has. */
export const fixedVariable = (): Place => variableAt(fixedVariables++);

/** A variable that lasts to the end of the enclosing `block`, `loop` or `when`. */
export function variable(first: Value): Place {
  const made = variableAt(current.variables++);
  current.mostVariables = Math.max(current.mostVariables, current.variables);
  made.set(first);
  return made;
}

/** The value as it is now. */
export const keep = (value: Value): Value => (isConstant(value) ? value : variable(value));

function cell(load: number, store: number) {
  return (start: number, byte: Value = 0): Place => {
    const address = narrowed(byte);
    const rest = bytes(0) + leb128(start);
    return { code: address + bytes(load) + rest, set: (value) => emit(address + codeOf(value) + bytes(store) + rest) };
  };
}

/** The memory at `start + byte`. The narrower cells are unsigned. */
export const cell64 = cell(0x29, 0x37);
export const cell32 = cell(0x35, 0x3e);
export const cell8 = cell(0x31, 0x3c);

function scope(opening: string, label: Label, body: (label: Label) => void): void {
  const { variables } = current;
  emit(opening);
  current.labels.push(label);
  body(label);
  current.labels.pop();
  current.variables = variables;
  emit(END);
}

/** A jump to a block's label goes to its end. */
export const block = (body: (end: Label) => void, label: Label = Symbol()): void => scope(BLOCK, label, body);
/** A jump to a loop's label goes to its start. Without one, the loop ends. */
export const loop = (body: (again: Label) => void, label: Label = Symbol()): void => scope(LOOP, label, body);

export function when(condition: Value, then: Body, otherwise?: Body): void {
  if (isConstant(condition)) {
    (condition ? then : otherwise)?.();
    return;
  }
  scope(testOf(condition) + IF, UNNAMED, () => {
    then();
    if (otherwise) emit(ELSE);
    otherwise?.();
  });
}

function depthOf(label: Label): string {
  const at = current.labels.lastIndexOf(label);
  if (at < 0) throw new Error(`a jump to ${label.toString()} from outside it`);
  return leb128(current.labels.length - 1 - at);
}

export const jump = (label: Label): void => emit(bytes(0x0c) + depthOf(label));

export function jumpIf(condition: Value, label: Label): void {
  if (!isConstant(condition)) emit(testOf(condition) + bytes(0x0d) + depthOf(label));
  else if (condition) jump(label);
}

/** Jumps to `targets[index]`. Each arm starts at its label and falls into the next, and may jump to any later one. */
export function switchOn(index: Value, targets: Label[], otherwise: Label, arms: Map<Label, Body>): void {
  for (const label of [...arms.keys()].reverse()) {
    emit(BLOCK);
    current.labels.push(label);
  }
  emit(narrowed(index) + bytes(0x0e) + leb128(targets.length) + [...targets, otherwise].map(depthOf).join(""));
  for (const body of arms.values()) {
    current.labels.pop();
    emit(END);
    block(body);
  }
}

/** Runs the one body that the index picks, if there is one. Several indexes may share a body. */
export function choose(index: Value, bodies: readonly (Body | undefined)[]): void {
  if (isConstant(index)) {
    bodies[index]?.();
    return;
  }
  block((end) => {
    const labels = new Map(bodies.flatMap((body) => (body ? [[body, Symbol()] as const] : [])));
    const arms = new Map<Label, Body>();
    for (const [body, label] of labels) {
      arms.set(label, () => {
        body();
        jump(end);
      });
    }
    const targets = Array.from(bodies, (body) => (body && labels.get(body)) ?? end);
    switchOn(index, targets, end, arms);
  });
}

/** Runs the body for 0, 1 … count - 1, of which there is at least one. A constant count is unrolled. */
export function times(count: Value, body: (index: Value) => void): void {
  if (isConstant(count)) {
    for (let index = 0; index < count; index++) body(index);
    return;
  }
  const index = variable(0);
  loop((again) => {
    body(index);
    index.set(add(index, 1));
    jumpIf(less(index, count), again);
  });
}

/** Calls a function of the module by its number. */
export const call = (index: number): void => emit(bytes(0x10) + leb128(index));
/** Calls the function in a slot of the table. */
export const callSlot = (slot: Value): void => emit(narrowed(slot) + bytes(0x11, 0, 0));
