import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

// This file lies one folder deeper once it is built.
const above = new URL("../../../", import.meta.url);
const root = existsSync(new URL("package.json", above)) ? above : new URL("../", above);

/** A file or folder that ships with the package, such as `examples`. */
export function packagePath(relative: string): string {
  return fileURLToPath(new URL(relative, root));
}

export function packageVersion(): string {
  return JSON.parse(readFileSync(packagePath("package.json"), "utf8")).version;
}
