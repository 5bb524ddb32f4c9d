// Vite gathers the licences of what the pages bundle, but not of what the worker does.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Plugin } from "vite";

export function workerLicenses(): Plugin {
  return {
    name: "worker-licenses",
    generateBundle() {
      const folders = [...this.getModuleIds()].flatMap(
        (id) => /^[^\0]*\/node_modules\/(@[^/]+\/)?[^/]+/.exec(id)?.[0] ?? [],
      );
      const source = [...new Set(folders)].sort().map(licenseOf).join("\n\n");
      this.emitFile({ type: "asset", fileName: "worker-licenses.md", source });
    },
  };
}

function licenseOf(folder: string): string {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  return `## ${name} - ${version} (${license})\n\n${file ? readFileSync(join(folder, file), "utf8") : ""}`;
}
