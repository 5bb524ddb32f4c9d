import { expect, test } from "vitest";
import { itsPair } from "../../libs/machine/pointers.js";
import { addressSpaceCreated, processCreated } from "../../test/support/first-image.js";
import { from, given, versionOf } from "../../test/support/given.js";
import { rules as linker } from "./rules.js";

const MAIN = `
        entry   main
main:   lda     <maths>↑[pi]
        lda     <maths>↑[e]
`;
const created = processCreated(MAIN);
const maths = versionOf("maths", "class readonly\n entry pi, e\n pi: dec 3.14\n e: dec 2.72");
const found = from("directory", "SegmentFound", { version: maths });

/** A fault on the link at lp↑z of main. */
function linkageFault(z) {
  const main = addressSpaceCreated(MAIN).body.image.segments.find(({ name }) => name === "main");
  return from("cpu", "LinkageFault", { link: main.section + z });
}

test("an eager process's links are snapped before it runs", () => {
  given(linker)
    .when(processCreated(" entry main\n main: tra <sup>↑[exit]", { eager: true }))
    .thenEvents(
      { AddressSpaceCreated: {} },
      { EagerLinkingBegan: { occasion: "start" } },
      { LinkSnapped: { reference: "<sup>↑[exit]", eager: true } },
      { EagerLinkingEnded: {} },
    );
});

test("a link to a segment that the process does not know starts a search", () => {
  given(linker, created)
    .when(linkageFault(2))
    .thenEvents({ SearchRequested: { name: "maths", symbol: "pi", places: ["/lib", "/"] } });
});

test("a segment that is found is made known, and because of that the link is snapped", () => {
  const [known, snapped] = given(linker, created, linkageFault(2))
    .when(found)
    .thenEvents(
      { SegmentMadeKnown: { segment: { name: "maths", index: 6, connected: false } } },
      { LinkSnapped: { reference: "<maths>↑[pi]", link: { words: itsPair(6, 0) } } },
    );
  expect([known.cause, snapped.cause]).toEqual([found.id, known.id]);
});

test("a second link to that segment needs no search", () => {
  given(linker, created, linkageFault(2), found)
    .when(linkageFault(4))
    .thenEvents({ LinkSnapped: { reference: "<maths>↑[e]", link: { words: itsPair(6, 1) } } });
});

test("a segment that lacks the symbol fails the link, and stays unknown", () => {
  const other = versionOf("maths", "class readonly\n entry tau\n tau: dec 6.28");
  given(linker, created, linkageFault(2))
    .when(from("directory", "SegmentFound", { version: other }))
    .thenEvents({ LinkFailed: { problem: { kind: "symbol-not-found" } } });
});

test("the first reference to a known segment connects it", () => {
  given(linker, created, linkageFault(2), found)
    .when(from("cpu", "SegmentFault", { segment: { index: 6, id: "maths", name: "maths" } }))
    .thenEvents({ SegmentConnected: { segmentClass: "readonly", pages: 1 } });
});

test("an answer for a process that has gone is passed over", () => {
  given(linker, created, linkageFault(2), from("cpu", "ProcessUnloaded")).when(found).thenEvents();
});
