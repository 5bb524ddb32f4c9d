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

/** The refusal of something that a later release stored. */
export function newerFormat(what: string, format: number, known: number): UserError {
  return new UserError(`${what} has format ${format}, and this ge636 reads up to ${known}. Use a newer ge636.`);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
