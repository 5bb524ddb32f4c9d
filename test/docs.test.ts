// Runs the manual's examples. On each page, the `console` blocks run in order in one fresh folder that has a copy of
// examples/. A line that starts with "$ " is a command; the lines after it must appear in its output, in order,
// and "..." matches any text. A block opened with `file=NAME` is written to that file first.
import { exec } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { Command } from "commander";
import { expect, test } from "vitest";
import { COMMAND_GROUPS } from "../libs/cli/commands.js";
import * as limits from "../libs/limits.js";
import { CLI, ge636, temporaryFolder } from "./support/system.js";

const manual = readdirSync("docs", { recursive: true }).filter((name) => name.endsWith(".md"));
const pages = ["README.md", ...manual.map((name) => `docs/${name}`)];
const textOf = (page) => readFileSync(page, "utf8");
const blocksOf = (page) =>
  [...textOf(page).matchAll(/^```(.*)\n([\s\S]*?)^```$/gm)].map(([, info, body]) => ({ info, body }));

function shell(command, folder) {
  const env = { ...process.env, PATH: join(folder, ".bin") + delimiter + process.env.PATH, GE636_DATA: undefined };
  return new Promise((resolve) => {
    const child = exec(`exec 2>&1; ${command}`, { cwd: folder, env, shell: "bash", maxBuffer: 2 ** 26 }, (_, stdout) =>
      resolve(stdout),
    );
    child.stdin.end();
  });
}

function expectInOrder(output, lines, command) {
  let rest = output;
  for (const line of lines.filter((each) => each.trim() !== "")) {
    const pieces = line
      .trim()
      .split("...")
      .map((piece) => piece.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&").replace(/ +/g, " +"));
    const found = new RegExp(pieces.join(".*?")).exec(rest);
    expect(found, `after "$ ${command}", the line\n${line}\nis not in\n${output}`).not.toBeNull();
    rest = rest.slice(found.index + found[0].length);
  }
  // A command that is shown with no output must at least not fail.
  if (lines.length === 0) expect(output, command).not.toMatch(/error|not found/i);
}

test.each(pages.filter((page) => blocksOf(page).some(({ info }) => info === "console")))(
  "the examples in %s run",
  async (page) => {
    const folder = temporaryFolder();
    cpSync("examples", join(folder, "examples"), { recursive: true });
    mkdirSync(join(folder, ".bin"));
    writeFileSync(join(folder, ".bin/ge636"), `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`, { mode: 0o755 });
    for (const { info, body } of blocksOf(page)) {
      const file = /file=(\S+)/.exec(info)?.[1];
      if (file) {
        mkdirSync(dirname(join(folder, file)), { recursive: true });
        writeFileSync(join(folder, file), body);
      }
      for (const step of info === "console" ? body.split(/^\$ /m).slice(1) : []) {
        const [command, ...lines] = step.trimEnd().split("\n");
        expectInOrder(await shell(command, folder), lines, command);
      }
    }
  },
);

test.each([...pages, "examples/README.md"])("the links in %s lead somewhere", (page) => {
  const prose = textOf(page)
    .replace(/^```[\s\S]*?^```$/gm, "")
    .replace(/`[^`\n]*`/g, "");
  const targets = [...prose.matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, target]) => target);
  expect(targets.filter((target) => !existsSync(join(dirname(page), target)))).toEqual([]);
});

test("the README lists every page of the manual", () => {
  expect(pages.slice(1).filter((page) => !textOf("README.md").includes(`(${page})`))).toEqual([]);
});

test("the limits page gives every limit's value", () => {
  const rows = textOf("docs/reference/limits.md").replace(/ +/g, " ").split("\n");
  const isListed = ([name, value]) =>
    rows.some((row) => row.includes(`\`${name}\``) && row.includes(`| ${value.toLocaleString("en")} |`));
  expect(Object.entries(limits).filter((limit) => !isListed(limit))).toEqual([]);
});

test("the memo's table names tests that exist", () => {
  const cited = [...textOf("docs/learn/memo.md").matchAll(/\[[\w-]+\]\(\.\.\/\.\.\/([^)]+\.test\.ts)\): "([^"]+)"/g)];
  expect(cited.length).toBeGreaterThan(20);
  expect(cited.filter(([, file, title]) => !textOf(file).includes(title)).map(([whole]) => whole)).toEqual([]);
});

test("every command is in the manual, and has --help with an example", async () => {
  const program = new Command("ge636");
  for (const group of COMMAND_GROUPS) (await group.load()).register(program);
  expect(program.commands.map((command) => command.name())).toEqual(COMMAND_GROUPS.flatMap((group) => group.names));
  for (const command of program.commands) {
    let help = "";
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    expect(help, command.name()).toMatch(/Examples?:[\s\S]*ge636 /);
    expect(textOf("docs/reference/commands.md"), command.name()).toContain(`| \`${command.name()}`);
  }
  expect(await ge636("unused", ["run", "--help"])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("--trace"),
  });
});
