// Every example and shared program whose output is known, less those that run long or need a second run.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { readProgram } from "../../../libs/cli/files/sources.js";

export const programs = ["examples", "test/programs"]
  .flatMap((root) => readdirSync(root).map((name) => join(root, name)))
  .filter(
    (folder) => existsSync(join(folder, "expected.txt")) && !/speed-|programs.(upgrade|error-return)$/.test(folder),
  )
  .map((folder) => {
    const read = (name) => (existsSync(join(folder, name)) ? readFileSync(join(folder, name), "utf8") : "");
    return {
      folder,
      parts: readProgram([folder]),
      input: read("input.txt").split("\n").slice(0, -1),
      expected: read("expected.txt"),
    };
  });
