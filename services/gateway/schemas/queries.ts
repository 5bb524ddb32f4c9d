import Type, { type Static } from "typebox";
import { PRINTED_VALUES } from "../../../libs/limits.js";
import { count, EventId, fields, flag, list, optional, text, Word } from "./common.js";
import { PointName } from "./histories.js";

export const FindRequest = fields({
  writes: optional(text("A word, or PLACE@COUNT words. Give one of writes, calls and reaches.")),
  calls: optional(text("A procedure.")),
  reaches: optional(text("An instruction or a source line.")),
  at: optional(count("The place is looked up at this count, or at `event`. With neither, it may not be in a frame.")),
  event: optional(EventId),
  if: optional(text("A condition, as the debugger takes it.")),
  print: optional(Type.Array(Type.String(), { description: "Values for each row.", maxItems: PRINTED_VALUES })),
  from: optional(count("The count at which the search begins. By default the history's start.")),
});
export type FindRequest = Static<typeof FindRequest>;

const at = count("Just after a write, and just before a place runs.");
const orNull = (description: string) => Type.Union([text(description), Type.Null()]);

const FoundRow = Type.Object({
  at,
  point: PointName,
  place: optional(text("The instruction that wrote, or that is reached.")),
  source: optional(text('Its line, such as "main.asm:12".')),
  word: optional(text("For a write, which word.")),
  old: optional(Word),
  new: optional(Word),
  event: optional(EventId),
  eventType: optional(text("With `event`: what wrote it, if no instruction did.")),
  arguments: optional(
    Type.Array(orNull('Each one\'s first word, or "computed"; null if the process had yet to see it.')),
  ),
  caller: optional(text("The call's transfer.")),
  callerSource: optional(text("Its line.")),
  values: optional(Type.Array(orNull('One for each `print`; null where it has no value. A long one ends in "…".'))),
});
export type FoundRow = Static<typeof FoundRow>;

export const Found = Type.Object({
  rows: list(FoundRow, "The first matches, in order."),
  total: count("Matches counted, listed or not."),
  complete: flag("False if the search stopped counting, at `to`, with more to come."),
  from: count("The count at which the search began."),
  to: count("The count at which it ended."),
  marks: list(Type.Object({ at, point: PointName }), "Those counted. Where they crowd, one stands for its neighbours."),
  warnings: list(Type.String(), "What may surprise, such as a name with several meanings."),
});
export type Found = Static<typeof Found>;

export const ProfileRequest = fields({ frame: optional(count("The id of the frame to zoom into.")) });

const Faults = Type.Object({ linkage: Type.Integer(), segment: Type.Integer(), page: Type.Integer() });
const procedure = {
  name: text('Such as "fact:fact".'),
  place: text("Its first word."),
  find: Type.Enum(["calls", "reaches"], { description: "What lists its calls: two of sup's are only returned to." }),
  calls: count("Exact."),
  instructions: count("Its own."),
  inclusive: count("With all that it called."),
};

const FlameFrame = Type.Object({
  id: count("It holds as the history grows."),
  parent: Type.Integer({ description: "Its caller's id, or -1." }),
  ...procedure,
  isRecursive: flag("It stands for every level of a recursion."),
});
export type FlameFrame = Static<typeof FlameFrame>;

export const ProfileAnswer = Type.Object({
  instructions: count("In all. A what-if's leave out what its original ran."),
  to: count("The count at which the history ended."),
  faults: Faults,
  conventions: Type.Object(
    { call: Type.Integer(), save: Type.Integer(), return: Type.Integer(), lists: Type.Integer() },
    { description: "Instructions spent in each." },
  ),
  procedureCount: count("Listed or not."),
  procedures: list(Type.Object({ ...procedure, faults: Faults }), "Most own instructions first."),
  callers: list(FlameFrame, "The nearest of those that lead to `frame`, outermost first."),
  frameCount: count("`frame` and all beneath it, listed or not."),
  frames: list(FlameFrame, "The widest first, and so a caller before what it calls. A recursion is one frame."),
  isTreeCut: flag("There were too many stacks, so some count with their callers' frames."),
  stacksFit: flag("The folded stacks are small enough to be had without `merged`."),
});
export type ProfileAnswer = Static<typeof ProfileAnswer>;

export const StacksRequest = fields({ merged: optional(flag("Make each recursion one frame, as the graph does.")) });
