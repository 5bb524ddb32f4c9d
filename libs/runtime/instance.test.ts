import { expect, test } from "vitest";
import { toyRules } from "../../test/support/real/toy.js";
import { decodeEvents } from "../events/codec.js";
import { draft } from "../events/event.js";
import { eventId, formatEventId } from "../events/writers.js";
import { REMEMBERED_COMMANDS } from "../limits.js";
import { Instance, StateCorruptedError } from "./instance.js";
import { applyOwnEvent, initialInstanceState } from "./instance-state.js";

function start(rules = toyRules("pager")) {
  let now = 0;
  return new Instance(rules, 0, { clock: () => (now += 5), blobs: new Map() });
}

function typed(text, service = "process") {
  const id = eventId({ service, partition: 0 }, 9);
  return { type: "Typed", process: 7, id, cause: 0, time: 0, took: 0, command: "", body: { text, root: 7 } };
}

function fold(rules, events) {
  const instanceState = initialInstanceState(rules, 0);
  for (const event of events) applyOwnEvent(rules, instanceState, event);
  return instanceState;
}

function corruptionBy(step) {
  try {
    step();
  } catch (error) {
    if (error instanceof StateCorruptedError) return error;
  }
  throw new Error("the state was not corrupted");
}

test("events get ids, causes and the input's process, and follow-ups go depth first", () => {
  const instance = start();
  instance.take(typed("++a +b"));
  const events = decodeEvents(instance.drain());
  expect(events.map((event) => [formatEventId(event.id), event.body.line, formatEventId(event.cause)])).toEqual([
    ["pager-1", "++a", "process-9"],
    ["pager-2", "+b", "process-9"],
    ["pager-3", "+a", "pager-1"],
    ["pager-4", "a", "pager-3"],
    ["pager-5", "b", "pager-2"],
  ]);
  expect(events[0]).toMatchObject({ process: 7, time: 10, took: 5 });
  expect(fold(instance.rules, events)).toEqual(instance.instanceState);
});

test("events of its own kind, and of other partitions, are not inputs", () => {
  const instance = start({ ...toyRules("pager"), concerns: (_state, header) => header.process !== 8 });
  instance.take(typed("a", "pager"));
  instance.take({ ...typed("a"), process: 8 });
  expect(instance.pendingBytes).toBe(0);
});

test("a retried command gives the same events and no new ones, after a fold too", () => {
  const instance = start(toyRules("process"));
  const first = instance.submit("one", ["a", "b"]);
  const logged = decodeEvents(instance.drain());
  expect(first).toEqual(logged);
  const restarted = start(instance.rules);
  restarted.instanceState = fold(instance.rules, logged);
  expect(restarted.submit("one", ["c"])).toEqual(first);
  expect(() => restarted.submit("two", ["refuse"])).toThrow("told to refuse");
  expect(restarted.pendingBytes).toBe(0);
});

test("only the latest commands are remembered", () => {
  const instance = start(toyRules("process"));
  for (let count = 0; count <= REMEMBERED_COMMANDS; count++) instance.submit(`c${count}`, ["a"]);
  expect(instance.instanceState.commands.size).toBe(REMEMBERED_COMMANDS);
  expect(instance.instanceState.commands.has("c0")).toBe(false);
});

test("a rule that throws rejects its input, and the rejection is a follow-up", () => {
  const rules = toyRules("pager");
  rules.on.InputRejected = () => [draft("LineRead", { line: "sorry" })];
  const instance = start(rules);
  instance.take(typed("throw"));
  expect(decodeEvents(instance.drain())).toMatchObject([
    { type: "InputRejected", process: 7, body: { inputType: "Typed", message: "told to throw" } },
    { type: "LineRead", process: 7 },
  ]);
});

test.each(["unencodable", "lost spoil", "forever"])("%s drops the input's events and keeps earlier ones", (text) => {
  const instance = start();
  instance.take(typed("kept"));
  const corruption = corruptionBy(() => instance.take(typed(text)));
  instance.recover(fold(instance.rules, decodeEvents(instance.drain())), corruption);
  expect(instance.state).toMatchObject({ lines: ["kept"], rejected: 1 });
  expect(decodeEvents(instance.drain()).map((event) => formatEventId(event.id))).toEqual(["pager-2"]);
});

test("a rejection whose follow-up corrupts the state too is logged alone", () => {
  const rules = toyRules("pager");
  rules.on.InputRejected = () => [draft("LineRead", { line: "spoil" })];
  const instance = start(rules);
  const first = corruptionBy(() => instance.take(typed("spoil")));
  const second = corruptionBy(() => instance.recover(fold(rules, []), first));
  instance.recover(fold(rules, []), second);
  expect(decodeEvents(instance.drain()).map((event) => event.type)).toEqual(["InputRejected"]);
});

test("idle work that keeps failing waits for the next input", () => {
  const idle = () => {
    throw new Error("no");
  };
  const instance = start({ ...toyRules("pager"), idle, idleProcess: () => 7 });
  instance.take(typed("work"));
  while (instance.busy) instance.idle();
  expect(instance.state.rejected).toBe(2);
  instance.take(typed("a"));
  expect(instance.busy).toBe(true);
});
