import { randomBytes } from "node:crypto";
import { expect, onTestFinished, test } from "vitest";
import { eventsIn, until } from "../../test/support/real/system.js";
import { toyRules } from "../../test/support/real/toy.js";
import { bareSystem, linesUpTo, toySystem } from "../../test/support/real/toy-system.js";
import { READ_AHEAD_BYTES } from "../limits.js";
import { Commit, CommitHead } from "../protocol/ge636/v1/log.js";
import { initialInstanceState } from "../runtime/instance-state.js";
import { decodeState, encodeState } from "../runtime/saved-state.js";
import { BUCKET } from "./blob-store.js";
import { Reader } from "./reader.js";
import { lastOf } from "./stream.js";
import { commitSubjects } from "./subjects.js";

test("reading can start and stop anywhere, and can pick writers and events", async () => {
  const { system, start } = await toySystem();
  const [typist, reader] = [await start("process"), await start("pager")];
  await typist.submit("a", ["a"]);
  await linesUpTo(reader, "a");
  const middle = await system.log.lastSequence();
  await typist.submit("b", ["b"]);
  await linesUpTo(reader, "b");
  const summaries = async (options) =>
    (await eventsIn(system, options)).map(({ type, body }) => `${type} ${body.text ?? body.line}`);
  expect(await summaries({})).toEqual(["Typed a", "LineRead a", "Typed b", "LineRead b"]);
  expect(await summaries({ after: middle })).toEqual(["Typed b", "LineRead b"]);
  expect(await summaries({ through: middle, writers: [typist.instance.writer] })).toEqual(["Typed a"]);
  expect(await summaries({ through: 10 ** 9, wanted: ({ type }) => type === "LineRead" })).toEqual([
    "LineRead a",
    "LineRead b",
  ]);
  expect(await summaries({ writers: [{ service: "cpu", partition: 3 }] })).toEqual([]);

  const { packs, head } = Commit.decode((await lastOf(system.log.connection, "ge636.log.pager.0")).data);
  expect([packs.length, head.format, head.readSequence]).toEqual([1, 2, middle + 1]);
});

test("a follower misses and repeats nothing when its connection is cut, and ends at its signal", async () => {
  const { start, unreliableLog } = await toySystem();
  const { relay, log } = await unreliableLog();
  const typist = await start("process");
  const stop = new AbortController();
  const texts = [];
  const following = (async () => {
    for await (const { events } of log.read({ follow: true, signal: stop.signal }))
      texts.push(...events.map(({ body }) => body.text));
  })();
  relay.loseNext((answer) => answer.includes("second"));
  for (const text of ["first", "second", "third"]) await typist.submit(text, [text]);
  await until(() => texts.length >= 3);
  stop.abort();
  await following;
  expect([texts, relay.lost]).toEqual([["first", "second", "third"], 1]);
});

test("a reader that is not emptied holds a bounded amount, and loses nothing", async () => {
  const { system, start } = await toySystem();
  const typist = await start("process");
  for (let count = 0; count < 40; count++) await typist.submit(`${count}`, ["x".repeat(500_000)]);
  let received = 0;
  const reader = new Reader(
    system.log.connection,
    { subjects: [commitSubjects(system.log.connection)], after: 1 },
    () => received++,
  );
  await until(() => received * 500_000 >= READ_AHEAD_BYTES);
  await eventsIn(system, { wanted: () => false });
  expect(received * 500_000).toBeLessThan(2 * READ_AHEAD_BYTES);
  const sequences = [];
  await until(() => {
    for (let stored = reader.take(); stored; stored = reader.take()) sequences.push(stored.sequence);
    return sequences.length >= 40;
  });
  reader.close();
  expect(sequences).toEqual(Array.from({ length: 40 }, (_, at) => at + 2));
});

test("blobs are ordinary objects of the object store, however many put them at once", async () => {
  const { log } = await bareSystem();
  const client = await new Promise((resolve) => log.connection.onEachClient(resolve));
  const store = await client.jetstream().views.os(BUCKET);
  for (const bytes of [Buffer.alloc(0), randomBytes(9), randomBytes(1_200_000)]) {
    const [hash] = await Promise.all([1, 2, 3].map(() => log.putBlob(bytes)));
    expect(bytes.equals(await log.getBlob(hash))).toBe(true);
    expect(bytes.equals(await store.getBlob(hash))).toBe(true);
  }
  await expect(log.getBlob("0".repeat(64))).rejects.toThrow("is not in the store");
  await expect(log.getBlob("> *")).rejects.toThrow("is not in the store");
});

test("a commit of a newer format is refused", async () => {
  const { system, start } = await toySystem();
  await system.log.connection.requestOnce(
    "ge636.log.pager.0",
    Commit.encode(Commit.create({ head: { format: 3 } })).finish(),
  );
  await expect(eventsIn(system)).rejects.toThrow(/commit 1 of the log has format 3.*Use a newer ge636/);
  await expect(start("pager")).rejects.toThrow("Use a newer ge636");
});

test("a saved state keeps all plain data, is brought up to date if older, and is refused if newer", () => {
  const rules = toyRules("pager");
  const state = {
    map: new Map([[1, { set: new Set(["↑", 2 ** 36]), gone: undefined }]]),
    words: Float64Array.of(2 ** 36 - 1, 0.5),
    bytes: Uint8Array.of(1),
    list: [undefined, Infinity, -1, 2 ** 53 - 1, {}, []],
  };
  const instanceState = { ...initialInstanceState(rules, 0), state };
  const saved = encodeState({ ...rules, stateVersion: 2 }, instanceState);
  expect(decodeState({ ...rules, stateVersion: 2 }, saved)).toStrictEqual(instanceState);
  expect(decodeState({ ...rules, stateVersion: 3, upgrade: (_old, from) => from }, saved).state).toBe(2);
  expect(() => decodeState(rules, saved)).toThrow("Use a newer ge636");
});

test("a commit reaches only the service that it is for, and a writer's commits are one sequence whomever they are for", async () => {
  const { log } = (await toySystem()).system;
  const writer = { service: "cpu", partition: 0 };
  let previous = 0;
  const append = (addressee) => log.append(writer, CommitHead.create({ previous }), undefined, { addressee });
  for (const addressee of ["linker", "pager", "none", "all"]) previous = await append(addressee);

  const subscription = log.subscribe({ service: "pager", partition: 0 }, ["cpu"], 0, () => {});
  onTestFinished(() => subscription.close());
  const received = [await until(() => subscription.take()), await until(() => subscription.take())];
  expect(received.map(({ sequence }) => sequence)).toEqual([2, 4]);

  previous = 1;
  await expect(append("linker")).rejects.toThrow("another copy of cpu0 has taken over");
});

test("a follower that rests takes commits in turns, and misses none", async () => {
  const { system, start } = await toySystem();
  const typist = await start("process");
  const stop = new AbortController();
  const texts = [];
  const following = (async () => {
    for await (const { events } of system.log.read({ follow: true, restMs: 20, signal: stop.signal }))
      texts.push(...events.map(({ body }) => body.text));
  })();
  const sent = Array.from({ length: 200 }, (_, at) => `line${at}`);
  for (const text of sent) await typist.submit(text, [text]);
  await until(() => texts.length >= sent.length);
  stop.abort();
  await following;
  expect(texts).toEqual(sent);
});
