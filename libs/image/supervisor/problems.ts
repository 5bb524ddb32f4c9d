// Errors as events carry them, and as users read them.

import { type Draft, draft } from "../../events/event.js";
import type { Problem, Version } from "../../events/messages.js";
import { pathOf } from "../segments.js";

/** Stands in a problem's advice for the process's id, which the directory service's searches do not care about. */
export const PROCESS_ID = "{process}";

/** The kinds that pointing a link elsewhere can mend. */
export const LINKAGE_ERRORS = ["segment-not-found", "symbol-not-found", "ambiguous-name"];

export function problem(
  kind: string,
  message: string,
  advice = "",
  notes: Record<string, string | undefined> = {},
): Problem {
  const present = Object.entries(notes).flatMap(([label, text]) => (text ? [{ label, text }] : []));
  return { kind, message, notes: present, advice };
}

/** The end of a supervisor call that worked, with the words for each of its outputs. */
export function answered(entry: string, results: number[][] = [], process?: number): Draft {
  return draft("CallAnswered", { entry, results: results.map((words) => ({ words })) }, process);
}

/** The end of a supervisor call that failed. The process takes its error return, or is suspended. */
export function refused(entry: string, reason: string, process?: number): Draft {
  return draft("CallAnswered", { entry, problem: problem("supervisor-call", `${entry}: ${reason}`) }, process);
}

/** Says what happened, where, and what to do. */
export function problemLines(heading: string, { message, notes, advice }: Problem, traceback: string[]): string[] {
  const rows = [...notes, ...traceback.map((text, at) => ({ label: at === 0 ? "traceback" : "", text }))];
  const width = Math.max(12, ...rows.map(({ label }) => label.length));
  const body = rows.map(({ label, text }) => `  ${label.padEnd(width)}  ${text}`);
  return [`${heading}: ${message}`, ...body, ...(advice ? [advice] : [])];
}

export function ambiguousName(
  name: string,
  candidates: Pick<Version, "directory" | "name" | "segmentClass">[],
): Problem {
  const advice = `Add the class to the link, as in <${name} ${candidates[0].segmentClass}>; or remove one, then run: ge636 resume ${PROCESS_ID}`;
  const found = candidates.map((each) => `${pathOf(each)}:${each.segmentClass}`).join(", ");
  return problem("ambiguous-name", `${candidates.length} segments are named "${name}"`, advice, { found });
}
