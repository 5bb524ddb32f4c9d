// The one way of saying that the stored log is damaged.
import { UserError } from "../util/errors.js";

export class LogDamaged extends UserError {
  constructor(where: string, place = "") {
    super(`the log is damaged: ${where}.\nTo keep what is sound and go on, ${place}run: ge636 salvage`, 1);
  }
}

/** A service's error reaches a command as text, so what recovery and the blob store say is known by its words. */
const SIGNS =
  /^(the log (lacks|has lost) commits|message \d+ of the log is not a commit|blob \w{64} is (damaged|not in))/;

/** The error itself, unless it is a sign of damage. */
export function asDamage(error: unknown): unknown {
  return error instanceof Error && SIGNS.test(error.message) ? new LogDamaged(error.message) : error;
}
