// why: what last wrote a word, or what led to an event.
import type { Command } from "commander";
import { parseEventId } from "../../../events/writers.js";
import { causeChain } from "../../../history/describe/causes.js";
import { PLACE_FORMS } from "../../../history/names/scope.js";
import { lastWrite } from "../../../history/replay/last-write.js";
import { historyOpener } from "../../../history/source.js";
import { wholeNumber } from "../../../launcher/environment.js";
import { CAUSES_SHOWN, CAUSES_WINDOW_EVENTS } from "../../../limits.js";
import { UserError } from "../../../util/errors.js";
import { example } from "../../arguments.js";
import { report } from "../../files/streaming.js";
import { causeLines, causesJson, explainWrite, writeLines } from "../../format/why.js";
import * as targets from "../../history-target.js";

interface WhyOptions extends targets.PointOptions {
  depth?: number;
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command("why")
    .description("find what last wrote a word, or the chain of events that led to an event")
    .argument("<id|file|event>", `${targets.TARGET_HELP}; or, alone, an event's id`)
    .argument("[place|event]", `${PLACE_FORMS}; or an event's id`)
    .addOption(targets.atOption("end"))
    .addOption(targets.memberOption())
    .option("--depth <n>", `how many causes to follow (default: ${CAUSES_SHOWN})`, (text) =>
      wholeNumber(text, "--depth", 1, CAUSES_WINDOW_EVENTS),
    )
    .option("--json", "as JSON")
    .addHelpText("after", example("why 7 ledger:total", "why run.history sp↑less --at 120", "why linker0-12"))
    .action(why);
}

async function why(first: string, second: string | undefined, options: WhyOptions, command: Command): Promise<void> {
  const event = parseEventId(second ?? first);
  if (event === undefined && second === undefined) {
    throw new UserError(`say which word or event, as in: ge636 why ${first} ledger:total`);
  }
  const target = second === undefined ? undefined : targets.parseTarget(first);
  await targets.withSource(command, target, async (source) => {
    if (event !== undefined) {
      const chain = await causeChain(source, event, options);
      report(options.json ? causesJson(chain) : causeLines(chain));
    } else if (target !== undefined && second !== undefined) {
      const history = await targets.historyOf(source, target, options.process);
      const point = targets.parsePoint(history, options.at);
      const location = targets.scopeAt(history, point).locate(second);
      const found = explainWrite(await lastWrite(history, point, location, { open: historyOpener(source, history) }));
      report(options.json ? found : writeLines(second, found));
    }
  });
}
