import { describe, expect, test, vi } from "vitest";
import { eventsIn, until } from "../../test/support/real/system.js";
import { toyRules } from "../../test/support/real/toy.js";
import { differencesFromLog, linesUpTo, toySystem, toySystemInMemory } from "../../test/support/real/toy-system.js";
import { encodeEvents } from "../events/codec.js";
import { draft } from "../events/event.js";
import { eventId } from "../events/writers.js";
import { CommitHead } from "../protocol/ge636/v1/log.js";
import { MissingBlob, Superseded } from "./commit-log.js";
import { Unavailable } from "./shell.js";

const numbered = (count) => Array.from({ length: count }, (_, at) => `${at}`);
const ofType = (type) => ({ wanted: (header) => header.type === type });
const lastHead = async (log) => log.headAt(await log.lastSequenceOf({ service: "pager", partition: 0 }));

describe.each([
  ["in memory", toySystemInMemory],
  ["on NATS", toySystem],
])("%s", (_where, open) => {
  test("commands share commits, and each answer comes after its events are in the log", async () => {
    const { system, start } = await open();
    const typist = await start("process");
    const answers = await Promise.all(numbered(500).map((text) => typist.submit(`c${text}`, [text])));
    expect(await eventsIn(system)).toEqual(answers.flat());
    expect(await system.log.lastSequence()).toBeLessThan(50);
    await expect(typist.submit("no", ["refuse"])).rejects.toThrow("told to refuse");
  });

  test("a restart takes each input once, even from the middle of a commit", async () => {
    const { system, start } = await open();
    const typist = await start("process");
    const texts = numbered(3000);
    await typist.submit("all", texts);
    // Each input gives so much that a commit fills well before the inputs' commit is used up.
    const rules = toyRules("pager");
    rules.on.Typed = (_state, { body }) => [
      draft("LineRead", { line: body.text }),
      draft("LockTaken", { interlock: body.text.padEnd(999) }),
    ];
    const first = await start("pager", { rules, onCommitted: () => first.supersede() });
    await expect(first.ended).rejects.toThrow(Superseded);
    expect((await lastHead(system.log)).readEvent).toBeGreaterThan(0);
    expect(await linesUpTo(await start("pager", { rules }), "2999")).toEqual(texts);
  });

  test("a command is known again after a restart", async () => {
    const { system, start } = await open();
    const first = await start("process");
    const events = await first.submit("once", ["a"]);
    await first.stop();
    expect(await (await start("process")).submit("once", ["a"])).toEqual(events);
    expect(await eventsIn(system)).toHaveLength(1);
  });

  test("a stale copy is refused and stops, and its callers get Unavailable", async () => {
    const { system, start } = await open();
    const stale = await start("process");
    const fresh = await start("process");
    await expect(stale.submit("a", ["stale"])).rejects.toThrow(Unavailable);
    await expect(stale.ended).rejects.toThrow(Superseded);
    await fresh.submit("a", ["fresh"]);
    expect((await eventsIn(system)).map(({ body }) => body.text)).toEqual(["fresh"]);
  });

  test("a commit too large for a NATS message is read back by all", async () => {
    const { system, start } = await open();
    const long = "x".repeat(3 * 2 ** 20);
    const reader = await start("pager");
    await (await start("process")).submit("big", [long, "end"]);
    await linesUpTo(reader, "end");
    await reader.stop();
    expect((await linesUpTo(await start("pager", { snapshots: undefined }), "end"))[0] === long).toBe(true);
    expect((await eventsIn(system, ofType("LineRead"))).map(({ body }) => body.line.length)).toEqual([long.length, 3]);
  });

  test("inputs that the rules fail on are rejected once, and the rest go on", async () => {
    const { system, start } = await open();
    const reader = await start("pager");
    await (await start("process")).submit("all", ["a", "throw", "b", "lost spoil", "unencodable", "work", "c"]);
    expect(await linesUpTo(reader, "c")).toEqual(["a", "b", "work", "c"]);
    await until(() => reader.query(({ work }) => work === 0));
    expect(await differencesFromLog(system.log, reader)).toEqual([]);
    await reader.stop();
    expect(await (await start("pager")).query((state) => state)).toMatchObject({ rejected: 3, work: 0 });
    expect(await eventsIn(system, ofType("InputRejected"))).toHaveLength(3);
  });

  test("an event that cannot be decoded is rejected alone", async () => {
    const { system, start } = await open();
    const header = { type: "Typed", process: 7, cause: 0, time: 0, took: 0, command: "" };
    const id = (serial) => eventId({ service: "process", partition: 0 }, serial);
    const events = Buffer.from(
      encodeEvents(["a", "bad", "c"].map((text, at) => ({ ...header, id: id(at + 1), body: { text, root: 0 } }))),
    );
    // The second body is two bytes long: its first field alone, and text 2. It now claims fields that do not exist.
    events[events.lastIndexOf(Buffer.of(2, 1, 2)) + 1] = 15;
    await system.log.append({ service: "process", partition: 0 }, CommitHead.create(), events);
    expect(await linesUpTo(await start("pager"), "c")).toEqual(["a", "c"]);
    expect(await eventsIn(system, ofType("InputRejected"))).toMatchObject([{ process: 7, cause: id(2) }]);
  });

  test("idle work without end leaves time for inputs and commands", async () => {
    const { start } = await open();
    const reader = await start("pager", { rules: { ...toyRules("pager"), busy: () => true } });
    await (await start("process")).submit("a", ["a"]);
    expect(await linesUpTo(reader, "a")).toEqual(["a"]);
    expect(await reader.submit("b", ["ignore"])).toHaveLength(1);
  });

  test("the position is logged even when inputs give no events", async () => {
    const { system, start } = await open();
    await start("pager", { rules: { ...toyRules("pager"), on: {} } });
    const typist = await start("process");
    for (const id of numbered(20)) await typist.submit(id, ["x".repeat(900_000)]);
    await until(async () => (await lastHead(system.log)).readSequence > 15);
  });

  test("a restart starts from the snapshot, and folds only what came after", async () => {
    const { start } = await open();
    const [typist, reader] = [await start("process"), await start("pager")];
    await typist.submit("all", [numbered(12_000).join(" ")]);
    await linesUpTo(reader, "11999");
    await reader.stop();
    await typist.submit("more", ["more"]);
    const rules = toyRules("pager");
    const evolve = vi.fn(rules.evolve);
    const restarted = await start("pager", { rules: { ...rules, evolve } });
    expect(await linesUpTo(restarted, "more")).toEqual([...numbered(12_000), "more"]);
    expect(evolve).toHaveBeenCalledTimes(1);
  });

  test("a reader can pick writers, stop at a sequence, or follow until its signal", async () => {
    const { system, start } = await open();
    const [typist, reader] = [await start("process"), await start("pager")];
    const stop = new AbortController();
    const following = eventsIn(system, {
      follow: true,
      signal: stop.signal,
      wanted: ({ type }) => type === "LineRead" && !stop.abort(),
    });
    await typist.submit("a", ["a"]);
    expect(await following).toMatchObject([{ body: { line: "a" } }]);
    const middle = await system.log.lastSequence();
    await typist.submit("b", ["b"]);
    await linesUpTo(reader, "b");
    const types = async (options) => (await eventsIn(system, options)).map(({ type }) => type);
    expect(await types({ after: middle })).toEqual(["Typed", "LineRead"]);
    expect(await types({ through: middle, writers: [typist.instance.writer] })).toEqual(["Typed"]);
    expect(await types({ writers: [] })).toEqual([]);
  });

  test("a blob comes back by its SHA-256, and an unknown hash is an error", async () => {
    const { log } = (await open()).system;
    const hash = await log.putBlob(new TextEncoder().encode("abc"));
    expect(hash).toBe("ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
    expect(await log.getBlob(hash)).toEqual(Uint8Array.of(97, 98, 99));
    await expect(log.getBlob("0".repeat(64))).rejects.toThrow(MissingBlob);
  });
});
