// The public face of the toolchain, `ge636/toolchain`. It does no I/O, and runs in a browser too.
export { type Assembly, type AssemblyOptions, assemble, type Listing } from "./assembler.js";
export { type Diagnostic, formatDiagnostics } from "./diagnostics.js";
export { disassemble, type WordContext } from "./disassembler.js";
export { FRAME, RETURN_WORDS, SAVE_NOARGS_WORDS, SAVE_WORDS } from "./frames.js";
export { describeLink, findEntry, labelAt, linkAt, partAt, procedureAt, sourceLineAt } from "./lookup.js";
export { isProperName, properName } from "./names.js";
export * from "./object.js";
export { decodeObject, encodeObject, isObjectFile } from "./object-file.js";
export type { IncludeReader } from "./reader.js";
