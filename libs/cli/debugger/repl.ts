// Where the debugger's commands come from: the command line, a script, a pipe or a terminal.
import { constants } from "node:os";
import { createInterface } from "node:readline";
import { onInterrupt } from "../../launcher/interrupt.js";
import { UserError } from "../../util/errors.js";
import { printable } from "../../util/text.js";
import { COMMANDS, interpret } from "./interpreter.js";
import type { Session } from "./session.js";

export interface ScriptLine {
  /** Such as "find.gdb:3", for an error. */
  position: string;
  text: string;
}

/** An error ends a script, as in gdb. Gives whether it said to quit. */
export async function runScript(session: Session, lines: ScriptLine[]): Promise<boolean> {
  for (const { position, text } of lines) {
    try {
      if ((await interruptibly(session, text, new AbortController())).quits) return true;
    } catch (error) {
      if (error instanceof UserError) error.message = printable(`${position}: ${error.message}`);
      throw error;
    }
  }
  return false;
}

/** Reads standard input to its end. An error is printed and passed over; from a pipe it also sets the exit status. */
export async function runRepl(session: Session): Promise<void> {
  const terminal = Boolean(process.stdin.isTTY);
  const completer = (line: string) => [
    COMMANDS.map(({ names }) => names[0]).filter((each) => each.startsWith(line)),
    line,
  ];
  const output = terminal ? process.stderr : undefined;
  const reader = createInterface({ input: process.stdin, output, prompt: "(ge636) ", completer, crlfDelay: Infinity });
  let searching: AbortController | undefined;
  let closed = false;
  reader.on("close", () => {
    closed = true;
  });
  // A terminal that readline has made raw sends Ctrl-C as a key, and not as a signal.
  reader.on("SIGINT", () => {
    if (searching) return searching.abort();
    reader.write(null, { ctrl: true, name: "e" });
    reader.write(null, { ctrl: true, name: "u" });
    console.error("\nTo leave, type quit or Ctrl-D.");
    reader.prompt();
  });

  let again = "";
  let number = 0;
  if (terminal) reader.prompt();
  for await (const line of reader) {
    number++;
    searching = new AbortController();
    try {
      const outcome = await interruptibly(session, terminal && line.trim() === "" ? again : line, searching);
      if (outcome.quits) break;
      again = outcome.again;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      console.error(printable(`${terminal ? "" : `line ${number}: `}${error.message}`));
      if (!terminal) process.exitCode = error.exitStatus;
      again = "";
    }
    searching = undefined;
    if (terminal && !closed) reader.prompt();
  }
  process.stdin.destroy();
}

/** Ctrl-C ends the command. Any other signal ends the debugger too. */
async function interruptibly(session: Session, line: string, searching: AbortController) {
  let fatal: string | undefined;
  const removeHandler = onInterrupt((why) => {
    if (why !== "SIGINT") fatal = why;
    searching.abort();
  });
  const outcome = await interpret(session, line, searching.signal).finally(removeHandler);
  if (fatal && fatal !== "SIGPIPE") process.exitCode = 128 + constants.signals[fatal as NodeJS.Signals];
  return { ...outcome, quits: outcome.quits || fatal !== undefined };
}
