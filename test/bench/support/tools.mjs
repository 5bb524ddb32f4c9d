// What the benchmarks share: scratch folders, the built command line, and figures in words.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { packagePath } from "../../../dist/libs/util/node/package.js";

export const CLI = packagePath("dist/libs/cli/main.js");

const environmentFor = (dataDirectory) => ({ ...process.env, GE636_DATA: dataDirectory, GE636_NATS: "" });

/** Does some work in a fresh folder, and removes it. */
export async function withFolder(work) {
  const folder = mkdtempSync(join(tmpdir(), "ge636-bench-"));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }
}

/** Runs `ge636 ARGS` on a data directory, and times it. Throws unless it exits with 0. */
export async function ge636(dataDirectory, args, cli = CLI) {
  const startMs = performance.now();
  const options = { env: environmentFor(dataDirectory), maxBuffer: 2 ** 30 };
  const running = promisify(execFile)(process.execPath, [cli, ...args], options);
  running.child.stdin.end();
  const { stdout, stderr } = await running;
  return { stdout, stderr, seconds: (performance.now() - startMs) / 1000 };
}

/** Does some work while `ge636 up ARGS` holds the system. The work is given the console's address. */
export async function withSystemUp(dataDirectory, args, work) {
  const child = spawn(process.execPath, [CLI, "up", "--port", "0", ...args], { env: environmentFor(dataDirectory) });
  const ended = once(child, "close");
  const written = { stdout: "", stderr: "" };
  const url = new Promise((resolve, reject) => {
    for (const name of Object.keys(written)) {
      child[name].on("data", (text) => {
        written[name] += text;
        const found = /(http:\S+)\s/.exec(written.stdout);
        if (found) resolve(found[1]);
      });
    }
    ended.then(() => reject(new Error(`ge636 up has ended: ${written.stderr}`)), reject);
  });
  try {
    return await work(await url);
  } finally {
    child.kill("SIGTERM");
    await ended;
  }
}

export function median(values) {
  const sorted = [...values].sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const percent = (share) => `${whole(100 * share)}%`;
export const megabytes = (bytes) => `${whole(bytes / 1e6)} MB`;

/** Such as "12,345". */
export function whole(value) {
  return Math.round(value).toLocaleString("en-US");
}

/** Three significant digits, such as "1.50" or "25,300". */
export function digits(value) {
  return value.toLocaleString("en-US", { minimumSignificantDigits: 3, maximumSignificantDigits: 3 });
}
