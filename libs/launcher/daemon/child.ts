// An OS process that is started again whenever it dies, and that does not outlive this one.

import { type ChildProcess, type SpawnOptions, spawn } from "node:child_process";
import { closeSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { errorFrom, type Failure, messageOf, UserError } from "../../util/errors.js";
import { packagePath } from "../../util/node/package.js";
import { backoffMs, deferred, settlesWithin } from "../../util/waiting.js";
import type { DataDirectory } from "../data-directory.js";
import type { Tuning } from "./tuning.js";

const STOP_TIMEOUT_MS = 10_000;
/** A child that lasted this long is restarted at once. One that did not waits longer each time. */
const STEADY_MS = 5_000;
const LONGEST_PAUSE_MS = 2_000;

/** What a Node child sends its parent, once. */
export interface StartReport {
  ready?: boolean;
  url?: string;
  failure?: Failure;
}

export interface Exit {
  /** For a person, such as "exited with status 1". */
  description: string;
  /** Of an OS process that exited by itself. A service hosted in this process gives one only if it was superseded. */
  status?: number;
}

/** One run of a child, or of a service hosted in this process. */
export interface Run {
  /** Rejected if it ends first. */
  ready: Promise<unknown>;
  ended: Promise<Exit>;
  stop(): Promise<void>;
}

export class Supervised {
  /** Rejected if the very first start fails, in which case there are no more. */
  readonly ready: Promise<unknown>;
  private run: Run;
  private readonly stopping = new AbortController();

  constructor(
    private readonly name: string,
    private readonly start: () => Run,
    private readonly onNotice: (text: string) => void,
    /** Asked before each restart, and again until it gives true. */
    private readonly mayRestart: (exit: Exit) => Promise<boolean> = async () => true,
  ) {
    this.run = start();
    this.ready = this.run.ready;
    this.ready.then(() => this.watch()).catch(() => {});
  }

  stop(): Promise<void> {
    this.stopping.abort();
    return this.run.stop();
  }

  private async watch(): Promise<void> {
    const { signal } = this.stopping;
    for (let failures = 0; ; failures++) {
      const startedMs = Date.now();
      const exit = await this.run.ended;
      if (signal.aborted) return;
      if (Date.now() - startedMs > STEADY_MS) failures = 0;
      this.onNotice(`${this.name} ${exit.description}`);
      await sleep(backoffMs(failures, LONGEST_PAUSE_MS), undefined, { signal });
      while (!(await this.mayRestart(exit))) await sleep(LONGEST_PAUSE_MS / 4, undefined, { signal });
      if (signal.aborted) return;
      this.onNotice(`starting ${this.name} again`);
      this.run = this.start();
      this.run.ready.catch(() => {});
    }
  }
}

/** In a group of its own, so that Ctrl-C reaches only the parent, which stops its children in order. */
export function spawnLogged(
  directory: DataDirectory,
  name: string,
  [command, ...args]: string[],
  options: SpawnOptions & { ipc?: boolean },
): ChildProcess {
  const log = directory.openLog(name);
  try {
    const stdio: SpawnOptions["stdio"] = options.ipc ? ["ignore", log, log, "ipc"] : ["ignore", log, log];
    return spawn(command, args, { detached: process.platform !== "win32", windowsHide: true, stdio, ...options });
  } finally {
    closeSync(log);
  }
}

export function exitOf(child: ChildProcess): Promise<Exit> {
  return new Promise((resolve) => {
    child.on(
      "error",
      (error) => child.pid === undefined && resolve({ description: `could not be started: ${messageOf(error)}` }),
    );
    child.on("close", (code, signal) =>
      resolve({
        description: signal ? `was killed by ${signal}` : `exited with status ${code}`,
        status: code ?? undefined,
      }),
    );
  });
}

export async function stopChild(child: ChildProcess, ended: Promise<Exit>): Promise<void> {
  child.kill("SIGTERM");
  // A frozen child would not act on the first.
  if (process.platform !== "win32") child.kill("SIGCONT");
  if (!(await settlesWithin(ended, STOP_TIMEOUT_MS))) child.kill("SIGKILL");
  await ended;
}

/**
 * Windows ends a process's children with it. Elsewhere a shell waits on a pipe from this process, which closes
 * however this process ends, and then ends the child.
 */
export function killWithParent(child: ChildProcess): void {
  if (process.platform === "win32" || child.pid === undefined) return;
  const script = 'read line; kill "$0"; kill -CONT "$0"';
  const watcher = spawn("/bin/sh", ["-c", script, String(child.pid)], {
    detached: true,
    stdio: ["pipe", "ignore", "ignore"],
  });
  watcher.on("error", () => {});
  child.once("exit", () => watcher.kill("SIGKILL"));
}

/** Runs services/SERVICE/main.js, which ends by itself when its channel to this process closes. */
export function startEntryPoint(
  directory: DataDirectory,
  name: string,
  service: string,
  args: string[],
  env: NodeJS.ProcessEnv,
  tuning: Tuning = { nodeFlags: [], env: {} },
): Omit<Run, "ready"> & { ready: Promise<StartReport> } {
  const command = [process.execPath, ...tuning.nodeFlags, packagePath(`dist/services/${service}/main.js`), ...args];
  const child = spawnLogged(directory, name, command, { ipc: true, env: { ...process.env, ...tuning.env, ...env } });
  // One that is frozen would not notice.
  killWithParent(child);
  const ready = deferred<StartReport>();
  child.once("message", (report: StartReport) =>
    report.failure ? ready.reject(errorFrom(report.failure)) : ready.resolve(report),
  );
  const ended = exitOf(child);
  void ended.then(({ description }) =>
    ready.reject(new UserError(`${name} ${description}. See ${directory.path("logs", `${name}.log`)}`, 1)),
  );
  return { ready: ready.promise, ended, stop: () => stopChild(child, ended) };
}

/** A run that has first to be set up. If that fails, it has ended. */
export function runAfter(setUp: Promise<Run>): Run {
  return {
    ready: setUp.then((run) => run.ready),
    ended: setUp.then(
      (run) => run.ended,
      (error) => ({ description: `could not start: ${messageOf(error)}` }),
    ),
    stop: () =>
      setUp.then(
        (run) => run.stop(),
        () => {},
      ),
  };
}
