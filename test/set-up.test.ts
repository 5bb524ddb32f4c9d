// What ge636 runs on: Node's version, a checkout with Windows' line ends, and a clock that sleeps.
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { packagePath } from "../libs/util/node/package.js";
import { hasSignals, temporaryFolder } from "./support/real/system.js";

/** A project with nothing to build, and an npm that only says that it was called. */
function emptyProject() {
  const folder = temporaryFolder();
  for (const name of ["libs", "services", "bin", "node_modules"]) mkdirSync(join(folder, name));
  cpSync(packagePath("scripts"), join(folder, "scripts"), { recursive: true });
  for (const name of ["scripts/build.mjs", "node_modules/.package-lock.json"]) writeFileSync(join(folder, name), "");
  writeFileSync(join(folder, "bin/npm"), "#!/bin/sh\necho installing\n", { mode: 0o755 });
  return (version) => {
    const pretend = `data:text/javascript,Object.defineProperty(process.versions, "node", { value: "${version}" })`;
    const env = { PATH: `${join(folder, "bin")}${delimiter}${process.env.PATH}` };
    return spawnSync(process.execPath, ["--import", pretend, "scripts/setup.mjs"], {
      cwd: folder,
      env,
      encoding: "utf8",
    });
  };
}

test.runIf(hasSignals)("set-up refuses a Node that cannot build, and installs again when Node has changed", () => {
  const setUpWith = emptyProject();
  for (const version of ["20.18.3", "21.7.3", "22.11.0"]) {
    expect(setUpWith(version)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/^ge636 needs Node.js 22.12/),
    });
  }
  const installs = ["20.19.0", "20.19.0", "22.12.0"].map((version) => setUpWith(version).stderr.includes("installing"));
  expect(installs).toEqual([true, false, true]);
});

test.runIf(existsSync(packagePath(".git")))("a checkout with core.autocrlf=true has the same bytes", () => {
  const folder = temporaryFolder();
  const names = ["deploy/make-secrets.sh", "examples/hello/main.asm", "test/objects/version-1/main.seg"];
  execFileSync("git", ["-c", "core.autocrlf=true", "checkout-index", `--prefix=${folder}/`, ...names], {
    cwd: packagePath("."),
  });
  const staged = (name) => execFileSync("git", ["show", `:${name}`], { cwd: packagePath(".") });
  for (const name of names) expect(readFileSync(join(folder, name)).equals(staged(name)), name).toBe(true);
});

test("the clock catches up after a sleep, and never goes back", () => {
  // In a process of its own, since the clock stays ahead.
  const script = `
    const { nowMicroseconds } = await import("${pathToFileURL(packagePath("dist/libs/util/clock.js"))}");
    const wall = Date.now;
    for (const hours of [0, 8, -8]) {
      Date.now = () => wall() + hours * 3600e3;
      await new Promise((resolve) => setTimeout(resolve, 30));
      console.log(Math.abs(Math.round((nowMicroseconds() / 1000 - wall()) / 3600e3)));
    }`;
  expect(execFileSync(process.execPath, ["--input-type=module", "-e", script], { encoding: "utf8" })).toBe("0\n8\n8\n");
});
