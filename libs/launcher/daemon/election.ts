// Makes one process the daemon of a data directory, with no lock that a killed process could leave held.
// Daemons are numbered. The one with the highest number runs the directory for as long as it answers on its port,
// and whoever finds it dead may try to create the next number's file, which only one can do.
import { readdirSync, rmSync } from "node:fs";
import { connect } from "node:net";
import { ANSWER_TIMEOUT_MS } from "../../limits.js";
import { UserError } from "../../util/errors.js";
import { settlesWithin } from "../../util/waiting.js";
import { createFile, type DataDirectory, readJson } from "../data-directory.js";
import { ControlSocket } from "./control-socket.js";

export interface DaemonRecord {
  id: string;
  pid: number;
  port: number;
  /** The directory's identity, so that a copy of a running system is not taken for that system. */
  directory: string;
}

/** A connection to the directory's daemon, if it has one. */
export function connectToDaemon(directory: DataDirectory): Promise<ControlSocket | undefined> {
  return connectToNumber(directory, highestNumber(directory));
}

/** Whether this candidate, which must be listening already, is now the daemon. */
export async function tryToBecomeDaemon(directory: DataDirectory, record: DaemonRecord): Promise<boolean> {
  const last = highestNumber(directory);
  const rival = await connectToNumber(directory, last);
  rival?.socket.destroy();
  if (rival || !createFile(recordPath(directory, last + 1), JSON.stringify(record))) return false;
  // A slow candidate may have filled a gap that a later daemon had cleared.
  if (highestNumber(directory) !== last + 1) return false;
  for (const number of numbers(directory)) if (number <= last) rmSync(recordPath(directory, number), { force: true });
  return true;
}

/** On disk a daemon is a "keeper". */
function recordPath(directory: DataDirectory, number: number): string {
  return directory.path("run", `keeper-${number}.json`);
}

function numbers(directory: DataDirectory): number[] {
  return readdirSync(directory.path("run")).flatMap(
    (name) => /^keeper-(\d+)\.json$/.exec(name)?.slice(1).map(Number) ?? [],
  );
}

function highestNumber(directory: DataDirectory): number {
  return Math.max(0, ...numbers(directory));
}

async function connectToNumber(directory: DataDirectory, number: number): Promise<ControlSocket | undefined> {
  const record = readJson<DaemonRecord>(recordPath(directory, number));
  if (record?.directory !== directory.identity || !isAlive(record.pid)) return undefined;
  const control = new ControlSocket(connect(record.port, "127.0.0.1"));
  const greeting = control.receive();
  const answered = await settlesWithin(greeting, ANSWER_TIMEOUT_MS);
  const message = answered ? await greeting : undefined;
  if (message?.kind === "greeting" && message.id === record.id) return control;
  control.socket.destroy();
  if (answered) return undefined;
  throw new UserError(
    `process ${record.pid} keeps the system in ${directory.root} but does not answer. Is it stopped?`,
    1,
  );
}

function isAlive(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}
