/** Something the user can put right. A command prints its message without a stack trace. */
export class UserError extends Error {
  /** @param exitStatus 2 for bad usage or input, 1 for a process or check that failed. */
  constructor(
    message: string,
    readonly exitStatus: 1 | 2 = 2,
  ) {
    super(message);
  }
}

/** Part of the stored log is missing or changed. */
export class LogDamaged extends UserError {
  /** @param first what to do before the command that goes on from there. */
  constructor(where: string, first = "") {
    super(`the log is damaged: ${where}.\nTo keep what is sound and go on, ${first}run: ge636 salvage`, 1);
  }
}

/** An error as one OS process tells it to another. */
export interface Failure {
  text: string;
  exitStatus: 1 | 2;
  damaged?: boolean;
}

export function failureOf(error: unknown): Failure {
  const exitStatus = error instanceof UserError ? error.exitStatus : 1;
  return { text: messageOf(error), exitStatus, damaged: error instanceof LogDamaged };
}

export function errorFrom({ text, exitStatus, damaged }: Failure): UserError {
  return damaged ? Object.assign(new LogDamaged(""), { message: text }) : new UserError(text, exitStatus);
}

/** The refusal of something that a later release stored. */
export function newerFormat(what: string, format: number, known: number): UserError {
  return new UserError(`${what} has format ${format}, and this ge636 reads up to ${known}. Use a newer ge636.`);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
