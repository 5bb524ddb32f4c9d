// Starting a program: install it in a fresh working directory, and find where it begins.

import type { Settings, Version } from "../events/messages.js";
import { UserError } from "../util/errors.js";
import { nearest } from "../util/spelling.js";
import type { Client, Launch, ProgramPart } from "./client.js";

/**
 * @param start `SEGMENT`, `SEGMENT:ENTRY` or `:ENTRY`. The segment is one of the parts, by default the first,
 * or the full path of one that is installed.
 */
export async function prepareProgram(
  client: Client,
  parts: ProgramPart[],
  start: string,
  settings: Partial<Settings>,
): Promise<Launch> {
  const [segment, entry = ""] = start.toLowerCase().split(":");
  const index = segment === "" || segment.startsWith("/") ? 0 : indexOfPart(parts, segment);
  const { directory, versions } = await client.install(parts);
  const first: Version = segment.startsWith("/")
    ? (await client.directory("find", { path: segment })).version
    : versions[index];
  return client.launchFor(first, entry, { ...settings, workingDirectory: directory });
}

function indexOfPart(parts: ProgramPart[], segment: string): number {
  const paths = parts.map(({ directory, object }) =>
    directory ? `${directory.toLowerCase()}/${object.name}` : object.name,
  );
  const isProcedure = (at: number): boolean => parts[at].object.segmentClass.endsWith("pure");
  const procedure = paths.findIndex((path, at) => path === segment && isProcedure(at));
  const index = procedure >= 0 ? procedure : paths.indexOf(segment);
  if (index >= 0) return index;
  const near = nearest(segment, paths);
  const advice = near ? `did you mean "${near}"?` : "choose one with --start SEGMENT:ENTRY";
  throw new UserError(`the program has no segment named "${segment}" to start in; ${advice}`);
}
