import { test } from "vitest";
import { DEFAULT_CONFIGURATION } from "../../libs/events/configuration.js";
import { from, given } from "../../test/support/given.js";
import { rules as pager } from "./rules.js";

const twoFrames = from("process", "SystemConfigured", {
  configuration: { ...DEFAULT_CONFIGURATION, corePages: 2, replacement: "fifo" },
});

function pageFault(page, process = 1) {
  return from("cpu", "PageFault", { segment: { index: 5, id: "v1", name: "main" }, contents: "v1", page }, process);
}

const table = { index: 6, id: "v2", name: "table" };

function wantsToWrite(process) {
  const shared = { id: "v2", name: "table", blob: "", length: 0, temporaryFor: 0, copyOf: "" };
  return from("cpu", "PageFault", { segment: table, contents: "v2", page: 0, write: true, shared }, process);
}

test("a page fault gets the next free frame", () => {
  given(pager, pageFault(0))
    .when(pageFault(1))
    .thenEvents({ PageLoaded: { frame: 1, page: { name: "main", page: 1 } } });
});

test("a pure procedure's page is loaded once for all processes", () => {
  given(pager, pageFault(0, 1))
    .when(pageFault(0, 2))
    .thenEvents({ PageLoaded: { frame: 0, already: true }, process: 2 });
});

test("when core is full, a page is evicted first", () => {
  given(pager, twoFrames, pageFault(0), pageFault(1))
    .when(pageFault(2))
    .thenEvents({ PageEvicted: { frame: 0, page: { page: 0 } } }, { PageLoaded: { frame: 0, page: { page: 2 } } });
});

test("the pages that a fault asks for ahead come with its own, but never push another out", () => {
  const ahead = ["stack", "linkage"].map((name) => ({ contents: `p1.${name}`, name, page: 0 }));
  const fault = from("cpu", "PageFault", { ...pageFault(0).body, ahead });
  given(pager)
    .when(fault)
    .thenEvents(
      { PageLoaded: { frame: 0, page: { name: "stack" }, ahead: true } },
      { PageLoaded: { frame: 1, page: { name: "linkage" }, ahead: true } },
      { PageLoaded: { frame: 2, page: { name: "main" }, ahead: false } },
    );
  given(pager, twoFrames)
    .when(fault)
    .thenEvents({ PageLoaded: { page: { name: "main" } } });
});

test("a shared page has one writer, so a second waits while the first is recalled", () => {
  given(pager, wantsToWrite(1))
    .when(wantsToWrite(2))
    .thenEvents({ PageQueued: {}, process: 2 }, { PageRecalled: {}, process: 1 });
});

test("the page is then granted with the words that the first wrote", () => {
  const words = [{ segment: 6, offset: 0, values: [42] }];
  given(pager, wantsToWrite(1), from("cpu", "SegmentGrown", { segment: table, length: 1 }), wantsToWrite(2))
    .when(from("cpu", "PageReturned", { segment: table, page: 0, write: true, words }))
    .thenEvents(
      { PageWrittenBack: {} },
      { PageReleased: {} },
      { PageGranted: { write: true, words: [{ offset: 0, values: [42] }] }, process: 2 },
    );
});
