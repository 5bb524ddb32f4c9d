// Real systems for tests: fresh data directories, the built command line, and waiting for conditions.
import { type ChildProcess, spawn } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, onTestFinished } from "vitest";
import type { Event } from "../../../libs/events/event.js";
import type { NatsSystem } from "../../../libs/launcher/nats-system.js";
import { type OpenOptions, openSystem } from "../../../libs/launcher/open-system.js";
import type { ReadOptions, System } from "../../../libs/runtime/system.js";
import { packagePath } from "../../../libs/util/node/package.js";

export const CLI = packagePath("dist/libs/cli/main.js");

/** For tests that read /proc, or listen on other loopback addresses than 127.0.0.1. */
export const onLinux = process.platform === "linux";
/** For tests that freeze or interrupt a process, or run a shell script. */
export const hasSignals = process.platform !== "win32";

export interface Outcome {
  status: number | null;
  signal: NodeJS.Signals | null;
  stdout: string;
  stderr: string;
}

export interface Running {
  child: ChildProcess;
  /** What it has written so far. */
  output: { stdout: string; stderr: string };
  ended: Promise<Outcome>;
}

export interface CommandOptions {
  /** Standard input, which is then closed. With `null` it is left open. */
  input?: string | null;
  env?: NodeJS.ProcessEnv;
  cwd?: string;
}

/** A fresh folder that is removed when the test ends. */
export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "ge636-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

/** A fresh system that is closed when the test ends. */
export async function testSystem(options: Partial<OpenOptions> = {}): Promise<NatsSystem & { dataDirectory: string }> {
  const { dataDirectory = temporaryFolder() } = options;
  const system = await openSystem({ ...options, dataDirectory });
  onTestFinished(() => system.close());
  return Object.assign(system, { dataDirectory });
}

/** One system for all the tests of the file, or the `describe`, that calls this. The fields are set before they run. */
export function sharedSystem(options: Partial<OpenOptions> = {}) {
  const shared = {} as { system: NatsSystem; dataDirectory: string };
  beforeAll(async () => {
    shared.dataDirectory = mkdtempSync(join(tmpdir(), "ge636-test-"));
    shared.system = await openSystem({ ...options, dataDirectory: shared.dataDirectory });
  });
  afterAll(async () => {
    await shared.system?.close();
    if (shared.dataDirectory) rmSync(shared.dataDirectory, { recursive: true, force: true });
  });
  return shared;
}

/** Starts `ge636 ARGS` on a data directory. */
export function launch(dataDirectory: string, args: string[], options: CommandOptions = {}): Running {
  const env = { GE636_DATA: dataDirectory, ...options.env };
  return spawnWatched([process.execPath, CLI, ...args], { ...options, env });
}

/** Starts any program, and collects what it writes. */
export function spawnWatched([program, ...args]: string[], { input = "", env, cwd }: CommandOptions = {}): Running {
  const child = spawn(program, args, { cwd, env: { ...process.env, ...env } });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  child.stdin.on("error", () => {});
  if (input !== null) child.stdin.end(input);
  const ended = new Promise<Outcome>((resolve) =>
    child.on("close", (status, signal) => resolve({ status, signal, ...output })),
  );
  return { child, output, ended };
}

/** Runs `ge636 ARGS` on a data directory, to its end. */
export function ge636(dataDirectory: string, args: string[], options?: CommandOptions): Promise<Outcome> {
  return launch(dataDirectory, args, options).ended;
}

/** As `launch`, but the command is stopped when the test ends. */
export function launchForTest(dataDirectory: string, args: string[], options?: CommandOptions): Running {
  return stopAfterTest(launch(dataDirectory, args, options));
}

export function stopAfterTest(running: Running): Running {
  onTestFinished(async () => {
    running.child.kill("SIGTERM");
    running.child.kill("SIGCONT");
    await running.ended;
  });
  return running;
}

/** Starts `ge636 up` on a free port, and waits for the console's address. It is stopped when the test ends. */
export async function up(dataDirectory: string, args: string[] = [], options?: CommandOptions) {
  const running = launchForTest(dataDirectory, ["up", "--port", "0", ...args], options);
  const url = await until(() => {
    if (running.child.exitCode !== null) throw new Error(`up has ended: ${running.output.stderr}`);
    return /http:\S+/.exec(running.output.stdout)?.[0];
  });
  return { ...running, url };
}

/** The first truthy answer. Gives up only to end a hang. */
export async function until<Value>(look: () => Value | Promise<Value>): Promise<NonNullable<Exclude<Value, false>>> {
  for (const deadline = Date.now() + 90_000; Date.now() < deadline; await sleep(15)) {
    const value = await look();
    if (value) return value as never;
  }
  throw new Error(`waited in vain for ${look}`);
}

export async function eventsIn({ log }: Pick<System, "log">, options?: ReadOptions): Promise<Event[]> {
  const events: Event[] = [];
  for await (const batch of log.read(options)) for (const event of batch.events) events.push(event);
  return events;
}

/** The command lines that name a data directory, as those of its daemon, server and services all do. Linux only. */
export function processesOf(dataDirectory: string): { pid: number; command: string }[] {
  return readdirSync("/proc").flatMap((pid) => {
    try {
      const command = readFileSync(`/proc/${Number(pid)}/cmdline`, "utf8").replaceAll("\0", " ");
      return command.includes(dataDirectory) ? [{ pid: Number(pid), command }] : [];
    } catch {
      return [];
    }
  });
}
