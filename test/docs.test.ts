// Runs the manual's examples. On each page, the `console` blocks run in order in one fresh folder that has a copy of
// examples/. A line that starts with "$ " is a command; the lines after it must appear in its output, in order,
// and "..." matches any text. A command must exit with 0, unless the page follows it with "$ echo $?" and another
// status. A block opened with `file=NAME` is written to that file first. For one page: -t "examples in .*debugger".
import { exec } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { Command } from "commander";
import { expect, test, vi } from "vitest";
import { COMMAND_GROUPS } from "../libs/cli/commands.js";
import { openSystem } from "../libs/launcher/open-system.js";
import * as limits from "../libs/limits.js";
import { CLI, ge636 } from "./support/real/system.js";

const manual = readdirSync("docs", { recursive: true }).filter((name) => name.endsWith(".md"));
const pages = ["README.md", ...manual.map((name) => `docs/${name}`)];
const textOf = (page) => readFileSync(page, "utf8");
const blocksOf = (page) =>
  [...textOf(page).matchAll(/^```(.*)\n([\s\S]*?)^```$/gm)].map(([, info, body]) => ({ info, body }));

/** A block's commands, each with the lines and the exit status that the page gives for it. */
function stepsOf(block) {
  const steps = [];
  for (const step of block.split(/^\$ /m).slice(1)) {
    const [command, ...lines] = step.trimEnd().split("\n");
    if (command === "echo $?") steps.at(-1).status = Number.parseInt(lines[0], 10);
    else steps.push({ command, lines, status: 0 });
  }
  return steps;
}

function shell(command, folder) {
  const env = { ...process.env, PATH: join(folder, ".bin") + delimiter + process.env.PATH, GE636_DATA: undefined };
  const options = { cwd: folder, env, shell: "bash", maxBuffer: 2 ** 26 };
  return new Promise((resolve) => {
    const child = exec(`set -o pipefail; exec 2>&1; ${command}`, options, (_, output) =>
      resolve({ output, status: child.exitCode }),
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
  // A command that is shown with no output must not complain either.
  if (lines.length === 0) expect(output, command).not.toMatch(/error|not found/i);
}

/** A fresh folder, with the examples and a `ge636` command. */
function readersFolder(onTestFinished) {
  const folder = mkdtempSync(join(tmpdir(), "ge636-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  cpSync("examples", join(folder, "examples"), { recursive: true });
  mkdirSync(join(folder, ".bin"));
  writeFileSync(join(folder, ".bin/ge636"), `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`, { mode: 0o755 });
  return folder;
}

// Two pages at a time, since a page spends much of its time waiting for its system.
vi.setConfig({ maxConcurrency: 2 });

for (const page of pages.filter((each) => blocksOf(each).some(({ info }) => info === "console"))) {
  test.concurrent(`the examples in ${page} run`, async ({ onTestFinished }) => {
    const folder = readersFolder(onTestFinished);
    // Held for the whole page, or each command would start a server and five services, and stop them again.
    const uses = (commands) => new RegExp(`^\\$ .*ge636 (${commands})`, "m").test(textOf(page));
    if (uses("run|load")) {
      const system = await openSystem({ dataDirectory: join(folder, ".ge636"), separate: uses("load") });
      onTestFinished(() => system.close());
    }
    for (const { info, body } of blocksOf(page)) {
      const file = /file=(\S+)/.exec(info)?.[1];
      if (file) {
        mkdirSync(dirname(join(folder, file)), { recursive: true });
        writeFileSync(join(folder, file), body);
      }
      for (const step of info === "console" ? stepsOf(body) : []) {
        const { output, status } = await shell(step.command, folder);
        expectInOrder(output, step.lines, step.command);
        expect(status, `the exit status of "$ ${step.command}", after\n${output}`).toBe(step.status);
      }
    }
  });
}

const proseOf = (page) => textOf(page).replace(/^```[\s\S]*?^```$/gm, "");

/** The anchors that GitHub gives a page's headings. */
function anchorsOf(page) {
  const headings = [...proseOf(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) => heading.toLowerCase());
  return headings.map((heading) => heading.replace(/[^\p{L}\p{N} _-]/gu, "").replaceAll(" ", "-"));
}

const linkingPages = [...pages, "examples/README.md", "CONTRIBUTING.md"].filter((page) => existsSync(page));

test.each(linkingPages)("the links and anchors in %s lead somewhere", (page) => {
  const prose = proseOf(page).replace(/`[^`\n]*`/g, "");
  const links = [...prose.matchAll(/\]\((?!https?:)([^)]+)\)/g)].map(([, link]) => link);
  const leadsSomewhere = (link) => {
    const [path, anchor] = link.split("#");
    const target = path ? join(dirname(page), path) : page;
    return existsSync(target) && (anchor === undefined || anchorsOf(target).includes(anchor));
  };
  expect(links.filter((link) => !leadsSomewhere(link))).toEqual([]);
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
