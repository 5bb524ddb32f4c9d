// Builds dist/. With --code it skips the type declarations and the web console, and takes a second or two.
import "./check-node.mjs";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { bundleCommand } from "./bundle.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const web = join("services", "console");

const sources = ["libs", "services"]
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((file) => join(folder, file)))
  .filter((file) => file.endsWith(".ts") && !file.endsWith(".test.ts") && !file.startsWith(web));

const { outputFiles } = await build({
  entryPoints: sources,
  outbase: ".",
  outdir: "dist",
  format: "esm",
  target: "node20",
  charset: "utf8",
  write: false,
});

outputFiles.forEach(write);
const bundle = await bundleCommand();
const help = execFileSync(process.execPath, ["dist/libs/cli/main.js", "--help"], {
  env: { ...process.env, GE636_DEBUG: "1" },
  encoding: "utf8",
});
bundle.push({ path: resolve("dist/libs/cli/bundle/help.txt"), text: help });
bundle.forEach(write);

/** Renamed into place, so that a system running from dist/ never loads half a file. */
function write({ path, text }) {
  if (existsSync(path) && readFileSync(path, "utf8") === text) return;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.${process.pid}`, text, { mode: text.startsWith("#!") ? 0o755 : 0o644 });
  renameSync(`${path}.${process.pid}`, path);
}

if (!process.argv.includes("--code")) {
  // What a deleted or moved source left would otherwise be packed. Declarations and pages are made again below.
  const built = new Set([...outputFiles, ...bundle].map(({ path }) => path));
  for (const file of readdirSync("dist", { recursive: true })) {
    const path = resolve("dist", file);
    if (!built.has(path) && statSync(path).isFile()) rmSync(path);
  }
  const run = (tool, ...args) => execFileSync(process.execPath, [tool, ...args], { stdio: ["ignore", 2, 2] });
  run("node_modules/typescript/bin/tsc", "--project", "scripts/tsconfig.library.json");
  run("node_modules/vite/bin/vite.js", "build", web, "--logLevel", "warn");
}
