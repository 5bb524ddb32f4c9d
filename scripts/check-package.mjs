// Installs ge636 outside the checkout, as a user would, and checks that it runs an example and serves the console.
// By default from the packed tarball; with --git, from this repository's last commit.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath, pathToFileURL } from "node:url";

const checkout = fileURLToPath(new URL("..", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "ge636-package-"));
const installed = join(folder, "node_modules", "ge636");
const command = join(folder, "node_modules", ".bin", "ge636");
const env = { ...process.env, GE636_DATA: join(folder, "data"), GE636_NATS: "" };
const run = (file, args, cwd = folder) =>
  execFileSync(file, args, { cwd, env, encoding: "utf8", stdio: [0, "pipe", 2] });

function install() {
  const pack = () => JSON.parse(run("npm", ["pack", "--json", "--pack-destination", folder], checkout))[0].filename;
  const source = process.argv.includes("--git") ? `git+${pathToFileURL(checkout)}` : `./${pack()}`;
  writeFileSync(join(folder, "package.json"), JSON.stringify({ private: true, type: "module" }));
  run("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", source]);
}

function checkContents() {
  const needed = /^(README\.md|LICENSE|package\.json|node_modules|dist|docs|examples|proto)(\/|$)/;
  const files = readdirSync(installed, { recursive: true });
  const isSpare = (file) => !needed.test(file) || (file.startsWith("dist") && /\.test\.|\.map$/.test(file));
  assert.deepEqual(files.filter(isSpare), []);
  assert.ok(files.includes("LICENSE"), "the package has no LICENSE");
}

function checkExample() {
  const tour = join(installed, "examples", "tour");
  assert.equal(run(command, ["run", tour]), readFileSync(join(tour, "expected.txt"), "utf8"));
  const imports = ["machine", "toolchain", "history"].map((name) => `import "ge636/${name}";`);
  run(process.execPath, ["--input-type=module", "--eval", imports.join("")]);
}

function checkSite() {
  run(command, ["site", "--out", "site"]);
  const page = readFileSync(join(folder, "site", "index.html"), "utf8");
  const script = /<script[^>]* src="([^"]+)"/.exec(page)?.[1] ?? assert.fail("the site's page has no script");
  assert.match(readFileSync(join(folder, "site", script), "utf8"), /new Worker/);
}

async function checkConsole() {
  const up = spawn(command, ["up", "--port", "0"], { cwd: folder, env, stdio: ["ignore", "pipe", 2] });
  const ended = once(up, "close");
  try {
    const { value: line = "" } = await createInterface(up.stdout)[Symbol.asyncIterator]().next();
    const url = /http:\S+/.exec(line)?.[0] ?? assert.fail("ge636 up printed no address");
    const get = async (path) => {
      const response = await fetch(new URL(path, url));
      assert.equal(response.status, 200, path);
      return response.text();
    };
    const script = /<script[^>]* src="([^"]+)"/.exec(await get("/"))?.[1] ?? assert.fail("the page has no script");
    await get(script);
    assert.ok(JSON.parse(await get("/openapi.json")).paths["/api/health"]);
  } finally {
    up.kill("SIGINT");
    await ended;
  }
}

try {
  install();
  checkContents();
  checkExample();
  checkSite();
  await checkConsole();
  console.log("The installed package runs an example, writes the site and serves the console.");
} finally {
  rmSync(folder, { recursive: true, force: true });
}
