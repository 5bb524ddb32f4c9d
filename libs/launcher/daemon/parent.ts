// A child's side of its channel to the process that started it. Without such a parent these do nothing.
import { failureOf } from "../../util/errors.js";
import type { StartReport } from "./child.js";

/** The exit status of a service that another copy has taken over from. */
export const SUPERSEDED_STATUS = 3;

/** Says that this process is ready, and where it listens, or why it will not be. */
export function reportToParent(error?: unknown, url?: string): Promise<void> {
  const report: StartReport = error === undefined ? { ready: true, url } : { failure: failureOf(error) };
  return new Promise((resolve) =>
    process.send && process.connected ? process.send(report, () => resolve()) : resolve(),
  );
}

export function onParentGone(listener: () => void): void {
  if (process.send && !process.connected) listener();
  else process.once("disconnect", listener);
}
