// salvage: the way on from a damaged log.
import type { Command } from "commander";
import { DataDirectory } from "../../launcher/data-directory.js";
import { type Salvaged, salvage } from "../../launcher/store/salvage.js";
import { UserError } from "../../util/errors.js";
import { counted } from "../../util/text.js";
import { example } from "../arguments.js";
import { report } from "../files/streaming.js";
import { systemOptionsOf } from "../system.js";

const SHOWN = 10;

export function register(program: Command): void {
  program
    .command("salvage")
    .description("keep a damaged log as far as it is sound, and go on from there; the original is set aside")
    .option("--json", "as JSON")
    .addHelpText("after", example("salvage"))
    .action(async ({ json }: { json?: boolean }, command: Command) => {
      const { dataDirectory, nats } = systemOptionsOf(command);
      if (nats)
        throw new UserError("salvage works on a data directory. For an existing NATS, restore a replica or a backup.");
      const salvaged = await salvage(DataDirectory.open(dataDirectory, { mustExist: true }), console.error);
      report(json ? summaryOf(salvaged) : linesOf(salvaged));
    });
}

function summaryOf({ damage, sound, lost: { sequences, processes, segments }, original }: Salvaged): object {
  return { damage, kept: sound, lost: { commits: sequences.length, processes, segments }, original };
}

function linesOf({ damage, sound, lost, badBlobs, isCut, original }: Salvaged): string[] {
  if (!original) return [`the log is sound, all ${counted(sound.commits, "commit")} of it, so nothing was changed`];
  const time = new Date(sound.storedAt / 1000).toISOString();
  const ids = lost.processes.slice(0, SHOWN).join(", ") + (lost.processes.length > SHOWN ? ", …" : "");
  const rest =
    sound.sequence > 0
      ? "whatever was logged after that, such as processes and changes to the directory"
      : "everything";
  const losses = [
    ...(isCut ? [rest] : []),
    ...(lost.sequences.length > 0 ? [counted(lost.sequences.length, "later commit")] : []),
    ...(ids ? [`${counted(lost.processes.length, "process", "processes")} (${ids})`] : []),
    ...(lost.segments > 0 ? [counted(lost.segments, "installed segment")] : []),
    ...(badBlobs.length > 0 ? [`${counted(badBlobs.length, "blob")}, whose segments must be installed again`] : []),
  ];
  return [
    ...damage.slice(0, SHOWN).map((each) => `damage    ${each}`),
    sound.sequence > 0
      ? `kept      ${counted(sound.commits, "commit")}: the processes and the directory as they were at ${time}`
      : "kept      nothing, since the damage is at the start of the log",
    ...(losses.length > 0 ? losses : ["nothing"]).map((each) => `lost      ${each}`),
    `original  ${original}`,
  ];
}
