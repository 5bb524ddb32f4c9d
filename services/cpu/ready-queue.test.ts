import fc from "fast-check";
import { expect, test } from "vitest";
import { firstIn, join, leave, queueOf } from "./ready-queue.js";

test("processes take their turns in the order that they joined, whichever leave meanwhile", () => {
  const property = fc.property(fc.array(fc.integer({ min: 1, max: 6 }), { size: "medium" }), (ids) => {
    const [queue, model] = [queueOf([]), new Set()];
    for (const id of ids) {
      if (model.delete(id)) leave(queue, id);
      else {
        model.add(id);
        join(queue, id);
      }
      expect(firstIn(queue)).toBe([...model][0] ?? 0);
      expect(queue.ids.length).toBeLessThanOrEqual(2 * model.size);
    }
  });
  fc.assert(property, { seed: 636 });
});
