// A what-if gets a fresh working directory, so that what it creates meets nothing of the original's.
import type { Blobs } from "../events/blobs.js";
import type { Segment } from "../events/messages.js";
import type { Image } from "../image/image.js";
import { objectOf } from "../image/objects.js";
import { pathOf, SUPERVISOR } from "../image/segments.js";
import { REFERRER_RULE, WORKING_RULE, withoutCopyPrefix } from "../image/settings.js";
import { changeSegment, knownSegments } from "../image/space.js";
import type { SegmentObject } from "../object/object.js";
import type { Client, ProgramPart } from "./client.js";

/** Under the working directory, the tree of a file's segments. */
const RECORDED = "recorded";

interface Dependencies {
  /** For a history from a file, its segments. This system lacks them, and their ids mean other things here. */
  recorded: Segment[] | undefined;
  /** By segment id. Those not yet known go into the working directory, which is searched first. */
  patched: Map<string, SegmentObject>;
  unsnap: boolean;
}

/**
 * Installs what the what-if must find, and changes the image's settings and descriptors to match.
 * Gives the id that a segment of the history has in this system.
 */
export async function installDependencies(
  client: Client,
  image: Image,
  blobs: Blobs,
  { recorded: all, patched, unsnap }: Dependencies,
): Promise<(id: string) => string> {
  const fromFile = all !== undefined;
  const known = knownSegments(image);
  // Of several versions under one name, the directory gets the one that the process would find by that name.
  const named = (all ?? []).filter(({ id }) => known.some((each) => each.id === id && each.knownAs.length > 0));
  const recorded = firstOfEachPath([...named, ...(all ?? []).toReversed()]);
  const parts: ProgramPart[] = [
    ...recorded.map((segment) => ({
      directory: RECORDED + segment.directory,
      object: objectOf(blobs, segment) as SegmentObject,
    })),
    ...[...patched].flatMap(([id, object]) =>
      known.some((each) => each.id === id) ? [] : [{ directory: "", object }],
    ),
  ];
  const { directory: ownDirectory, versions } = await client.install(parts);
  const mirrored = (directory: string): string => `${ownDirectory}/${RECORDED}${directory}`.replace(/\/$/, "");

  const { workingDirectory, searchRules } = image.settings;
  const rules = searchRules.flatMap((rule) => {
    if (rule === REFERRER_RULE) return [rule];
    if (rule === WORKING_RULE) return [fromFile ? mirrored(workingDirectory) : workingDirectory];
    // Unsnapping is for trying this system's library. Otherwise the file's own comes first.
    return !fromFile ? [rule] : unsnap ? [rule, mirrored(rule)] : [mirrored(rule), rule];
  });
  image.settings = { ...image.settings, workingDirectory: ownDirectory, searchRules: [WORKING_RULE, ...rules] };
  if (!fromFile) return withoutCopyPrefix;

  const installed = new Map(recorded.map(({ id }, at) => [id, versions[at].id]));
  const rename = (id: string): string => installed.get(id) ?? `r${ownDirectory.split("/").at(-1)}.${id}`;
  for (const segment of known) {
    const bytes = blobs.get(segment.blob);
    if (bytes) await client.system.log.putBlob(bytes);
    if (segment.index === SUPERVISOR) continue;
    changeSegment(image, segment.index, {
      id: rename(segment.id),
      directory: segment.directory && mirrored(segment.directory),
      soughtFrom: segment.soughtFrom.map(mirrored),
    });
  }
  return rename;
}

function firstOfEachPath(segments: Segment[]): Segment[] {
  const byPath = new Map<string, Segment>();
  for (const segment of segments) {
    const path = `${pathOf(segment)}:${segment.segmentClass}`;
    if (segment.blob && segment.directory && !byPath.has(path)) byPath.set(path, segment);
  }
  return [...byPath.values()];
}
