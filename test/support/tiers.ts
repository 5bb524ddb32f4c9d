// The machine's tiers, each put to work at once, and a way to see what they leave to the reference interpreter.
import { Processor } from "../../libs/machine/interpreter/processor.js";
import { newRun } from "../../libs/machine/run.js";
import { HALF } from "../../libs/machine/words.js";

export const TIERS = {
  interpreter: newRun({ warmUp: 0, setUp: 0, heat: 2 ** 30, muchCode: Number.POSITIVE_INFINITY }),
  "interpreter with shortcuts": newRun({ warmUp: 0, setUp: 0, heat: 2 ** 30, muchCode: 0 }),
  compiler: newRun({ warmUp: 0, setUp: 0, heat: 8, muchCode: 32 }),
};

/** What the work returns, and the addresses of the instructions that the reference interpreter began meanwhile. */
export function watchingReference<Result>(work: () => Result): { result: Result; slow: number[] } {
  const { beginInstruction } = Processor.prototype;
  const slow: number[] = [];
  Processor.prototype.beginInstruction = function () {
    slow.push(this.pbr * HALF + this.ic);
    beginInstruction.call(this);
  };
  try {
    return { result: work(), slow };
  } finally {
    Processor.prototype.beginInstruction = beginInstruction;
  }
}
