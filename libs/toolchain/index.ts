// The public face of the toolchain, `ge636/toolchain`. It does no I/O, and runs in a browser too.
export { type Assembly, type AssemblyOptions, assemble, type Listing } from "./assembler.js";
export { formatMap } from "./bind-map.js";
export { type Binding, type BindResult, bind, bindGroups, type Group } from "./binder.js";
export { type BindOptions, type DeclaredSegment, formatDeclaration, parseDeclaration } from "./declaration.js";
export { type Diagnostic, formatDiagnostics } from "./diagnostics.js";
export { disassemble, type WordContext } from "./disassembler.js";
export { disassembleObject, dumpObject } from "./dump.js";
export { FRAME, RETURN_WORDS, SAVE_NOARGS_WORDS, SAVE_WORDS } from "./frames.js";
export { formatListing } from "./listing.js";
export { describeLink, findEntry, labelAt, linkAt, partAt, procedureAt, sourceLineAt } from "./lookup.js";
export { isProperName, properName } from "./names.js";
export * from "./object.js";
export { decodeObject, encodeObject, isObjectFile } from "./object-file.js";
export type { IncludeReader } from "./reader.js";
