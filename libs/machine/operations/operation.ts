import type { FamilyName } from "../instructions.js";
import type { Processor } from "../interpreter/processor.js";

/**
 * What an instruction does once its address is formed and its memory reference is granted, so nothing here can
 * be interrupted. The operand starts at `y[at]`, and `n` is the register of the instruction's family.
 */
export type Operation = (cpu: Processor, y: Float64Array, at: number, n: number) => void;

export type Operations = Partial<Record<FamilyName, Operation>>;
