// The programs that ship in examples/, as files for the editor.
import { readdir, readFile } from "node:fs/promises";
import { join, posix, sep } from "node:path";
import { packagePath } from "../../../libs/util/node/package.js";
import type { Example } from "../gateway.js";
import type { ExampleSummary, SourceFile } from "../schemas/programs.js";

const FOLDER = packagePath("examples");
const MAIN = "main.asm";

export async function readExamples(): Promise<Example[]> {
  return Promise.all((await listExamples()).map(async (each) => ({ ...each, files: await readExample(each.name) })));
}

/** The examples' own page gives them an order for reading, and says what each shows. */
async function listExamples(): Promise<ExampleSummary[]> {
  const [paths, page] = await Promise.all([filesIn(""), readFile(join(FOLDER, "README.md"), "utf8")]);
  const rows = page.split("\n").map((line) => line.split("|").map((cell) => cell.trim()));
  const rowOf = (name: string): number => rows.findIndex((cells) => cells[1]?.startsWith(`[${name}]`));
  return paths
    .filter((path) => posix.basename(path) === MAIN)
    .map((path) => posix.dirname(path))
    .sort((a, b) => rowOf(a) - rowOf(b))
    .map((name) => ({ name, shows: rows[rowOf(name)]?.[2].replaceAll("`", "") ?? "" }));
}

async function filesIn(folder: string): Promise<string[]> {
  return (await readdir(join(FOLDER, folder), { recursive: true })).map((path) => path.replaceAll(sep, "/"));
}

async function readExample(name: string): Promise<SourceFile[]> {
  const paths = (await filesIn(name)).filter((path) => /\.(asm|inc|bind)$/.test(path));
  const ordered = [MAIN, ...paths.filter((path) => path !== MAIN).sort()];
  return Promise.all(
    ordered.map(async (path) => ({
      name: path,
      text: (await readFile(join(FOLDER, name, path), "utf8")).replaceAll("\r\n", "\n"),
    })),
  );
}
