// And, or, exclusive or, the comparisons and the shifts.
import {
  and,
  atLeast,
  keep,
  left,
  less,
  magnitude,
  multiply,
  not,
  or,
  type Place,
  quotient,
  right,
  select,
  smaller,
  subtract,
  unequal,
  type Value,
  xor,
} from "../../wasm/builder.js";
import { a, carry, q, signed, toWord, zero } from "../state.js";
import type { Template, Templates } from "../template.js";
import {
  compare,
  inverse,
  loadAQ,
  loadPair,
  type Operands,
  shiftedLeft,
  shiftedRight,
  signedAQ,
  test,
  testDifference,
  testPair,
  withA,
  withQ,
  withX,
} from "./alu.js";

type Combine = (register: Value, operand: Value) => Value;

const andNot: Combine = (register, operand) => and(register, inverse(operand));

function logic(combine: Combine, operands: Operands, into?: "register" | "operand"): Template {
  return (context) => {
    const [register, operand] = operands(context);
    const result = test(combine(register.value, operand.value));
    if (into) (into === "register" ? register : operand).set(result);
  };
}

function pairLogic(combine: Combine, finish = loadAQ): Template {
  return ({ y, cell }) => finish(combine(a, y), combine(q, cell(1)));
}

function comparing(operands: Operands): Template {
  return (context) => {
    const [register, operand] = operands(context);
    compare(register.value, operand.value);
  };
}

export const LOGIC: Templates = {
  ANA: logic(and, withA, "register"),
  ANQ: logic(and, withQ, "register"),
  ANXn: logic(and, withX, "register"),
  ANAQ: pairLogic(and),
  ANSA: logic(and, withA, "operand"),
  ANSQ: logic(and, withQ, "operand"),
  ANSXn: logic(and, withX, "operand"),
  ORA: logic(or, withA, "register"),
  ORQ: logic(or, withQ, "register"),
  ORXn: logic(or, withX, "register"),
  ORAQ: pairLogic(or),
  ORSA: logic(or, withA, "operand"),
  ORSQ: logic(or, withQ, "operand"),
  ORSXn: logic(or, withX, "operand"),
  ERA: logic(xor, withA, "register"),
  ERQ: logic(xor, withQ, "register"),
  ERXn: logic(xor, withX, "register"),
  ERAQ: pairLogic(xor),
  ERSA: logic(xor, withA, "operand"),
  ERSQ: logic(xor, withQ, "operand"),
  ERSXn: logic(xor, withX, "operand"),

  CMPA: comparing(withA),
  CMPQ: comparing(withQ),
  CMPXn: comparing(withX),
  CMPAQ: ({ y, cell }) => {
    const odd = keep(subtract(q, cell(1)));
    compare(a, y, right(odd, 63));
    zero.set(or(zero, odd));
  },
  CMG: ({ y }) => testDifference(subtract(magnitude(keep(signed(a))), magnitude(keep(signed(y))))),
  CWL: ({ y }) => {
    compare(q, y);
    const [fromA, fromQ] = [a, q].map((limit) => keep(subtract(signed(y), signed(limit))));
    zero.set(and(atLeast(xor(fromA, fromQ), 0), unequal(fromA, 0), unequal(fromQ, 0)));
  },
  CMK: ({ y }) => test(andNot(xor(a, y), q)),
  SZN: ({ y }) => test(y),
  CANA: logic(and, withA),
  CANQ: logic(and, withQ),
  CANXn: logic(and, withX),
  CANAQ: pairLogic(and, testPair),
  CNAA: logic(andNot, withA),
  CNAQ: logic(andNot, withQ),
  CNAXn: logic(andNot, withX),
  CNAAQ: pairLogic(andNot, testPair),
};

/** The count is the low seven bits of the offset. */
function shift(by: (places: Value) => void): Template {
  return ({ address }) => by(keep(and(address.offset, 127)));
}

const modulo = (value: Value, by: number): Value => keep(subtract(value, multiply(quotient(value, by), by)));
/** The word with so many bits, fewer than 36, entering from the top of another. */
const joined = (word: Value, next: Value, places: Value): Value =>
  toWord(or(left(word, places), right(next, subtract(36, places))));

/** Carry tells that the sign changed on the way, which is when shifting back does not give the old value. */
const shiftLeft = (register: Place): Template =>
  shift((count) => {
    const places = keep(smaller(count, 36));
    const result = test(toWord(left(register, places)));
    carry.set(left(unequal(right(signed(result), places), signed(register)), 36));
    register.set(result);
  });

const shiftRight = (register: Place, value: Value): Template =>
  shift((places) => register.set(test(toWord(right(value, smaller(places, 36))))));
const rotate = (register: Place): Template =>
  shift((places) => register.set(test(joined(register, register, modulo(places, 36)))));

export const SHIFTS: Templates = {
  ALS: shiftLeft(a),
  QLS: shiftLeft(q),
  LLS: shift((places) => {
    const before = signedAQ();
    const after = shiftedLeft(before, places);
    const back = shiftedRight(after, places);
    carry.set(left(unequal(or(xor(back.high, before.high), xor(back.low, before.low)), 0), 36));
    loadPair(after);
  }),
  ARS: shiftRight(a, signed(a)),
  QRS: shiftRight(q, signed(q)),
  LRS: shift((places) => loadPair(shiftedRight(signedAQ(), places))),
  ARL: shiftRight(a, a),
  QRL: shiftRight(q, q),
  LRL: shift((places) => loadPair(shiftedRight({ high: a, low: q }, places))),
  ALR: rotate(a),
  QLR: rotate(q),
  LLR: shift((count) => {
    const swapped = keep(not(less(modulo(count, 72), 36)));
    const [high, low, places] = [keep(select(swapped, q, a)), keep(select(swapped, a, q)), modulo(count, 36)];
    loadAQ(joined(high, low, places), joined(low, high, places));
  }),
};
