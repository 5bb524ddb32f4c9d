import { test } from "vitest";
import { itsPair } from "../../libs/machine/pointers.js";
import { addressSpaceCreated } from "../../test/support/first-image.js";
import { from, given } from "../../test/support/given.js";
import { rules as cpu } from "./rules.js";

function pageLoaded(frame, contents) {
  return from("pager", "PageLoaded", { frame, page: { contents, name: "", page: 0 } });
}

/** A new process, with every page that it needs in core, and its first turn to come. */
function ready(instructions) {
  const pages = ["p1.descriptor", "p1.linkage", "p1.stack", "main", "sup"];
  const loaded = pages.map((contents, frame) => pageLoaded(frame, contents));
  return [...loaded, addressSpaceCreated(` entry main\n main: ${instructions}`)];
}

test("a new process has nothing in core, so its first turn ends in a page fault", () => {
  given(cpu, addressSpaceCreated(" entry main\n main: nop"))
    .when("idle")
    .thenEvents({ SliceRun: { count: 0 } }, { PageFault: { segment: { name: "descriptor" }, page: 0 } });
});

test("a process whose page has come runs at once, as far as its next fault", () => {
  given(cpu, addressSpaceCreated(" entry main\n main: nop"), "idle")
    .when(pageLoaded(0, "p1.descriptor"))
    .thenEvents({ PageMapped: { frame: 0 } }, { SliceRun: {} }, { PageFault: { segment: { name: "main" } } });
});

test("the first use of a link is a linkage fault, and the instruction is not counted", () => {
  given(cpu, ...ready("nop\n lda <maths>↑[pi]"))
    .when("idle")
    .thenEvents({ SliceRun: { count: 1 } }, { LinkageFault: { site: { segment: { name: "main" }, offset: 1 } } });
});

test("a snapped link is logged again as the CPU's own change, and the instruction goes on through it", () => {
  const start = ready("lda <main>↑[k]\n lda <maths>↑[pi]\n k: dec 7");
  const [, fault] = given(cpu, ...start)
    .when("idle")
    .thenEvents({ SliceRun: {} }, { LinkageFault: {} });
  given(cpu, ...start, "idle")
    .when(from("linker", "LinkSnapped", { link: { offset: fault.body.link, words: itsPair(5, 2), target: 5 } }))
    .thenEvents(
      { ChangeApplied: { instructions: 0, change: { $case: "snapped" } } },
      { SliceRun: { count: 1, registers: { a: 7 } } },
      { LinkageFault: {} },
    );
});

test("a store into a pure procedure halts the process", () => {
  given(cpu, ...ready("sta main"))
    .when("idle")
    .thenEvents({ SliceRun: {} }, { ProcessHalted: { reason: "error", problem: { kind: "access-violation" } } });
});

test("a process that waits for an answer is stopped only once that has come", () => {
  given(cpu, ...ready("lda <maths>↑[pi]"), "idle")
    .when(from("process", "StopRequested"))
    .thenEvents({ HaltDeferred: {} });
});
