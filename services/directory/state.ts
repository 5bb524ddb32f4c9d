// What the directory service knows, and how its own events change that. Events hold paths with no links in them.
import type { Event } from "../../libs/events/event.js";
import type { Version } from "../../libs/events/messages.js";
import { pathText, storedPath } from "./paths.js";
import { type Directory, directoryAt, emptyDirectory, makeDirectories } from "./tree.js";

export interface DirectoryState {
  root: Directory;
  /** How many versions have ever been installed or created. */
  versions: number;
  /** The highest number that a working directory under /runs has had. */
  runs: number;
  /** The paths of the segments that each process's end removes. */
  temporaries: Map<number, string[]>;
}

export const RUNS = "runs";

export function initial(): DirectoryState {
  const root = emptyDirectory();
  for (const name of ["lib", RUNS]) makeDirectories(root, [name]);
  return { root, versions: 0, runs: 0, temporaries: new Map() };
}

export function evolve(state: DirectoryState, event: Event): DirectoryState {
  switch (event.type) {
    case "DirectoryMade": {
      const { names } = storedPath(event.body.path);
      makeDirectories(state.root, names);
      if (names[0] === RUNS && /^\d{1,9}$/.test(names[1] ?? "")) state.runs = Math.max(state.runs, Number(names[1]));
      break;
    }
    case "SegmentInstalled":
    case "SegmentCreated":
      addVersion(state, event.body.version);
      break;
    case "EntryLinked":
    case "EntryRenamed":
    case "EntryRemoved":
      changeEntry(state.root, event);
      if (event.process !== 0) state.temporaries.delete(event.process);
      break;
  }
  return state;
}

export type EntryChange =
  | Pick<Event<"EntryLinked">, "type" | "body">
  | Pick<Event<"EntryRenamed">, "type" | "body">
  | Pick<Event<"EntryRemoved">, "type" | "body">;

export function changeEntry(root: Directory, change: EntryChange): void {
  const { parent, name, segmentClass } = entryAt(root, change.body.path);
  if (!parent) return;
  if (change.type === "EntryLinked") {
    parent.links.set(name, change.body.target);
    return;
  }
  const to = change.type === "EntryRenamed" ? entryAt(root, change.body.newPath) : undefined;
  const move = <Entry>(
    from: Map<string, Entry> | undefined,
    key: string,
    into?: Map<string, Entry>,
    newKey = key,
  ): void => {
    const entry = from?.get(key);
    from?.delete(key);
    if (entry !== undefined) into?.set(newKey, entry);
  };
  if (segmentClass) {
    move(parent.segments.get(name), segmentClass, to?.parent && classesOf(to.parent, to.name));
    if (parent.segments.get(name)?.size === 0) parent.segments.delete(name);
  } else {
    move(parent.links, name, to?.parent?.links, to?.name);
    move(parent.directories, name, to?.parent?.directories, to?.name);
  }
}

function entryAt(root: Directory, path: string): { parent: Directory | undefined; name: string; segmentClass: string } {
  const { names, segmentClass } = storedPath(path);
  return { parent: directoryAt(root, names.slice(0, -1)), name: names.at(-1) ?? "", segmentClass };
}

function classesOf(directory: Directory, name: string): Map<string, Version[]> {
  const classes = directory.segments.get(name) ?? new Map<string, Version[]>();
  directory.segments.set(name, classes);
  return classes;
}

function addVersion(state: DirectoryState, version: Version): void {
  const classes = classesOf(makeDirectories(state.root, storedPath(version.directory).names), version.name);
  classes.set(version.segmentClass, [...(classes.get(version.segmentClass) ?? []), { ...version }]);
  state.versions++;
  if (version.temporaryFor === 0) return;
  const paths = state.temporaries.get(version.temporaryFor) ?? [];
  paths.push(pathText([...storedPath(version.directory).names, version.name], version.segmentClass));
  state.temporaries.set(version.temporaryFor, paths);
}
