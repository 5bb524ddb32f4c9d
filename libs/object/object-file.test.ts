import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { objectOf, objectsOf } from "../../test/support/assembly.js";
import { runAlone } from "../../test/support/memory-system.js";
import { bind, decodeObject, disassembleObject, dumpObject, encodeObject, UserError } from "../toolchain/index.js";
import { Random } from "../util/random.js";

const { object } = bind(
  objectsOf({
    a: 'entry f / temp n, p(2) / f: save / call <b>↑[g] / call <c data>↑[h](="é", (3↑[x]-5,7)) / return',
    b: "entry g / g: eab2 [x] / ldb3 <d> / dec -1, g, T/8 / bss 100 / dec 1",
  }),
  { name: "both" },
);
const bytes = Buffer.from(encodeObject(object));
const VERSION_AT = 8;
const BODY_AT = 18;

function changed(at, byte) {
  const copy = Buffer.from(bytes);
  copy[at] = byte;
  return copy;
}

test("an object reads back as it was written", () => {
  expect(decodeObject(bytes)).toEqual(object);
});

test("zeros take no room", () => {
  expect(encodeObject(objectOf("dec 1 / bss 262142 / dec 1")).length).toBeLessThan(200);
});

const fixture = (name) => ({ directory: "", object: decodeObject(readFileSync(`test/objects/version-1/${name}.seg`)) });
const expected = (name) => readFileSync(`test/programs/${name}/expected.txt`, "utf8");

test("files of format 1 load, run and bind", async () => {
  const loose = [fixture("main"), fixture("fact")];
  const bound = bind(
    loose.map((part) => part.object),
    { name: "main" },
  );
  expect((await runAlone(loose)).output).toBe(expected("factorial"));
  expect((await runAlone([{ directory: "", object: bound.object }])).output).toBe(expected("factorial"));
  expect((await runAlone([fixture("references")], { start: "references" })).output).toBe(expected("references"));
});

test.each([
  ["a newer format", changed(VERSION_AT + 1, 3), /format 3, newer than 2: upgrade/],
  ["a source", Buffer.from("lda 1"), /not an object file/],
  ["an empty file", Buffer.alloc(0), /not an object file/],
  [
    "a copy with its line ends changed",
    Buffer.from(bytes.toString("latin1").replaceAll("\r\n", "\n"), "latin1"),
    /as text/,
  ],
  [
    "an entry outside any segment",
    encodeObject({ ...object, entries: [{ name: "f", offset: 2 ** 18 }] }),
    /external symbols/,
  ],
  ["a T that its linkage does not hold", encodeObject({ ...object, frameWords: 800 }), /frame size/],
])("%s is refused with its cause", (_, file, message) => expect(() => decodeObject(file)).toThrow(message));

test("every cut and every changed byte is noticed", () => {
  for (let at = 0; at < bytes.length; at++) {
    expect(() => decodeObject(bytes.subarray(0, at))).toThrow(UserError);
    expect(() => decodeObject(changed(at, bytes[at] ^ 1))).toThrow(UserError);
  }
});

test("a wrong body under a right checksum is refused, or else is safe to dump and bind", () => {
  const random = new Random(636);
  let accepted = 0;
  for (let round = 0; round < 600; round++) {
    const file = changed(BODY_AT + random.below(bytes.length - BODY_AT), random.below(256));
    createHash("sha256")
      .update(file.subarray(BODY_AT))
      .digest()
      .copy(file, VERSION_AT + 2, 0, 8);
    try {
      const read = decodeObject(file);
      accepted++;
      dumpObject(read);
      disassembleObject(read);
      bind([read], { name: "again" });
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
    }
  }
  expect(accepted).toBeGreaterThan(50);
});
