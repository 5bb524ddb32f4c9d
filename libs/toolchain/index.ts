// The public face of the toolchain, `ge636/toolchain`. It does no I/O, and runs in a browser too.
// docs/reference/library.md describes it. Whatever is exported here must keep working, so add to it sparingly.

export { properName } from "../object/names.js";
export type { Link, SegmentClass, SegmentObject } from "../object/object.js";
export { decodeObject, encodeObject } from "../object/object-file.js";
export { UserError } from "../util/errors.js";
export { type Assembly, type AssemblyOptions, assemble } from "./assembler/assembler.js";
export { formatListing } from "./assembler/listing.js";
export { type Binding, type BindResult, bind, bindGroups, type Group } from "./binder/binder.js";
export { type BindOptions, type DeclaredSegment, parseDeclaration } from "./binder/declaration.js";
export { formatMap } from "./binder/map.js";
export { type Diagnostic, formatDiagnostics } from "./diagnostics.js";
export { disassemble } from "./disassembler/disassembler.js";
export { disassembleObject, dumpObject } from "./disassembler/dump.js";
export type { IncludeReader } from "./syntax/reader.js";
