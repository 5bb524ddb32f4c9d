// The directory service's events, in words.
import { counted } from "../../../util/text.js";
import { classText, type EventFormats, listed, nameInPath, versionText, when } from "./format.js";

export const DIRECTORY_FORMATS: EventFormats = {
  SegmentFound: {
    kind: "linkage",
    format: ({ version, tried, shadows }) => ({
      summary: `${versionText(version)}${when(tried.length, `; not in ${listed(tried)}`)}${when(shadows.length, `; shadows ${listed(shadows)}`)}`,
      sentence:
        `The directory found ${version.name} in ${version.directory}${when(tried.length, `, after trying ${listed(tried)}`)}. ` +
        `The process keeps version ${version.version}, whatever is installed later.`,
      segments: [version.name],
    }),
  },
  SearchFailed: {
    kind: "error",
    format: ({ name, tried, problem }) => ({
      summary: `${problem.message}${when(tried.length, `; searched ${listed(tried)}`)}`,
      sentence: `The directory could not supply ${name}: ${problem.message}.`,
      segments: [name],
    }),
  },
  NameShadowed: {
    kind: "linkage",
    format: ({ known, shadowed }) => ({
      summary: `descriptor ${known.index} (${known.name}) shadows ${versionText(shadowed)}`,
      sentence: `A search would have found ${versionText(shadowed)}, but the process already knows a segment by that name.`,
      segments: [known.name],
    }),
  },
  DirectoryMade: {
    kind: "directory",
    format: ({ path }) => ({ summary: path, sentence: `The directory ${path} was made.` }),
  },
  SegmentInstalled: {
    kind: "directory",
    format: ({ version }) => ({
      summary: `${versionText(version)}, ${classText(version.segmentClass)}, ${counted(version.length, "word")}`,
      sentence: `${versionText(version)} was installed. Processes that have linked to an older version keep it.`,
      segments: [version.name],
    }),
  },
  SegmentCreated: {
    kind: "directory",
    format: ({ version }) => ({
      summary: `${versionText(version)}${when(version.temporaryFor, ", temporary")}`,
      sentence: `The directory made ${version.name}, an empty data segment${when(version.temporaryFor, " that is deleted when the process ends")}.`,
      segments: [version.name],
    }),
  },
  CreateRefused: {
    kind: "error",
    format: ({ problem }) => ({ summary: problem.message, sentence: `No segment was created: ${problem.message}.` }),
  },
  EntryLinked: {
    kind: "directory",
    format: ({ path, target }) => ({
      summary: `${path} → ${target}`,
      sentence: `${path} is now a link to ${target}.`,
      segments: [nameInPath(path), nameInPath(target)],
    }),
  },
  EntryRenamed: {
    kind: "directory",
    format: ({ path, newPath }) => ({
      summary: `${path} → ${newPath}`,
      sentence: `${path} was renamed ${newPath}.`,
      segments: [nameInPath(path), nameInPath(newPath)],
    }),
  },
  TemporaryReleased: {
    kind: "directory",
    format: ({ id, user, last }) => ({
      summary: `${id}, by process ${user}${when(last, ", its last user")}`,
      sentence: `Process ${user} has done with the temporary segment ${id}. ${last ? "No process knows it now, so its words go." : "Its words stay while another process knows it."}`,
    }),
  },
  EntryRemoved: {
    kind: "directory",
    format: ({ path }) => ({
      summary: path,
      sentence: `${path} was removed from its directory. A process that has linked to it keeps it.`,
      segments: [nameInPath(path)],
    }),
  },
};
