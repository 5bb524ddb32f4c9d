import type { Moment, PointName, Timeline } from "../../gateway/schemas/histories.js";
import type { Navigation } from "./navigation.js";

/** One history at one point, as each of its views needs it. */
export interface Replay {
  timeline: Timeline;
  point: PointName;
  moment: Moment;
  navigation: Navigation;
  /** Changes when the history grows. */
  version: number;
}
