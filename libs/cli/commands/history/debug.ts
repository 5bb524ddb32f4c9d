// debug: steps through a history, both ways.
import type { Command } from "commander";
import { DEBUGGER_SCRIPT_BYTES } from "../../../limits.js";
import { FatalSourceError } from "../../../toolchain/diagnostics.js";
import { decodeSource } from "../../../toolchain/syntax/source-text.js";
import { UserError } from "../../../util/errors.js";
import { counted, printable } from "../../../util/text.js";
import { example } from "../../arguments.js";
import { runRepl, runScript, type ScriptLine } from "../../debugger/repl.js";
import { Session } from "../../debugger/session.js";
import { readBounded } from "../../files/bounded-file.js";
import * as targets from "../../history-target.js";

interface DebugOptions extends targets.PointOptions {
  script?: string;
  ex?: string[];
  batch?: boolean;
}

export function register(program: Command): void {
  program
    .command("debug")
    .description("step through a history, forward and back, as in gdb")
    .argument("<id|file>", targets.TARGET_HELP)
    .addOption(targets.atOption("start"))
    .addOption(targets.memberOption())
    .option("-x, --script <file>", "run the commands in a file")
    .option("-e, --ex <command>", "run a command, after the script's; may be repeated", targets.repeated)
    .option("--batch", "then leave, even at a terminal")
    .addHelpText("after", example("debug 7", "debug run.history --at end -e 'watch total' -e reverse-continue"))
    .action(debug);
}

async function debug(named: string, options: DebugOptions, command: Command): Promise<void> {
  const script = [
    ...(options.script === undefined ? [] : scriptLines(options.script)),
    ...(options.ex ?? []).map((text) => ({ position: `-e ${JSON.stringify(text)}`, text })),
  ];
  const target = targets.parseTarget(named);
  await targets.withSource(command, target, async (source) => {
    const history = await targets.historyOf(source, target, options.process);
    const point = targets.parsePoint(history, options.at ?? "start");
    const session = new Session(history, source, point, (text) => process.stdout.write(text), targets.warn);
    const interactive = !options.batch && (process.stdin.isTTY || script.length === 0);
    if (interactive && process.stdin.isTTY) {
      const length = counted(history.end.instructions, "instruction");
      console.error(`Process ${history.process} is ${history.state}, after ${length}. Type help for the commands.`);
      session.showLocation(true);
    }
    if (!(await runScript(session, script)) && interactive) await runRepl(session);
  });
}

function scriptLines(path: string): ScriptLine[] {
  try {
    const { text } = decodeSource(readBounded(path, DEBUGGER_SCRIPT_BYTES));
    return text.split("\n").map((line, at) => ({ position: `${path}:${at + 1}`, text: line }));
  } catch (error) {
    if (!(error instanceof UserError || error instanceof FatalSourceError)) throw error;
    throw new UserError(printable(`${path}: ${error.message}`));
  }
}
