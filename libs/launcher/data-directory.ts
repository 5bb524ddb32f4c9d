// A system's folder on disk. docs/reference/operations.md shows what is in it.
import {
  accessSync,
  constants,
  existsSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  statfsSync,
  statSync,
} from "node:fs";
import { dirname, join, resolve } from "node:path";
import { DISK_RESERVE_BYTES } from "../limits.js";
import { messageOf, newerFormat, UserError } from "../util/errors.js";
import { makeFolder, writeAtomicallySync } from "../util/node/files.js";
import { newSecret } from "../util/node/secrets.js";
import { wholeNumber } from "./environment.js";

const DIRECTORY_FORMAT = 1;
export const SETTINGS_FILE = "ge636.json";
/** What ge636 keeps in a data directory. */
export const OWN_NAMES = /^(ge636\.json|token|run|logs|store|snapshots|salvaging|damaged-\d+)$/i;
const LOG_FILE_BYTES = 8 * 2 ** 20;
const DISK_CHECK_MS = 100;

const READ_ONLY =
  "is read-only, and this command has to write to it. Commands that only read histories, such as log, replay and " +
  "verify, work there. For the others, make a copy that you can write to, and name it with --data.";

export interface Settings {
  format: number;
  /** Whether every commit is synced to disk before it is acknowledged. */
  sync: boolean;
}

/** The running nats-server. */
export interface ServerRecord {
  url: string;
  pid: number;
}

export function dataDirectoryFrom(option: string | undefined): string {
  if (option === "") throw new UserError("--data needs the name of a directory");
  return option ?? (process.env.GE636_DATA || ".ge636");
}

export class DataDirectory {
  readonly token: string;
  private shortage: string | undefined;
  private nextDiskCheckMs = 0;

  private constructor(readonly root: string) {
    this.settings();
    reserveMegabytes();
    for (const folder of ["run", "logs", "store"]) makeFolder(this.path(folder), 0o700);
    if (!existsSync(this.path("token"))) createFile(this.path("token"), `${newSecret()}\n`);
    this.token = readFileSync(this.path("token"), "utf8").trim();
    if (!/^[\w-]{16,}$/.test(this.token)) {
      throw new UserError(`${this.path("token")} is damaged. Delete it, and a new token will be made.`);
    }
  }

  static open(path: string, { mustExist = false } = {}): DataDirectory {
    const root = resolve(path);
    try {
      if (isReadOnly(root)) throw new UserError(`${root} ${READ_ONLY}`);
      if (!existsSync(join(root, SETTINGS_FILE))) {
        if (mustExist)
          throw new UserError(`there is no system in ${root}. Run a program first, or name one with --data.`);
        refuseOthersFiles(root);
        makeFolder(root, 0o700);
        createFile(join(root, SETTINGS_FILE), `${JSON.stringify({ format: DIRECTORY_FORMAT, sync: false })}\n`);
      }
      return new DataDirectory(root);
    } catch (error) {
      throw error instanceof UserError ? error : unusable(root, error);
    }
  }

  path(...parts: string[]): string {
    return join(this.root, ...parts);
  }

  get identity(): string {
    return identityOf(this.root);
  }

  settings(): Settings {
    const path = this.path(SETTINGS_FILE);
    const settings = readJson<Settings>(path);
    if (!Number.isInteger(settings?.format) || !settings) {
      throw new UserError(`${path} cannot be read. It should hold {"format":${DIRECTORY_FORMAT},"sync":false}.`);
    }
    if (settings.format <= DIRECTORY_FORMAT) return settings;
    throw newerFormat(this.root, settings.format, DIRECTORY_FORMAT);
  }

  setSync(sync: boolean): void {
    replaceFile(this.path(SETTINGS_FILE), `${JSON.stringify({ ...this.settings(), sync })}\n`);
  }

  server(): ServerRecord | undefined {
    return readJson(this.path("run", "server.json"));
  }

  recordServer(record: ServerRecord | undefined): void {
    const path = this.path("run", "server.json");
    if (record) replaceFile(path, JSON.stringify(record));
    else rmSync(path, { force: true });
  }

  /** Opens logs/NAME.log for appending, having set a long one aside. */
  openLog(name: string): number {
    const path = this.path("logs", `${name}.log`);
    try {
      if ((statSync(path, { throwIfNoEntry: false })?.size ?? 0) > LOG_FILE_BYTES) renameSync(path, `${path}.old`);
      return openSync(path, "a", 0o600);
    } catch (error) {
      throw unusable(this.root, error);
    }
  }

  /** Why the store should not grow now. A write that fails halfway is worse than one that is never tried. */
  diskShortage(): string | undefined {
    if (Date.now() < this.nextDiskCheckMs) return this.shortage;
    this.nextDiskCheckMs = Date.now() + DISK_CHECK_MS;
    const megabytes = reserveMegabytes();
    const isShort = this.freeBytes() < megabytes * 2 ** 20;
    this.shortage = isShort ? `the disk that holds ${this.root} has less than ${megabytes} MB free` : undefined;
    return this.shortage;
  }

  /** Whether even the reserve is gone. */
  isFull(): boolean {
    return this.freeBytes() < 2 ** 20;
  }

  /** Infinity where the file system does not say. */
  private freeBytes(): number {
    try {
      const { bavail, bsize, blocks } = statfsSync(this.path("store"));
      return blocks > 0 ? bavail * bsize : Infinity;
    } catch {
      return Infinity;
    }
  }
}

/** Whether there is a data directory that this user may not change. Even root leaves alone one that is marked so. */
export function isReadOnly(root: string): boolean {
  try {
    statSync(join(root, SETTINGS_FILE));
    for (const folder of [root, join(root, "store")].filter(existsSync)) {
      accessSync(folder, constants.W_OK);
      if (process.platform !== "win32" && (statSync(folder).mode & 0o222) === 0) return true;
    }
    return false;
  } catch (error) {
    return ["EACCES", "EPERM", "EROFS"].includes((error as NodeJS.ErrnoException).code ?? "");
  }
}

function refuseOthersFiles(root: string): void {
  if (statSync(root, { throwIfNoEntry: false })?.isDirectory() === false) throw unusable(root, "it is a file");
  const taken = ["token", "run", "logs", "store", "snapshots"].find((name) => existsSync(join(root, name)));
  // Another command may have made the directory just now, and it writes the settings first.
  if (!taken || existsSync(join(root, SETTINGS_FILE))) return;
  throw unusable(root, `it has no ${SETTINGS_FILE}, so "${taken}" in it is something else's`);
}

function unusable(root: string, error: unknown): UserError {
  return new UserError(`cannot use ${root} as a data directory: ${messageOf(error)}. Name another with --data.`);
}

function reserveMegabytes(): number {
  const text = process.env.GE636_RESERVE_MB;
  return text ? wholeNumber(text, "GE636_RESERVE_MB", 1, 2 ** 40) : DISK_RESERVE_BYTES / 2 ** 20;
}

/** The same by whatever path a folder is reached, and different for a copy of it. */
export function identityOf(folder: string): string {
  const { dev, ino } = statSync(folder, { bigint: true });
  return `${dev}:${ino}`;
}

export function readJson<Value>(path: string): Value | undefined {
  try {
    return JSON.parse(readFileSync(path, "utf8"));
  } catch {
    return undefined;
  }
}

/** Creates a file that only its owner can read, all at once. False if it is there already. */
export function createFile(path: string, text: string): boolean {
  return writePrivateFile(path, text, true);
}

export function replaceFile(path: string, text: string): void {
  writePrivateFile(path, text, false);
}

function writePrivateFile(path: string, text: string, exclusive: boolean): boolean {
  try {
    writeAtomicallySync(path, text, { mode: 0o600, exclusive });
    return true;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "EEXIST") return false;
    if (code !== "ENOSPC" && code !== "EDQUOT") throw new UserError(`cannot write ${path}: ${messageOf(error)}`);
    throw new UserError(`the disk that holds ${dirname(path)} is full. Nothing is lost: make room, and try again.`, 1);
  }
}
