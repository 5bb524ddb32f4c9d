import { BinaryReader, BinaryWriter } from "@bufbuild/protobuf/wire";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Envelope } from "../protocol/ge636/v1/envelope.js";
import { decodeEvents, encodeEvents } from "./codec.js";
import { CODECS } from "./event.js";
import { eventId, formatEventId, parseEventId, writerOf, writersOf } from "./writers.js";

const whole = fc.integer({ min: 0, max: 2 ** 32 - 1 });
const text = fc.string({ unit: "grapheme", maxLength: 80 });
const typed = fc.record({
  ...{ type: fc.constant("Typed"), process: whole, id: whole, cause: whole, time: whole, took: whole, command: text },
  body: fc.record({ text, root: whole }),
});

test("the envelope agrees with its generated code, both ways", () => {
  const agrees = (event) => {
    const envelope = { ...event, body: CODECS.Typed.encode(event.body).finish() };
    const reader = new BinaryReader(encodeEvents([event]));
    expect(reader.uint32()).toBe(10);
    expect(Envelope.decode(reader.bytes())).toEqual(envelope);
    expect(decodeEvents(Envelope.encode(envelope, new BinaryWriter().uint32(10).fork()).join().finish())).toEqual([
      event,
    ]);
  };
  fc.assert(fc.property(typed, agrees), { seed: 636 });
});

test("text keeps a byte-order mark at its start", () => {
  const event = {
    type: "Typed",
    process: 1,
    id: 1,
    cause: 0,
    time: 0,
    took: 0,
    command: "",
    body: { text: "\ufeffa", root: 1 },
  };
  expect(decodeEvents(encodeEvents([event]))[0].body.text).toBe("\ufeffa");
});

test("an id names its writer", () => {
  for (const writer of writersOf(256)) {
    const id = eventId(writer, 41);
    expect(writerOf(id)).toEqual(writer);
    expect(parseEventId(formatEventId(id))).toBe(id);
  }
});
