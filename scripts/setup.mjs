// Makes a fresh clone ready to run: installs the dependencies and builds, if either is missing or stale.
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { STAMP, THIS_NODE } from "./check-node.mjs";

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

function run(command) {
  const { status } = spawnSync(command, { shell: true, stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

const nodeHasChanged = changedAt(STAMP) > 0 && readFileSync(STAMP, "utf8") !== THIS_NODE;
if (nodeHasChanged || changedAt("node_modules/.package-lock.json") < changedAt("package-lock.json")) {
  run("npm ci --include=dev --ignore-scripts --no-audit --no-fund");
  writeFileSync(STAMP, THIS_NODE);
}

const inputs = ["libs", "services", "scripts"]
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((file) => join(folder, file)))
  .concat("tsconfig.json", "node_modules/.package-lock.json");
// The console's page is the last thing that a build writes.
const builtAt = changedAt("dist/services/console/index.html");
if (inputs.some((path) => changedAt(path) >= builtAt)) {
  console.error("Building ge636…");
  run("node scripts/build.mjs");
}
