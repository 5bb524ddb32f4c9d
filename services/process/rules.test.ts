import { test } from "vitest";
import { command, from, given, versionOf } from "../../test/support/given.js";
import { rules as processes } from "./rules.js";

const first = versionOf("main", " nop");
const twoRunning = [
  command("start", { launches: [{ first }, { first }], supervisor: first }),
  from("linker", "AddressSpaceCreated", {}, 1),
  from("linker", "AddressSpaceCreated", {}, 2),
];

function calls(process, entry, word = 0) {
  return from("cpu", "SupervisorCalled", { entry, placeContents: "v1", placeOffset: word }, process);
}

test("a printing entry types its text, and gets no answer", () => {
  given(processes, ...twoRunning)
    .when(from("cpu", "SupervisorCalled", { entry: "print", typed: "hello" }))
    .thenEvents({ Typed: { text: "hello" } });
});

test("a reader waits until a line is typed", () => {
  given(processes, ...twoRunning, calls(1, "read_line"))
    .when(command("type", { process: 1, lines: ["yes"], end: false }))
    .thenEvents({ InputQueued: {} }, { LineRead: { line: "yes" } }, { CallAnswered: { entry: "read_line" } });
});

test("an interlock passes to the process that waits for it", () => {
  given(processes, ...twoRunning, calls(1, "lock"), calls(2, "lock"))
    .when(calls(1, "unlock"))
    .thenEvents(
      { LockFreed: {}, process: 1 },
      { LockTaken: {}, process: 2 },
      { CallAnswered: { entry: "lock" }, process: 2 },
      { CallAnswered: { entry: "unlock" }, process: 1 },
    );
});

test("a cycle of interlocks fails every call in it", () => {
  const deadlock = { fatal: true, problem: { kind: "deadlock" } };
  given(processes, ...twoRunning, calls(1, "lock", 10), calls(2, "lock", 20), calls(1, "lock", 20))
    .when(calls(2, "lock", 10))
    .thenEvents(
      { DeadlockFound: { cycle: [2, 1] } },
      { CallAnswered: deadlock, process: 2 },
      { CallAnswered: deadlock, process: 1 },
    );
});

test("a family comes to rest when its last process ends", () => {
  given(processes, ...twoRunning)
    .when(from("cpu", "ProcessUnloaded", { exitCode: 3 }))
    .thenEvents({ ProcessEnded: { state: "finished", exitCode: 3 } }, { FamilyRested: {} });
});

test("only a suspended process can be resumed", () => {
  given(processes, ...twoRunning)
    .when(command("resume", { process: 1 }))
    .thenRefuses("process 1 is not suspended");
});
