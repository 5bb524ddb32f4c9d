// The binder, for the editor's files: a declaration file says which of them make which segments.
import { properNameOfFile } from "../../libs/object/names.js";
import { bindGroups, formatMap, parseDeclaration } from "../../libs/toolchain/index.js";
import { UserError } from "../../libs/util/errors.js";
import { type AssembledSegment, destinationOf, fileBeside, segmentsOf } from "./assemble.js";
import type { SourceFile } from "./schemas/programs.js";

export interface BoundProgram {
  /** Each bound segment stands where its earliest part stood. */
  segments: AssembledSegment[];
  map: string;
  warnings: string[];
}

export async function bindFiles(files: SourceFile[], declaration: string): Promise<BoundProgram> {
  const text = files.find(({ name }) => name === declaration)?.text;
  if (text === undefined) throw new UserError(`there is no file named ${JSON.stringify(declaration)} to bind by`);
  const declared = parseDeclaration(text, declaration);
  const loose = await segmentsOf(files);
  const partNamed = (wanted: string): AssembledSegment => {
    const name = fileBeside(files, declaration, wanted)?.name;
    const part = loose.find(({ file }) => file === name);
    if (!part) throw new UserError(`${declaration} names the part ${wanted}, which is not among the .asm files`);
    return part;
  };
  const groups = declared.map((options) => {
    if (options.files.length === 0) throw new UserError(`${declaration} has nothing to bind: add a "parts" line`);
    const parts = options.files.map(partNamed);
    const name = options.name || properNameOfFile(declaration);
    return { parts, options: { ...options, name }, objects: parts.map(({ object }) => object) };
  });
  const { bindings, warnings } = bindGroups(groups);
  const bound = bindings.map(({ object }) => ({ file: declaration, object, ...destinationOf(declaration) }));
  const segments = loose.flatMap((each) => {
    const holders = bound.filter((_, at) => groups[at].parts.includes(each));
    return holders.length > 0 ? holders : [each];
  });
  return { segments: [...new Set(segments)], map: bindings.map(formatMap).join("\n"), warnings };
}
