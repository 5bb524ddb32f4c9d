// replay: a process as it was at any point.
import type { Command } from "commander";
import { parseEventId } from "../../../events/writers.js";
import { Scope } from "../../../history/view/addresses.js";
import { viewAt } from "../../../history/view/view.js";
import { viewText } from "../../../history/view/view-text.js";
import { tracebackLines } from "../../../image/stack/traceback-text.js";
import { example } from "../../arguments.js";
import * as subjects from "../../subjects.js";

interface ReplayOptions extends subjects.PointOptions {
  words?: string[];
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command("replay")
    .description("show a process as it was at any point of its history")
    .argument("<id|file>", subjects.SUBJECT_HELP)
    .addOption(subjects.atOption("end"))
    .option("--words <place>", "also show a word, or PLACE@COUNT words; may be repeated", subjects.repeated)
    .addOption(subjects.memberOption())
    .option("--json", "as JSON")
    .addHelpText("after", example("replay 7 --at 120", "replay run.history --at linker0-12 --words facts:table@4"))
    .action(replay);
}

async function replay(named: string, options: ReplayOptions, command: Command): Promise<void> {
  const subject = subjects.subjectNamed(named);
  const history = await subjects.withSource(command, subject, (source) =>
    subjects.historyOf(source, subject, options.process),
  );
  const point = subjects.pointNamed(history, options.at);
  const scope = new Scope(history, point);
  const view = viewAt(
    history,
    point,
    options.words?.map((text) => scope.extent(text)),
  );
  // Several events can share a point.
  if (parseEventId(options.at ?? "") !== undefined) view.event = options.at?.toLowerCase() ?? "";
  console.log(options.json ? JSON.stringify(view) : viewText(view, tracebackLines(scope.image, history.blobs)));
}
