// Imports point downwards only. Biome checks the rest: no cycles, who imports nats, and that no one imports a service.
import { readdirSync, readFileSync } from "node:fs";
import { posix, sep } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";

/** From top to bottom. A library imports only those after it. */
const LAYERS = [
  "cli",
  "load",
  "launcher",
  "client",
  "history",
  "rpc",
  "log",
  "runtime",
  "toolchain",
  "image",
  "events",
  "object",
  "machine",
  "protocol",
  "util",
  "limits",
];
/** The supervisor reads objects with libs/object, and needs no assembler. */
const SUPERVISOR = /^services\/(cpu|linker|pager|directory|process)\//;

function libraryOf(path) {
  return /^libs\/([^/.]+)/.exec(path)?.[1];
}

/** The imports of a file, type-only and dynamic ones too, that break the layering. */
function forbiddenImports(file, source) {
  const own = libraryOf(file);
  const specifiers = ts.preProcessFile(source).importedFiles.map(({ fileName }) => fileName);
  return specifiers.filter((specifier) => {
    const imported = specifier.startsWith(".") && libraryOf(posix.join(posix.dirname(file), specifier));
    if (!imported) return false;
    return own ? LAYERS.indexOf(imported) < LAYERS.indexOf(own) : SUPERVISOR.test(file) && imported === "toolchain";
  });
}

const root = new URL("../", import.meta.url);
const files = ["libs", "services"]
  .flatMap((top) =>
    readdirSync(new URL(top, root), { recursive: true }).map((name) => `${top}/${name.replaceAll(sep, "/")}`),
  )
  .filter((file) => /\.tsx?$/.test(file) && !file.endsWith(".test.ts"));

test("every library has a layer", () => {
  expect(new Set(files.map(libraryOf).filter(Boolean))).toEqual(new Set(LAYERS));
});

test("no library imports one above it, and the supervisor does not import the toolchain", () => {
  const found = files.flatMap((file) =>
    forbiddenImports(file, readFileSync(new URL(file, root), "utf8")).map(
      (specifier) => `${file} imports ${specifier}`,
    ),
  );
  expect(found).toEqual([]);
});

test.each([
  ["libs/image/image.ts", 'import { assemble } from "../toolchain/index.js";'],
  ["libs/runtime/shell.ts", 'import type { Log } from "../log/log.js";'],
  ["libs/util/node/files.ts", 'export * from "../../machine/words.js";'],
  ["libs/load/run/run.ts", 'await import("../../cli/system.js");'],
  ["services/linker/service.ts", 'import { assemble } from "../../libs/toolchain/index.js";'],
])("%s may not say: %s", (file, source) => {
  expect(forbiddenImports(file, source)).toHaveLength(1);
});
