import type { JSX } from "preact";
import type { Replay } from "./replay.js";

/** For a point with little to see, such as the end: a way to one with more. */
export function NearestFaultButton({
  replay: { timeline, moment, navigation },
}: {
  replay: Replay;
}): JSX.Element | null {
  const faults = timeline.marks.filter(({ kind }) => kind === "linkage");
  const nearest = faults.findLast(({ at }) => at < moment.at) ?? faults[0];
  return nearest ? (
    <button type="button" class="primary" onClick={() => navigation.jump({ event: nearest.event })}>
      Go to a linkage fault
    </button>
  ) : null;
}
