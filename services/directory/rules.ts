// The directory service's rules: searches for the linker, and the segments that processes create.
import { type Body, type Draft, draft, type Event } from "../../libs/events/event.js";
import type { Problem, Version } from "../../libs/events/messages.js";
import { type Context, inputs, type Rules } from "../../libs/events/rules.js";
import { type Path, parsePath, pathText, storedPath } from "../../libs/image/paths.js";
import { pathOf } from "../../libs/image/segments.js";
import { withoutCopyPrefix } from "../../libs/image/settings.js";
import { ambiguousName, PROCESS_ID, problem } from "../../libs/image/supervisor/problems.js";
import { UserError } from "../../libs/util/errors.js";
import { nearest } from "../../libs/util/spelling.js";
import { type Command, onCommand } from "./commands.js";
import { namesIn } from "./entries.js";
import { type DirectoryState, evolve, initial, upgrade } from "./state.js";
import { onProcessEnded, removeTemporaries } from "./temporaries.js";
import { type Directory, directoryAt, directoryMeant, follow, newestAt } from "./tree.js";

type Search = Pick<Body<"SearchRequested">, "name" | "segmentClass" | "places">;

/** What each directory has. A name may be a path: from the root, or from each directory in turn. */
function search(root: Directory, { name, segmentClass, places }: Search): { directory: string; found: Version[] }[] {
  return (name.startsWith("/") ? ["/"] : places).map((directory) => {
    const path = pathSought(directory, name, segmentClass);
    return { directory, found: path ? newestAt(root, path) : [] };
  });
}

/** A program can make any text into a name. One that is no path finds nothing. */
function pathSought(directory: string, name: string, segmentClass: string): Path | undefined {
  const from = storedPath(directory.toLowerCase()).names;
  if (/^[a-z_0-9]+$/.test(name)) return { names: [...from, name], segmentClass, isDirectory: false };
  try {
    return parsePath(segmentClass ? `${name}:${segmentClass}` : name, from);
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

/** The first directory that has the name wins. */
function onSearchRequested({ root }: DirectoryState, { body }: Event<"SearchRequested">): Draft[] {
  const { name } = body;
  const results = search(root, body);
  const first = results.findIndex(({ found }) => found.length > 0);
  const tried = results.slice(0, first < 0 ? undefined : first).map(({ directory }) => directory);
  if (first < 0) return [draft("SearchFailed", { name, tried, problem: notFound(root, body, tried) })];

  const { found, directory } = results[first];
  if (found.length > 1)
    return [draft("SearchFailed", { name, tried: [...tried, directory], problem: ambiguousName(name, found) })];
  const later = results.slice(first + 1).flatMap((result) => result.found.filter(({ id }) => id !== found[0].id));
  return [draft("SegmentFound", { version: found[0], tried, shadows: later.map(pathOf) })];
}

function notFound(root: Directory, sought: Search, tried: string[]): Problem {
  const { name, segmentClass } = sought;
  const otherClass = search(root, { ...sought, segmentClass: "" }).flatMap(({ found }) => found)[0];
  const paths = new Map<string, string>();
  for (const directory of tried.toReversed()) {
    const names = follow(root, storedPath(directory))?.names ?? [];
    for (const each of namesIn(directoryAt(root, names)))
      if (each !== name) paths.set(each, pathText([...names, each]));
  }
  const near = otherClass
    ? `${pathOf(otherClass)}:${otherClass.segmentClass}`
    : paths.get(nearest(name, [...paths.keys()]) ?? "");
  const message = `no ${segmentClass ? `${segmentClass} ` : ""}segment named ${JSON.stringify(name)}`;
  const notes = { searched: tried.join(", "), "did you mean": near && `${near}?` };
  return problem("segment-not-found", message, `Install it, then run: ge636 resume ${PROCESS_ID}`, notes);
}

function onKnownNameUsed({ root }: DirectoryState, { body }: Event<"KnownNameUsed">): Draft[] {
  const [shadowed] = search(root, body).flatMap(({ found }) => found);
  const same = !shadowed || withoutCopyPrefix(body.segment.id) === shadowed.id;
  return same ? [] : [draft("NameShadowed", { known: body.segment, shadowed })];
}

function onCreateRequested(
  state: DirectoryState,
  { process, body }: Event<"CreateRequested">,
  { time }: Context,
): Draft[] {
  const refuse = (reason: string): Draft[] => [
    draft("CreateRefused", { problem: problem("supervisor-call", `create: ${reason}`) }),
  ];
  const resolved = follow(state.root, storedPath(body.directory));
  const names = resolved?.names ?? [];
  const directory = directoryMeant(state.root, resolved);
  const serial = state.versions + 1;
  const name = body.name || temporaryName(body.processor, time, serial);
  if (!directory) return refuse(`the working directory ${body.directory} is gone`);
  if (directory.segments.has(name) || directory.links.has(name))
    return refuse(`${pathText([...names, name])} exists already`);
  const empty = { segmentClass: "data", version: 1, blob: "", length: 0, temporaryFor: body.name ? 0 : process };
  return [draft("SegmentCreated", { version: { id: `v${serial}`, name, directory: pathText(names), ...empty } })];
}

/** The memo's recipe, processor, date and time, in at most 31 characters. The serial guards against a clock set back. */
function temporaryName(processor: number, microseconds: number, serial: number): string {
  const digits = new Date(microseconds / 1000).toISOString().replace(/\D/g, "");
  return `t${processor}_${digits.slice(0, 8)}_${digits.slice(8)}_${serial.toString(36)}`;
}

export const rules: Rules<DirectoryState, Command> = {
  service: "directory",
  stateVersion: 2,
  upgrade,
  initial,
  evolve,
  blobsInUse: () => [],
  command: onCommand,
  ...inputs<DirectoryState>({
    from: {
      linker: {
        SearchRequested: onSearchRequested, // → SegmentFound, or SearchFailed
        KnownNameUsed: onKnownNameUsed, // → NameShadowed, if a search would find another
        CreateRequested: onCreateRequested, // → SegmentCreated, or CreateRefused
        AddressSpaceDestroyed: removeTemporaries, // → EntryRemoved
      },
      process: { ProcessEnded: onProcessEnded }, // → EntryRemoved, TemporaryReleased
    },
  }),
};
