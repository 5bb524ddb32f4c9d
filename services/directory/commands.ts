// What users can do to the tree. A command is refused whole, or done whole.

import { type Draft, draft } from "../../libs/events/event.js";
import type { Version } from "../../libs/events/messages.js";
import { isWithin, type Path, parseDirectoryPath, parsePath, pathText } from "../../libs/image/paths.js";
import { PATH_DEPTH } from "../../libs/limits.js";
import { isProperName } from "../../libs/object/names.js";
import { SEGMENT_CLASSES } from "../../libs/object/object.js";
import { UserError } from "../../libs/util/errors.js";
import { type Entry, entryNamed, realDirectory, resolve } from "./entries.js";
import { changeEntry, type DirectoryState, type EntryChange, RUNS } from "./state.js";
import { type Directory, directoryAt, directoryMeant, follow, segmentsAt, walk } from "./tree.js";

export type Command =
  | { name: "install"; directory: string; segments: Version[] }
  | { name: "makeDirectory"; path: string }
  | { name: "link"; path: string; target: string }
  | { name: "rename"; path: string; newPath: string }
  | { name: "remove"; path: string; recursive: boolean };

export function onCommand(state: DirectoryState, command: Command): Draft[] {
  switch (command.name) {
    case "install":
      return install(state, command.directory, command.segments);
    case "makeDirectory":
      return [draft("DirectoryMade", { path: pathText(directoryPath(state.root, command.path)) })];
    case "link":
      return link(state.root, command.path, command.target);
    case "rename":
      return rename(state.root, command.path, command.newPath);
    case "remove":
      return remove(state.root, command.path, command.recursive);
  }
}

/** The first event names the directory, whether or not it was there. */
function install(state: DirectoryState, directory: string, segments: Version[]): Draft[] {
  const home = pathText(directoryPath(state.root, directory || freshRun(state)));
  const seen = new Set<string>();
  const installed = segments.map((segment, at) => {
    const { name, segmentClass } = segment;
    const names = directoryPath(state.root, `${home}/${segment.directory}`);
    const path = pathText([...names, name], segmentClass);
    if (!isProperName(name) || !SEGMENT_CLASSES.some((each) => each === segmentClass)) {
      throw new UserError(`${JSON.stringify(path)} cannot be a segment's name and class`);
    }
    if (seen.has(path)) throw new UserError(`${path} is given twice`);
    if (directoryAt(state.root, names)?.links.has(name)) {
      throw new UserError(`${pathText([...names, name])} is a link; remove it, or install where it leads`);
    }
    seen.add(path);
    const [earlier = []] = segmentsAt(state.root, { names: [...names, name], segmentClass });
    if (earlier[0]?.temporaryFor) {
      throw new UserError(`${path} is a temporary segment, which goes when process ${earlier[0].temporaryFor} ends`);
    }
    const identity = {
      id: `v${state.versions + at + 1}`,
      directory: pathText(names),
      version: earlier.length + 1,
      temporaryFor: 0,
    };
    return draft("SegmentInstalled", { version: { ...segment, ...identity } });
  });
  return [draft("DirectoryMade", { path: home }), ...installed];
}

function freshRun({ root, runs }: DirectoryState): string {
  const parent = directoryAt(root, realDirectory(root, [RUNS]));
  let run = runs + 1;
  while (parent?.directories.has(String(run)) || parent?.links.has(String(run))) run++;
  return `/${RUNS}/${run}`;
}

function directoryPath(root: Directory, text: string): string[] {
  return realDirectory(root, parseDirectoryPath(text));
}

function link(root: Directory, path: string, target: string): Draft[] {
  const to = parsePath(target);
  const names = newEntryPath(root, path, { kind: "link", names: to.names, segmentClass: "" });
  const body = { path: pathText(names), target: pathText(to.names, to.segmentClass) };
  refuseLoops(root, { type: "EntryLinked", body });
  const resolved = resolve(root, to);
  if (!directoryMeant(root, resolved) && segmentsAt(root, resolved).length === 0) {
    throw new UserError(`there is nothing at ${body.target} to link to`);
  }
  return [draft("EntryLinked", body)];
}

function rename(root: Directory, path: string, newPath: string): Draft[] {
  const entry = entryNamed(root, path);
  const names = newEntryPath(root, newPath, entry);
  const moved = entry.kind === "directory" ? directoryAt(root, entry.names) : undefined;
  if (moved && isWithin(names, entry.names))
    throw new UserError(`${pathText(entry.names)} cannot be moved into itself`);
  if (moved && [...walk(moved, names)].some(([, below]) => below.length >= PATH_DEPTH)) {
    throw new UserError(`that would make a path more than ${PATH_DEPTH} directories deep`);
  }
  const body = { path: pathText(entry.names, entry.segmentClass), newPath: pathText(names, entry.segmentClass) };
  if (entry.kind !== "segment") refuseLoops(root, { type: "EntryRenamed", body });
  return [draft("EntryRenamed", body)];
}

function remove(root: Directory, path: string, recursive: boolean): Draft[] {
  const { kind, names, segmentClass } = entryNamed(root, path);
  const directory = kind === "directory" ? directoryAt(root, names) : undefined;
  if (directory && !recursive && directory.directories.size + directory.links.size + directory.segments.size > 0) {
    throw new UserError(`${pathText(names)} is not empty; add --recursive to remove all that is in it`);
  }
  return [draft("EntryRemoved", { path: pathText(names, segmentClass) })];
}

/** Where a link or a moved entry will lie. Given a directory, it goes into it under the name that it has. */
function newEntryPath(root: Directory, text: string, entry: Entry): string[] {
  const given = parsePath(text);
  if (given.segmentClass && given.segmentClass !== entry.segmentClass) {
    throw new UserError(`${text} names a class that the entry does not have; leave it out`);
  }
  const wanted = meansInside(root, given, entry) ? [...given.names, ...entry.names.slice(-1)] : given.names;
  const parentNames = realDirectory(root, wanted.slice(0, -1));
  const parent = directoryAt(root, parentNames);
  const name = wanted.at(-1) ?? "";
  const path = pathText([...parentNames, name]);
  if (!parent) throw new UserError(`there is no directory ${pathText(parentNames)}`);
  if (entry.kind === "segment" && !isProperName(name)) throw new UserError(`"${name}" cannot be a segment's name`);
  const segment =
    entry.kind === "segment"
      ? parent.segments.get(name)?.has(entry.segmentClass)
      : entry.kind === "link" && parent.segments.has(name);
  if (parent.links.has(name))
    throw new UserError(`${path} exists already, as a link. To replace it, first run: ge636 rm ${path}`);
  if (name === "" || segment || (entry.kind !== "segment" && parent.directories.has(name))) {
    throw new UserError(`${path} exists already`);
  }
  return [...parentNames, name];
}

/** A new link at an old link's path is meant to replace it, so only a closing "/" puts it where that leads. */
function meansInside(root: Directory, path: Path, entry: Entry): boolean {
  if (path.isDirectory) return true;
  const parent = directoryMeant(root, follow(root, { names: path.names.slice(0, -1) }));
  if (entry.kind === "link" && parent?.links.has(path.names.at(-1) ?? "")) return false;
  return directoryMeant(root, follow(root, path)) !== undefined;
}

/** Tries a change on a copy of the tree. No link may lead back to itself, or to a directory that it lies in. */
function refuseLoops(root: Directory, change: EntryChange): void {
  const trial = structuredClone(root);
  changeEntry(trial, change);
  const before = new Set(loopsIn(root));
  const loop = loopsIn(trial).find((each) => !before.has(each));
  if (loop) throw new UserError(`that would make a loop: ${loop}`);
}

function loopsIn(root: Directory): string[] {
  return [...walk(root, [])].flatMap(([directory, names]) =>
    [...directory.links].flatMap(([name, target]) => {
      const resolved = follow(root, { names: [...names, name] });
      const loops = !resolved || (isWithin(names, resolved.names) && segmentsAt(root, resolved).length === 0);
      return loops ? [`${pathText([...names, name])} → ${target} leads back to itself`] : [];
    }),
  );
}
