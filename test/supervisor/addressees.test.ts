import { expect, test } from "vitest";
import { ADDRESSED } from "../../libs/runtime/addressees.js";
import { SERVICES } from "../support/memory-system.js";

test("no event is kept from a service that has a rule for it", () => {
  const kept = Object.entries(ADDRESSED).flatMap(([writer, rows]) =>
    Object.entries(rows).flatMap(([addressee, types]) =>
      Object.values(SERVICES)
        .filter(({ rules }) => rules.service !== writer && rules.service !== addressee && rules.reads.includes(writer))
        .flatMap(({ rules }) => types.filter((type) => rules.on[type]).map((type) => `${type} from ${rules.service}`)),
    ),
  );
  expect(kept).toEqual([]);
});
