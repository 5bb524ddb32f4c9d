// Runs a data directory's own nats-server, on loopback and behind the directory's token.
import { type ChildProcess, execFileSync } from "node:child_process";
import { appendFileSync, existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { LogDamaged, UserError } from "../../util/errors.js";
import {
  type Exit,
  exitOf,
  killWithParent,
  type Run,
  runAfter,
  Supervised,
  spawnLogged,
  stopChild,
} from "../daemon/child.js";
import { serverEnvironment } from "../daemon/tuning.js";
import { type DataDirectory, identityOf, readJson, replaceFile } from "../data-directory.js";
import { breakSeal, damagedFiles, sealStore } from "../store/seal.js";

const POLL_MS = 4;
const ORPHAN_STOP_MS = 10_000;
const DISK_POLL_MS = 250;
/** After a write has failed, the server stores nothing more until it is restarted. Only its own log tells. */
const FAILED_WRITE = /(?:critical write error: |JetStream (?=out of (?:space|resources)))(.*)/i;

export function superviseServer(
  directory: DataDirectory,
  binary: string,
  onNotice: (text: string) => void,
): Supervised {
  let port = -1;
  const start = async (): Promise<Run> => {
    await stopOrphan(directory);
    const store = directory.path("store");
    const [damage] = damagedFiles(store);
    if (damage) throw new LogDamaged(damage);
    const seal = breakSeal(store);
    const { url, ...run } = startServer(directory, binary, port, onNotice);
    // A restart keeps its port, for anyone who was given the URL. If that has been taken, the next try takes any.
    port = -1;
    const ready = url.then((found) => {
      port = Number(new URL(found).port);
    });
    const stop = async (): Promise<void> => {
      await run.stop();
      try {
        sealStore(store, seal);
      } catch {
        // The disk may be full. With no seal, the next start only goes unchecked, as after a crash.
      }
    };
    return { ...run, ready, stop };
  };
  return new Supervised("nats-server", () => runAfter(start()), onNotice);
}

/** It runs in the data directory, so that no path has to be spelled in the configuration's syntax. */
function configurationOf(directory: DataDirectory, port: number): string {
  return `host: 127.0.0.1
port: ${port}
ports_file_dir: "run"
authorization { token: "${directory.token}" }
# A service may be busy with a snapshot for some seconds, with its read-ahead waiting.
write_deadline: "60s"
max_pending: 256MB
jetstream {
  store_dir: "store"
  # The disk is the limit. The default is a share of what is free at the start, which a grown store would exceed.
  max_file_store: 1024TB
  ${directory.settings().sync ? "sync_interval: always" : ""}
}
`;
}

function startServer(
  directory: DataDirectory,
  binary: string,
  port: number,
  onNotice: (text: string) => void,
): Omit<Run, "ready"> & { url: Promise<string> } {
  const portsFiles = (): string[] => readdirSync(directory.path("run")).filter((name) => name.endsWith(".ports"));
  for (const name of portsFiles()) rmSync(directory.path("run", name), { force: true });
  const configuration = directory.path("run", "nats.conf");
  replaceFile(configuration, configurationOf(directory, port));
  const child = spawnLogged(directory, "nats-server", [binary, "-c", configuration], {
    cwd: directory.root,
    env: serverEnvironment(),
    stdio: ["ignore", "ignore", "pipe"],
  });
  killWithParent(child);
  const ended = exitOf(child);
  const pid = child.pid ?? 0;
  directory.recordServer({ url: "", pid });

  let exit: Exit | undefined;
  void ended.then((result) => {
    exit = result;
  });
  void failedWriteOf(directory, child).then(async (failure) => {
    onNotice(`nats-server cannot write (${failure}), and will be restarted once the disk has room`);
    do await sleep(DISK_POLL_MS);
    while (!exit && directory.isFull());
    if (!exit) await stopChild(child, ended);
  });
  const awaitUrl = async (): Promise<string> => {
    for (; !exit; await sleep(POLL_MS)) {
      const url = portsFiles().map((name) => readJson<{ nats: string[] }>(directory.path("run", name))?.nats[0])[0];
      if (!url) continue;
      directory.recordServer({ url, pid });
      return url;
    }
    const log = directory.path("logs", "nats-server.log");
    throw new UserError(
      `nats-server ${exit.description}: ${readFileSync(log, "utf8").trim().split("\n").at(-1)}\nSee ${log}`,
      1,
    );
  };
  const stop = async (): Promise<void> => {
    await stopChild(child, ended);
    directory.recordServer(undefined);
  };
  return { url: awaitUrl(), ended, stop };
}

/** Copies what the server says to its log file, and settles if that reports a write that failed. */
function failedWriteOf(directory: DataDirectory, { stderr }: ChildProcess): Promise<string> {
  return new Promise((resolve) => {
    if (!stderr) return;
    createInterface(stderr).on("line", (line) => {
      const failure = FAILED_WRITE.exec(line)?.[1];
      if (failure) resolve(failure);
      try {
        appendFileSync(directory.path("logs", "nats-server.log"), `${line}\n`);
      } catch {
        // The disk may be full.
      }
    });
  });
}

/** The server of a daemon that was killed may still be there, or still be stopping. Two must never share a store. */
export async function stopOrphan(directory: DataDirectory): Promise<void> {
  const pid = directory.server()?.pid;
  if (!pid) return;
  const deadlineMs = Date.now() + ORPHAN_STOP_MS;
  for (let first = true; isServerOf(directory, pid); first = false, await sleep(5 * POLL_MS)) {
    try {
      if (first) process.kill(pid, "SIGTERM");
      if (Date.now() > deadlineMs) process.kill(pid, "SIGKILL");
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ESRCH") throw error;
    }
  }
}

/** A process id may have passed to some other program since it was recorded. */
function isServerOf(directory: DataDirectory, pid: number): boolean {
  if (process.platform === "win32") return false;
  try {
    if (!existsSync("/proc/self")) {
      const commandLine = execFileSync("ps", ["-ww", "-o", "command=", "-p", String(pid)], { encoding: "utf8" });
      return commandLine.includes(directory.path("run", "nats.conf"));
    }
    const isServer = readFileSync(`/proc/${pid}/cmdline`, "utf8").endsWith("/run/nats.conf\0");
    return isServer && identityOf(`/proc/${pid}/cwd`) === directory.identity;
  } catch {
    return false;
  }
}
