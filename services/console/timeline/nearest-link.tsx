import type { JSX } from "preact";
import type { Shown } from "./replay.js";

/** For a point with little to see, such as the end: a way to one with more. */
export function NearestLink({ shown: { timeline, moment, travel } }: { shown: Shown }): JSX.Element | null {
  const faults = timeline.marks.filter(({ kind }) => kind === "linkage");
  const nearest = faults.findLast(({ at }) => at < moment.at) ?? faults[0];
  return nearest ? (
    <button type="button" class="primary" onClick={() => travel.jump({ event: nearest.event })}>
      Go to a linkage fault
    </button>
  ) : null;
}
