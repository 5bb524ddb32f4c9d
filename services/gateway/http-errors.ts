// Refusals: a status, and a sentence for a person.
import { UserError } from "../../libs/util/errors.js";

export class HttpError extends UserError {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export function tooLarge(limitBytes: number): HttpError {
  return new HttpError(413, `the request is too large: the limit is ${limitBytes / 2 ** 20} MiB`);
}

export function statusOf(error: unknown): number {
  if (error instanceof HttpError) return error.status;
  // Exit status 1 marks what is not the request's fault, such as a service that does not answer.
  if (error instanceof UserError) return error.exitStatus === 2 ? 400 : 503;
  return 500;
}
