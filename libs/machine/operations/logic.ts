// And, or, exclusive or, and the comparisons.
import { ZERO } from "../registers.js";
import { signed, upper } from "../words.js";
import {
  and,
  compare,
  compareAQ,
  compareHalves,
  loadAQ,
  ONES,
  or,
  setZeroNegative,
  test,
  testHalf,
  testPair,
  withUpper,
  xor,
} from "./alu.js";
import type { Operations } from "./operation.js";

export const LOGIC = {
  ANA: (cpu, y, at) => (cpu.a = test(cpu, and(cpu.a, y[at]))),
  ANQ: (cpu, y, at) => (cpu.q = test(cpu, and(cpu.q, y[at]))),
  ANAQ: (cpu, y, at) => loadAQ(cpu, and(cpu.a, y[at]), and(cpu.q, y[at + 1])),
  ANXn: (cpu, y, at, n) => (cpu.x[n] = testHalf(cpu, cpu.x[n] & upper(y[at]))),
  ANSA: (cpu, y, at) => (y[at] = test(cpu, and(cpu.a, y[at]))),
  ANSQ: (cpu, y, at) => (y[at] = test(cpu, and(cpu.q, y[at]))),
  ANSXn: (cpu, y, at, n) => (y[at] = withUpper(y[at], testHalf(cpu, cpu.x[n] & upper(y[at])))),

  ORA: (cpu, y, at) => (cpu.a = test(cpu, or(cpu.a, y[at]))),
  ORQ: (cpu, y, at) => (cpu.q = test(cpu, or(cpu.q, y[at]))),
  ORAQ: (cpu, y, at) => loadAQ(cpu, or(cpu.a, y[at]), or(cpu.q, y[at + 1])),
  ORXn: (cpu, y, at, n) => (cpu.x[n] = testHalf(cpu, cpu.x[n] | upper(y[at]))),
  ORSA: (cpu, y, at) => (y[at] = test(cpu, or(cpu.a, y[at]))),
  ORSQ: (cpu, y, at) => (y[at] = test(cpu, or(cpu.q, y[at]))),
  ORSXn: (cpu, y, at, n) => (y[at] = withUpper(y[at], testHalf(cpu, cpu.x[n] | upper(y[at])))),

  ERA: (cpu, y, at) => (cpu.a = test(cpu, xor(cpu.a, y[at]))),
  ERQ: (cpu, y, at) => (cpu.q = test(cpu, xor(cpu.q, y[at]))),
  ERAQ: (cpu, y, at) => loadAQ(cpu, xor(cpu.a, y[at]), xor(cpu.q, y[at + 1])),
  ERXn: (cpu, y, at, n) => (cpu.x[n] = testHalf(cpu, cpu.x[n] ^ upper(y[at]))),
  ERSA: (cpu, y, at) => (y[at] = test(cpu, xor(cpu.a, y[at]))),
  ERSQ: (cpu, y, at) => (y[at] = test(cpu, xor(cpu.q, y[at]))),
  ERSXn: (cpu, y, at, n) => (y[at] = withUpper(y[at], testHalf(cpu, cpu.x[n] ^ upper(y[at])))),

  CMPA: (cpu, y, at) => compare(cpu, cpu.a, y[at]),
  CMPQ: (cpu, y, at) => compare(cpu, cpu.q, y[at]),
  CMPAQ: (cpu, y, at) => compareAQ(cpu, y[at], y[at + 1]),
  CMPXn: (cpu, y, at, n) => compareHalves(cpu, cpu.x[n], upper(y[at])),
  CMG: (cpu, y, at) => {
    const difference = Math.abs(signed(cpu.a)) - Math.abs(signed(y[at]));
    setZeroNegative(cpu, difference === 0, difference < 0);
  },
  CWL: (cpu, y, at) => {
    compare(cpu, cpu.q, y[at]);
    cpu.indicate(ZERO, (signed(y[at]) - signed(cpu.a)) * (signed(y[at]) - signed(cpu.q)) <= 0);
  },
  CMK: (cpu, y, at) => test(cpu, and(xor(cpu.a, y[at]), ONES - cpu.q)),
  SZN: (cpu, y, at) => test(cpu, y[at]),
  CANA: (cpu, y, at) => test(cpu, and(cpu.a, y[at])),
  CANQ: (cpu, y, at) => test(cpu, and(cpu.q, y[at])),
  CANAQ: (cpu, y, at) => testPair(cpu, and(cpu.a, y[at]), and(cpu.q, y[at + 1])),
  CANXn: (cpu, y, at, n) => testHalf(cpu, cpu.x[n] & upper(y[at])),
  CNAA: (cpu, y, at) => test(cpu, and(cpu.a, ONES - y[at])),
  CNAQ: (cpu, y, at) => test(cpu, and(cpu.q, ONES - y[at])),
  CNAAQ: (cpu, y, at) => testPair(cpu, and(cpu.a, ONES - y[at]), and(cpu.q, ONES - y[at + 1])),
  CNAXn: (cpu, y, at, n) => testHalf(cpu, cpu.x[n] & ~upper(y[at])),
} satisfies Operations;
