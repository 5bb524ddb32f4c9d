// Finding and listing what a user's path names.

import type { Version, Whole } from "../../libs/events/messages.js";
import { type Path, parsePath, pathText } from "../../libs/image/paths.js";
import { LINKS_FOLLOWED } from "../../libs/limits.js";
import type { DirectoryEntry } from "../../libs/protocol/ge636/v1/services.js";
import { UserError } from "../../libs/util/errors.js";
import { nearest } from "../../libs/util/spelling.js";
import { type Directory, directoryAt, directoryMeant, follow, type ResolvedPath, segmentsAt, walk } from "./tree.js";

export interface Entry {
  kind: "directory" | "link" | "segment";
  names: string[];
  /** A segment's. */
  segmentClass: string;
}

type Listed = Whole<DirectoryEntry>;

export function resolve(root: Directory, path: Pick<Path, "names"> & Partial<Path>): ResolvedPath {
  const resolved = follow(root, path);
  if (resolved) return resolved;
  const why = `it goes through a link to a segment that it does not fit, or through more than ${LINKS_FOLLOWED} links`;
  throw new UserError(`there is nothing at ${pathText(path.names, path.segmentClass)}: ${why}`);
}

/** Where a directory lies, or would lie if it were made. */
export function realDirectory(root: Directory, names: string[]): string[] {
  const resolved = resolve(root, { names });
  if (resolved.segmentClass) throw new UserError(`${pathText(names)} is a link to a segment, not a directory`);
  return resolved.names;
}

/** The one entry that a path names: a link itself, and not what it leads to. */
export function entryNamed(root: Directory, text: string): Entry {
  const { names: given, segmentClass, isDirectory } = parsePath(text);
  if (given.length === 0) throw new UserError("the root directory cannot be moved or removed");
  const name = given[given.length - 1];
  const names = [...realDirectory(root, given.slice(0, -1)), name];
  const parent = directoryAt(root, names.slice(0, -1));
  const segments = segmentsAt(root, { names, segmentClass, isDirectory });
  const found: Entry[] = segments.map(([version]) => ({ kind: "segment", names, segmentClass: version.segmentClass }));
  if (!segmentClass && parent?.links.has(name)) found.push({ kind: "link", names, segmentClass });
  if (!segmentClass && parent?.directories.has(name)) found.push({ kind: "directory", names, segmentClass });
  if (found.length === 0) throw nothingAt(root, { names, segmentClass, isDirectory });
  if (found.length > 1)
    throw several(found.map((each) => pathText(names, each.segmentClass) + (each.segmentClass ? "" : "/")));
  return found[0];
}

/** @param number 0 for the newest. */
export function findVersion(root: Directory, text: string, number: number): Version {
  const path = parsePath(text);
  const { names } = path;
  const resolved = resolve(root, path);
  const found = segmentsAt(root, resolved);
  if (found.length === 0 && directoryMeant(root, resolved))
    throw new UserError(`${pathText(names)} is a directory, not a segment`);
  if (found.length === 0) throw nothingAt(root, resolved);
  if (found.length > 1) throw several(found.map(([version]) => pathText(names, version.segmentClass)));
  const version = found[0].at(number - 1);
  if (!version) throw new UserError(`${pathText(names)} has no version ${number}; its newest is ${found[0].length}`);
  return version;
}

export function list(root: Directory, text: string, recursive: boolean): Listed[] {
  const resolved = resolve(root, parsePath(text));
  const { names } = resolved;
  const directory = directoryMeant(root, resolved);
  if (directory)
    return (recursive ? [...walk(directory, names)] : [[directory, names] as const]).flatMap(([each, at]) =>
      entriesOf(root, each, at),
    );
  const segments = segmentsAt(root, resolved);
  if (segments.length === 0) throw nothingAt(root, resolved);
  return segments.map((versions) => listed("segment", names, { versions }));
}

/** The names that a search can find in a directory. */
export function namesIn(directory: Directory | undefined): string[] {
  return directory ? [...directory.segments.keys(), ...directory.links.keys()] : [];
}

function entriesOf(root: Directory, directory: Directory, names: string[]): Listed[] {
  return [
    ...[...directory.directories.keys()].map((name) => listed("directory", [...names, name])),
    ...[...directory.links].map(([name, target]) => listed("link", [...names, name], { target })),
    ...[...directory.segments.keys()].flatMap((name) =>
      segmentsAt(root, { names: [...names, name], segmentClass: "" }).map((versions) =>
        listed("segment", [...names, name], { versions }),
      ),
    ),
  ].sort((one, other) => one.name.localeCompare(other.name, "en", { numeric: true }));
}

function listed(kind: Entry["kind"], names: string[], more: Partial<Listed> = {}): Listed {
  return { kind, path: pathText(names), name: names.at(-1) ?? "", target: "", versions: [], ...more };
}

export function nothingAt(root: Directory, { names, segmentClass, isDirectory }: ResolvedPath): UserError {
  if (isDirectory && segmentsAt(root, { names, segmentClass }).length > 0) {
    return new UserError(`${pathText(names)} is a segment, not a directory`);
  }
  const parent = directoryAt(root, names.slice(0, -1));
  const near = nearest(names.at(-1) ?? "", [...namesIn(parent), ...(parent?.directories.keys() ?? [])]);
  const hint = near ? `; did you mean ${pathText([...names.slice(0, -1), near])}?` : "";
  return new UserError(`there is nothing at ${pathText(names, segmentClass)}${hint}`);
}

function several(paths: string[]): UserError {
  return new UserError(`that path names more than one entry; say which: ${paths.join(" or ")}`);
}
