// Shifts and rotations, by the low seven bits of the offset. Scaling a double by a power of two is exact.
import type { Processor } from "../interpreter/processor.js";
import { CARRY } from "../registers.js";
import { signed, toWord } from "../words.js";
import { loadAQ, test } from "./alu.js";
import type { Operations } from "./operation.js";

const FARTHEST = 127;
const POWERS = Float64Array.from({ length: 2 * FARTHEST + 1 }, (_, i) => 2 ** (i - FARTHEST));

function places(cpu: Processor): number {
  return cpu.offset & FARTHEST;
}

/** The word left by shifting a value left, or right for a negative count. A negative value brings in ones. */
function shifted(value: number, left: number): number {
  return toWord(Math.floor(value * POWERS[left + FARTHEST]));
}

/** Carry tells that the sign changed on the way, which is when the result is not the true product. */
function shiftLeft(cpu: Processor, word: number): number {
  const result = shifted(word, places(cpu));
  cpu.indicate(CARRY, signed(result) !== signed(word) * POWERS[places(cpu) + FARTHEST]);
  return test(cpu, result);
}

function shiftAQLeft(cpu: Processor, count: number): void {
  const { a, q } = cpu;
  loadAQ(cpu, shifted(a, count) + shifted(q, count - 36), shifted(q, count));
  // Nothing but copies of the sign was lost if shifting back gives the old value.
  const back = signed(cpu.a);
  cpu.indicate(CARRY, shifted(back, -count) !== a || shifted(back, 36 - count) + shifted(cpu.q, -count) !== q);
}

function shiftAQRight(cpu: Processor, a: number, count: number): void {
  loadAQ(cpu, shifted(a, -count), shifted(a, 36 - count) + shifted(cpu.q, -count));
}

/** The word with `count` bits, fewer than 36, entering from the top of another. */
function joined(word: number, next: number, count: number): number {
  return shifted(word, count) + shifted(next, count - 36);
}

export const SHIFTS = {
  ALS: (cpu) => (cpu.a = shiftLeft(cpu, cpu.a)),
  QLS: (cpu) => (cpu.q = shiftLeft(cpu, cpu.q)),
  LLS: (cpu) => shiftAQLeft(cpu, places(cpu)),
  ARS: (cpu) => (cpu.a = test(cpu, shifted(signed(cpu.a), -places(cpu)))),
  QRS: (cpu) => (cpu.q = test(cpu, shifted(signed(cpu.q), -places(cpu)))),
  LRS: (cpu) => shiftAQRight(cpu, signed(cpu.a), places(cpu)),
  ARL: (cpu) => (cpu.a = test(cpu, shifted(cpu.a, -places(cpu)))),
  QRL: (cpu) => (cpu.q = test(cpu, shifted(cpu.q, -places(cpu)))),
  LRL: (cpu) => shiftAQRight(cpu, cpu.a, places(cpu)),
  ALR: (cpu) => (cpu.a = test(cpu, joined(cpu.a, cpu.a, places(cpu) % 36))),
  QLR: (cpu) => (cpu.q = test(cpu, joined(cpu.q, cpu.q, places(cpu) % 36))),
  LLR: (cpu) => {
    const swapped = places(cpu) % 72 >= 36;
    const high = swapped ? cpu.q : cpu.a;
    const low = swapped ? cpu.a : cpu.q;
    loadAQ(cpu, joined(high, low, places(cpu) % 36), joined(low, high, places(cpu) % 36));
  },
} satisfies Operations;
