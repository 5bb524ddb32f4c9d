// The history commands, as a user runs them, on a real server.
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { exported, record, tampered } from "../../support/histories.js";
import { main, source } from "../../support/programs/guest.js";
import { CLI, ge636, launchForTest, sharedSystem, until } from "../../support/real/system.js";

const folder = mkdtempSync(join(tmpdir(), "ge636-test-"));
const file = join(folder, "factorial.history");
afterAll(() => rmSync(folder, { recursive: true, force: true }));

const jsonLines = ({ stdout }) => stdout.trimEnd().split("\n").map(JSON.parse);

describe("on a data directory", () => {
  const shared = sharedSystem();
  let ran;
  const run = (...args) => ge636(shared.dataDirectory, args);
  beforeAll(async () => {
    [ran] = jsonLines(await run("run", "test/programs/factorial", "--json"));
  });

  test("log gives each event's id, type, service, process and cause", async () => {
    const events = jsonLines(await run("log", "--process", "1", "--json"));
    const ids = events.map(({ id }) => id);
    expect(new Set(ids).size).toBe(ids.length);
    expect(events.slice(1).filter(({ cause }, at) => !ids.slice(0, at + 1).includes(cause))).toEqual([]);
    const snapped = events.filter(({ type }) => type === "LinkSnapped");
    expect(snapped).toEqual(Array(ran.faults.linkage).fill(expect.objectContaining({ service: "linker", process: 1 })));
  });

  test("replay gives the count, the output so far, the registers and the traceback", async () => {
    const [middle] = jsonLines(await run("replay", "1", "--at", "60", "--words", "ap↑0,*", "--json"));
    expect(middle).toMatchObject({
      instructions: 60,
      output: "",
      registers: { a: expect.stringMatching(/^[0-7]{12}$/), q: "000000000010" },
      traceback: [{ segment: "fact" }, { segment: "fact" }, { segment: "main" }],
      words: [{ decimal: 9 }],
    });
  });

  test("links shows a process that has ended", async () => {
    expect(jsonLines(await run("links", "1", "--json"))[0].filter(({ snapped }) => snapped)).toHaveLength(4);
  });

  test("log --follow sees a what-if run, and diff finds where it parts from its original", async () => {
    const following = launchForTest(shared.dataDirectory, ["log", "--follow", "--type", "ProcessEnded"]);
    await until(() => following.output.stdout.includes("\n"));
    const whatIf = await run("whatif", "1", "--at", "40", "--set", "ap↑0,*=3", "--json");
    expect(jsonLines(whatIf)).toMatchObject([{ process: 2, state: "finished" }]);
    await until(() => / 2 +process +ProcessEnded/.test(following.output.stdout));
    expect(await run("diff", "1", "2")).toMatchObject({ status: 1, stdout: expect.stringContaining("They part at") });
  });

  test("verify without an id covers every process and every service", async () => {
    const verified = await run("verify", "--json");
    expect([verified.status, ...jsonLines(verified)]).toMatchObject([0, { ok: true, services: { length: 5 } }]);
  });

  test("export writes a file, and leaves none behind if there is no such process", async () => {
    expect((await run("export", "99", "--out", join(folder, "none"))).stderr).toContain("no history of process 99");
    expect((await run("export", "1", "--out", file)).status).toBe(0);
    expect(readdirSync(folder)).toEqual(["factorial.history"]);
  });
});

describe("on a file, with no data directory and no nats-server", () => {
  const absent = join(folder, "absent");
  const run = (args, input = "") => ge636(absent, args, { input, env: { GE636_NATS_SERVER: absent } });
  const saved = (name, bytes) => {
    writeFileSync(join(folder, name), bytes);
    return join(folder, name);
  };
  afterAll(() => expect(existsSync(absent)).toBe(false));

  test("replay and verify work", async () => {
    expect(jsonLines(await run(["replay", file, "--json"]))).toMatchObject([{ output: "10! = 3628800\n" }]);
    expect(await run(["verify", file])).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("423 instructions"),
    });
  });

  test("verify exits with 1 on one changed word", async () => {
    const { log } = await record("test/programs/factorial");
    const changed = tampered(
      log,
      ({ type, body }) => type === "SliceRun" && body.count > 300 && body.words[0].values[0]++,
    );
    expect(await run(["verify", saved("changed", await exported(changed, 1))])).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(
        /differs at event cpu0-\d+ \(SliceRun\).*word <stack>.*\n +expected +\d{12}.*\n +actual +\d{12}/,
      ),
    });
  });

  test("a damaged file is refused, and one cut short replays with a warning", async () => {
    const bytes = readFileSync(file);
    const damaged = await run(["replay", saved("damaged", bytes.with(900, bytes[900] ^ 1))]);
    expect(damaged).toMatchObject({
      status: 2,
      stdout: "",
      stderr: expect.stringMatching(/^\S+damaged: .* chunk \d.*\n$/),
    });
    const cut = await run(["replay", saved("cut", bytes.subarray(0, -100))]);
    expect(cut).toMatchObject({ status: 0, stderr: expect.stringContaining("cut short at byte") });
  });

  test("debug goes on after a bad line from a pipe, and stops at one in a script", async () => {
    const lines = "b fact\r\nnonsense\r\nc\r\n";
    const piped = await run(["debug", file], lines);
    expect(piped).toMatchObject({
      status: 2,
      stdout: expect.stringContaining("(at 22)"),
      stderr: expect.stringMatching(/^line 2: /),
    });
    const scripted = await run(["debug", file, "-x", saved("script", lines)]);
    expect(scripted).toMatchObject({ status: 2, stdout: expect.not.stringContaining("(at 22)") });
    expect(scripted.stderr).toMatch(/script:2: there is no command "nonsense"/);
    expect((await run(["debug", file, "-x", file])).stderr).toBe(`${file}: this is a binary file, not text\n`);
  });

  test("Ctrl-C ends a long search, and the debugger goes on", async () => {
    const { log } = await record({ main: main("again: nop / tra again") }, { maxInstructions: 50_000_000 });
    const path = saved("long", await exported(log, 1));
    const debugging = launchForTest(absent, ["debug", path, "-e", "b again if $a == 12345", "-e", "c", "-e", "when"]);
    await until(() => debugging.output.stdout.includes("Breakpoint 1"));
    debugging.child.kill("SIGINT");
    expect(await debugging.ended).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/Interrupted\.[\s\S]*\nAt \d+ of/),
    });
  });

  test("log pipes cleanly into head", async () => {
    const loop = source("entry main / main: ldx1 4000,du / again: sbx1 1,du / tnz again / return");
    const { log } = await record({ main: loop }, { quantum: 2 });
    const path = saved("many", await exported(log, 1));
    const script = 'set -o pipefail; "$0" "$1" log "$2" 2>&1 | head -1';
    expect(execFileSync("bash", ["-c", script, process.execPath, CLI, path], { encoding: "utf8" })).toMatch(
      /ProcessCreated.*\n$/,
    );
  });
});
