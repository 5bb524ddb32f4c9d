import { afterEach, expect, test, vi } from "vitest";
import { typedLines } from "./typewriter.js";

afterEach(() => vi.restoreAllMocks());

async function typed(bytes) {
  const warn = vi.spyOn(console, "error").mockImplementation(() => {});
  const lines = [];
  for await (const some of typedLines([bytes])) lines.push(...some);
  return { lines, warnings: warn.mock.calls.flat() };
}

const TEXT = "\ufeffone\r\ndéjà \r\n";

test.each([
  ["UTF-8", Buffer.from(TEXT)],
  ["UTF-16LE", Buffer.from(TEXT, "utf16le")],
  ["UTF-16BE", Buffer.from(TEXT, "utf16le").swap16()],
])("input in %s with a byte-order mark gives the same lines", async (_name, bytes) => {
  expect(await typed(bytes)).toEqual({ lines: ["one", "déjà "], warnings: [] });
});

test("a line in a legacy code page is named in a warning", async () => {
  const { warnings } = await typed(Buffer.from("one\ndéjà\n", "latin1"));
  expect(warnings).toEqual([expect.stringContaining("line 2 of the input is not UTF-8")]);
});
