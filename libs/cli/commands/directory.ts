// The directory's commands: install, ls, mkdir, ln, mv, rm and show.
import type { Command } from "commander";
import { Client, type DirectoryEntry } from "../../client/client.js";
import { isSharedClass, pathOf } from "../../image/segments.js";
import { wholeNumber } from "../../launcher/environment.js";
import { octal } from "../../machine/words.js";
import { assemble } from "../../toolchain/assembler/assembler.js";
import { dumpObject } from "../../toolchain/disassembler/dump.js";
import { UserError } from "../../util/errors.js";
import { counted, printable } from "../../util/text.js";
import { example } from "../arguments.js";
import { readProgram } from "../files/sources.js";
import { table } from "../format/table.js";
import { withSystem } from "../system.js";
import { withClient } from "../with-client.js";

export function register(program: Command): void {
  const define = (usage: string, description: string, ...examples: string[]): Command =>
    program
      .command(usage)
      .description(description)
      .addHelpText("after", example(...examples));

  define("install <file...>", "add segments, or new versions of them, to a directory", "install sine.asm --to /lib")
    .option("--to <directory>", "where to; it is made if it is missing", "/lib")
    .option("--json", "print the versions as a JSON array")
    .action(install);
  define(
    "ls [path]",
    "list a directory, or a segment's versions",
    "ls /lib",
    "ls / --recursive",
    "ls /lib/sine --versions",
  )
    .option("-r, --recursive", "and all below it")
    .option("--versions", "a line for every version, not only the newest")
    .option("--json", "as a JSON array")
    .action(withClient(list, false));
  define("mkdir <path>", "make a directory, and any above it that are missing", "mkdir /users/class").action(
    withClient((client, path: string) => client.directory("makeDirectory", { path }), false),
  );
  define("ln <target> <path>", "make a link to a segment or a directory", "ln /lib/sines /lib/sine").action(
    withClient((client, target: string, path: string) => client.directory("link", { target, path })),
  );
  define("mv <path> <new-path>", "rename or move a segment, a link or a directory", "mv /lib/sines /lib/sine").action(
    withClient((client, path: string, newPath: string) => client.directory("rename", { path, newPath })),
  );
  define("rm <path>", "remove a segment, a link or a directory; processes keep what they know", "rm /lib/alpha:data")
    .option("-r, --recursive", "a directory with all that is in it")
    .action(
      withClient((client, path: string, { recursive }: { recursive?: boolean }) =>
        client.directory("remove", { path, recursive }),
      ),
    );
  define(
    "show <path>",
    "show a segment's words: for a writable one, as they are now",
    "show /runs/7/table",
    "show /lib/sine --at-version 2",
  )
    .option("--at-version <n>", "this version, not the newest", (text) =>
      wholeNumber(text, "--at-version", 1, 2 ** 32 - 1),
    )
    .option("--installed", "the words as installed, without what processes have written")
    .option("--json", "as JSON, each word in 12 octal digits")
    .action(withClient(show));
}

async function install(files: string[], options: { to: string; json?: boolean }, command: Command): Promise<void> {
  if (options.to === "") throw new UserError("--to needs a directory, such as /lib");
  const parts = readProgram(files);
  const { versions } = await withSystem(command, (system) => new Client(system).install(parts, options.to));
  const lines = versions.map((each) =>
    printable(`${pathOf(each)} version ${each.version} (${each.segmentClass}, ${counted(each.length, "word")})`),
  );
  console.log(options.json ? JSON.stringify(versions) : lines.join("\n"));
}

async function list(
  client: Client,
  path: string | undefined,
  options: { recursive?: boolean; versions?: boolean; json?: boolean },
): Promise<void> {
  const { entries } = await client.directory("list", { path: path ?? "/", recursive: options.recursive });
  const rowsOf = (entry: DirectoryEntry): (string | number)[][] => {
    if (entry.kind === "directory") return [[`${entry.path}/`, "directory", "", "", ""]];
    if (entry.kind === "link") return [[`${entry.path} → ${entry.target}`, "link", "", "", ""]];
    return entry.versions
      .slice(options.versions ? 0 : -1)
      .map((each) => [entry.path, each.segmentClass, each.version, each.length, each.id]);
  };
  console.log(
    options.json
      ? JSON.stringify(entries)
      : table(["PATH", "CLASS", "VERSION", "INSTALLED WORDS", "ID"], entries.flatMap(rowsOf)),
  );
}

export async function show(
  client: Client,
  path: string,
  options: { atVersion?: number; installed?: boolean; json?: boolean },
): Promise<void> {
  const { version } = await client.directory("find", { path, version: options.atVersion });
  const installed = (await client.object(version)) ?? assemble("class data", { fileName: "empty.asm" }).object;
  if (!installed) throw new Error("an empty segment does not assemble");
  const current =
    isSharedClass(version.segmentClass) && !options.installed ? await client.currentWords(version) : undefined;
  const words = current?.words ?? installed.words;
  if (current?.writers.length)
    console.error(`warning: process ${current.writers.join(", ")} may have newer words, in pages that it still holds`);
  if (options.json)
    console.log(JSON.stringify({ ...version, length: words.length, words: Array.from(words, (word) => octal(word)) }));
  else
    console.log(
      `${printable(pathOf(version))} version ${version.version}\n${dumpObject({ ...installed, name: version.name }, words)}`,
    );
}
