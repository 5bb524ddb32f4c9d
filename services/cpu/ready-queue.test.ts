import fc from "fast-check";
import { expect, test } from "vitest";
import { joinQueue, leaveQueue } from "./ready-queue.js";

const IDS = [1, 2, 3, 4, 5];

test("processes take their turns in the order that they joined, whichever leave meanwhile", () => {
  const property = fc.property(fc.array(fc.constantFrom(...IDS), { size: "medium" }), (ids) => {
    const processes = new Map(IDS.map((id) => [id, { ahead: 0, behind: 0 }]));
    const state = { ready: { first: 0, last: 0 }, processes };
    const model = new Set();
    for (const id of ids) {
      if (model.delete(id)) leaveQueue(state, processes.get(id));
      else {
        model.add(id);
        joinQueue(state, id);
      }
      const from = (first) => (first === 0 ? [] : [first, ...from(processes.get(first).behind)]);
      expect(from(state.ready.first)).toEqual([...model]);
    }
  });
  fc.assert(property, { seed: 636 });
});
