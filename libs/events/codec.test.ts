import { readFileSync } from "node:fs";
import { createFileRegistry, fromBinary, ScalarType } from "@bufbuild/protobuf";
import { FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import { concatBytes } from "@noble/hashes/utils.js";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Commit } from "../protocol/ge636/v1/log.js";
import * as bodies from "./bodies.js";
import { decodeEvents, EventWriter, encodeEvents } from "./codec.js";
import { EVENT_TYPES } from "./event.js";
import { eventId, formatEventId, parseEventId, writerOf, writersOf } from "./writers.js";

const GENERATED = { ...bodies };
const registry = createFileRegistry(fromBinary(FileDescriptorSetSchema, readFileSync("proto/released.binpb")));
const few = fc.nat(2);
const uint32 = fc.oneof(few, fc.integer({ min: 0, max: 2 ** 32 - 1 }));
const count = fc.oneof(few, fc.constantFrom(1024, 2048), fc.integer({ min: 0, max: 2 ** 51 }));
const text = fc.oneof(fc.constantFrom("", "main", "__proto__"), fc.string({ unit: "grapheme", maxLength: 80 }));
const SCALARS = {
  [ScalarType.DOUBLE]: fc.oneof(
    count,
    fc.double({ noNaN: true }).map((value) => value + 0),
  ),
  [ScalarType.UINT32]: uint32,
  [ScalarType.SINT32]: fc.integer(),
  [ScalarType.STRING]: text,
  [ScalarType.BOOL]: fc.boolean(),
};

function anyMessage({ members }) {
  const value = (field) => (field.message ? anyMessage(field.message) : SCALARS[field.scalar]);
  const member = (each) => {
    if (each.kind === "oneof") {
      return fc.oneof(
        ...each.fields.map((field) => fc.record({ $case: fc.constant(field.localName), value: value(field) })),
      );
    }
    if (each.fieldKind !== "list") return value(each);
    const repeats = fc.tuple(fc.nat(200), value(each)).map(([length, item]) => Array(length).fill(item));
    return each.message ? fc.array(value(each), { maxLength: 2 }) : fc.oneof(fc.array(value(each)), repeats);
  };
  return fc.record(Object.fromEntries(members.map((each) => [each.localName, member(each)])), { requiredKeys: [] });
}

function anyEvent(type) {
  const body = anyMessage(registry.getMessage(`ge636.v1.${type}`) ?? { members: [] }).map(GENERATED[type].fromPartial);
  const header = { process: uint32, id: count, cause: count, time: count, took: uint32, command: text };
  return fc.record({ type: fc.constant(type), ...header, body }, { noNullPrototype: true });
}

const events = fc.array(fc.oneof(...EVENT_TYPES.map(anyEvent)), { minLength: 1, maxLength: 8 });
const holds = (property) => fc.assert(property, { seed: 636, numRuns: 300 });

function inFormat1(list) {
  const envelopes = list.map((event) => ({ ...event, body: GENERATED[event.type].encode(event.body).finish() }));
  return Commit.encode(Commit.create({ events: envelopes })).finish();
}

test("any events come back as they were, from either format or from both end to end", () => {
  holds(
    fc.property(events, (list) => {
      const [packed, enveloped] = [encodeEvents(list), inFormat1(list)];
      expect(decodeEvents(packed)).toStrictEqual(list);
      expect(decodeEvents(concatBytes(packed, enveloped, packed))).toEqual([...list, ...list, ...list]);
    }),
  );
});

test("an event is the same whichever of the others are passed over", () => {
  holds(
    fc.property(events, (list) => {
      const { type, id } = list.at(-1);
      const found = decodeEvents(encodeEvents(list), (header) => header.id === id, new Set([type]));
      expect(found).toEqual(list.filter((each) => each.id === id && each.type === type));
    }),
  );
});

test("events that are rolled back leave no trace in the others", () => {
  holds(
    fc.property(events, events, (kept, dropped) => {
      const writer = new EventWriter();
      for (const event of kept) {
        writer.mark();
        for (const each of dropped) writer.write(each);
        writer.rollBack();
        writer.write(event);
      }
      expect(decodeEvents(writer.finish())).toEqual(kept);
    }),
  );
});

test("a pack that is cut short is refused, and a changed one never fails in another way than a damaged message does", () => {
  holds(
    fc.property(events, fc.nat(), fc.nat(255), (list, at, byte) => {
      const bytes = encodeEvents(list);
      expect(() => decodeEvents(bytes.subarray(0, 1 + (at % (bytes.length - 1))))).toThrow();
      try {
        decodeEvents(bytes.with(at % bytes.length, byte));
      } catch (error) {
        expect(error).not.toBeInstanceOf(TypeError);
      }
    }),
  );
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
