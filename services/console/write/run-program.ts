import type { RunRequest, SourceFile, Started } from "../../gateway/schemas/programs.js";
import { post } from "../api.js";
import { rememberRun } from "../shell/own-runs.js";
import { linksEagerly } from "../system/set-up.js";

/** Starts a process that bears the program's name, and counts it among the user's own. Gives its id. */
export async function runProgram(
  name: string,
  files: SourceFile[],
  eager = linksEagerly(),
  settings: Partial<RunRequest> = {},
): Promise<number> {
  const { process } = await post<Started>("run", { ...settings, files, name, eager });
  rememberRun({ id: process, name });
  return process;
}
