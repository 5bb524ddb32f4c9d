// From the editor's files to segments. Nothing here touches the disk: an include finds only the files sent with it.
import type { ProgramPart } from "../../libs/client/client.js";
import { assemble, type Diagnostic, formatDiagnostics, properName } from "../../libs/toolchain/index.js";
import { UserError } from "../../libs/util/errors.js";
import type { SourceFile } from "./schemas/programs.js";
import { yieldIfDue } from "./views/scheduling.js";

export interface AssembledSegment extends ProgramPart {
  file: string;
  /** Its directory is a path from /, and not one within the program. */
  library: boolean;
}

/** @param only the files to assemble. The rest are there to be included. */
export async function assembleFiles(
  files: SourceFile[],
  only?: string[],
): Promise<{ segments: AssembledSegment[]; diagnostics: Diagnostic[] }> {
  const twice = files.find(({ name }, at) => files.findIndex((other) => other.name === name) !== at);
  if (twice) throw new UserError(`two files are named ${JSON.stringify(twice.name)}`);
  const included = new Set<string>();
  const include = (wanted: string, from: string) => {
    const file = fileBeside(files, from, wanted);
    if (file) included.add(file.name);
    return file && { name: file.name, bytes: new TextEncoder().encode(file.text) };
  };
  const assembled = [];
  for (const { name, text } of files.filter(
    (file) => /\.asm$/i.test(file.name) && (only?.includes(file.name) ?? true),
  )) {
    const { object, diagnostics } = assemble(text, { fileName: name, include });
    assembled.push({ file: name, object, diagnostics });
    await yieldIfDue();
  }
  const own = assembled.filter(({ file }) => !included.has(file));
  return {
    segments: own.flatMap(({ file, object }) => (object ? [{ file, object, ...destinationOf(file) }] : [])),
    diagnostics: own.flatMap(({ diagnostics }) => diagnostics),
  };
}

/** As `assembleFiles`, but throws on any error. */
export async function segmentsOf(files: SourceFile[], only?: string[]): Promise<AssembledSegment[]> {
  const { segments, diagnostics } = await assembleFiles(files, only);
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  if (errors.length > 0) throw new UserError(formatDiagnostics(errors));
  if (segments.length === 0) throw new UserError("there is nothing to assemble: a segment's file name ends in .asm");
  return segments;
}

/** The file that another names, perhaps as on a system where case does not count and `\` parts a path. */
export function fileBeside(files: SourceFile[], from: string, wanted: string): SourceFile | undefined {
  const path = pathBeside(from, wanted.replaceAll("\\", "/"));
  return files.find(({ name }) => name === path) ?? files.find(({ name }) => name.toLowerCase() === path.toLowerCase());
}

/** Where `path` leads from the folder that holds `file`. */
function pathBeside(file: string, path: string): string {
  const names: string[] = [];
  for (const name of [...file.split("/").slice(0, -1), ...path.split("/")]) {
    if (name === ".." && names.length > 0 && names.at(-1) !== "..") names.pop();
    else if (name !== "" && name !== ".") names.push(name);
  }
  return `${file.startsWith("/") ? "/" : ""}${names.join("/")}`;
}

export function destinationOf(file: string): { directory: string; library: boolean } {
  const library = file.startsWith("/");
  const folders = file.split("/").slice(0, -1).filter(Boolean).map(properName);
  return { directory: `${library ? "/" : ""}${folders.join("/")}`, library };
}
