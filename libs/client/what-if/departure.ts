// Where a what-if leaves its original. It cannot start with the linker or a supervisor entry half done, so it starts
// just before, and asks again.
import type { Event } from "../../events/event.js";
import type { History } from "../../history/replay/history.js";
import type { Point } from "../../history/replay/point.js";
import type { Step } from "../../history/replay/timeline.js";
import { entryNamed } from "../../image/supervisor/entries.js";

export interface Departure {
  point: Point;
  /** How many of the history's events are behind it. The questions after those are still to be asked. */
  past: number;
  /** Eager linking comes next. */
  relink: boolean;
}

export function departureFrom(history: History, point: Point): Departure {
  const { events, timeline } = history;
  const { steps } = timeline;
  const before = (event: Event | undefined): number => (event ? events.indexOf(event) : events.length);
  if (point.instructions > timeline.after(point.step).instructions) {
    return { point, past: before(steps[point.step]), relink: false };
  }

  // The process is waiting, between two slices.
  const last = steps.findLastIndex((step, at) => at < point.step && step.type === "SliceRun");
  const next = steps.find((step, at) => at >= point.step && step.type === "SliceRun");
  const waitBegan = last < 0 ? 0 : before(steps[last]);
  const wait = events.slice(waitBegan, before(next));
  const repaired = afterRepair(history, point, wait);
  if (repaired) return repaired;
  if (last < 0) {
    const began = wait.find((event) => event.type === "EagerLinkingBegan");
    return { point: history.start, past: 0, relink: (began?.body.segments.length ?? 0) > 0 };
  }

  const isOver = (step: Step): boolean => isAnswer(step) || (next !== undefined && changeIn(step) === "rewound");
  if (steps.slice(last + 1, point.step).some(isOver)) return { point, past: before(next), relink: false };
  const again = { past: waitBegan, relink: false };
  if (wait.some(awaitsAnswer)) return { point: { instructions: point.instructions - 1, step: last }, ...again };
  return { point: wait.some(({ type }) => type === "LinkageFault") ? timeline.after(last + 1) : point, ...again };
}

/** If a resume had begun to unsnap or redirect links by the point: just after it has. */
function afterRepair(history: History, point: Point, wait: Event[]): Departure | undefined {
  const repairs = wait.filter(({ type }) => type === "LinksUnsnapped" || type === "LinkRedirected");
  for (const resume of wait.toReversed()) {
    if (resume.type !== "ResumeRequested") continue;
    const applied = repairs.filter(({ cause }) => cause === resume.id).map(({ id }) => history.pointOfEvent(id));
    if (applied.length === 0 || applied[0].step > point.step) continue;
    return { point: applied[applied.length - 1], past: history.events.indexOf(resume), relink: resume.body.unsnap };
  }
  return undefined;
}

function changeIn({ type, body }: Step): string | undefined {
  return type === "ChangeApplied" && !body.eager ? body.change?.$case : undefined;
}

function isAnswer(step: Step): boolean {
  return changeIn(step) === "replied" || changeIn(step) === "snapped";
}

function awaitsAnswer({ type, body }: Event): boolean {
  return type === "SupervisorCalled" && !body.refused && !entryNamed(body.entry).posted;
}
