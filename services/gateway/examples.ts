// The programs that ship in examples/, as files for the editor.
import { readdir, readFile } from "node:fs/promises";
import { join, sep } from "node:path";
import { packagePath } from "../../libs/package.js";
import { Refusal } from "./refusals.js";
import type { ExampleSummary, SourceFile } from "./schemas/programs.js";

const FOLDER = packagePath("examples");
const MAIN = "main.asm";

/** In the order of the examples' own page, which is a good one for reading. */
export async function listExamples(): Promise<ExampleSummary[]> {
  const page = await readFile(join(FOLDER, "README.md"), "utf8");
  const rows = [...page.matchAll(/^\| \[([\w/-]+)\]\(\1\/main\.asm\) \| (.*) \|\r?$/gm)];
  return rows.map(([, name, shows]) => ({ name, shows: shows.replaceAll("`", "") }));
}

/** Its main file comes first. */
export async function readExample(name: string): Promise<SourceFile[]> {
  if (!(await listExamples()).some((example) => example.name === name)) {
    throw new Refusal(404, `there is no example named ${JSON.stringify(name)}`);
  }
  const paths = (await readdir(join(FOLDER, name), { recursive: true })).filter((path) => /\.(asm|inc)$/.test(path));
  const ordered = [MAIN, ...paths.filter((path) => path !== MAIN).sort()];
  return Promise.all(
    ordered.map(async (path) => ({
      name: path.replaceAll(sep, "/"),
      text: await readFile(join(FOLDER, name, path), "utf8"),
    })),
  );
}
