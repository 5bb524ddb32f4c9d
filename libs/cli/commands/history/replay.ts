// replay: a process as it was at any point.
import type { Command } from "commander";
import { parseEventId } from "../../../events/writers.js";
import { viewAt } from "../../../history/view/view.js";
import { viewText } from "../../../history/view/view-text.js";
import { tracebackLines } from "../../../image/stack/traceback-text.js";
import { example } from "../../arguments.js";
import * as targets from "../../history-target.js";

interface ReplayOptions extends targets.PointOptions {
  words?: string[];
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command("replay")
    .description("show a process as it was at any point of its history")
    .argument("<id|file>", targets.TARGET_HELP)
    .addOption(targets.atOption("end"))
    .option("--words <place>", "also show a word, or PLACE@COUNT words; may be repeated", targets.repeated)
    .addOption(targets.memberOption())
    .option("--json", "as JSON")
    .addHelpText("after", example("replay 7 --at 120", "replay run.history --at linker0-12 --words facts:table@4"))
    .action(replay);
}

async function replay(named: string, options: ReplayOptions, command: Command): Promise<void> {
  const history = await targets.readHistory(command, named, options.process);
  const point = targets.parsePoint(history, options.at);
  const scope = targets.scopeAt(history, point);
  const view = viewAt(
    history,
    point,
    options.words?.map((text) => scope.extent(text)),
  );
  // Several events can share a point.
  if (parseEventId(options.at ?? "") !== undefined) view.event = options.at?.toLowerCase() ?? "";
  console.log(options.json ? JSON.stringify(view) : viewText(view, tracebackLines(scope.image, history.blobs)));
}
