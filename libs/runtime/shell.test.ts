import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { eventsIn, until } from "../../test/support/system.js";
import { toyRules } from "../../test/support/toy.js";
import { linesUpTo, toySystem } from "../../test/support/toy-system.js";
import { encodeEvents } from "../events/codec.js";
import { draft } from "../events/event.js";
import { eventId } from "../events/writers.js";
import { Superseded } from "../log/append.js";
import { frameCommit, headOf, lastOf, STREAM } from "../log/stream.js";
import { audit } from "../launcher/service/audit.js";
import { Unavailable } from "./shell.js";
import { Snapshots } from "./snapshots.js";

const numbered = (count, prefix = "") => Array.from({ length: count }, (_, at) => `${prefix}${at}`);
const ofType = (type) => ({ wanted: (header) => header.type === type });

test("commands share commits, and each answer comes after its events are in the log", async () => {
  const { system, start } = await toySystem();
  const typist = await start("process");
  const answers = await Promise.all(numbered(500).map((text) => typist.submit(`c${text}`, [text])));
  expect(await eventsIn(system)).toEqual(answers.flat());
  expect(await system.log.lastSequence()).toBeLessThan(50);
  await expect(typist.submit("no", ["refuse"])).rejects.toThrow("told to refuse");
});

test("a restart takes each input once, even from the middle of a commit", async () => {
  const { system, start } = await toySystem();
  const typist = await start("process");
  const texts = numbered(3000);
  await typist.submit("all", texts);
  // Each input gives so much that a commit fills well before the inputs' commit is used up.
  const rules = toyRules("pager");
  rules.on.Typed = (_state, { body }) => [
    draft("LineRead", { line: body.text }),
    draft("LockTaken", { interlock: "x".repeat(999) }),
  ];
  const first = await start("pager", { rules, onCommitted: () => first.giveWay() });
  await expect(first.ended).rejects.toThrow(Superseded);
  expect(headOf(await lastOf(system.log.connection, "ge636.log.pager.0")).readEvent).toBeGreaterThan(0);
  expect(await linesUpTo(await start("pager", { rules }), "2999")).toEqual(texts);
});

test("a command is known again after a restart", async () => {
  const { system, start } = await toySystem();
  const first = await start("process");
  const events = await first.submit("once", ["a"]);
  await first.stop();
  expect(await (await start("process")).submit("once", ["a"])).toEqual(events);
  expect(await eventsIn(system)).toHaveLength(1);
});

test("a stale copy is refused and stops, and its callers are told to go elsewhere", async () => {
  const { system, start } = await toySystem();
  const stale = await start("process");
  const fresh = await start("process");
  await expect(stale.submit("a", ["stale"])).rejects.toThrow(Unavailable);
  await expect(stale.ended).rejects.toThrow(Superseded);
  await fresh.submit("a", ["fresh"]);
  expect((await eventsIn(system)).map(({ body }) => body.text)).toEqual(["fresh"]);
});

test("a commit whose acknowledgement is lost is stored once, and so is a blob", async () => {
  const { system, start, unreliableLog } = await toySystem();
  const { relay, log } = await unreliableLog();
  const [typist, reader] = [await start("process", { log }), await start("pager", { log })];
  for (const text of ["a", "b", "c"]) {
    relay.loseNext((answer) => answer.includes('"stream":"GE636"'));
    await typist.submit(text, [text]);
  }
  expect(await linesUpTo(reader, "c")).toEqual(["a", "b", "c"]);
  expect(await eventsIn(system, ofType("Typed"))).toHaveLength(3);

  let acknowledgements = 0;
  relay.loseNext((answer) => answer.includes('"stream":"OBJ_') && ++acknowledgements === 2);
  expect(await system.log.getBlob(await log.putBlob(Uint8Array.of(1, 2, 3)))).toEqual(Uint8Array.of(1, 2, 3));
  expect(relay.lost).toBe(4);
});

test("a commit too large for a message is spilled, and read back by all", async () => {
  const { system, start } = await toySystem();
  const long = "x".repeat(3 * 2 ** 20);
  const reader = await start("pager");
  await (await start("process")).submit("big", [long, "end"]);
  await linesUpTo(reader, "end");
  await reader.stop();
  expect((await linesUpTo(await start("pager", { snapshots: undefined }), "end"))[0] === long).toBe(true);
  expect((await eventsIn(system, ofType("LineRead"))).map(({ body }) => body.line.length)).toEqual([long.length, 3]);
});

test("inputs that the rules fail on are rejected once, and the rest go on", async () => {
  const { system, start } = await toySystem();
  const reader = await start("pager");
  await (await start("process")).submit("all", ["a", "throw", "b", "lost spoil", "unencodable", "work", "c"]);
  expect(await linesUpTo(reader, "c")).toEqual(["a", "b", "work", "c"]);
  await until(() => reader.query(({ work }) => work === 0));
  expect((await audit(system.log, reader, undefined)).differences).toEqual([]);
  await reader.stop();
  expect(await (await start("pager")).query((state) => state)).toMatchObject({ rejected: 3, work: 0 });
  expect(await eventsIn(system, ofType("InputRejected"))).toHaveLength(3);
});

test("an event that cannot be decoded is rejected alone", async () => {
  const { system, start } = await toySystem();
  const header = { type: "Typed", process: 7, cause: 0, time: 0, took: 0, command: "" };
  const id = (serial) => eventId({ service: "process", partition: 0 }, serial);
  const events = Buffer.from(
    encodeEvents(["a", "bad", "c"].map((text, at) => ({ ...header, id: id(at + 1), body: { text, root: 0 } }))),
  );
  // The text's tag now has a wire type that does not exist.
  events[events.indexOf("bad") - 2] = 15;
  await system.log.connection.askOnce("ge636.log.process.0", frameCommit({}, events));
  expect(await linesUpTo(await start("pager"), "c")).toEqual(["a", "c"]);
  expect(await eventsIn(system, ofType("InputRejected"))).toMatchObject([{ process: 7, cause: id(2) }]);
});

test("work stops while the disk is nearly full", async () => {
  const { system, start } = await toySystem();
  const reasons = [];
  const typist = await start("process", { onHeld: (reason) => reasons.push(reason) });
  vi.stubEnv("GE636_RESERVE_MB", String(2 ** 40));
  onTestFinished(() => vi.unstubAllEnvs());
  await until(() => system.log.connection.access.lacksRoom());
  const answer = typist.submit("a", ["a"]);
  expect(await until(() => reasons[0])).toContain(
    `The store is full: the disk that holds ${system.dataDirectory} has less`,
  );
  vi.unstubAllEnvs();
  expect(await answer).toEqual(await eventsIn(system));
});

test("idle work without end leaves room for inputs and commands", async () => {
  const { start } = await toySystem();
  const reader = await start("pager", { rules: { ...toyRules("pager"), busy: () => true } });
  await (await start("process")).submit("a", ["a"]);
  expect(await linesUpTo(reader, "a")).toEqual(["a"]);
  expect(await reader.submit("b", ["ignore"])).toHaveLength(1);
});

test("the position is logged even when inputs give no events", async () => {
  const { system, start } = await toySystem();
  await start("pager", { rules: { ...toyRules("pager"), on: {} } });
  const typist = await start("process");
  for (const id of numbered(20)) await typist.submit(id, ["x".repeat(900_000)]);
  await until(async () => headOf(await lastOf(system.log.connection, "ge636.log.pager.0")).readSequence > 15);
});

test("a full store holds work up, says so, and goes on when there is room", async () => {
  const { system, start } = await toySystem();
  const { connection } = system.log;
  const reasons = [];
  const typist = await start("process", { onHeld: (reason) => reasons.push(reason) });
  const { config } = await connection.api(`STREAM.INFO.${STREAM}`);
  await connection.api(`STREAM.UPDATE.${STREAM}`, { ...config, max_bytes: 2000 });
  const answer = typist.submit("big", ["x".repeat(5000)]);
  expect(await until(() => reasons[0])).toMatch(/^The store is full: .*work goes on once there is room/);
  expect(await eventsIn(system)).toEqual([]);
  await connection.api(`STREAM.UPDATE.${STREAM}`, config);
  expect(await answer).toEqual(await eventsIn(system));
  expect(reasons.at(-1)).toBe("");
});

test("a snapshot spares the fold, and one that is missing, damaged or another log's is passed over", async () => {
  const [{ system, start, snapshotFolder }, other] = [await toySystem(), await toySystem()];
  const lines = numbered(12_000);
  const path = join(snapshotFolder, "pager.snapshot");
  for (const [each, texts] of [
    [start, lines],
    [other.start, numbered(12_000, "other")],
  ]) {
    const reader = await each("pager");
    await (await each("process")).submit("all", [texts.join(" ")]);
    await linesUpTo(reader, texts.at(-1));
    await reader.stop();
  }
  async function eventsFoldedAtStart() {
    let count = 0;
    const rules = toyRules("pager");
    const evolve = (state, event) => count++ >= 0 && rules.evolve(state, event);
    const reader = await start("pager", { rules: { ...rules, evolve } });
    expect(await linesUpTo(reader, "11999")).toEqual(lines);
    await reader.stop();
    return count;
  }
  expect(await eventsFoldedAtStart()).toBe(0);
  rmSync(path);
  expect(await eventsFoldedAtStart()).toBe(12_000);
  writeFileSync(path, readFileSync(path, "latin1").replace("11998", "11997"), "latin1");
  expect(await eventsFoldedAtStart()).toBe(12_000);
  writeFileSync(path, readFileSync(join(other.snapshotFolder, "pager.snapshot")));
  expect(await eventsFoldedAtStart()).toBe(12_000);

  const reader = await start("pager");
  const snapshots = new Snapshots(snapshotFolder, { service: "pager", partition: 0 });
  expect(await audit(system.log, reader, snapshots)).toEqual({ events: 12_000, differences: [] });
  reader.instance.state.lines[5] = "five";
  expect((await audit(system.log, reader, snapshots)).differences).toEqual([
    "the running state differs from the log at state.lines.5: 'five', where the log gives '5'",
  ]);
});
