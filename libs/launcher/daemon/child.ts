// An OS process that is started again whenever it dies, and that does not outlive this one.
import { type ChildProcess, type SpawnOptions, spawn } from "node:child_process";
import { closeSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, UserError } from "../../util/errors.js";
import { packagePath } from "../../util/node/package.js";
import { backoffMs, deferred, settlesWithin } from "../../util/waiting.js";
import type { DataDirectory } from "../data-directory.js";

const STOP_MS = 10_000;
/** A child that lasted this long is restarted at once. One that did not waits longer each time. */
const STEADY_MS = 5_000;
const LONGEST_PAUSE_MS = 2_000;

/** What a Node child sends its parent, once. */
export interface Report {
  ready?: boolean;
  url?: string;
  error?: string;
  exitStatus?: 1 | 2;
}

/** One run of a child, or of a service hosted in this process. */
export interface Life {
  /** Rejected if it ends first. */
  ready: Promise<unknown>;
  /** Says how it ended. */
  ended: Promise<string>;
  stop(): Promise<void>;
}

export class Supervised {
  /** Rejected if the very first start fails, in which case there are no more. */
  readonly ready: Promise<unknown>;
  private life: Life;
  private readonly stopping = new AbortController();

  constructor(
    private readonly name: string,
    private readonly begin: () => Life,
    private readonly tell: (text: string) => void,
    /** Asked before each restart, and again until it agrees. */
    private readonly mayRestart: () => Promise<boolean> = async () => true,
  ) {
    this.life = begin();
    this.ready = this.life.ready;
    this.ready.then(() => this.watch()).catch(() => {});
  }

  stop(): Promise<void> {
    this.stopping.abort();
    return this.life.stop();
  }

  private async watch(): Promise<void> {
    const { signal } = this.stopping;
    for (let failures = 0; ; failures++) {
      const bornMs = Date.now();
      const how = await this.life.ended;
      if (signal.aborted) return;
      if (Date.now() - bornMs > STEADY_MS) failures = 0;
      this.tell(`${this.name} ${how}`);
      await sleep(backoffMs(failures, LONGEST_PAUSE_MS), undefined, { signal });
      while (!(await this.mayRestart())) await sleep(LONGEST_PAUSE_MS / 4, undefined, { signal });
      if (signal.aborted) return;
      this.tell(`starting ${this.name} again`);
      this.life = this.begin();
      this.life.ready.catch(() => {});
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

export function endOf(child: ChildProcess): Promise<string> {
  return new Promise((resolve) => {
    child.on("error", (error) => child.pid === undefined && resolve(`could not be started: ${messageOf(error)}`));
    child.on("close", (code, signal) => resolve(signal ? `was killed by ${signal}` : `exited with status ${code}`));
  });
}

export async function stopChild(child: ChildProcess, ended: Promise<string>): Promise<void> {
  child.kill("SIGTERM");
  // A frozen child would not hear the first.
  if (process.platform !== "win32") child.kill("SIGCONT");
  if (!(await settlesWithin(ended, STOP_MS))) child.kill("SIGKILL");
  await ended;
}

/**
 * Windows ends a process's children with it. Elsewhere a shell waits on a pipe from this process, which closes
 * however this process ends, and then ends the child.
 */
export function tether(child: ChildProcess): void {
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
): Omit<Life, "ready"> & { ready: Promise<Report> } {
  const command = [process.execPath, packagePath(`dist/services/${service}/main.js`), ...args];
  const child = spawnLogged(directory, name, command, { ipc: true, env: { ...process.env, ...env } });
  // One that is frozen would not notice.
  tether(child);
  const ready = deferred<Report>();
  child.once("message", (report: Report) =>
    report.ready ? ready.resolve(report) : ready.reject(new UserError(report.error ?? "", report.exitStatus)),
  );
  const ended = endOf(child);
  void ended.then((how) =>
    ready.reject(new UserError(`${name} ${how}. See ${directory.path("logs", `${name}.log`)}`, 1)),
  );
  return { ready: ready.promise, ended, stop: () => stopChild(child, ended) };
}

/** A life that has first to be set up. If that fails, it has ended. */
export function lifeAfter(setUp: Promise<Life>): Life {
  return {
    ready: setUp.then((life) => life.ready),
    ended: setUp.then(
      (life) => life.ended,
      (error) => `could not start: ${messageOf(error)}`,
    ),
    stop: () =>
      setUp.then(
        (life) => life.stop(),
        () => {},
      ),
  };
}
