// A program on disk as the console's editor holds it: source files by name, and where to start.
import { basename, resolve } from "node:path";
import { PROGRAM_FILES, REQUEST_BYTES } from "../../limits.js";
import type { SourceFile } from "../../object/object.js";
import { UserError } from "../../util/errors.js";
import { printable } from "../../util/text.js";
import { type ProgramFile, readProgram, statOf } from "../files/sources.js";

/** Leaves room in a request for the settings that go with the files. */
const SETTINGS_BYTES = 1_024;

export interface SharedProgram {
  name: string;
  files: SourceFile[];
  start: string;
}

/** It starts where `ge636 run` would start it. */
export function readSharedProgram(paths: string[], start = ""): SharedProgram {
  const parts = readProgram(paths);
  const [asked, entry = ""] = start.toLowerCase().split(":");
  const segment = asked || (statOf(paths[0])?.isDirectory() ? "main" : pathOf(parts[0]));
  const first = parts.find((part) => pathOf(part) === segment && part.object.segmentClass.endsWith("pure"));
  if (!first) {
    const advice = "choose one with --start SEGMENT:ENTRY";
    throw new UserError(printable(`the program has no procedure segment named "${segment}" to start in; ${advice}`));
  }
  if (!first.object.entries.some(({ name }) => name === (entry || first.object.start))) {
    throw new UserError(printable(`"${segment}" has no entry ${entry ? `named "${entry}"` : "to start at"}`));
  }
  const files = sourcesOf([first, ...parts]);
  if (files.length > PROGRAM_FILES) {
    throw new UserError(`the program has ${files.length} files, and the console takes ${PROGRAM_FILES}`);
  }
  if (Buffer.byteLength(JSON.stringify(files)) > REQUEST_BYTES - SETTINGS_BYTES) {
    throw new UserError(`the sources are too large: the console takes ${REQUEST_BYTES / 2 ** 20} MiB`);
  }
  const name = basename(resolve(paths[0])).replace(/\.asm$/i, "");
  return { name, files, start: entry ? `${segment}:${entry}` : segment };
}

function pathOf({ directory, object }: ProgramFile): string {
  return directory ? `${directory}/${object.name}` : object.name;
}

/** An object carries the text of its source, and of every file that the source includes. */
function sourcesOf(parts: ProgramFile[]): SourceFile[] {
  const texts = new Map<string, string>();
  for (const { file, object } of parts) {
    if (!/\.asm$/i.test(file)) {
      throw new UserError(printable(`${file} is not a source: an address holds .asm files, and what they include`));
    }
    for (const { name, text } of object.sources) {
      if ((texts.get(name) ?? text) !== text) throw new UserError(printable(`two different files are named ${name}`));
      texts.set(name, text);
    }
  }
  return [...texts].map(([name, text]) => ({ name, text }));
}
