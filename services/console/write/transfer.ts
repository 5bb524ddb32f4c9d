// A program's files, from and to the user's disk. Several travel as one zip file, which keeps their folders.
import { unzipSync, zipSync } from "fflate";
import { PROGRAM_FILES, REQUEST_BYTES } from "../../../libs/limits.js";
import { FatalSourceError } from "../../../libs/toolchain/diagnostics.js";
import { decodeSource } from "../../../libs/toolchain/syntax/source-text.js";
import { messageOf } from "../../../libs/util/errors.js";
import type { SourceFile } from "../../gateway/schemas/programs.js";
import { saveFile } from "../api.js";

/** A zip file has no path from /, so the libraries lie under this folder. */
const ROOT = "_root/";
const TOO_LARGE = `a program in the editor holds at most ${REQUEST_BYTES / 2 ** 20} MiB; use ge636 run`;

export function downloadFile({ name, text }: SourceFile): void {
  saveFile(new Blob([text]), name.split("/").at(-1) as string);
}

export function downloadProgram(name: string, files: SourceFile[]): void {
  const entries = files.map((file) => [file.name.replace(/^\//, ROOT), new TextEncoder().encode(file.text)]);
  saveFile(new Blob([zipSync(Object.fromEntries(entries)) as BlobPart]), `${name}.zip`);
}

/** The sources in these files, all or none. */
export async function readSources(picked: File[]): Promise<SourceFile[]> {
  if (picked.some(({ size }) => size > REQUEST_BYTES)) throw new Error(TOO_LARGE);
  const read = async (file: File): Promise<SourceFile[]> => {
    const bytes = new Uint8Array(await file.arrayBuffer());
    try {
      return /\.zip$/i.test(file.name) ? sourcesInZip(bytes) : [{ name: file.name, text: decodeSource(bytes).text }];
    } catch (error) {
      throw new Error(
        `cannot read ${file.name}: ${error instanceof FatalSourceError ? error.message : messageOf(error)}`,
      );
    }
  };
  return (await Promise.all(picked.map(read))).flat();
}

function sourcesInZip(bytes: Uint8Array): SourceFile[] {
  let total = 0;
  const filter = ({ name, originalSize }: { name: string; originalSize: number }): boolean => {
    // macOS adds a hidden twin of each file.
    if (!/\.(asm|inc)$/i.test(name) || /(^|\/)\./.test(name)) return false;
    total += originalSize;
    if (total > REQUEST_BYTES) throw new Error(TOO_LARGE);
    return true;
  };
  const entries = Object.entries(unzipSync(bytes, { filter }));
  if (entries.length === 0) throw new Error("it holds no .asm file");
  // A folder that was zipped whole is the program itself.
  const folder = /^[^/]*\//.exec(entries[0][0])?.[0] ?? "";
  const skipped = folder !== ROOT && entries.every(([name]) => name.startsWith(folder)) ? folder.length : 0;
  return entries.map(([name, content]) => ({
    name: name.slice(skipped).replace(new RegExp(`^${ROOT}`), "/"),
    text: decodeSource(content).text,
  }));
}

/** An added file takes the place of one with its name. */
export function merged(files: SourceFile[], added: SourceFile[]): SourceFile[] {
  const all = [...new Map([...files, ...added].map((file) => [file.name, file])).values()];
  if (all.length > PROGRAM_FILES) throw new Error(`a program in the editor has at most ${PROGRAM_FILES} files`);
  if (new Blob([JSON.stringify(all)]).size > REQUEST_BYTES) throw new Error(TOO_LARGE);
  return all;
}
