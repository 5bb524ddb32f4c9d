import { UserError } from "../../util/errors.js";

/** What the work gives, or the `UserError` that it throws. */
export function attempt<Result>(work: () => Result): Result | UserError {
  try {
    return work();
  } catch (error) {
    if (error instanceof UserError) return error;
    throw error;
  }
}
