import { expect, test } from "vitest";
import { BareHost, op } from "../../test/support/machine.js";
import { initialRegisters, run } from "./index.js";

test("transfers are logged, but for those to the next word, until the log is full", () => {
  const host = new BareHost([0]).put(0, 0, [op("adb6", 8, "du"), op("tra", 2), op("tze", 9), op("tra", 0)]);
  const transfers = { records: new Int32Array(17), length: 0 };
  const result = run(initialRegisters(), host, { instructions: 100, before: 50, transfers });
  expect(result).toEqual({ instructions: 8, stop: { reason: "limit" } });
  expect([...transfers.records.subarray(0, transfers.length)]).toEqual([4, 0, 3, 0, 0, 8, 8, 0, 3, 0, 0, 16]);
});
