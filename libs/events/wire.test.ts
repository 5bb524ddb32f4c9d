import { readdirSync, readFileSync } from "node:fs";
import { BinaryWriter } from "@bufbuild/protobuf/wire";
import fc from "fast-check";
import { expect, test } from "vitest";
import { EventReader, EventWriter } from "./wire.js";

const field = (kind, value) => fc.tuple(fc.constant(kind), value);
const anyUnit = fc.oneof(fc.constantFrom("a", "↑", "é", "\ud83d", "\ude00"), fc.nat(0xffff).map(String.fromCharCode));
const { message } = fc.letrec((tie) => ({
  message: fc.array(
    fc.oneof(
      { maxDepth: 3 },
      field("uint32", fc.oneof(fc.nat(300), fc.integer({ min: 0, max: 2 ** 32 - 1 }))),
      field("sint32", fc.integer()),
      field("bool", fc.boolean()),
      field("double", fc.double({ noNaN: true })),
      field("string", fc.string({ unit: anyUnit, maxLength: 150, size: "max" })),
      field("message", tie("message")),
    ),
  ),
}));

function write(writer, fields) {
  for (const [kind, value] of fields) {
    if (kind === "message") write(writer.fork(), value).join();
    else writer[kind](value);
  }
  return writer;
}

const bytesFrom = (Writer, fields) => Buffer.from(write(new Writer(), fields).finish()).toString("hex");

test("the writer gives the library's bytes", () => {
  const agrees = (fields) => {
    expect(bytesFrom(EventWriter, fields)).toBe(bytesFrom(BinaryWriter, fields));
  };
  fc.assert(fc.property(message, agrees), { seed: 636 });
  for (const size of [126, 127, 128, 16_383, 16_384]) agrees([["message", [["string", "x".repeat(size)]]]]);
});

test.each([-1, 0.5, 2 ** 32, 2 ** 32 + 5, Number.NaN, undefined])("the writer refuses %s as a uint32", (value) => {
  expect(() => new EventWriter().uint32(value)).toThrow("is not a uint32");
});

test("the writer has every method that the events' codecs call", () => {
  const files = readdirSync("libs/protocol/ge636/v1").filter((name) => /(events|image)\.ts$/.test(name));
  const code = files.map((name) => readFileSync(`libs/protocol/ge636/v1/${name}`, "utf8")).join("");
  const called = new Set([...code.matchAll(/writer\.(?:uint32\(\d+\)\.)?(\w+)\(/g)].map(([, method]) => method));
  expect([...called]).toContain("double");
  expect([...called].filter((method) => !(method in EventWriter.prototype))).toEqual([]);
});

test("the reader takes the library's numbers", () => {
  const numbers = [0, 127, 128, 2 ** 14, 2 ** 28 - 1, 2 ** 31, 2 ** 32 - 1];
  const writer = numbers.reduce((each, number) => each.uint32(number), new BinaryWriter());
  const reader = new EventReader(writer.int32(-5).finish());
  expect([...numbers.map(() => reader.uint32()), reader.int32()]).toEqual([...numbers, -5]);
});

test("the reader tells apart more texts than it keeps", () => {
  const texts = Array.from({ length: 10_000 }, (_, at) => `${at % 2 ? "↑" : ""}${at}`.repeat(1 + (at % 17)));
  const all = [...texts, "", "__proto__", ...texts];
  const reader = new EventReader(all.reduce((writer, text) => writer.string(text), new BinaryWriter()).finish());
  expect(all.map(() => reader.string())).toEqual(all);
  expect(() => reader.uint32()).toThrow();
});
