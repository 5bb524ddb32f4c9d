import type { Moment, PointName, Timeline } from "../../gateway/schemas/histories.js";
import type { Found } from "../../gateway/schemas/queries.js";
import type { LongAnswer } from "../queries/long-answer.js";
import type { Navigation } from "./navigation.js";

/** One history at one point, as each of its views needs it. */
export interface Replay {
  timeline: Timeline;
  point: PointName;
  moment: Moment;
  navigation: Navigation;
  /** Changes when the history grows. */
  version: number;
  /** The search that the URL names. Absent where a click starts none, as in a lesson. */
  search?: LongAnswer<Found>;
}
