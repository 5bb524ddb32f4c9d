// The one way of saying that the stored log is damaged.
import { UserError } from "../util/errors.js";

const DAMAGED = "the log is damaged";

export class LogDamaged extends UserError {
  constructor(where: string, place = "") {
    super(`${DAMAGED}: ${where}.\nTo keep what is sound and go on, ${place}run: ge636 salvage`, 1);
  }
}

/** By its words, since it may have come from the daemon. */
export function isDamage(error: unknown): boolean {
  return error instanceof Error && error.message.startsWith(DAMAGED);
}

/** A service's error reaches a command as text, so what recovery and the blob store say is known by its words. */
const SIGNS =
  /^(the log (lacks|has lost) commits|message \d+ of the log is not a commit|blob \w{64} is (damaged|not in))/;

/** The error itself, unless it is a sign of damage. */
export function asDamage(error: unknown): unknown {
  return error instanceof Error && SIGNS.test(error.message) ? new LogDamaged(error.message) : error;
}
