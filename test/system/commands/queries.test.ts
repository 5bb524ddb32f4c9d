// find and profile, as a user runs them on a history's file.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { exported, record } from "../../support/histories.js";
import { CLI, ge636 } from "../../support/real/system.js";

const folder = mkdtempSync(join(tmpdir(), "ge636-test-"));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

async function fileOf(name, program, options, keep = 1) {
  const { log, id } = await record(program, options);
  const bytes = await exported(log, id);
  writeFileSync(join(folder, name), bytes.subarray(0, Math.floor(bytes.length * keep)));
  return join(folder, name);
}

const factorial = await fileOf("factorial.history", "test/programs/factorial");
const long = await fileOf("long.history", "test/programs/speed-calls", { maxInstructions: 30_000_000 });
const run = (...args) => ge636(join(folder, "no-data"), args);
const jsonLines = ({ stdout }) => stdout.trimEnd().split("\n").map(JSON.parse);

test("a row's count is a point at which replay shows what was written", async () => {
  const [row, ...more] = jsonLines(await run("find", factorial, "--writes", "answer", "--at", "start", "--json"));
  const [view] = jsonLines(await run("replay", factorial, "--at", `${row.at}`, "--words", row.word, "--json"));
  expect([row.old, row.new, view.words[0].octal, more]).toEqual(["000000000000", "000015657400", "000015657400", []]);
});

test.each([
  [["--calls", "fact", "--if", "$x1 < 0"], 0, /can never hold[\s\S]*no moment matches/],
  [["--calls", "fatc"], 2, /did you mean "fact"/],
  [["--calls", "fact", "--if", "$a == 1", "--if", "$q == 1"], 2, /only once/],
])("find %j prints no row, and exits with %i", async (flags, status, message) => {
  expect(await run("find", factorial, ...flags)).toMatchObject({
    stdout: "",
    status,
    stderr: expect.stringMatching(message),
  });
});

test.each([
  ["a closed pipe", (child) => child.stdout.destroy()],
  ["Ctrl-C", (child) => child.kill("SIGINT")],
])("%s ends find quietly", async (_name, end) => {
  const child = spawn(process.execPath, [CLI, "find", long, "--calls", "fib"]);
  let said = "";
  child.stderr.on("data", (text) => {
    said += text;
  });
  await once(child.stdout, "data");
  end(child);
  const [status, signal] = await once(child, "close");
  expect([said, [0, 130].includes(status) || signal === "SIGINT"]).toEqual(["", true]);
});

test("the profile of a process that was suspended in a recursion adds up", async () => {
  const [{ instructions, procedures }] = jsonLines(await run("profile", long, "--json"));
  expect([instructions, procedures[0].instructions + procedures[1].instructions]).toEqual([30_000_000, 30_000_000]);
  expect(procedures).toMatchObject([
    { segment: "fib", entry: "fib" },
    { entry: "main", calls: 1, inclusive: 30_000_000 },
  ]);
});
