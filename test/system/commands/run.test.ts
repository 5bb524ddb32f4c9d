// The commands that run and manage processes, as a user types them.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { main, say, show, source, speaker, sup } from "../../support/programs/guest.js";
import { programFolder } from "../../support/real/cli.js";
import { ge636, launchForTest, sharedSystem, temporaryFolder, until } from "../../support/real/system.js";

const json = ({ stdout }) => JSON.parse(stdout);

test("a saved process, and what it wrote, survive restarts; unsnapping gets the new library", async () => {
  const data = temporaryFolder();
  await ge636(data, ["install", "test/programs/upgrade/old/sine.asm", "--to", "/lib"]);
  const first = await ge636(data, ["run", "test/programs/upgrade", "--json"]);
  expect(first.status).toBe(0);
  expect(json(first)).toMatchObject({ process: 1, state: "suspended", output: "old sine\n" });
  const library = programFolder({ total: source("class data / dec 40") });
  await ge636(data, ["install", "test/programs/upgrade/new/sine.asm", library, "--to", "/lib"]);
  const adder = programFolder({ main: main(`aos <total>↑0 / ${show("<total>↑0")}`) });
  expect((await ge636(data, ["run", adder, "--core", "8"])).stdout).toBe("41 ");
  expect(await ge636(data, ["run", adder, "--page-size", "64"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("cannot change"),
  });
  expect((await ge636(data, ["resume", "1"])).stdout).toBe("old sine\n");
  expect(await ge636(data, ["resume", "1", "--unsnap"])).toMatchObject({ status: 0, stdout: "new sine\n" });
  expect((await ge636(data, ["run", adder, "--page-size", "64", "--cpus", "2"])).stdout).toBe("42 ");
});

describe("on a system that is up", () => {
  const shared = sharedSystem();
  const command = (args, options) => ge636(shared.dataDirectory, args, options);
  const run = (sources, flags = [], options = {}) => command(["run", programFolder(sources), ...flags], options);

  test("--point mends the daughters that their parent waits for, unless they failed on different links", async () => {
    const read = (link) =>
      `save / ${sup("lock", "(ap↑0,*)")} / ${sup("print_dec", link)} / ${sup("unlock", "(ap↑0,*)")} / return`;
    const fork = (entry, word) => sup("fork", "sp↑buffer", entry, word);
    const takeBoth = ["sp↑n", "sp↑m"].map((word) => sup("lock", word)).join(" / ");
    const join = (label) => `${sup("join", "sp↑buffer", label)} / ${label}: nop`;
    const body = (second) =>
      `${fork("one", "sp↑n")} / ${join("first")} / ${fork(second, "sp↑m")} / ${join("second")} / ${takeBoth}`;
    const program = (second) => ({
      main: main(body(second), `one: ${read("<lost>↑[x]")} / two: ${read("<lost>↑[y]")}`),
      good: source("class readonly / entry g / g: dec 7"),
    });
    const alike = json(await run(program("one"), ["--json", "--eager"])).process;
    expect(await command(["resume", `${alike}`, "--point", ":"])).toMatchObject({ status: 2 });
    const mended = await command(["resume", `${alike}`, "--point", "<Good readonly>↑[G]"]);
    expect(mended).toMatchObject({ status: 0, stdout: "77" });
    const unlike = json(await run(program("two"), ["--json"])).process;
    expect(await command(["resume", `${unlike}`, "--point", "good:g"])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("different links"),
    });
    await command(["kill", `${unlike}`, "--family"]);
  });

  test("--json has the contract's fields, and --trace goes to standard error", async () => {
    const outcome = await command(["run", "test/programs/factorial", "--json", "--trace"]);
    expect(json(outcome)).toMatchObject({
      state: "finished",
      exitCode: 0,
      output: "10! = 3628800\n",
      faults: { linkage: 4, segment: 1 },
    });
    const flow = outcome.stderr.split("\n").map((line) => line.split(/ +/).slice(0, 2).join(" "));
    const start = flow.indexOf("cpu LinkageFault");
    expect(flow.slice(start, start + 9)).toEqual([
      ...[
        "cpu LinkageFault",
        "linker SearchRequested",
        "directory SegmentFound",
        "linker SegmentMadeKnown",
        "linker LinkSnapped",
      ],
      ...["cpu SegmentFault", "linker SegmentConnected", "cpu PageFault", "pager PageLoaded"],
    ]);
    expect(outcome.stderr).toContain("main.asm:5");
  });

  test.each(["speed-loop", "speed-calls"])("%s gives its output", async (name) => {
    expect((await command(["run", `test/programs/${name}`])).stdout).toBe(
      readFileSync(`test/programs/${name}/expected.txt`, "utf8"),
    );
  });

  test("files start from the first one's first entry, or from --start", async () => {
    const folder = programFolder({
      a: speaker("a"),
      b: source(`entry y, x / x: save noargs / ${say("x")} / return / y: save / ${say("y")} / return`),
    });
    const files = [`${folder}/b.asm`, `${folder}/a.asm`];
    expect((await command(["run", ...files])).stdout).toBe("y");
    expect((await command(["run", ...files, "--start", "B:X"])).stdout).toBe("x");
    expect(await command(["run", folder])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('no segment named "main"'),
    });
    expect(await command(["run", ...files, "--start", "a:g"])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('no entry named "g"'),
    });
  });

  test("an exit code other than 0 is status 1", async () => {
    const outcome = await run({ main: main(sup("exit", "=3")) }, ["--json"]);
    expect([outcome.status, json(outcome).exitCode]).toEqual([1, 3]);
  });

  test("standard input is the typewriter, whatever its line ends", async () => {
    const echo = main(
      `again: ${sup("read_line", "sp↑buffer", "done")} / ${sup("print", "sp↑buffer")} / ${say("|")} / tra again / done: nop 0`,
    );
    expect((await run({ main: echo }, [], { input: "\ufeffone\r\n\ntwö" })).stdout).toBe("one||twö|");
    const typing = launchForTest(shared.dataDirectory, ["run", programFolder({ main: echo })], { input: null });
    typing.child.stdin.write("now\n");
    await until(() => typing.output.stdout === "now|");
    typing.child.kill("SIGINT");
    const { status, stderr } = await typing.ended;
    expect(status).toBe(130);
    const [, id] = /ge636 resume (\d+)/.exec(stderr);
    expect((await command(["resume", id], { input: "later\n" })).stdout).toBe("later|");
  });

  test("a linkage error says where and what to do, and can be put right", async () => {
    const failed = await run({ main: main("call <sine>↑[f]"), sines: speaker("found") }, ["--json"]);
    const { process: id, error } = json(failed);
    expect([failed.status, error.kind]).toEqual([1, "segment-not-found"]);
    expect(failed.stderr).toMatch(
      /^process \d+ is suspended: no segment named "sine"\n {2}main.asm:5 +call <sine>↑\[f\]\n {2}searched +\/runs\/\d+, \/lib\n {2}did you mean +\/runs\/\d+\/sines\?\n/,
    );
    expect(json(await command(["links", `${id}`, "--json"]))).toMatchObject([
      { reference: "<sine>↑[f]", snapped: false },
    ]);
    expect((await command(["traceback", `${id}`])).stdout).toBe("#0 <main>↑[main]() at main.asm:5\n");
    expect(await command(["resume", `${id}`, "--point", "sines"])).toMatchObject({ status: 0, stdout: "found" });
    expect(await command(["resume", `${id}`])).toMatchObject({ status: 2, stderr: `process ${id} has finished\n` });
  });

  test("ps, stop, status and kill act on a process that another command is attached to", async () => {
    const looping = launchForTest(shared.dataDirectory, ["run", programFolder({ main: main(`${say("go")} / tra *`) })]);
    await until(() => looping.output.stdout === "go");
    const { process: id } = json(await command(["ps", "--live", "--json"])).at(-1);
    expect((await command(["stop", `${id}`])).stderr).toBe(`process ${id} is suspended\n`);
    expect((await looping.ended).status).toBe(1);
    expect(json(await command(["status", "--json"])).cores[0].shared).toContainEqual({
      id: "sup",
      name: "sup",
      frames: 1,
      processes: 1,
    });
    expect((await command(["kill", `${id}`])).stderr).toBe(`process ${id} is killed\n`);
  });

  test("a parent that waits for a paused daughter is resumed through her", async () => {
    const body = `${sup("fork", "sp↑n", "work")} / ${sup("join", "sp↑n")} / ${say("joined")}`;
    const paused = await run({ main: main(body, `work: save / ${sup("pause")} / ${say("daughter ")} / return`) }, [
      "--json",
    ]);
    expect([paused.status, json(paused).state]).toEqual([0, "suspended"]);
    expect((await command(["resume", `${json(paused).process}`])).stdout).toBe("daughter joined");
  });

  test.each([
    [["resume", "999"], "there is no process 999"],
    [["kill", "x"], "a process id must be a whole number"],
    [["run", "nowhere.asm"], "nowhere.asm"],
    [["run", "examples/hello", "--quantum", "0"], "--quantum must be"],
    [["run", "examples/hello", "--search", "@lib"], 'the search rule "@lib"'],
    [["run", "examples/hello", "--core", "8"], "--core"],
  ])("%j is refused", async (args, message) => {
    const { status, stdout, stderr } = await command(args);
    expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
    expect(stderr).toContain(message);
    expect(stderr).not.toContain("    at ");
  });
});
