// npm run bench [-- NAME…] [--write]
//
// Each test/bench/NAME.mjs exports a `title`, and a `measure()` that gives rows of { what, measured, target, met,
// method }. A figure with no target leaves out `target` and `met`. A wrong result is thrown, and fails the command;
// a missed target is only shown, since it may be the machine's.
import { fork } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { describeMachine } from "../../../dist/libs/load/report/tables.js";
import { thisMachine } from "../../../dist/libs/load/run/on-node.js";
import { formatSection, withSection } from "./page.mjs";

const PAGE = "docs/reference/performance.md";
const NAMES = readdirSync(new URL("..", import.meta.url)).flatMap((file) => /^(.+)\.mjs$/.exec(file)?.[1] ?? []);

if (process.send) await measureHere(process.argv[2]);
else await runAll(readArguments());

function readArguments() {
  try {
    const { values, positionals } = parseArgs({ options: { write: { type: "boolean" } }, allowPositionals: true });
    const unknown = positionals.find((name) => !NAMES.includes(name));
    if (unknown !== undefined) throw new Error(`there is no benchmark named "${unknown}"`);
    // Given before the "--", the flag goes to npm, which passes it on like this.
    const write = values.write || process.env.npm_config_write === "true";
    return { names: positionals.length > 0 ? positionals : NAMES, write };
  } catch (error) {
    console.error(`${error.message}\nUsage: npm run bench -- [${NAMES.join("] [")}] [--write]`);
    process.exit(2);
  }
}

async function runAll({ names, write }) {
  const setting = { machine: describeMachine(thisMachine()), date: new Date().toISOString().slice(0, 10) };
  for (const name of names) {
    console.error(`measuring ${name}`);
    const result = await measureApart(name);
    if (!result) {
      console.error(`${name} failed${write ? `, so its section of ${PAGE} is unchanged` : ""}`);
      process.exitCode = 1;
      continue;
    }
    const figures = { name, ...result, ...setting };
    console.log(formatSection(figures, { withTargets: true }));
    if (write) writeFileSync(PAGE, withSection(readFileSync(PAGE, "utf8"), name, formatSection(figures)));
  }
}

/** In a process of its own, so that no benchmark inherits another's heap or compiled code. */
async function measureApart(name) {
  const child = fork(fileURLToPath(import.meta.url), [name], { stdio: ["ignore", 2, 2, "ipc"] });
  let result;
  child.on("message", (message) => {
    result = message;
  });
  const [status] = await once(child, "close");
  return status === 0 ? result : undefined;
}

async function measureHere(name) {
  const { title, measure } = await import(`../${name}.mjs`);
  process.send({ title, rows: await measure() }, () => process.exit(0));
}
