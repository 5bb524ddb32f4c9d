import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test } from "vitest";
import { writeAtomically, writeAtomicallySync } from "./files.js";

let folder;
let path;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), "ge636-files-"));
  path = join(folder, "file");
  writeAtomicallySync(path, "old");
});
afterEach(() => rmSync(folder, { recursive: true }));

function expectOnly(content) {
  expect([readdirSync(folder), readFileSync(path, "utf8")]).toEqual([["file"], content]);
}

test("an atomic write replaces the file, and leaves nothing beside it", async () => {
  await writeAtomically(path, "new");
  expectOnly("new");
  writeAtomicallySync(path, "newer");
  expectOnly("newer");
});

test("a write that fails midway leaves the old file", async () => {
  async function* parts() {
    yield "half";
    throw new Error("cut short");
  }
  await expect(writeAtomically(path, parts())).rejects.toThrow("cut short");
  expectOnly("old");
});

test("an exclusive write refuses a file that is there", () => {
  expect(() => writeAtomicallySync(path, "new", { exclusive: true })).toThrow("EEXIST");
  expectOnly("old");
});
