// Reading users' files: sources, object files, and folders of them.
import { readdirSync, realpathSync, type Stats, statSync } from "node:fs";
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { OBJECT_FILE_BYTES, PATH_DEPTH, SOURCE_BYTES } from "../../limits.js";
import { properName } from "../../object/names.js";
import type { SegmentObject } from "../../object/object.js";
import { decodeObject, encodeObject, isObjectFile } from "../../object/object-file.js";
import { type Assembly, assemble } from "../../toolchain/assembler/assembler.js";
import { formatDiagnostics } from "../../toolchain/diagnostics.js";
import { warningsBetween } from "../../toolchain/warnings/procedures.js";
import { UserError } from "../../util/errors.js";
import { printable } from "../../util/text.js";
import { locate, readStart, reasonOf } from "./files.js";
import { claimOutputs, SOURCE_NAME } from "./overwrite.js";

export interface ProgramFile {
  /** Below the folder that was named: "", "old" or "a/b". */
  directory: string;
  object: SegmentObject;
  /** Its path, as the user would type it. */
  file: string;
}

interface Candidate {
  /** The folder that the names kept in the object are relative to. */
  root: string;
  /** From the root, with forward slashes. */
  name: string;
  /** Named by the user, as against found in a folder. */
  named: boolean;
}

interface ReadResult extends Partial<Assembly> {
  /** Errors and warnings, ready to print. */
  messages: string;
  /** The real paths of the files that it includes. */
  included: string[];
}

/** Assembles or decodes every file named, and every source and object file in the folders named. */
export function readProgram(paths: string[]): ProgramFile[] {
  const read = paths.flatMap(candidatesIn).map((candidate) => ({ ...candidate, ...readCandidate(candidate) }));
  const included = new Set(read.flatMap((each) => each.included));
  // Files that include each other must not vanish together with their error.
  const isIncluded = (each: Candidate & ReadResult, real = realPath(join(each.root, each.name))): boolean =>
    included.has(real) && !each.included.includes(real);
  const own = read.filter((each) => each.named || !isIncluded(each));
  const program = own.flatMap(({ root, name, object }) => {
    const directory = name.split("/").slice(0, -1).map(properName).join("/");
    return object ? [{ directory, object, file: join(root, name) }] : [];
  });
  const { distinct, clashes } = deduplicate(program);
  reportMessages(own, clashes);
  const warnings = warningsBetween(distinct.map(({ object }) => object));
  if (warnings.length > 0) console.error(formatDiagnostics(warnings));
  return distinct;
}

/** One source or object file, with its listing if it is a source. */
export function readSubprogram(path: string): ReadResult & { object: SegmentObject } {
  const result = readCandidate(namedFile(path));
  reportMessages([result]);
  return { ...result, object: result.object as SegmentObject };
}

/** Several files, with all their errors reported together. */
export function readSubprograms(paths: string[]): SegmentObject[] {
  const results = paths.map((path) => readCandidate(namedFile(path)));
  reportMessages(results);
  return results.map((result) => result.object as SegmentObject);
}

/** Under a source's name, even a new one, an object file would later be taken for a source. */
export function claimObjectFiles(paths: string[]): void {
  if (paths.includes("")) throw new UserError("-o needs a file's name, such as main.seg");
  claimOutputs(paths);
  const misnamed = paths.find((path) => SOURCE_NAME.test(path));
  if (misnamed) throw new UserError(`${misnamed} is a source's name: give -o another, ending in .seg`);
}

function programFilesIn(folder: string): string[] {
  return namesIn(folder).filter((name) => statOf(join(folder, name))?.isFile() && isProgramFile(join(folder, name)));
}

function reportMessages(results: ReadResult[], errors: string[] = []): void {
  const messages = [...results.map((result) => result.messages), ...errors].filter(Boolean).join("\n");
  if (errors.length > 0 || results.some((result) => !result.object)) throw new UserError(messages);
  if (messages) console.error(messages);
}

function namedFile(path: string): Candidate {
  return { root: dirname(path), name: basename(path), named: true };
}

function candidatesIn(path: string): Candidate[] {
  if (!statOf(path)?.isDirectory()) return [namedFile(path)];
  const names = walk(path, [], new Set());
  if (names.length === 0) throw new UserError(printable(`${path} holds no .asm file and no bound segment`));
  return names.map((name) => ({ root: path, name, named: false }));
}

/** A folder's own files come before those of its subfolders. */
function walk(root: string, folders: string[], visited: Set<string>): string[] {
  const folder = join(root, ...folders);
  if (visited.has(realPath(folder))) return [];
  visited.add(realPath(folder));
  if (folders.length > PATH_DEPTH) throw new UserError(printable(`${folder} is over ${PATH_DEPTH} folders deep`));
  const subfolders = namesIn(folder).filter((name) => statOf(join(folder, name))?.isDirectory());
  return [
    ...programFilesIn(folder).map((name) => [...folders, name].join("/")),
    ...subfolders.flatMap((name) => walk(root, [...folders, name], visited)),
  ];
}

/** Passes over what tools leave behind: dot files, the ._ twins and folders that macOS adds, installed packages. */
function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder)
      .filter((name) => !name.startsWith(".") && name !== "__MACOSX" && name !== "node_modules")
      .sort();
  } catch (error) {
    throw new UserError(printable(`cannot read ${folder}: ${reasonOf(error)}`));
  }
}

function isProgramFile(path: string): boolean {
  if (/\.(asm|seg)$/i.test(path)) return true;
  try {
    return isObjectFile(readStart(path, 16, { isInput: false }));
  } catch {
    return false;
  }
}

function readCandidate({ root, name }: Candidate): ReadResult {
  const path = join(root, name);
  const included: string[] = [];
  try {
    if (/\.bind$/i.test(name)) throw new UserError("this is a declaration file: give it to ge636 bind");
    const isObject = /\.seg$/i.test(name) || (statOf(path)?.isFile() === true && isObjectFile(readStart(path, 16)));
    // One byte past the limit is enough for the refusal.
    const bytes = readStart(path, (isObject ? OBJECT_FILE_BYTES : SOURCE_BYTES) + 1);
    if (bytes.length > OBJECT_FILE_BYTES) throw new UserError(`it is larger than ${OBJECT_FILE_BYTES / 2 ** 20} MB`);
    if (isObject) return { object: decodeObject(bytes), messages: "", included };

    const include = (wanted: string, from: string) => readIncluded(root, wanted, from, included);
    const assembly = assemble(bytes, { fileName: name, include });
    const diagnostics = assembly.diagnostics.map((each) => ({ ...each, file: join(root, each.file) }));
    return { ...assembly, messages: formatDiagnostics(diagnostics), included };
  } catch (error) {
    if (!(error instanceof UserError) && !(error as NodeJS.ErrnoException).code) throw error;
    return { messages: printable(`${path}: error: ${reasonOf(error)}`), included };
  }
}

function readIncluded(root: string, wanted: string, from: string, included: string[]) {
  try {
    const path = locate(resolve(root, dirname(from)), wanted);
    if (!statSync(path).isFile()) return undefined;
    included.push(realPath(path));
    return { name: relative(root, path).replaceAll(sep, "/"), bytes: readStart(path, SOURCE_BYTES + 1) };
  } catch (error) {
    if (error instanceof UserError) throw error;
    return undefined;
  }
}

/** A source and the object file made from it are one segment. Two that differ under one name are a clash. */
function deduplicate(program: ProgramFile[]): { distinct: ProgramFile[]; clashes: string[] } {
  const firsts = new Map<string, ProgramFile>();
  const clashes: string[] = [];
  const bytesOf = ({ object }: ProgramFile) => encodeObject({ ...object, sources: [], lines: [] });
  for (const each of program) {
    const fullName = `<${each.object.name} ${each.object.segmentClass}>`;
    const first = firsts.get(each.directory + fullName) ?? each;
    firsts.set(each.directory + fullName, first);
    if (first === each || Buffer.compare(bytesOf(first), bytesOf(each)) === 0) continue;
    const message = `${first.file} and ${each.file} differ, but both give the segment ${fullName}`;
    clashes.push(`${printable(message)}\n  hint: remove one, or give one another name with the name directive`);
  }
  return { distinct: [...firsts.values()], clashes };
}

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

function realPath(path: string): string {
  return statOf(path) ? realpathSync(path) : resolve(path);
}
