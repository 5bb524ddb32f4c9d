// No output replaces what its command read, a source, a data directory's file or another output, by whatever name.
import { spawnSync } from "node:child_process";
import { closeSync, linkSync, mkdirSync, openSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { CLI, ge636, temporaryFolder } from "../../support/real/system.js";

const SOURCE = '        entry   main\nmain:   save\n        return\n        include "words.txt"\n';

/** Each command, up to its output's name, with the files that it must spare. */
const COMMANDS = [
  ["asm p/main.asm -o", "p/main.asm", "p/words.txt", "other.asm", "data/ge636.json"],
  ["bind p/main.asm -o", "p/words.txt", "other.asm"],
  ["bind --declaration parts.txt -o", "parts.txt", "p/words.txt"],
  ["bind --interactive p/main.asm -o", "answers.txt"],
  ["export run.history --format mermaid --out", "run.history", "other.asm"],
  ["export 1 --out", "other.asm", "data/token"],
  ["load scenario.yaml --csv", "scenario.yaml", "p/words.txt"],
  ["load --out old.json --html", "old.json"],
].flatMap(([command, ...files]) => files.map((file) => ({ command, file })));

let links = 0;
const ALIASES = {
  same: (_folder, file) => file,
  absolute: (folder, file) => join(folder, file),
  roundabout: (_folder, file) => `./missing/../${file}`,
  symbolic: (folder, file) => linked(symlinkSync, join(folder, file), folder),
  folder: (folder, file) => `${linked(symlinkSync, join(folder, dirname(file)), folder)}/${basename(file)}`,
  hard: (folder, file) => linked(linkSync, join(folder, file), folder),
};

function linked(link, target, folder) {
  const name = `link${++links}.out`;
  link(target, join(folder, name));
  return name;
}

test.skipIf(process.platform === "win32")("no command writes over a file that it must spare", async () => {
  const folder = temporaryFolder();
  const data = join(folder, "data");
  mkdirSync(join(folder, "p"));
  const files = {
    "p/main.asm": SOURCE,
    "p/words.txt": "        dec 1\n",
    "p/notes.txt": "",
    "other.asm": "; not read\n",
    "parts.txt": "segment whole\nparts p/main.asm\n",
    "answers.txt": "\n".repeat(9),
    "scenario.yaml": "program: p\nprocesses: 1\n",
    "old.json": "{}",
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  for (const command of ["run p", "export 1 --out run.history", "asm p/main.asm -o p/notes.txt"]) {
    expect(await ge636(data, command.split(" "), { cwd: folder })).toMatchObject({ status: 0 });
  }

  const cases = fc.sample(fc.constantFrom(...Object.keys(ALIASES)), { seed: 636, numRuns: 2 * COMMANDS.length });
  for (const [at, alias] of cases.entries()) {
    const { command, file } = COMMANDS[at % COMMANDS.length];
    // Replacing a hard link to a file that is not read loses nothing.
    if (alias === "hard" && /^(other|data)/.test(file)) continue;
    const before = readFileSync(join(folder, file));
    const answers = openSync(join(folder, "answers.txt"), "r");
    const words = [CLI, "--data", data, ...command.split(" "), ALIASES[alias](folder, file)];
    const { status, stdout, stderr } = spawnSync(process.execPath, words, {
      cwd: folder,
      stdio: [answers],
      encoding: "utf8",
    });
    closeSync(answers);
    expect({ status, stdout, stderr, kept: before.equals(readFileSync(join(folder, file))) }, words.join(" ")).toEqual({
      status: 2,
      stdout: "",
      stderr: expect.stringContaining("cannot write"),
      kept: true,
    });
  }
});
