// Commands start, share and stop a data directory's system, however they themselves end.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { DEFAULT_CONFIGURATION } from "../../libs/events/configuration.js";
import { connectToDaemon } from "../../libs/launcher/daemon/election.js";
import { DataDirectory } from "../../libs/launcher/data-directory.js";
import { accessTo } from "../../libs/launcher/nats/access.js";
import { openSystem } from "../../libs/launcher/open-system.js";
import { DEFAULT_PORT } from "../../libs/launcher/up.js";
import { Connection } from "../../libs/log/connection.js";
import { programFolder } from "../support/real/cli.js";
import { startEcho } from "../support/real/echo.js";
import {
  ge636,
  launchForTest,
  onLinux,
  processesOf,
  temporaryFolder,
  testSystem,
  until,
} from "../support/real/system.js";

const FACTORIAL = ["run", "test/programs/factorial"];
const serversStarted = (data) =>
  readFileSync(join(data, "logs", "nats-server.log"), "utf8").split("Server is ready").length - 1;

test.runIf(onLinux)("commands that start at once share one server, which lasts until the last has gone", async () => {
  const dataDirectory = join(temporaryFolder(), `odd "path" $HOME ↑ #; ${"long".repeat(40)}`, "*");
  const systems = await Promise.all([1, 2, 3].map(() => openSystem({ dataDirectory, logOnly: true })));
  await Promise.all(systems.slice(0, 2).map((system) => system.close()));
  expect(await ge636(dataDirectory, FACTORIAL)).toMatchObject({ status: 0, stdout: "10! = 3628800\n", stderr: "" });
  expect(await systems[2].log.lastSequence()).toBeGreaterThan(0);
  expect(serversStarted(dataDirectory)).toBe(1);
  await systems[2].close();
  expect(processesOf(dataDirectory)).toEqual([]);
});

test.runIf(onLinux)(
  "only the directory's owner can get at the system, and a copy of the directory is another system",
  async () => {
    const { dataDirectory } = await testSystem({ logOnly: true });
    const directory = DataDirectory.open(dataDirectory);
    const modes = ["token", "run", "store", "logs"].map((name) => statSync(directory.path(name)).mode & 0o077);
    expect(modes).toEqual([0, 0, 0, 0]);
    expect(directory.server().url).toMatch(/^nats:\/\/127\.0\.0\.1:/);
    expect(processesOf(directory.token)).toEqual([]);
    await expect(Connection.open({ ...accessTo(directory), token: "guess" })).rejects.toThrow(
      /refuses the credentials/,
    );
    const line = await connectToDaemon(directory);
    line.send({ kind: "takeOver", token: "guess" });
    expect(await line.receive()).toMatchObject({ kind: "refused" });
    line.socket.destroy();

    const copy = temporaryFolder();
    cpSync(dataDirectory, copy, { recursive: true });
    await testSystem({ dataDirectory: copy, logOnly: true });
    expect(DataDirectory.open(copy).server().pid).not.toBe(directory.server().pid);
    expect(processesOf(dataDirectory)).toHaveLength(2);
  },
);

test("flags set a system up when they start it, outlast a plain restart, and are checked against one that is up", async () => {
  const dataDirectory = temporaryFolder();
  await (await openSystem({ dataDirectory, configuration: { cpus: 2, corePages: 64 }, sync: true })).close();
  const system = await testSystem({ dataDirectory });
  expect((await system.health()).filter(({ up }) => up)).toHaveLength(7);
  expect(system.facts).toMatchObject({ durability: "synced", separateProcesses: false });
  expect(readFileSync(join(dataDirectory, "run", "nats.conf"), "utf8")).toContain("sync_interval: always");
  await testSystem({ dataDirectory, configuration: { cpus: 2 } });
  await expect(openSystem({ dataDirectory, sync: false })).rejects.toThrow("already up with --sync");
  expect(await ge636(dataDirectory, [...FACTORIAL, "--core", "8", "--cpus", "2"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("--core 8 cannot be honoured: the system is already up with --core 64."),
  });
});

test("a flag that is left out goes back to its default, unless a saved process needs the old value", async () => {
  const data = temporaryFolder();
  const setUpAfter = async (...args) => {
    expect(await ge636(data, args)).toMatchObject({ status: 0 });
    return JSON.parse((await ge636(data, ["status", "--json"])).stdout).configuration;
  };
  const pausing = programFolder({ main: "entry main\nmain: save\ncall <sup>↑[pause]()\nreturn" });
  await ge636(data, ["run", pausing, "--core", "3", "--cpus", "2", "--page-size", "64", "--replacement", "fifo"]);
  const shaped = { ...DEFAULT_CONFIGURATION, cpus: 2, pageWords: 64, corePages: 9 };
  expect(await setUpAfter(...FACTORIAL, "--core", "9")).toEqual(shaped);
  await ge636(data, ["resume", "1"]);
  expect(await setUpAfter(...FACTORIAL)).toEqual(DEFAULT_CONFIGURATION);
});

test("a directory that is missing, someone else's, newer or not a directory is refused, and left as it is", async () => {
  const folder = temporaryFolder();
  await expect(openSystem({ dataDirectory: join(folder, "none"), mustExist: true })).rejects.toThrow(
    "there is no system",
  );
  expect(existsSync(join(folder, "none"))).toBe(false);
  await expect(openSystem({ dataDirectory: join(folder, "x".repeat(300)) })).rejects.toThrow("name too long");
  writeFileSync(join(folder, "token"), "mine");
  await expect(openSystem({ dataDirectory: folder })).rejects.toThrow(`"token" in it is something else's`);
  writeFileSync(join(folder, "ge636.json"), '{"format":2}');
  await expect(openSystem({ dataDirectory: folder })).rejects.toThrow(/has format 2.*Use a newer ge636/);
  await expect(openSystem({ dataDirectory: join(folder, "ge636.json") })).rejects.toThrow("it is a file");
  expect(readdirSync(folder)).toEqual(["ge636.json", "token"]);
});

test("a directory that cannot be written to is refused", async () => {
  // Modes do not stop root, so a folder stands where a file must be written.
  const directory = DataDirectory.open(temporaryFolder());
  mkdirSync(directory.path("logs", "keeper.log"));
  await expect(openSystem({ dataDirectory: directory.root })).rejects.toMatchObject({
    exitStatus: 2,
    message: expect.stringContaining(`cannot use ${directory.root} as a data directory`),
  });
});

test.runIf(onLinux)("Ctrl-C and kill -9 of a command leave nothing running", async () => {
  const data = temporaryFolder();
  for (const signal of ["SIGINT", "SIGKILL"]) {
    const echo = startEcho(data);
    await echo.say("hello");
    echo.child.kill(signal);
    await echo.ended;
    if (signal === "SIGKILL") await until(() => processesOf(data).length === 0);
    expect(processesOf(data)).toEqual([]);
  }
});

test.runIf(onLinux)("a command that is interrupted while the system starts leaves nothing running", async () => {
  const data = temporaryFolder();
  for (const sign of ["daemon/main", "nats-server"]) {
    const { child, ended } = startEcho(data);
    await until(() => processesOf(data).some(({ command }) => command.includes(sign)));
    child.kill("SIGINT");
    expect((await ended).status).toBe(130);
    expect(processesOf(data)).toEqual([]);
  }
});

test.runIf(onLinux)("a reader that closes its pipe ends a program that prints for ever", async () => {
  const data = temporaryFolder();
  const main = 'entry main\nmain: save\nagain: call <sup>↑[print](="y\\n")\ntra again';
  const { child, output, ended } = launchForTest(data, ["run", programFolder({ main })]);
  await until(() => output.stdout);
  child.stdout.destroy();
  expect((await ended).stderr).not.toContain("EPIPE");
  expect(processesOf(data)).toEqual([]);
});

test.runIf(onLinux)("demo runs the tour, verifies it and stays up, even if the usual port is taken", async () => {
  const squatter = createServer().on("error", () => {});
  squatter.listen(DEFAULT_PORT, "127.0.0.1");
  onTestFinished(() => void squatter.close());
  const data = temporaryFolder();
  const { child, output, ended } = launchForTest(data, ["demo"]);
  await until(() => output.stdout.includes("The console is at") || child.exitCode !== null);
  expect(output.stdout + output.stderr).toMatch(/LinkageFault.*LinkSnapped.*\$ ge636 verify 1/s);
  expect(output.stdout).toContain(readFileSync("examples/tour/expected.txt", "utf8").trim().split("\n").at(-1));
  const url = /http:\S+/.exec(output.stdout)[0];
  expect((await fetch(new URL("/api/health", url))).status).toBe(200);
  expect(await ge636(data, ["up"])).toMatchObject({ status: 2, stderr: expect.stringContaining(url) });
  child.kill("SIGINT");
  expect((await ended).status).toBe(0);
  expect(processesOf(data)).toEqual([]);
});
