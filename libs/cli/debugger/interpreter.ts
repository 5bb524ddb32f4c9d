// From a line to a command: by its name, an alias, or any beginning that only one name has.

import { PLACE_FORMS } from "../../history/names/scope.js";
import { alignColumns } from "../../util/columns.js";
import { UserError } from "../../util/errors.js";
import { nearest } from "../../util/spelling.js";
import { BREAKPOINT_COMMANDS } from "./breakpoint-commands.js";
import type { DebuggerCommand } from "./command.js";
import { INSPECT_COMMANDS } from "./inspect-commands.js";
import { MOTION_COMMANDS } from "./motion-commands.js";
import type { Session } from "./session.js";

const QUIT: DebuggerCommand = { names: ["quit", "q", "exit"], help: "leave", run() {} };

const HELP: DebuggerCommand = {
  names: ["help", "h"],
  usage: "[COMMAND]",
  help: "list the commands",
  run(session, { text }) {
    const rows = (text === "" ? COMMANDS : [commandNamed(text)]).map(({ names, usage = "", help }) => [
      `${names.join(", ")} ${usage}`,
      help,
    ]);
    session.print([...alignColumns(rows), ...(text === "" ? ["", `A PLACE is ${PLACE_FORMS}.`] : [])]);
  },
};

export const COMMANDS: DebuggerCommand[] = [
  ...MOTION_COMMANDS,
  ...BREAKPOINT_COMMANDS,
  ...INSPECT_COMMANDS,
  HELP,
  QUIT,
];

function commandNamed(word: string): DebuggerCommand {
  const exact = COMMANDS.find(({ names }) => names.includes(word));
  const begun = COMMANDS.filter(({ names }) => names[0].startsWith(word));
  if (exact || begun.length === 1) return exact ?? begun[0];
  if (begun.length > 1) throw new UserError(`"${word}" could be ${begun.map(({ names }) => names[0]).join(", ")}`);
  const near = nearest(
    word,
    COMMANDS.map(({ names }) => names[0]),
  );
  throw new UserError(`there is no command "${word}"; ${near ? `did you mean ${near}?` : "help lists them"}`);
}

/** Gives whether to go on, and what an empty line would then do. */
export async function interpret(
  session: Session,
  line: string,
  signal: AbortSignal,
): Promise<{ quits: boolean; again: string }> {
  const [, word, format = "", text] = /^([^\s/]*)\s*(?:\/(\S*))?\s*(.*)$/s.exec(line.trim()) ?? [];
  if (line.trim() === "" || word.startsWith("#")) return { quits: false, again: "" };
  const command = commandNamed(word.toLowerCase());
  if (text !== "" && !command.usage) throw new UserError(`${command.names[0]} takes no argument`);
  if (format !== "" && !command.usage?.startsWith("[/")) throw new UserError(`${command.names[0]} takes no /format`);
  session.warned.clear();
  try {
    await command.run(session, { text, format, signal });
  } catch (error) {
    if (error !== signal.reason) throw error;
    session.print(["Interrupted."]);
  }
  // As in gdb, a repeated list goes on from where it ended.
  return { quits: command === QUIT, again: !command.repeats ? "" : command.names[0] === "list" ? "list" : line };
}
