// export: a history as one file.
import type { Command } from "commander";
import { exportHistory } from "../../history/export.js";
import { packageVersion } from "../../package.js";
import { example } from "../arguments.js";
import { saveParts } from "../streaming.js";
import { processOf, SUBJECT_HELP, subjectNamed, withSource } from "../subjects.js";

export function register(program: Command): void {
  program
    .command("export")
    .description("write a process's history as one file that replays anywhere")
    .argument("<id|file>", SUBJECT_HELP)
    .requiredOption("-o, --out <file>", "where to write it")
    .option("--family", "with every process of its family")
    .addHelpText("after", example("export 7 --out run.history"))
    .action(async (named: string, { out, family }: { out: string; family?: boolean }, command: Command) => {
      const subject = subjectNamed(named);
      const options = { family, release: packageVersion() };
      await withSource(command, subject, (source) =>
        saveParts(out, exportHistory(source, processOf(subject), options)),
      );
      console.error(`wrote ${out}`);
    });
}
