// Given, when, then: one service's rules alone, with no log and no other service.
import { expect } from "vitest";
import { decodeEvents } from "../../libs/events/codec.js";
import { draft } from "../../libs/events/event.js";
import { eventId } from "../../libs/events/writers.js";
import { encodeObject } from "../../libs/object/object-file.js";
import { Instance } from "../../libs/runtime/instance.js";
import { assemble } from "../../libs/toolchain/index.js";

export const blobs = new Map();
let serial = 0;

/** An event of another service's, about process 1 unless another is given. */
export function from(service, type, body = {}, process = 1) {
  const id = eventId({ service, partition: 0 }, ++serial);
  return { ...draft(type, body), id, process, cause: 0, time: 0, took: 0, command: "" };
}

/** A user's command. */
export function command(name, request) {
  return { command: { name, ...request } };
}

/** The first version of a segment in /lib, as the directory service describes it. */
export function versionOf(name, source) {
  const { object } = assemble(source, { fileName: `${name}.asm` });
  const blob = `blob ${++serial}`;
  blobs.set(blob, encodeObject(object));
  const { segmentClass, words } = object;
  return { id: name, name, segmentClass, directory: "/lib", version: 1, blob, length: words.length, temporaryFor: 0 };
}

/** An input is an event, a command, or "idle" for a turn at the work that waits for no input. */
export function given(rules, ...earlierInputs) {
  const instance = new Instance(rules, 0, { clock: () => 1_000_000, blobs });
  const eventsOf = (input) => {
    if (input === "idle") instance.idle();
    else if (input.type) instance.take(structuredClone(input));
    else instance.submit(`command ${++serial}`, input.command);
    return decodeEvents(instance.drain());
  };
  for (const input of earlierInputs) eventsOf(input);
  return {
    when: (input) => ({
      /** Each is `{ Type: part of its body }`, with `process` beside it if that matters. */
      thenEvents(...expected) {
        const events = eventsOf(input);
        expect(events.map(({ type, body, process }) => ({ [type]: body, process }))).toMatchObject(expected);
        return events;
      },
      thenRefuses: (message) => expect(() => eventsOf(input)).toThrow(message),
    }),
  };
}
