import { expect, test } from "vitest";
import { ADDRESSED, addresseesOf, bothAddressees } from "../../libs/runtime/addressees.js";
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

test("a commit reaches every service that any of its events would have reached alone", () => {
  const services = Object.keys(SERVICES);
  const readersOf = (addressee) => services.filter((service) => addresseesOf(service).includes(addressee));
  const addressees = [...services, "none", "not-process", "all"];
  for (const one of addressees) {
    for (const other of addressees) {
      const wanted = [...readersOf(one), ...readersOf(other)];
      expect(readersOf(bothAddressees(one, other))).toEqual(expect.arrayContaining(wanted));
    }
  }
  expect(readersOf(bothAddressees("linker", "pager"))).not.toContain("process");
});
