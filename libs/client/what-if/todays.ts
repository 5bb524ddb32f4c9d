// What an unsnapped what-if will find where its original found a segment.
import type { Segment, Version } from "../../events/messages.js";
import type { Recording } from "../../image/recording.js";
import { pathOf } from "../../image/segments.js";
import { searchPath, withoutCopyPrefix } from "../../image/settings.js";
import { UserError } from "../../util/errors.js";
import type { Client } from "../client.js";
import type { Home } from "./directory.js";

/** Repeats, in today's directories, each search that led to the segment. The answer may lie elsewhere, or have another class. */
export async function successorsOf(
  client: Client,
  home: Home,
  { found, created }: Recording,
  segment: Segment,
): Promise<Version[]> {
  const questions = found.flatMap(({ question, version }) =>
    version?.id === withoutCopyPrefix(segment.id) ? [question] : [],
  );
  const searches = questions.map(({ name, segmentClass, from }) => {
    const places = name.startsWith("/") ? [""] : searchPath(home, home.directory(from));
    return places.map((place) => `${place}/${name}${segmentClass && `:${segmentClass}`}`);
  });
  // An inherited segment was never sought, and a library of this system may seek a file's segment beside itself.
  if (questions.length === 0 || home.directory(segment.directory) !== segment.directory) {
    searches.push([`${pathOf(segment)}:${segment.segmentClass}`]);
  }

  const successors = new Map<string, Version>();
  for (const paths of new Map(searches.map((each) => [each.join(), each])).values()) {
    for (const path of paths) {
      const version = await newestAt(client, path);
      if (!version || (version.blob === "" && created.some(({ id }) => id === version.id))) continue;
      successors.set(version.id, version);
      break;
    }
  }
  successors.delete(home.id(segment.id));
  return [...successors.values()];
}

async function newestAt(client: Client, path: string): Promise<Version | undefined> {
  try {
    return (await client.directory("find", { path })).version;
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}
