// whatif: a new live process from a point of a history.
import type { Command } from "commander";
import { Client } from "../../../client/client.js";
import { placeToChange } from "../../../client/what-if/places.js";
import { startWhatIf, type WordChange } from "../../../client/what-if.js";
import { HistoryFile } from "../../../history/export/file.js";
import { parseWord, type Scope } from "../../../history/names/scope.js";
import type { EventSource } from "../../../history/source.js";
import { UserError } from "../../../util/errors.js";
import { printable } from "../../../util/text.js";
import { example } from "../../arguments.js";
import { type AttachOptions, attach } from "../../attach/attach.js";
import * as targets from "../../history-target.js";
import { withSystem } from "../../system.js";
import { addAttachOptions } from "../run.js";

interface Options extends targets.PointOptions, AttachOptions {
  set?: string[];
  unsnap?: boolean;
  maxInstructions?: number;
}

export function register(program: Command): void {
  const command = program
    .command("whatif")
    .description("start a new process from a point of a history, with its own copies of writable data")
    .argument("<id|file>", targets.TARGET_HELP)
    .addOption(targets.atOption("start"))
    .option("--set <place=word>", "change a word first; may be repeated", targets.repeated)
    .option("--unsnap", "first reset its links and forget the names it knows, so that each is sought afresh")
    .addOption(targets.memberOption());
  addAttachOptions(command)
    .addHelpText("after", example("whatif 7 --at 120 --set sp↑less=3", "whatif run.history --at linker0-12 --unsnap"))
    .action(whatIf);
}

async function whatIf(named: string, options: Options, command: Command): Promise<void> {
  const target = targets.parseTarget(named);
  const file = target instanceof HistoryFile ? target : undefined;
  await withSystem(
    command,
    async (system) => {
      const client = new Client(system);
      const history = await targets.historyOf(system.log, target, options.process);
      const point = targets.parsePoint(history, options.at ?? "start");
      const changes: WordChange[] = [];
      for (const text of options.set ?? []) {
        changes.push(await changeFrom(file ?? system.log, targets.scopeAt(history, point), text));
      }
      const after = await system.log.lastSequence();
      const started = await startWhatIf(client, history, point, { ...options, changes, file });
      const original = `process ${history.process}${file ? ` of ${named}` : ""}`;
      const opening = `process ${started.process} goes on from ${original} at ${started.instructions}`;
      console.error([opening, ...started.notices.map((notice) => `warning: ${notice}`)].map(printable).join("\n"));
      await attach(client, started.process, after, options);
    },
    { mustExist: !file },
  );
}

async function changeFrom(source: EventSource, scope: Scope, text: string): Promise<WordChange> {
  const [place, word, ...more] = text.split("=");
  if (word === undefined || more.length > 0) throw new UserError(`--set takes PLACE=WORD, as in less=3, not "${text}"`);
  return { ...(await placeToChange(source, scope, place)), word: parseWord(word) };
}
