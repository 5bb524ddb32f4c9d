// Real processes, killed, frozen and starved while programs run.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Client, versionOf } from "../../libs/client/client.js";
import { encodeEvents } from "../../libs/events/codec.js";
import { draft } from "../../libs/events/event.js";
import { eventId } from "../../libs/events/writers.js";
import { findNatsServer } from "../../libs/launcher/nats/nats-binary.js";
import { frameCommit, STREAM } from "../../libs/log/stream.js";
import { partsOf } from "../support/memory-system.js";
import { main, speaker } from "../support/programs/guest.js";
import { programFolder } from "../support/real/cli.js";
import { startEcho } from "../support/real/echo.js";
import {
  eventsIn,
  ge636,
  launchForTest,
  onLinux,
  processesOf,
  temporaryFolder,
  testSystem,
  until,
  up,
} from "../support/real/system.js";
import { expectNothingLostOrRepeated, keepLoaded } from "../support/real/under-load.js";

function pidOf(data, part) {
  return processesOf(data).find(({ command }) => command.includes(part))?.pid;
}

test.runIf(onLinux)(
  "under load, each child of up is killed in turn, then one is frozen and replaced, then up is killed",
  async () => {
    const data = temporaryFolder();
    // The system is in use already, so up has to take it over.
    const echo = startEcho(data);
    await echo.say("before up");
    const daemon = await up(data);
    const system = await testSystem({ dataDirectory: data });
    const load = keepLoaded(system);

    for (const child of [
      "cpu/main",
      "linker/main",
      "pager/main",
      "directory/main",
      "process/main",
      "nats-server",
      "gateway/main",
    ]) {
      await load.inFullSwing();
      const pid = pidOf(data, child);
      process.kill(pid, "SIGKILL");
      await until(() => (pidOf(data, child) ?? pid) !== pid);
      await echo.say(child);
    }
    expect(daemon.output.stderr).toContain("nats-server was killed by SIGKILL\nstarting nats-server again");
    await until(() =>
      fetch(new URL("/api/health", daemon.url)).then(
        ({ ok }) => ok,
        () => false,
      ),
    );

    await load.inFullSwing();
    const frozen = pidOf(data, "linker/main");
    process.kill(frozen, "SIGSTOP");
    const replacement = launchForTest(data, ["service", "linker"]);
    await until(() => replacement.output.stderr.includes("serving gRPC"));
    await load.inFullSwing();
    process.kill(frozen, "SIGCONT");
    await until(() => daemon.output.stderr.includes("linker0 has given way to another copy"));
    replacement.child.kill("SIGTERM");
    expect((await replacement.ended).status).toBe(0);

    await load.inFullSwing();
    const children = processesOf(data).map(({ pid }) => pid);
    process.kill(pidOf(data, "pager/main"), "SIGSTOP");
    daemon.child.kill("SIGKILL");
    await echo.say("after up");
    await until(() => !processesOf(data).some(({ pid }) => children.includes(pid)));

    await load.finish();
    await echo.finish();
    await expectNothingLostOrRepeated(system);
    expect(await ge636(data, ["verify"])).toMatchObject({ status: 0 });
    await system.close();
    expect(processesOf(data)).toEqual([]);
  },
);

test("a full store stops a run with a clear message, and it goes on once there is room", async () => {
  const { dataDirectory, log } = await testSystem();
  const echo = startEcho(dataDirectory);
  await echo.say("room");
  const { config, state } = await log.connection.api(`STREAM.INFO.${STREAM}`);
  await log.connection.api(`STREAM.UPDATE.${STREAM}`, { ...config, max_bytes: state.bytes + 20_000 });
  const said = (async () => {
    while (!echo.output.stderr) await echo.say("more");
  })();
  expect(await until(() => echo.output.stderr)).toMatch(/^The store is full: .*Nothing is lost/);
  expect(await ge636(dataDirectory, ["health"])).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/held .*is full/),
  });
  await log.connection.api(`STREAM.UPDATE.${STREAM}`, config);
  await said;
  await echo.finish();
  expect(echo.output.stderr).toContain("The store takes writes again");
});

test("a server whose write has failed is restarted, and the run goes on", async () => {
  const data = temporaryFolder();
  // Its first life may write no file over 50 KB, which fails a write half way as a full disk does.
  const limited = join(data, "limited-server");
  const script = `[ "$1" = -v ] || [ -e once ] || { : >once; ulimit -f 100; }; exec "${await findNatsServer()}" "$@"`;
  writeFileSync(limited, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  const echo = startEcho(data, [], { env: { GE636_NATS_SERVER: limited } });
  for (let count = 0; count < 100; count++) await echo.say(`${count} ${"x".repeat(200)}`);
  await echo.finish();
  expect(readFileSync(join(data, "logs", "keeper.log"), "utf8")).toMatch(/nats-server cannot write \(.*file too large/);
  expect(await ge636(data, ["verify"])).toMatchObject({ status: 0 });
});

test("an event that a service cannot handle suspends its process alone", async () => {
  const system = await testSystem();
  const [victim, bystander] = [
    startEcho(system.dataDirectory),
    () => ge636(system.dataDirectory, ["run", "test/programs/factorial"]),
  ];
  await victim.say("well");
  const writer = { service: "cpu", partition: 9 };
  const header = { process: 1, id: eventId(writer, 1), cause: 0, time: 0, took: 0, command: "" };
  const poison = { ...draft("LinkageFault", { link: 200_000 }), ...header };
  // On a subject that every linker reads and no running service writes.
  await system.log.connection.requestOnce("ge636.log.directory.9", frameCommit({}, encodeEvents([poison])));

  expect(await victim.ended).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/process 1 is suspended: .*linker/),
  });
  expect(await bystander()).toMatchObject({ status: 0, stdout: "10! = 3628800\n" });
  expect((await new Client(system).processes()).map(({ state }) => state)).toEqual(["suspended", "finished"]);
  expect(await eventsIn(system, { wanted: ({ type }) => type === "InputRejected" })).toHaveLength(1);
});

test("a segment whose blob is lost suspends the process that links to it, with an error that names the blob", async () => {
  const system = await testSystem();
  const client = new Client(system);
  const [object] = partsOf({ lost: speaker("found") });
  const version = versionOf(object, "0123456789abcdef".repeat(4));
  await client.directory("install", { directory: "/lib", segments: [version] });
  const outcome = await ge636(system.dataDirectory, ["run", programFolder({ main: main("call <lost>↑[f]()") })]);
  expect(outcome).toMatchObject({ status: 1, stderr: expect.stringContaining(version.blob) });
  expect((await client.processes()).map(({ state }) => state)).toEqual(["suspended"]);
});
