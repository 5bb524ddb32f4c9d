// The history reader, `ge636/history`. It does no I/O, and runs in a browser too.

import { type DescribedEvent, describeEvents } from "./describe/filter.js";
import type { MarkKind } from "./replay/history.js";

export type { Event, EventType } from "../events/event.js";
export { formatEventId, parseEventId } from "../events/writers.js";
export { UserError } from "../util/errors.js";
export { type CauseChain, causeChain } from "./describe/causes.js";
export { type DescribedEvent, describeEvents, type EventFilter } from "./describe/filter.js";
export { chromeTrace } from "./export/chrome-trace.js";
export { type ExportOptions, exportHistory } from "./export/export.js";
export { HistoryFile } from "./export/file.js";
export { mermaidDiagram } from "./export/mermaid.js";
export { type Extent, Scope } from "./names/scope.js";
export { type FindOptions, type FindQuery, type FindRow, find } from "./queries/find.js";
export {
  type CallNode,
  foldedStacks,
  type ProcedureProfile,
  type Profile,
  type ProfileOptions,
  profile,
} from "./queries/profile.js";
export type { History, Mark, MarkKind } from "./replay/history.js";
export { type LastWrite, lastWrite } from "./replay/last-write.js";
export { type Motion, type MoveOptions, moveFrom } from "./replay/motion.js";
export type { Direction, Point } from "./replay/point.js";
export type { Breakpoint, Halt, Location } from "./replay/search.js";
export { type EventSource, historyOpener } from "./source.js";
export { areAlike, type Divergence, diffHistories } from "./verify/diff.js";
export { type Mismatch, type Verdict, verifyHistories } from "./verify/verify.js";
export { type PointView, viewAt } from "./view/view.js";

/** @deprecated Use `describeEvents`. */
export const tellEvents = describeEvents;
/** @deprecated Use `DescribedEvent`. */
export type Told = DescribedEvent;
/** @deprecated Use `MarkKind`. */
export type FaultKind = MarkKind;
