// What the directory service knows, and how its own events change that. Events hold paths with no links in them.
import type { Body, Event } from "../../libs/events/event.js";
import type { Version } from "../../libs/events/messages.js";
import { isWithin, pathText, storedPath } from "../../libs/image/paths.js";
import { type Directory, directoryAt, emptyDirectory, makeDirectories, segmentsAt } from "./tree.js";

export interface DirectoryState {
  root: Directory;
  /** How many versions have ever been installed or created. */
  versions: number;
  /** The highest number that a working directory under /runs has had. */
  runs: number;
  /** The paths of the segments that each process's end removes. */
  temporaries: Map<number, string[]>;
  /** The ids of the temporary segments that each process has created or found, until it retires. */
  temporariesKnown: Map<number, Set<string>>;
  /** By id, how many processes have a temporary segment in `temporariesKnown`. */
  temporaryUsers: Map<string, number>;
}

export const RUNS = "runs";

export function initial(): DirectoryState {
  const root = emptyDirectory();
  for (const name of ["lib", RUNS]) makeDirectories(root, [name]);
  return { root, versions: 0, runs: 0, temporaries: new Map(), temporariesKnown: new Map(), temporaryUsers: new Map() };
}

/** Version 1 did not record who knows a temporary segment, so its creator is taken to be the only one. */
export function upgrade(old: unknown): DirectoryState {
  const state = { ...initial(), ...(old as Partial<DirectoryState>) };
  for (const [process, paths] of state.temporaries) {
    for (const version of paths.flatMap((path) => segmentsAt(state.root, storedPath(path)).flat())) {
      addUser(state, version, process);
    }
  }
  return state;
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
      addUser(state, event.body.version, event.process);
      break;
    case "SegmentFound":
      addUser(state, event.body.version, event.process);
      break;
    case "TemporaryReleased":
      removeUser(state, event.body);
      break;
    case "EntryLinked":
      changeEntry(state.root, event);
      break;
    case "EntryRenamed":
    case "EntryRemoved":
      if (event.process === 0) moveTemporaries(state, event.body);
      else state.temporaries.delete(event.process);
      changeEntry(state.root, event);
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

/** A temporary's name goes from wherever a user has moved it, and not from where it was. */
function moveTemporaries({ temporaries }: DirectoryState, change: { path: string; newPath?: string }): void {
  const from = storedPath(change.path);
  const pathsAfter = (path: string): string[] => {
    const { names, segmentClass } = storedPath(path);
    const isInside = names.length > from.names.length && isWithin(names, from.names);
    if (from.segmentClass ? path !== change.path : !isInside) return [path];
    if (change.newPath === undefined) return [];
    return [pathText([...storedPath(change.newPath).names, ...names.slice(from.names.length)], segmentClass)];
  };
  for (const [process, paths] of temporaries) {
    const left = paths.flatMap(pathsAfter);
    if (left.length > 0) temporaries.set(process, left);
    else temporaries.delete(process);
  }
}

function addUser(
  { temporariesKnown, temporaryUsers }: DirectoryState,
  { id, temporaryFor }: Version,
  user: number,
): void {
  if (temporaryFor === 0 || temporariesKnown.get(user)?.has(id)) return;
  temporariesKnown.set(user, (temporariesKnown.get(user) ?? new Set<string>()).add(id));
  temporaryUsers.set(id, (temporaryUsers.get(id) ?? 0) + 1);
}

function removeUser(
  { temporariesKnown, temporaryUsers }: DirectoryState,
  { id, user, last }: Body<"TemporaryReleased">,
): void {
  temporariesKnown.delete(user);
  if (last) temporaryUsers.delete(id);
  else temporaryUsers.set(id, (temporaryUsers.get(id) ?? 0) - 1);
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
