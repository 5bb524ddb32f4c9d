import { interpret } from "../../libs/cli/debugger/interpreter.js";
import { Session } from "../../libs/cli/debugger/session.js";

/** Gives a function that runs commands, and gives what the last of them printed. It has the `session` and `warnings`. */
export function debuggerOn({ history, log }) {
  let printed = "";
  const warnings = [];
  const write = (text) => {
    printed += text;
  };
  const session = new Session(history, log, history.start, write, (warning) => warnings.push(warning));
  const run = async (...lines) => {
    for (const line of lines) {
      printed = "";
      await interpret(session, line, new AbortController().signal);
    }
    return printed;
  };
  return Object.assign(run, { session, warnings });
}
