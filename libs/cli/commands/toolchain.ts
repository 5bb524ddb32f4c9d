// asm, bind and dump.
import { dirname, join } from "node:path";
import type { Command } from "commander";
import { SOURCE_BYTES } from "../../limits.js";
import { properName, properNameOfFile } from "../../object/names.js";
import { encodeObject } from "../../object/object-file.js";
import { formatListing } from "../../toolchain/assembler/listing.js";
import { type BindResult, bindGroups } from "../../toolchain/binder/binder.js";
import { type DeclaredSegment, parseDeclaration } from "../../toolchain/binder/declaration.js";
import { formatMap } from "../../toolchain/binder/map.js";
import { disassembleObject, dumpObject } from "../../toolchain/disassembler/dump.js";
import { UserError } from "../../util/errors.js";
import { printable } from "../../util/text.js";
import { example } from "../arguments.js";
import { locate, readStart, reasonOf, writeOutputFile } from "../files/files.js";
import { claimObjectFiles, readSubprogram, readSubprograms, statOf } from "../files/sources.js";
import { bindInteractively } from "./bind-dialogue.js";

interface BindFlags {
  out?: string;
  name?: string;
  declaration?: string;
  interactive?: boolean;
}

export function register(program: Command): void {
  program
    .command("asm")
    .description("translate a source file into a subprogram")
    .argument("<file>", "the source")
    .option("-o, --out <file>", "the object file to write; without it the source is only checked")
    .option("--listing", "print offsets, octal words, macro expansions, link pairs and the frame")
    .addHelpText("after", example("asm examples/hello/main.asm -o hello.seg --listing"))
    .action(assembleFile);

  program
    .command("bind")
    .description("join subprograms or sources into one segment, and print its map")
    .argument("[files...]", "sources and object files, or a declaration file (.bind)")
    .option("-o, --out <path>", "the file to write, or the folder where several segments are declared")
    .option("--name <name>", "the segment's proper name (default: the output's, less its extension)")
    .option("--declaration <file>", "take groupings, names, external symbols and dynamic links from this file")
    .option("-i, --interactive", "ask for them instead, and offer to save the answers")
    .addHelpText("after", BIND_EXAMPLES)
    .action(bindFiles);

  program
    .command("dump")
    .description("disassemble an object file, a segment or a source, with its symbols")
    .argument("<file>", "or, where there is no such file, the path of an installed segment")
    .option("--source", "print a source that assembles to the same words")
    .addHelpText("after", example("dump hello.seg", "dump /lib/sine"))
    .action(dump);
}

const BIND_EXAMPLES = example(
  "bind examples/binding/main.asm examples/binding/square.asm examples/binding/show.asm -o squares.seg",
  "bind examples/binding/squares.bind -o squares.seg",
  "bind --interactive",
);

async function dump(path: string, { source }: { source?: boolean }, command: Command): Promise<void> {
  if (source || statOf(path) || !path.startsWith("/")) {
    const { object } = readSubprogram(path);
    process.stdout.write(source ? disassembleObject(object) : dumpObject(object));
    return;
  }
  const [{ show }, { withClient }] = await Promise.all([import("./directory.js"), import("../with-client.js")]);
  try {
    await withClient(show).call(command, path, {});
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    throw new UserError(`${printable(path)} is neither a file nor an installed segment: ${error.message}`);
  }
}

function assembleFile(file: string, flags: { out?: string; listing?: boolean }): void {
  const { object, listing } = readSubprogram(file);
  if (!listing) throw new UserError(`${file} is an object file, not a source: see it with ge636 dump`);
  if (flags.out !== undefined) {
    claimObjectFiles([flags.out]);
    writeOutputFile(flags.out, encodeObject(object));
  }
  if (flags.listing) process.stdout.write(formatListing(object, listing));
  else if (flags.out === undefined) console.error(`${file} has no errors. Add -o FILE to write its object file.`);
}

async function bindFiles(paths: string[], flags: BindFlags): Promise<void> {
  const declarations = [...paths.filter(isDeclaration), ...(flags.declaration ? [flags.declaration] : [])];
  const files = paths.filter((path) => !isDeclaration(path));
  const fromOutput = flags.out === undefined || isFolder(flags.out) ? "" : properNameOfFile(flags.out);
  const name = flags.name === undefined ? fromOutput : checkedName(flags.name);
  if (declarations.length + Number(Boolean(flags.interactive)) > 1) {
    throw new UserError("give one declaration file, or --interactive, but no more");
  }
  if (flags.interactive || (paths.length + declarations.length === 0 && process.stdin.isTTY)) {
    if (flags.out !== undefined && statOf(flags.out)?.isFile()) claimObjectFiles([flags.out]);
    await bindInteractively(files, name, (result) => writeResult(result, flags.out));
    return;
  }
  const segments = declarations.length > 0 ? readDeclaration(declarations[0]) : [{ name: "", files: [] }];
  if (segments.length > 1 && (files.length > 0 || flags.name !== undefined)) {
    throw new UserError(`${declarations[0]} declares several segments, so their parts and names must be given there`);
  }
  const [first] = segments;
  first.files.push(...files);
  if (first.files.length === 0) throw new UserError("nothing to bind: name some files, or use --interactive");
  if (first.name === "" && flags.out === undefined) throw new UserError("say where the segment goes: -o NAME.seg");
  if (first.name === "" || flags.name !== undefined) first.name = name || properNameOfFile(first.files[0]);

  const objects = readSubprograms(segments.flatMap((segment) => segment.files));
  const groups = segments.map((options) => ({ options, objects: objects.splice(0, options.files.length) }));
  writeResult(bindGroups(groups), flags.out);
}

function isDeclaration(path: string): boolean {
  return /\.bind$/i.test(path);
}

function isFolder(path: string): boolean {
  return /[/\\]$/.test(path) || statOf(path)?.isDirectory() === true;
}

function checkedName(text: string): string {
  const name = properName(text);
  if (name === text.toLowerCase().normalize("NFC")) return name;
  throw new UserError(`${JSON.stringify(text)} cannot be a segment's name: try --name ${name}`);
}

/** With each part's path made relative to the working directory. */
function readDeclaration(path: string): DeclaredSegment[] {
  let bytes: Uint8Array;
  try {
    bytes = readStart(path, SOURCE_BYTES + 1);
  } catch (error) {
    throw new UserError(`cannot read ${path}: ${reasonOf(error)}`);
  }
  const located = (file: string): string => locate(dirname(path), file);
  return parseDeclaration(bytes, path).map((segment) => ({ ...segment, files: segment.files.map(located) }));
}

function writeResult({ bindings, warnings }: BindResult, out = "."): void {
  if (bindings.length > 1 && /\.seg$/i.test(out)) {
    throw new UserError(`there are ${bindings.length} segments to write, so -o must name a folder`);
  }
  const inFolder = bindings.length > 1 || isFolder(out);
  const paths = bindings.map(({ object }) => (inFolder ? join(out, `${object.name}.seg`) : out));
  claimObjectFiles(paths);
  for (const warning of warnings) console.error(`warning: ${warning}`);
  for (const [index, { object }] of bindings.entries()) writeOutputFile(paths[index], encodeObject(object));
  process.stdout.write(bindings.map(formatMap).join("\n"));
  if (inFolder) console.error(`wrote ${paths.join(", ")}`);
}
