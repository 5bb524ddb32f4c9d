// No output may replace what the command reads, a source, a data directory's own file, or another output.
// Every reading and writing of a user's file is reported here, and whichever of a clashing pair comes second is refused.
import {
  accessSync,
  type BigIntStats,
  constants,
  existsSync,
  fstatSync,
  readlinkSync,
  realpathSync,
  statSync,
} from "node:fs";
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { OWN_NAMES, SETTINGS_FILE } from "../../launcher/data-directory.js";
import { UserError } from "../../util/errors.js";
import { printable } from "../../util/text.js";
import { reasonOf } from "./reasons.js";

export const SOURCE_NAME = /\.(asm|inc|bind)$/i;
/** The variables that name a file to be read. */
const FILE_VARIABLE = /^GE636_(\w+_FILE|TLS_(CA|CERT|KEY)|NATS_CREDS|NATS_SERVER)$/;
/** Names for a file that is open already, such as /dev/stdout. */
const DESCRIPTOR_NAME = /^\/(dev\/(stdout|stderr|fd\/)|proc\/self\/fd\/)/;
const MOST_LINKS = 40;

/** The name that each file was read by, by its identity. */
const inputs = new Map<string, string>();
/** By the name given. One that is not there yet has no identity. */
const outputs = new Map<string, { real: string; identity: string | undefined }>();
const dataDirectories = new Set<string>();

/** @param file the descriptor that `path` has been opened as. */
export function noteInput(path: string, file: number): void {
  const identity = identityOf(file);
  if (!identity) return;
  inputs.set(identity, path);
  for (const [name, output] of outputs) if (output.identity === identity) throw refusal(name, readAs(name, path));
}

/** For a directory that may not have been made yet. */
export function noteDataDirectory(path: string): void {
  dataDirectories.add(realPathOf(path));
  for (const [name, { real }] of outputs) checkDataDirectories(name, real);
}

/** Writing a file claims it. A command with long work ahead, or several outputs, claims them all first. */
export function claimOutputs(paths: (string | undefined)[]): void {
  for (const [at, path] of paths.entries()) {
    if (path === undefined) continue;
    if (path === "") throw new UserError("an output needs a file's name");
    const real = realPathOf(path);
    const identity = identityOf(real);
    if (isStream(path) && !identity) {
      checkWritable(path, path);
      continue;
    }
    if (paths.indexOf(path) < at) throw refusal(path, "the command names it twice");
    for (const [name, other] of outputs) {
      const clashes =
        (identity && identity === other.identity) || isWithin(real, other.real) || isWithin(other.real, real);
      if (name !== path && clashes) throw refusal(path, `the command also writes ${name}`);
    }
    if (identity) checkExisting(path, real, identity);
    checkDataDirectories(path, real);
    checkWritable(path, real);
    outputs.set(path, { real, identity });
  }
}

/** A device, a pipe or an open descriptor, which is written to and never replaced. */
export function isStream(path: string): boolean {
  return DESCRIPTOR_NAME.test(path) || statOf(path)?.isFile() === false;
}

function checkExisting(path: string, real: string, identity: string): void {
  const input = inputs.get(identity);
  if (input !== undefined) throw refusal(path, readAs(path, input));
  if (identity === identityOf(0)) throw refusal(path, "it is the standard input, and would be lost");
  if (SOURCE_NAME.test(path) || SOURCE_NAME.test(real)) throw refusal(path, "it is a source, and would be lost");
  for (const [name, value = ""] of Object.entries(process.env)) {
    if (FILE_VARIABLE.test(name) && identityOf(value) === identity) throw refusal(path, readAs(path, name));
  }
  if (!isStream(path) && [1, 2].some((file) => identityOf(file) === identity)) {
    throw refusal(path, "what the command prints goes there too");
  }
}

function checkDataDirectories(path: string, real: string): void {
  for (let inner = real; dirname(inner) !== inner; inner = dirname(inner)) {
    const folder = dirname(inner);
    const isOwn =
      OWN_NAMES.test(basename(inner)) && (dataDirectories.has(folder) || existsSync(join(folder, SETTINGS_FILE)));
    if (isOwn || dataDirectories.has(real)) throw refusal(path, "it belongs to a data directory");
  }
}

function checkWritable(path: string, real: string): void {
  let nearest = real;
  while (!existsSync(nearest) && dirname(nearest) !== nearest) nearest = dirname(nearest);
  try {
    const isItself = nearest === real;
    if (statSync(nearest).isDirectory() === isItself) throw { code: isItself ? "EISDIR" : "ENOTDIR" };
    accessSync(nearest, constants.W_OK);
  } catch (error) {
    throw refusal(path, reasonOf(error));
  }
}

function readAs(output: string, input: string): string {
  return `it is an input${input === output ? "" : `, as ${input}`}, and would be lost`;
}

function refusal(path: string, why: string): UserError {
  return new UserError(printable(`cannot write ${path}: ${why}`));
}

/** Where a path leads, or will lead once its folders have been made. */
function realPathOf(path: string, links = 0): string {
  if (existsSync(path) && !DESCRIPTOR_NAME.test(path)) return realpathSync.native(path);
  if (dirname(path) === path || DESCRIPTOR_NAME.test(path)) return resolve(path);
  const joined = join(realPathOf(dirname(path), links), basename(path));
  try {
    return links < MOST_LINKS ? realPathOf(resolve(dirname(joined), readlinkSync(joined)), links + 1) : joined;
  } catch {
    return joined;
  }
}

function isWithin(inner: string, outer: string): boolean {
  // A Mac's file system ignores case, as a rule. On Windows, `relative` does.
  const folded = (path: string): string => (process.platform === "darwin" ? path.toLowerCase() : path);
  const way = relative(folded(outer), folded(inner));
  return way.split(sep)[0] !== ".." && resolve(way) !== way;
}

/** The same by whatever name or link a file is reached. Only an ordinary file has one. */
function identityOf(file: string | number): string | undefined {
  const stats = statOf(file);
  return stats?.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
}

function statOf(file: string | number): BigIntStats | undefined {
  try {
    return typeof file === "number" ? fstatSync(file, { bigint: true }) : statSync(file, { bigint: true });
  } catch {
    return undefined;
  }
}
