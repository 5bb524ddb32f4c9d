// The programs that ship in examples/, as files for the editor.
import { readdir, readFile } from "node:fs/promises";
import { join, sep } from "node:path";
import { packagePath } from "../../libs/package.js";
import { Refusal } from "./refusals.js";
import type { ExampleSummary, SourceFile } from "./schemas/programs.js";

const FOLDER = packagePath("examples");
const MAIN = "main.asm";

export async function listExamples(): Promise<ExampleSummary[]> {
  const found = await Promise.all(
    (await readdir(FOLDER)).sort().map(async (name) => {
      const text = await readFile(join(FOLDER, name, MAIN), "utf8").catch(() => undefined);
      return text === undefined ? [] : [{ name, about: openingSentence(text) }];
    }),
  );
  return found.flat();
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

function openingSentence(source: string): string {
  const comment = /^(?:;.*\S.*\r?\n)*/.exec(source)?.[0] ?? "";
  const paragraph = comment.replace(/^;+/gm, "").replace(/\s+/g, " ").trim();
  return /^.*?\.(?= |$)/.exec(paragraph)?.[0] ?? paragraph;
}
