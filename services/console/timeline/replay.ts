import type { Moment, PointName, Timeline } from "../../gateway/schemas/histories.js";
import type { Travel } from "./travel.js";

/** One history at one point, as each of its views needs it. */
export interface Shown {
  timeline: Timeline;
  point: PointName;
  moment: Moment;
  travel: Travel;
  /** Changes when the history grows. */
  version: number;
}
