// The package as another project uses it: packed as npm would, imported by name, and checked against its types.
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { temporaryFolder } from "../support/real/system.js";

const MISUSE = `
import { assemble } from "ge636/toolchain";
import { HistoryFile } from "ge636/history";
import { octal } from "ge636/machine";
// @ts-expect-error
assemble(5);
// @ts-expect-error
new HistoryFile("run.history");
// @ts-expect-error
octal("5");
`;

test("the manual's programs compile against the package's types, and print what it says", () => {
  const project = temporaryFolder();
  const installed = join(project, "node_modules/ge636");
  mkdirSync(installed, { recursive: true });
  for (const name of ["package.json", "dist"]) cpSync(name, join(installed, name), { recursive: true });
  symlinkSync(resolve("node_modules"), join(installed, "node_modules"));
  symlinkSync(resolve("node_modules/@types"), join(project, "node_modules/@types"));
  cpSync("test/fixtures/0.1.0/factorial.history", join(project, "run.history"));

  const page = readFileSync("docs/reference/library.md", "utf8");
  const programs = [...page.matchAll(/^```ts\n([\s\S]*?)^```\n\n```text\n([\s\S]*?)^```$/gm)];
  expect(programs).toHaveLength(3);
  const names = programs.map((_, at) => `program${at}`);
  for (const [at, [, text]] of programs.entries()) writeFileSync(join(project, `${names[at]}.mts`), text);
  writeFileSync(join(project, "misuse.mts"), MISUSE);

  const node = (...args) => execFileSync(process.execPath, args, { cwd: project, encoding: "utf8" });
  const options = ["--strict", "--module", "nodenext", "--target", "es2023", "--types", "node", "--skipLibCheck"];
  node(resolve("node_modules/typescript/bin/tsc"), ...options, ...[...names, "misuse"].map((name) => `${name}.mts`));
  expect(names.map((name) => node(`${name}.mjs`))).toEqual(programs.map(([, , output]) => output));
});

test("no export needs a module of Node's, so that each can be bundled for a browser", async () => {
  const contents = ["machine", "toolchain", "history"]
    .map((name) => `export * as ${name} from "ge636/${name}";`)
    .join("");
  const bundling = build({ stdin: { contents, resolveDir: "." }, bundle: true, platform: "browser", write: false });
  await expect(bundling).resolves.toMatchObject({ errors: [], warnings: [] });
});
