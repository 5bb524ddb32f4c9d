import fc from "fast-check";
import { expect, test } from "vitest";
import { nameOf, segmentFor } from "../../libs/image/segments.js";
import { addressSpaceCreated } from "../../test/support/first-image.js";
import { from, versionOf } from "../../test/support/given.js";
import { segmentsKnownAs, segmentWithId } from "./known-names.js";
import { evolve, initial } from "./state.js";

const NAMES = ["a", "b", "c"];
const version = versionOf("data", "class data");
const created = addressSpaceCreated(" entry main\n main: nop");

function eventFor(space, { index, step, knownAs }) {
  const known = space.segments[index];
  const segment = { ...segmentFor({ ...version, id: `s${index}` }, index), knownAs };
  if (!known || step === "name") return from("linker", "SegmentMadeKnown", { segment });
  if (step === "forget") return from("linker", "LinksUnsnapped", { forgotten: [index] });
  return from("linker", "SegmentReleased", { segment: nameOf(known) });
}

test("the index of a large address space finds what looking through it would", () => {
  const change = fc.record({
    index: fc.constantFrom(6, 7, 8, 70, 71),
    step: fc.constantFrom("name", "forget", "release"),
    knownAs: fc.subarray(NAMES),
  });
  const property = fc.property(fc.array(change, { size: "medium" }), (changes) => {
    const state = evolve(initial(0), created);
    const space = state.spaces.get(1);
    for (const each of changes) {
      evolve(state, eventFor(space, each));
      expect(space.index !== undefined).toBe(space.segments.length > 70);
      const found = (within) => [
        NAMES.map((name) => segmentsKnownAs(within, name)),
        segmentWithId(within, `s${each.index}`),
      ];
      expect(found(space)).toEqual(found({ ...space, index: undefined }));
    }
  });
  fc.assert(property, { seed: 636, numRuns: 30 });
});
