// The tree of directories, links and segments, and how a path is followed through it.
import type { Version } from "../../libs/events/messages.js";
import { type Path, pathText, storedPath } from "../../libs/image/paths.js";
import { LINKS_FOLLOWED } from "../../libs/limits.js";

export interface Directory {
  directories: Map<string, Directory>;
  /** Each link's target, as a path from the root. */
  links: Map<string, string>;
  /** By proper name and then by class: every version, oldest first. */
  segments: Map<string, Map<string, Version[]>>;
}

/** Where a path ends, with every link on the way followed. Nothing need be there. */
export interface ResolvedPath {
  names: string[];
  /** The path, or a link to a segment, may name its class. */
  segmentClass: string;
  /** The path ends in "/", so no segment is meant. */
  isDirectory?: boolean;
}

export function emptyDirectory(): Directory {
  return { directories: new Map(), links: new Map(), segments: new Map() };
}

/** Follows no links. */
export function directoryAt(root: Directory, names: string[]): Directory | undefined {
  let directory: Directory | undefined = root;
  for (const name of names) directory = directory?.directories.get(name);
  return directory;
}

export function makeDirectories(root: Directory, names: string[]): Directory {
  let directory = root;
  for (const name of names) {
    const next = directory.directories.get(name) ?? emptyDirectory();
    directory.directories.set(name, next);
    directory = next;
  }
  return directory;
}

/** Undefined if the links go round, go on for too long, or lead to a segment that the path does not fit. */
export function follow(root: Directory, path: Pick<Path, "names"> & Partial<Path>): ResolvedPath | undefined {
  let rest = [...path.names];
  let names: string[] = [];
  let directory: Directory | undefined = root;
  let segmentClass = path.segmentClass ?? "";
  for (let followed = 0; rest.length > 0; ) {
    const name = rest.shift() ?? "";
    const link = directory?.links.get(name);
    if (link === undefined) {
      names.push(name);
      directory = directory?.directories.get(name);
      continue;
    }
    if (++followed > LINKS_FOLLOWED) return undefined;
    const target = storedPath(link);
    // Only a segment has a class, and nothing lies inside a segment.
    if (target.segmentClass && (rest.length > 0 || (segmentClass && segmentClass !== target.segmentClass)))
      return undefined;
    segmentClass ||= target.segmentClass;
    [rest, names, directory] = [[...target.names, ...rest], [], root];
  }
  return { names, segmentClass, isDirectory: path.isDirectory };
}

export function directoryMeant(root: Directory, path: ResolvedPath | undefined): Directory | undefined {
  return path && !path.segmentClass ? directoryAt(root, path.names) : undefined;
}

/** Every version of each segment at a path, a list for each class, each as it is named and placed now. */
export function segmentsAt(root: Directory, path: ResolvedPath): Version[][] {
  return storedAt(root, path).map((versions) => versions.map((version) => namedBy(path, version)));
}

/** The newest version of each segment that a path leads to. */
export function newestAt(root: Directory, path: Path): Version[] {
  const resolved = follow(root, path);
  return resolved ? storedAt(root, resolved).map((versions) => namedBy(resolved, versions[versions.length - 1])) : [];
}

function storedAt(root: Directory, { names, segmentClass, isDirectory }: ResolvedPath): Version[][] {
  const classes = directoryAt(root, names.slice(0, -1))?.segments.get(names.at(-1) ?? "");
  if (!classes || isDirectory) return [];
  return [...classes.values()].filter(([first]) => !segmentClass || first.segmentClass === segmentClass);
}

function namedBy({ names }: ResolvedPath, version: Version): Version {
  return { ...version, name: names.at(-1) ?? "", directory: pathText(names.slice(0, -1)) };
}

/** A directory and all below it, each with its path. */
export function* walk(directory: Directory, names: string[]): Generator<[Directory, string[]]> {
  yield [directory, names];
  for (const [name, below] of directory.directories) yield* walk(below, [...names, name]);
}
