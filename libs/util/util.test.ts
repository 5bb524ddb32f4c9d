import { expect, test } from "vitest";
import { firstIndex } from "./binary-search.js";
import { alignColumns } from "./columns.js";
import { mapConcurrently } from "./concurrency.js";
import { yieldToEventLoop } from "./waiting.js";

test("firstIndex agrees with a linear search, for every length and boundary", () => {
  for (let length = 0; length <= 9; length++) {
    const items = Array.from({ length }, (_, at) => at);
    for (let boundary = 0; boundary <= length; boundary++) {
      expect(firstIndex(items, (item) => item >= boundary)).toBe(boundary);
    }
  }
});

test("alignColumns pads ragged rows, and leaves no space at a line's end", () => {
  expect(alignColumns([["a", 1, "x"], ["long", 234], []])).toEqual(["a     1    x", "long  234", ""]);
  expect(alignColumns([])).toEqual([]);
});

test("alignColumns aligns chosen cells to the right, and lets a cell past the widest column run over", () => {
  const rows = [
    ["a", 1],
    ["overlong", 234],
  ];
  const options = { alignsRight: (cell) => typeof cell === "number", widestColumn: 4 };
  expect(alignColumns(rows, options)).toEqual(["a       1", "overlong  234"]);
});

test("mapConcurrently keeps the items' order, with as many under way as its limit allows", async () => {
  let running = 0;
  let most = 0;
  const results = await mapConcurrently([3, 0, 2, 1, 0], 2, async (turns) => {
    most = Math.max(most, ++running);
    for (let turn = 0; turn < turns; turn++) await yieldToEventLoop();
    running--;
    return turns * 10;
  });
  expect({ results, most }).toEqual({ results: [30, 0, 20, 10, 0], most: 2 });
});

test("mapConcurrently starts nothing after a failure", async () => {
  const started = [];
  const mapping = mapConcurrently([0, 1, 2, 3], 2, async (item) => {
    started.push(item);
    if (item === 0) throw new Error("no");
    await yieldToEventLoop();
  });
  await expect(mapping).rejects.toThrow("no");
  await yieldToEventLoop();
  expect(started).toEqual([0, 1]);
});

test("yieldToEventLoop in a loop lets a timer run", async () => {
  let ran = false;
  setTimeout(() => {
    ran = true;
  });
  for (let turn = 0; turn < 1e6 && !ran; turn++) await yieldToEventLoop();
  expect(ran).toBe(true);
});
