import fc from "fast-check";
import { expect, test } from "vitest";
import { floatPair, floatValue, floatWord, formatFloat } from "./index.js";

test.each([
  ["0", 0o400000000000],
  ["1", 0o002400000000],
  ["-1", 0o001000000000],
  ["1.5", 0o002600000000],
  ["0.1", 0o772631463146],
])("%s is the float %i, and reads back", (text, word) => {
  expect([floatWord(text), formatFloat(word)]).toEqual([word, text]);
});

test("a double float goes on into its second word", () => {
  expect(floatPair("0.1d0")).toEqual([0o772631463146, 0o314631463146]);
});

test.each(["1e39", "1e-40", "1e999999999999", "", ".", "1.2.3", "nan"])("%j is no float", (text) => {
  expect(floatWord(text)).toBeUndefined();
});

test("every normal float is printed in digits that read back the same", () => {
  const normal = fc.tuple(fc.nat(255), fc.integer({ min: 2 ** 26, max: 3 * 2 ** 26 - 1 }));
  const readsBack = fc.property(normal, ([exponent, fraction]) => {
    const word = exponent * 2 ** 28 + fraction;
    return floatWord(formatFloat(word)) === word && floatWord(floatValue(word)) === word;
  });
  fc.assert(readsBack, { seed: 636, numRuns: 500 });
});
