// A what-if gets a fresh working directory, so that what it creates meets nothing of the original's.
import type { Blobs } from "../../events/blobs.js";
import type { Settings, Version } from "../../events/messages.js";
import { objectOf } from "../../image/objects.js";
import type { RecordedAnswer, Recording } from "../../image/recording.js";
import { pathOf } from "../../image/segments.js";
import { REFERRER_RULE, WORKING_RULE, withoutCopyPrefix } from "../../image/settings.js";
import { SEARCH_RULES } from "../../limits.js";
import type { SegmentObject } from "../../object/object.js";
import { assemble } from "../../toolchain/assembler/assembler.js";
import type { Client } from "../client.js";

/** Under the working directory, the tree of a file's segments. */
const RECORDED = "recorded";

/** Where a what-if works, and what the history's ids and directories are called in this system. */
export interface Home {
  workingDirectory: string;
  searchRules: string[];
  id(id: string): string;
  directory(path: string): string;
}

/** This system lacks a file's segments, and their ids and paths mean other things here, so it installs them anew. */
export async function makeHome(
  client: Client,
  settings: Settings,
  recording: Recording,
  blobs: Blobs,
  { fromFile, unsnap }: { fromFile: boolean; unsnap: boolean },
): Promise<Home> {
  const mirrored = fromFile ? firstOfEachPath(recording.versions) : [];
  const { directory: workingDirectory, versions } = await client.install(
    mirrored.map((version) => ({
      directory: RECORDED + version.directory,
      object: { ...(objectOf(blobs, version) ?? emptyData()), name: version.name },
    })),
  );
  const directory = (path: string): string =>
    fromFile && path ? `${workingDirectory}/${RECORDED}${path}`.replace(/\/$/, "") : path;

  const rules = settings.searchRules.flatMap((rule) => {
    if (rule === REFERRER_RULE) return [rule];
    if (rule === WORKING_RULE) return [directory(settings.workingDirectory)];
    // Unsnapping is for trying this system's library. Otherwise the file's own comes first.
    return unsnap ? [rule, directory(rule)] : [directory(rule), rule];
  });
  const searchRules = [...new Set([WORKING_RULE, ...rules])].slice(0, SEARCH_RULES);

  const installed = new Map(mirrored.map(({ id }, at) => [id, versions[at].id]));
  const createdLater = new Set(recording.created.map(({ id }) => id));
  const id = (given: string): string => {
    const old = withoutCopyPrefix(given);
    // Under an id that no segment here has, what the original created later starts empty again.
    const isForeign = fromFile || createdLater.has(old);
    return installed.get(old) ?? (isForeign ? `r${workingDirectory.split("/").at(-1)}.${old}` : old);
  };
  return { workingDirectory, searchRules, id, directory };
}

export function recordingAt(home: Home, recording: Recording): Recording {
  const moved = (version: Version): Version => ({
    ...version,
    id: home.id(version.id),
    directory: home.directory(version.directory),
  });
  const movedAnswer = ({ question, version, ...rest }: RecordedAnswer): RecordedAnswer => ({
    ...rest,
    question: { ...question, from: home.directory(question.from) },
    version: version && moved(version),
  });
  return {
    processes: recording.processes.map((each) => ({ ...each, answers: each.answers.map(movedAnswer) })),
    found: recording.found.map(movedAnswer),
    versions: recording.versions.map(moved),
    created: recording.created.map(moved),
    taken: recording.taken,
    patched: recording.patched.map(moved),
  };
}

export function emptyData(): SegmentObject {
  return assemble("class data", { fileName: "copy.asm" }).object as SegmentObject;
}

/** And of each id, since a segment that was moved has had two paths. */
function firstOfEachPath(versions: Version[]): Version[] {
  const seen = new Set<string>();
  return versions.filter((version) => {
    const keys = [`${pathOf(version)}:${version.segmentClass}`, version.id];
    if (version.temporaryFor !== 0 || keys.some((key) => seen.has(key))) return false;
    for (const key of keys) seen.add(key);
    return true;
  });
}
