// The first release, built from this repository's history, as a yardstick that runs on the same machine.
import { execFileSync } from "node:child_process";
import { symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { withFolder } from "./tools.mjs";

export const FIRST_RELEASE = "9e49061";

/** The work is given the path of that release's command, or undefined in a copy that lacks the history. */
export function withFirstRelease(work) {
  return withFolder((folder) => {
    const run = (command, args, cwd) => execFileSync(command, args, { cwd, stdio: "ignore" });
    try {
      run("git", ["archive", "--output", join(folder, "release.tar"), FIRST_RELEASE]);
    } catch {
      return work(undefined);
    }
    run("tar", ["-xf", "release.tar"], folder);
    symlinkSync(resolve("node_modules"), join(folder, "node_modules"), "junction");
    run(process.execPath, ["scripts/build.mjs", "--code"], folder);
    return work(join(folder, "dist/libs/cli/main.js"));
  });
}
