import Type, { type Static } from "typebox";
import { PROGRAM_FILES } from "../../../libs/limits.js";
import { count, fields, flag, list, optional, Problem, ProcessId, text } from "./common.js";
import { Version } from "./system.js";

export const SourceFile = fields({
  name: Type.String({
    description:
      'Such as "main.asm" or "tools/sine.asm". One that starts with / is a library, which a run installs there.',
    minLength: 1,
    maxLength: 1024,
  }),
  text: Type.String(),
});
export type SourceFile = Static<typeof SourceFile>;

export const SourceFiles = Type.Array(SourceFile, {
  description: "Each .asm file is a segment. Any other is there to be included.",
  minItems: 1,
  maxItems: PROGRAM_FILES,
});

export const Diagnostic = Type.Object({
  severity: Type.Enum(["error", "warning"]),
  file: Type.String(),
  line: count("From 1; 0 for the whole file."),
  column: count("From 1."),
  message: Type.String(),
  hint: optional(Type.String()),
});
export type Diagnostic = Static<typeof Diagnostic>;

export const ExampleSummary = Type.Object({ name: Type.String(), shows: text("What it is an example of.") });
export type ExampleSummary = Static<typeof ExampleSummary>;

const InstructionLimit = count(
  "The process is suspended when it has run this many instructions in all; 0 for no limit.",
);

const Declaration = text('The name of a binder\'s declaration file among the files, such as "squares.bind".');

export const BindRequest = fields({ files: SourceFiles, bind: Declaration });
export const Bound = Type.Object({ map: text("As `ge636 bind` prints it."), warnings: Type.Array(Type.String()) });
export type Bound = Static<typeof Bound>;

export const RunRequest = fields({
  files: SourceFiles,
  bind: optional(Declaration),
  start: optional(text('SEGMENT or SEGMENT:ENTRY. By default "main", or else the first file.')),
  maxInstructions: optional(InstructionLimit),
  quantum: optional(count("Instructions in a turn.")),
  name: optional(Type.String({ description: "What to call the process. By default where it starts.", maxLength: 100 })),
  eager: optional(flag("As `run --eager`.")),
});
export type RunRequest = Static<typeof RunRequest>;

export const InstallRequest = fields({
  files: SourceFiles,
  only: optional(list(Type.String(), "The names of the files to install. By default all.")),
  directory: Type.String({ description: "Made if it is missing.", pattern: "^/" }),
});

export const Installed = Type.Object({ versions: Type.Array(Version) });
export type Installed = Static<typeof Installed>;

export const ResumeRequest = fields({
  unsnap: optional(flag("First reset its links, so that each name is sought afresh.")),
  unsnapSegment: optional(text("Reset only the links to this segment.")),
  pointSegment: optional(text("Point the link that failed at this segment.")),
  pointSymbol: optional(text("Point the link that failed at this symbol.")),
  maxInstructions: optional(InstructionLimit),
});
export type ResumeRequest = Static<typeof ResumeRequest>;

export const Started = Type.Object({ process: ProcessId });
export type Started = Static<typeof Started>;

export const ProcessSummary = Type.Object({
  id: ProcessId,
  name: text('The name that its run gave it, or where it started, such as "main:main".'),
  parent: count("0 for the first of a family."),
  root: count("The first process of its family."),
  state: text('"running", "waiting", "suspended", "finished" or "killed".'),
  detail: text("Why it waits or is suspended, for a person."),
  waitsIn: text('The entry in which it waits: "read_line", "join" or "lock". Otherwise empty.'),
  suspendedFor: text('"pause", "stop" or "error". Empty unless it is suspended.'),
  exitCode: Type.Number(),
  counts: Type.Object({
    instructions: Type.Number(),
    linkageFaults: Type.Number(),
    segmentFaults: Type.Number(),
    pageFaults: Type.Number(),
    pageTransfers: Type.Number(),
  }),
  problem: optional(Problem),
  traceback: list(Type.String(), "While it is suspended; innermost first."),
  workingDirectory: Type.String(),
});
export type ProcessSummary = Static<typeof ProcessSummary>;

export const ProcessList = Type.Object({
  total: count("Live processes, and the latest that ended."),
  processes: list(ProcessSummary, "Newest family first, each in order of creation."),
});
export type ProcessList = Static<typeof ProcessList>;

export const Transcript = Type.Object({
  cut: flag("Older text has been left out."),
  pieces: Type.Array(Type.Object({ text: Type.String(), input: flag("The user typed it.") })),
});
export type Transcript = Static<typeof Transcript>;
