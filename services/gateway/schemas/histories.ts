import Type, { type Static } from "typebox";
import { LISTED_ROWS } from "../../../libs/limits.js";
import { Address, count, EventId, fields, flag, HistoryKey, list, optional, ProcessId, text, Word } from "./common.js";

export const PointName = fields({
  at: optional(count("After this many instructions. With no event either, the history's end.")),
  event: optional(EventId),
});
export type PointName = Static<typeof PointName>;

export const Timeline = Type.Object({
  key: HistoryKey,
  process: ProcessId,
  name: text('The name that its run gave it, or where it started, such as "main:main".'),
  state: text('As the history ends: "running", "suspended", "finished" or "killed".'),
  first: count("The count at its start: 0, but for a what-if."),
  last: count("The count at its end."),
  events: count("How many it has."),
  origin: optional(
    Type.Object({ process: count("0 for one from a file."), at: count("The count that this what-if went on from.") }),
  ),
  family: list(Type.Object({ key: HistoryKey, process: ProcessId }), "For a file, every process in it."),
  notice: text("For a file that was cut short, what is missing."),
  segments: list(Type.String(), "The segments with source that it knows at any time."),
  faults: Type.Object({ linkage: Type.Integer(), segment: Type.Integer(), page: Type.Integer() }),
  marks: list(
    Type.Object({ at: count("Its count."), event: EventId, kind: text("An event's kind."), type: Type.String() }),
    "Faults, supervisor calls and errors. Where they crowd, one of each kind stands for its neighbours.",
  ),
});
export type Timeline = Static<typeof Timeline>;

const Descriptor = Type.Object({
  index: Type.Integer(),
  name: Type.String(),
  segmentClass: Type.String(),
  path: text("Empty for a segment that belongs to the process."),
  version: Type.Integer(),
  length: count("In words."),
  connected: flag("False until its first segment fault."),
  word: Word,
});
export type Descriptor = Static<typeof Descriptor>;

const Section = Type.Object({
  index: count("Its segment's descriptor index."),
  name: Type.String(),
  start: count("From lb. This is its word in the boundary segment."),
  frameWords: count("T."),
  linkCount: count("Listed or not."),
  links: Type.Array(
    Type.Object({
      displacement: count("From lp."),
      reference: text('As written, such as "<sine>↑[sin]".'),
      text: text("What stands there now, disassembled."),
      snapped: Type.Boolean(),
      target: optional(count("If it is snapped, the descriptor index that it leads to.")),
    }),
  ),
});
export type Section = Static<typeof Section>;

const StackFrame = Type.Object({
  index: count("The descriptor index of its procedure's segment."),
  segment: Type.String(),
  procedure: Type.String(),
  arguments: list(Type.String(), "Each one's first word, in decimal."),
  source: text('Such as "fact.asm:9".'),
  start: count("From sb."),
  framed: flag("False before SAVE has moved sp, and after RETURN has moved it back."),
  returnPoint: optional(Address),
  argumentList: optional(Address),
  temporaries: Type.Array(Type.Object({ name: Type.String(), offset: count("From sb."), value: Type.Number() })),
});
export type StackFrame = Static<typeof StackFrame>;

const Registers = Type.Object({
  a: Word,
  q: Word,
  e: Type.Integer(),
  x: Type.Array(Type.Integer()),
  pbr: Type.Integer(),
  ic: Type.Integer(),
  indicators: list(Type.String(), "The names of those that are on."),
  bases: Type.Array(
    Type.Object({
      name: Type.String(),
      value: Type.Integer(),
      partner: optional(text("For an internal base, its external one.")),
      leadsTo: Address,
      segmentName: text("Empty where no descriptor has that index."),
    }),
  ),
});
export type Registers = Static<typeof Registers>;

export const Moment = Type.Object({
  at: count("Instructions done."),
  lastEvent: optional(EventId),
  place: text('Of the next instruction, such as "main+14".'),
  source: optional(
    Type.Object(
      { file: Type.String(), line: Type.Integer(), text: Type.String() },
      { description: "The line that the innermost procedure is at." },
    ),
  ),
  output: text("The end of what it has typed so far."),
  outputCut: flag("There is more before that."),
  registers: Registers,
  link: optional(count("From lb, the link that the next instruction goes through.")),
  stack: count("The stack's descriptor index."),
  descriptorCount: count("Listed or not."),
  descriptors: Type.Array(Descriptor),
  sectionCount: count("Listed or not."),
  sections: Type.Array(Section),
  snappedLinks: count("In all its sections."),
  depth: count("Calls in progress, listed or not."),
  frames: list(StackFrame, "Innermost first."),
});
export type Moment = Static<typeof Moment>;

export const CodeQuery = fields({
  ...PointName.properties,
  segment: optional(text("A proper name. By default the running segment, or the caller of the supervisor.")),
});

export const Code = Type.Object({
  segment: text("Its proper name."),
  file: text("The source file shown; empty if there is none."),
  lines: list(
    Type.Object({
      line: Type.Integer(),
      text: Type.String(),
      current: flag("It holds the next instruction."),
      words: list(
        Type.Object({
          offset: Type.Integer(),
          word: Word,
          text: text("Disassembled."),
          current: Type.Boolean(),
          kind: Type.Enum(["entry", "code", "data"], { description: "An entry is a procedure's first word." }),
        }),
        "Its expansion.",
      ),
    }),
    "Those around the next instruction, or the first.",
  ),
});
export type Code = Static<typeof Code>;

export const WordsQuery = fields({
  ...PointName.properties,
  ...Address.properties,
  count: optional(Type.Integer({ description: "By default 64.", minimum: 1, maximum: LISTED_ROWS })),
});

export const Words = Type.Object({
  segment: Address.properties.segment,
  name: text("The segment's proper name."),
  length: count("The segment's; 0 if there is no such descriptor."),
  words: Type.Array(
    Type.Object({
      offset: Type.Integer(),
      word: optional(Word),
      label: text("The name that the program has for it."),
      text: text("What it most likely means."),
    }),
    { description: "`word` is absent in a shared page that the process has not seen." },
  ),
});
export type Words = Static<typeof Words>;

export const Addressing = Type.Object({
  instruction: text("Disassembled."),
  word: optional(Word),
  meaning: text("What the operation does."),
  fields: Type.Array(
    Type.Object({ name: Type.String(), bits: Type.String(), digits: text("Octal."), text: Type.String() }),
  ),
  steps: Type.Array(
    Type.Object({
      stage: Type.Enum(["base", "tag", "indirect", "descriptor", "page", "word", "fault"]),
      title: Type.String(),
      sentence: Type.String(),
      result: text("The address so far, or the value."),
      words: list(Word, "Those that the step read."),
      text: text("What those words say."),
      address: optional(Address),
    }),
  ),
});
export type Addressing = Static<typeof Addressing>;

export const MoveRequest = fields({
  from: PointName,
  by: Type.Enum(["instruction", "step", "next", "finish", "event", "fault", "continue"], {
    description:
      "step is a source line, next one that passes over calls, event goes to an event of the trace, and fault to any fault or error.",
  }),
  backward: optional(Type.Boolean()),
  breakpoints: optional(
    Type.Array(Type.String(), { description: "As the debugger's `break` takes them.", maxItems: LISTED_ROWS }),
  ),
});
export type MoveRequest = Static<typeof MoveRequest>;

export const Arrival = Type.Object({
  key: HistoryKey,
  point: PointName,
  note: text("Why it stopped there, for a person."),
});
export type Arrival = Static<typeof Arrival>;

export const WhatIfRequest = fields({
  from: PointName,
  unsnap: optional(flag("Reset its links first.")),
  changes: optional(
    Type.Array(
      fields({ place: text('Such as "sp↑less", "<alpha>↑[x]+1" or "5↑20".'), value: text('Such as "-42" or "0o52".') }),
      { maxItems: LISTED_ROWS },
    ),
  ),
  maxInstructions: optional(count("How many more it may run before it is suspended; 0 for no limit.")),
});
export type WhatIfRequest = Static<typeof WhatIfRequest>;

export const WhatIf = Type.Object({
  process: ProcessId,
  notices: list(Type.String(), "What the original had there that the what-if has not."),
});
export type WhatIf = Static<typeof WhatIf>;

export const CoreAtPoint = Type.Object({
  core: count("Its CPU's partition."),
  corePages: optional(count("Frames in all, where the source says.")),
  usedPages: count("Frames in use, listed or not. A file knows only those that its own family's faults filled."),
  frames: list(
    Type.Object({
      frame: Type.Integer(),
      segment: text("The proper name of the segment whose page it holds."),
      page: Type.Integer(),
      owner: count("The process that it belongs to, or 0 for a page that any may use."),
    }),
    "Those filled last, by number.",
  ),
  latest: optional(
    Type.Object(
      { frame: Type.Integer(), evicted: optional(Type.Object({ segment: Type.String(), page: Type.Integer() })) },
      { description: "The frame that the process's latest page fault filled, and what was in it." },
    ),
  ),
});
export type CoreAtPoint = Static<typeof CoreAtPoint>;

const Contrasts = list(
  Type.Object({ what: Type.String(), values: list(Type.String(), "In this history, and in the other.") }),
  "What differs.",
);

export const Comparison = Type.Object({
  from: count("The first count that both have."),
  atStart: Contrasts,
  parting: optional(Type.Object({ at: count("The first count at which they differ."), contrasts: Contrasts })),
});
export type Comparison = Static<typeof Comparison>;
