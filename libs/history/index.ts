// The history reader, `ge636/history`. It does no I/O, and runs in a browser too.

export type { Event, EventType } from "../events/event.js";
export { formatEventId, parseEventId } from "../events/writers.js";
export { UserError } from "../util/errors.js";
export { type Extent, Scope } from "./addresses.js";
export { type CauseChain, causeChain } from "./causes.js";
export { chromeTrace } from "./chrome-trace.js";
export { areAlike, type Divergence, diffHistories } from "./diff.js";
export { type ExportOptions, exportHistory } from "./export.js";
export { HistoryFile } from "./file.js";
export { type EventFilter, type Told, tellEvents } from "./filter.js";
export type { FaultKind, History, Mark } from "./history.js";
export { type LastWrite, lastWrite } from "./last-write.js";
export { mermaidDiagram } from "./mermaid.js";
export { type Motion, type MoveOptions, moveFrom } from "./motion.js";
export type { Direction, Point } from "./point.js";
export type { Breakpoint, Halt, Location } from "./search.js";
export { type EventSource, historyOpener } from "./source.js";
export { type Mismatch, type Verdict, verifyHistories } from "./verify.js";
export { type PointView, viewAt } from "./view.js";
