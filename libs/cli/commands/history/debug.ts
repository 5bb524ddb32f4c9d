// debug: steps through a history, both ways.
import type { Command } from "commander";
import { DEBUGGER_SCRIPT_BYTES } from "../../../limits.js";
import { FatalSourceError } from "../../../toolchain/diagnostics.js";
import { decodeSource } from "../../../toolchain/syntax/source-text.js";
import { UserError } from "../../../util/errors.js";
import { counted, printable } from "../../../util/text.js";
import { example } from "../../arguments.js";
import { converse, runScript, type ScriptLine } from "../../debugger/reader.js";
import { Session } from "../../debugger/session.js";
import { readBounded } from "../../files/bounded-file.js";
import * as subjects from "../../subjects.js";

interface DebugOptions extends subjects.PointOptions {
  script?: string;
  ex?: string[];
  batch?: boolean;
}

export function register(program: Command): void {
  program
    .command("debug")
    .description("step through a history, forward and back, as in gdb")
    .argument("<id|file>", subjects.SUBJECT_HELP)
    .addOption(subjects.atOption("start"))
    .addOption(subjects.memberOption())
    .option("-x, --script <file>", "run the commands in a file")
    .option("-e, --ex <command>", "run a command, after the script's; may be repeated", subjects.repeated)
    .option("--batch", "then leave, even at a terminal")
    .addHelpText("after", example("debug 7", "debug run.history --at end -e 'watch total' -e reverse-continue"))
    .action(debug);
}

async function debug(named: string, options: DebugOptions, command: Command): Promise<void> {
  const script = [
    ...(options.script === undefined ? [] : scriptLines(options.script)),
    ...(options.ex ?? []).map((text) => ({ place: `-e ${JSON.stringify(text)}`, text })),
  ];
  const subject = subjects.subjectNamed(named);
  await subjects.withSource(command, subject, async (source) => {
    const history = await subjects.historyOf(source, subject, options.process);
    const point = subjects.pointNamed(history, options.at ?? "start");
    const session = new Session(history, source, point, (text) => process.stdout.write(text));
    const converses = !options.batch && (process.stdin.isTTY || script.length === 0);
    if (converses && process.stdin.isTTY) {
      const length = counted(history.end.instructions, "instruction");
      console.error(`Process ${history.process} is ${history.state}, after ${length}. Type help for the commands.`);
      session.showPlace(true);
    }
    if (!(await runScript(session, script)) && converses) await converse(session);
  });
}

function scriptLines(path: string): ScriptLine[] {
  try {
    const { text } = decodeSource(readBounded(path, DEBUGGER_SCRIPT_BYTES));
    return text.split("\n").map((line, at) => ({ place: `${path}:${at + 1}`, text: line }));
  } catch (error) {
    if (!(error instanceof UserError || error instanceof FatalSourceError)) throw error;
    throw new UserError(printable(`${path}: ${error.message}`));
  }
}
