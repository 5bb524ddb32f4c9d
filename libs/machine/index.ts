// The GE 636 processor and its data formats. No I/O: it runs in a browser too.
export * from "./bases.js";
export * from "./contract.js";
export * from "./floats.js";
export * from "./instructions.js";
export * from "./pointers.js";
export * from "./registers.js";
export * from "./repeat-word.js";
export { interpret, type Run, run } from "./run.js";
export * from "./strings.js";
export * from "./tags.js";
export * from "./trace.js";
export * from "./words.js";
