// asm, bind and dump as commands: files, exit statuses, and the binder's dialogue at a terminal.
import { spawn } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { readProgram } from "../../../libs/cli/files/sources.js";
import { decodeObject } from "../../../libs/toolchain/index.js";
import { main, source, speaker } from "../../support/programs/guest.js";
import { programFolder } from "../../support/real/cli.js";
import { CLI, ge636, temporaryFolder, testSystem, until } from "../../support/real/system.js";

const onLinux = process.platform === "linux";

/** A folder of sources, and a way to run commands in it. */
function workplace(sources = {}) {
  const folder = programFolder(sources);
  const path = (name) => join(folder, name);
  return { folder, path, run: (...args) => ge636(path(".data"), args, { cwd: folder }) };
}

test("object files and bound segments can be run, installed and dumped", async () => {
  const { run, path } = workplace({
    "my files (1)/main": main("call <sine>↑[f] / call <maths>↑[f]"),
    sine: speaker("sine "),
    cosine: speaker("cosine"),
  });
  expect(await run("asm", "sine.asm", "-o", "out/sine.o")).toMatchObject({ status: 0, stdout: "", stderr: "" });
  const [program, library] = await Promise.all([
    run("bind", "my files (1)/main.asm", "out/sine.o", "-o", "Program.seg"),
    run("bind", "cosine.asm", "-o", "library.seg", "--name", "maths"),
  ]);
  expect(program.stdout).toMatch(/^<program pure>.*<sine>↑\[f\] +→ \d+.*lp↑2 +<maths>↑\[f\]/s);
  expect(library.status).toBe(0);
  await testSystem({ dataDirectory: path(".data") });
  expect((await run("install", "library.seg", "--to", "/lib")).stdout).toContain("/lib/maths");
  expect(await run("run", "Program.seg")).toMatchObject({ status: 0, stdout: "sine cosine" });
  const dumps = await Promise.all([run("dump", "library.seg"), run("dump", "/lib/maths")]);
  expect(dumps[0].stdout).toMatch(/f: +adbsp lp↑0 +; cosine.asm:3/);
  expect(dumps[1].stdout).toContain(dumps[0].stdout);
});

test("bad input is exit 2 with its cause, and no file is lost", async () => {
  const { run, path } = workplace({ bad: source("lda x / sta y"), worse: "ldz", good: "include defs", huge: "" });
  writeFileSync(path("old.seg"), "as it was");
  writeFileSync(path("defs"), "nop");
  truncateSync(path("huge.asm"), 2 ** 30);
  const cases = [
    [["asm", "bad.asm", "-o", "old.seg"], /bad.asm:1:5: error.*bad.asm:2:5: error/s],
    [
      ["bind", "bad.asm", "worse.asm", "gone.asm", "-o", "old.seg"],
      /bad.asm:1.*worse.asm:1.*gone.asm: .*no such file/s,
    ],
    [["asm", "good.asm", "-o", "good.asm"], /would be lost/],
    [["asm", "good.asm", "-o", "defs"], /would be lost/],
    [["asm", "huge.asm"], /larger than 32 MB/],
    [["dump", "old.seg"], /not an object file/],
    ...(onLinux ? [[["asm", "good.asm", "-o", "/proc/none/a.seg"], /cannot write/]] : []),
  ];
  for (const [args, message] of cases) {
    expect(await run(...args), `${args}`).toMatchObject({
      status: 2,
      stdout: "",
      stderr: expect.stringMatching(message),
    });
  }
  expect(["old.seg", "defs"].map((name) => readFileSync(path(name), "utf8"))).toEqual(["as it was", "nop"]);
});

test("a folder gives its subfolders as directories, less included files and what tools leave", async () => {
  const { folder, path, run } = workplace({
    main: "INCLUDE Shared\\DEFS.ASM",
    "shared/defs": "x: nop",
    "Old Lib/deep/Sine": "nop",
    "._main": "\0\0\0",
    twin: "nop",
  });
  await run("asm", "twin.asm", "-o", "twin.seg");
  const names = () => readProgram([folder]).map(({ directory, object }) => `${directory}/${object.name}`);
  expect(names()).toEqual(["/main", "/twin", "old_lib/deep/sine"]);
  writeFileSync(path("twin.asm"), "drl");
  expect(names).toThrow(/twin.asm and .*twin.seg differ/);
});

test("a declaration file, however it was saved, makes a file of each segment", async () => {
  const { run, path } = workplace({ "src/main": main("call <trig>↑[f]"), "src/sine x": speaker("sine") });
  mkdirSync(path("plans"));
  const text =
    '\ufeffEQUATE\ttrig = sine_x\r\nSEGMENT MAIN\r\nPARTS ..\\SRC\\MAIN.ASM\r\nsegment\xa0lib\r\nparts "../src/sine x.asm"';
  writeFileSync(path("plans/two.bind"), Buffer.from(text, "utf16le"));
  expect((await run("bind", "plans/two.bind", "-o", "out")).status).toBe(0);
  expect(decodeObject(readFileSync(path("out/main.seg"))).links).toMatchObject([{ segment: "lib", symbol: "f" }]);
  expect(existsSync(path("out/lib.seg"))).toBe(true);
});

/** Runs `ge636 bind` on a pseudo-terminal that util-linux's `script` makes, typing each answer once it is asked for. */
async function converse(folder, exchanges) {
  const command = `"${process.execPath}" "${CLI}" bind`;
  const child = spawn("script", ["--quiet", "--return", "--command", command, "/dev/null"], { cwd: folder });
  onTestFinished(() => child.kill());
  const status = new Promise((resolve) => child.on("close", resolve));
  let unread = "";
  child.stdout.setEncoding("utf8").on("data", (text) => {
    unread += text;
  });
  for (const [question, answer] of exchanges) {
    await until(() => unread.includes(question));
    unread = unread.slice(unread.indexOf(question) + question.length);
    child.stdin.write(answer);
  }
  return { status: await status, rest: unread };
}

test.runIf(onLinux)("at a terminal the binder asks, asks again, and saves answers that bind the same", async () => {
  const { folder, path, run } = workplace({ main: main("call <trig>↑[f]"), sine: speaker("sine"), other: speaker("") });
  const { status } = await converse(folder, [
    ["Files to bind?", "main.asm gone.asm\r"],
    ["no such file", ""],
    ["Files to bind?", "main.asm sine.asm other.asm\r"],
    ["name of the segment? [main]", "All\r"],
    ["Its class? [pure]", "clean\r"],
    ["The classes are", ""],
    ["Its class? [pure]", "\r"],
    ["another segment", "\r"],
    ["<trig>, which is no part", "sine\r"],
    ["stay dynamic?", "\r"],
    ["stay external", "\r"],
    ["f is an entry of both sine (sine.asm:3) and other (other.asm:3)", ""],
    ["Answer again?", "\r"],
    ["<trig>, which is no part", "sine\r"],
    ["stay dynamic?", "\r"],
    ["stay external", "<sine>|[f]\r"],
    ["Resolved now", ""],
    ["Save these answers", "plans/all\r"],
  ]);
  expect(status).toBe(0);
  expect((await run("bind", "plans/all.bind", "-o", "again.seg")).status).toBe(0);
  expect(readFileSync(path("again.seg"))).toEqual(readFileSync(path("all.seg")));
});

test.runIf(onLinux)("Ctrl-C leaves the dialogue with nothing bound", async () => {
  const ended = await converse(temporaryFolder(), [["Files to bind?", "\x03"]]);
  expect(ended).toMatchObject({ status: 2, rest: expect.stringContaining("nothing was bound") });
});
