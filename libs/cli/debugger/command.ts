// The shape of a debugger command.
import { UserError } from "../../util/errors.js";
import type { Session } from "./session.js";

export interface Invocation {
  /** What follows the command's name. */
  text: string;
  /** What follows a "/" on the name, as in `x/4o`. */
  format: string;
  /** Ctrl-C. */
  signal: AbortSignal;
}

export interface DebuggerCommand {
  /** The name, and then its aliases. */
  names: string[];
  /** Its arguments, for `help`. */
  usage?: string;
  help: string;
  /** An empty line at a terminal does it again. */
  repeats?: boolean;
  run(session: Session, invocation: Invocation): void | Promise<void>;
}

export function countFrom(text: string, byDefault = 1): number {
  if (text === "") return byDefault;
  if (/^\d{1,15}$/.test(text) && Number(text) > 0) return Number(text);
  throw new UserError(`"${text}" is not a count; write a whole number from 1`);
}

export function required(text: string, what: string): string {
  if (text === "") throw new UserError(`say ${what}`);
  return text;
}
