import type { FamilyName } from "../instructions.js";
import type { Site } from "./addresses.js";
import type { Code, Value } from "./wasm.js";

/**
 * `y` is the operand, and `n` the register of the instruction's family. A transfer leaves its target in `segment`
 * and `offset`. Undefined leaves the instruction to the interpreter.
 *
 * Whatever would fault is left to the interpreter too, so a template gives up before it changes anything.
 */
export type Template = (site: Site, y: Value, n: number) => Code | undefined;
export type Templates = Partial<Record<FamilyName, Template>>;

export const times = (count: number, code: (i: number) => Code): Code =>
  Array.from({ length: count }, (_, i) => code(i));
