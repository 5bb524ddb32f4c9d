import { readFileSync } from "node:fs";
import { concatBytes } from "@noble/hashes/utils.js";
import { describe, expect, test } from "vitest";
import { EVENT_TYPES } from "../../libs/events/event.js";
import { EVENT_FORMATS } from "../../libs/history/describe/describer.js";
import { encodeFrame, frameAt, PREAMBLE } from "../../libs/history/export/file-frames.js";
import { HistoryFile, verifyHistories, viewAt } from "../../libs/history/index.js";
import { Envelope } from "../../libs/protocol/ge636/v1/envelope.js";
import { UserError } from "../../libs/util/errors.js";
import { exported, record, tampered } from "../support/histories.js";
import { main, show, source, sup } from "../support/programs/guest.js";

const factorial = await record("test/programs/factorial");
const bytes = await exported(factorial.log, factorial.id);

function framesOf(file) {
  const frames = [];
  for (let frame = frameAt(file, PREAMBLE.length, 0); frame; frame = frameAt(file, frame.end, frame.number + 1)) {
    frames.push(frame);
  }
  return frames;
}

test.each(["examples/typewriter", "examples/clock", "examples/segments", "examples/errors/deadlock"])(
  "%s replays from its file alone, with its input, times and generated names",
  async (program) => {
    const { log, id, history } = await record(program, { input: ["greet", "nosuch"] });
    const file = new HistoryFile(await exported(log, id));
    const again = await file.history();
    expect(again.events).toEqual(history.events);
    expect(viewAt(again, again.end)).toEqual(viewAt(history, history.end));
    expect(await verifyHistories(file)).toMatchObject({ mismatches: [], instructions: history.end.instructions });
  },
);

test("a family's file has every member, and one member can be exported from it", async () => {
  const { log } = await record("examples/daughters");
  const family = new HistoryFile(await exported(log, 2, { family: true }));
  expect([family.process, family.processes]).toEqual([2, [1, 2, 3]]);
  expect(await verifyHistories(family)).toMatchObject({ processes: 3, mismatches: [] });
  const one = new HistoryFile(await exported(family, 3));
  expect(await verifyHistories(one)).toMatchObject({ processes: 1, mismatches: [] });
  await expect(one.history(2)).rejects.toThrow("no history of process 2, only of 3");
});

describe("a file that is not sound", () => {
  test("is refused, with the place, whichever byte is damaged", () => {
    const frames = framesOf(bytes);
    const headers = frames.slice(0, 2).flatMap(({ start }) => Array.from({ length: 24 }, (_, at) => start + at));
    for (const at of [6, 7, ...headers, ...frames.flatMap(({ start, end }) => [start + 24, end - 1])]) {
      const damaged = bytes.slice();
      damaged[at] ^= 0x10;
      const frame = frames.find(({ end }) => at < end && at >= PREAMBLE.length);
      expect(() => new HistoryFile(damaged), `byte ${at}`).toThrow(frame ? `chunk ${frame.number}, ` : "at byte 6");
    }
  });

  test("is refused if a chunk is missing, or anything follows its end", () => {
    const { start, end } = framesOf(bytes)[3];
    expect(() => new HistoryFile(concatBytes(bytes.subarray(0, start), bytes.subarray(end)))).toThrow("chunk 4 stands");
    expect(() => new HistoryFile(concatBytes(bytes, bytes))).toThrow(`at byte ${bytes.length}: there is more`);
  });

  test("of a newer format, or with a newer event, says to upgrade", async () => {
    expect(() => new HistoryFile(bytes.with(9, 3))).toThrow(/format 3 .* upgrade ge636/);
    const envelope = Envelope.encode(Envelope.create({ type: "Sung", process: 1 })).finish();
    const novel = encodeFrame(1, { $case: "events", value: Uint8Array.of(10, envelope.length, ...envelope) });
    const file = new HistoryFile(concatBytes(bytes.subarray(0, framesOf(bytes)[0].end), novel));
    await expect(file.history()).rejects.toThrow(/"Sung"; a newer ge636/);
  });

  test("with sound checksums round nonsense, gives a user's error", async () => {
    const heading = encodeFrame(0, { $case: "heading", value: { process: 1, processes: [1], release: "" } });
    const nonsense = encodeFrame(1, { $case: "events", value: Uint8Array.of(10, 200, 1, 2) });
    await expect(new HistoryFile(concatBytes(PREAMBLE, heading, nonsense)).history()).rejects.toThrow(UserError);
  });

  test("cut short anywhere, replays as far as it is sound", async () => {
    const reached = [];
    for (const length of [0, 5, 9, ...framesOf(bytes).flatMap(({ start, end }) => [start, start + 7, end - 1])]) {
      const history = await (async () => new HistoryFile(bytes.subarray(0, length)).history())().catch((error) => {
        expect([error instanceof UserError, reached]).toEqual([true, []]);
      });
      if (!history) continue;
      expect(new HistoryFile(bytes.subarray(0, length)).cutShort).toContain(`cut short at byte ${length}`);
      const { registers, output } = viewAt(factorial.history, history.end);
      expect(viewAt(history, history.end)).toMatchObject({ registers });
      expect(output.startsWith(history.outputAt(history.end))).toBe(true);
      reached.push(history.end.instructions);
    }
    expect(reached).toEqual(reached.toSorted((a, b) => a - b));
    expect(new Set(reached).size).toBeGreaterThan(3);
    expect(reached.at(-1)).toBe(factorial.history.end.instructions);
  });
});

describe("verify", async () => {
  const body = `${sup("clock", "sp↑p")} / aos <d>↑0 / ${show("<d>↑0")} / ${sup("exit", "=3")}`;
  const { log, system } = await record({ main: main(body), d: source("class data / dec 41") });

  /** Changes the first event of a type for which `change` gives something true. */
  async function mismatchAfter(type, change) {
    let changed;
    const source = tampered(log, (event) => {
      if (event.type === type && changed === undefined && change(event.body)) changed = event.id;
    });
    const { mismatches } = await verifyHistories(new HistoryFile(await exported(source, 1)));
    expect([changed, mismatches.length]).toEqual([expect.any(Number), 1]);
    return mismatches[0];
  }
  const applied = (kind, change) => (body) => body.change.$case === kind && change(body.change.value);

  test("passes a history as it was logged", async () => {
    expect(await verifyHistories(log)).toMatchObject({ processes: 1, mismatches: [] });
  });

  test("names the event, the word, and the expected and actual values, when one word is changed", async () => {
    const inData = ({ words }) => words.find(({ values }) => values[0] === 42);
    expect(await mismatchAfter("SliceRun", (slice) => inData(slice) && ++inData(slice).values[0])).toMatchObject({
      type: "SliceRun",
      event: expect.stringMatching(/^cpu0-\d+$/),
      what: "word <d>↑0",
      expected: "000000000052",
      actual: "000000000053",
    });
  });

  test.each([
    ["a register", "SliceRun", ({ registers }) => ++registers.q, "register q"],
    ["a snapped link", "LinkSnapped", ({ link }) => ++link.words[1], "snapped.words[1]"],
    ["the CPU's copy of it", "ChangeApplied", applied("snapped", (link) => ++link.words[1]), "snapped.words[1]"],
    ["a granted page", "PageGranted", ({ words }) => ++words[0].values[0], "granted.words[0].values[0]"],
    ["a returned page", "PageReturned", ({ words }) => ++words[0].values[0], "word <d>↑0"],
    ["a page written back", "PageWrittenBack", ({ words }) => ++words[0].values[0], "words[0].values[0]"],
    ["the clock", "CallAnswered", ({ results }) => ++results[0].words[1], "replied.stores[0].values[1]"],
    ["the output", "Typed", (typed) => Object.assign(typed, { text: "43" }), "text"],
    ["the first image", "ProcessLoaded", ({ image }) => ++image.blocks[0].values[0], "image.blocks[0].values[0]"],
    ["the exit code", "ProcessEnded", (ended) => ++ended.exitCode, "exit code"],
  ])("fails on a change to %s", async (_name, type, change, what) => {
    expect((await mismatchAfter(type, change)).what).toBe(what);
  });

  test("fails when any slice or change is missing", async () => {
    const steps = system
      .events()
      .filter(({ type, body }) => (type === "SliceRun" && body.count > 0) || type === "ChangeApplied");
    for (const { id, body } of steps) {
      const { mismatches } = await verifyHistories(tampered(log, (event) => (event.id === id ? null : event)));
      expect(mismatches, JSON.stringify(body.change ?? body.instructions)).toHaveLength(1);
    }
  });

  test("fails when a segment is not the one that was run", async () => {
    const source = { ...log, getBlob: async (hash) => Uint8Array.from(await log.getBlob(hash)).with(40, 0xff) };
    expect((await verifyHistories(source)).mismatches).toMatchObject([{ what: "the hash of a blob that it names" }]);
  });
});

test("every type of event can be told in words", () => {
  expect(EVENT_TYPES.filter((type) => !EVENT_FORMATS[type])).toEqual([]);
});

test("the manual lists every type of event, and no other", () => {
  const table = readFileSync("docs/reference/events.md", "utf8").split("alone replay a process")[1];
  expect(table.match(/(?<=`)[A-Z]\w+(?=`)/g).toSorted()).toEqual(EVENT_TYPES.toSorted());
});
