// Tests import the sources by name, and are given the build in dist/, which Node then loads itself.
// Vitest's own loader turns each use of an import into a getter's call, which slows the machine's loops severalfold.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Plugin } from "vite";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** Vitest runs this first, so that the build is never stale. */
export function setup(): void {
  execFileSync(process.execPath, [join(ROOT, "scripts/build.mjs"), "--code"], { stdio: "inherit" });
}

export const builtCode: Plugin = {
  name: "built-code",
  enforce: "pre",
  resolveId(specifier, importer) {
    if (!importer || !specifier.startsWith(".")) return;
    const path = resolve(dirname(importer), specifier);
    const built = join(ROOT, "dist", relative(ROOT, path));
    // A deleted source may have left its build behind.
    if (existsSync(built) && existsSync(path.replace(/\.js$/, ".ts"))) return built;
  },
};
