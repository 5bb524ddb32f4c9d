// The process service's events, and those that any service may write, in words.
import type { Configuration } from "../../../events/messages.js";
import { counted } from "../../../util/text.js";
import { countsText, type EventFormats, fixedFormat, listed, quoted, when } from "./format.js";

function configurationText({ corePages, pageWords, cpus, replacement }: Configuration): string {
  return `${counted(cpus, "CPU")}, ${corePages} pages of ${pageWords} words, ${replacement} replacement`;
}

export const COMMON_FORMATS: EventFormats = {
  Configured: {
    kind: "bookkeeping",
    format: ({ configuration }) => ({
      summary: configurationText(configuration),
      sentence: "The service took up the system's new set-up.",
    }),
  },
  InputRejected: {
    kind: "error",
    format: ({ inputType, message }) => ({
      summary: `${inputType}: ${message}`,
      sentence: `The service could not handle a ${inputType}, so it set that one process aside and went on.`,
    }),
  },
  CallAnswered: {
    kind: "call",
    format: ({ entry, problem, cancelled, fatal }) => ({
      summary: `${entry}${when(problem, ` failed: ${reasonOf(entry, problem)}`)}${when(cancelled, " called off")}`,
      sentence: cancelled
        ? `The process is being stopped, so its ${entry} was called off. It is made again on resuming.`
        : `The supervisor's ${entry} ${problem ? `failed: ${reasonOf(entry, problem)}` : "is done, and the process can go on"}.`,
      kind: fatal ? "error" : "call",
      warning: problem !== undefined && !fatal,
    }),
  },
};

export const PROCESS_FORMATS: EventFormats = {
  SystemConfigured: {
    kind: "bookkeeping",
    format: ({ configuration }) => ({
      summary: configurationText(configuration),
      sentence: `The system was set up with ${configurationText(configuration)}.`,
    }),
  },
  ProcessCreated: {
    kind: "life",
    format: ({ name, parent, origin, first }, _resolver, { process }) => {
      const original = origin?.process ? `process ${origin.process}` : "a file";
      const whatIf = origin && `, a what-if from ${original} after ${origin.instructions} instructions`;
      const provenance = whatIf ?? when(parent, `, a daughter of ${parent}`);
      return {
        summary: `process ${process}, ${name}${provenance}`,
        sentence: `Process ${process} was created to run ${name}${provenance}.`,
        segments: [first?.name],
      };
    },
  },
  ProcessStarted: fixedFormat("bookkeeping", "running", "The process service has seen the process loaded on its CPU."),
  Typed: {
    kind: "call",
    // The SupervisorCalled before it shows the same text.
    quiet: true,
    format: ({ text }) => ({ summary: quoted(text), sentence: `The typewriter typed ${quoted(text)}.` }),
  },
  InputQueued: {
    kind: "call",
    quiet: true,
    format: ({ lines, end }) => ({
      summary: `${counted(lines.length, "line")}${when(end, ", then the end of input")}`,
      sentence: "Input arrived at the family's typewriter, and waits there for read_line.",
    }),
  },
  LineRead: {
    kind: "call",
    format: ({ line }) => ({ summary: quoted(line), sentence: `The process took the typed line ${quoted(line)}.` }),
  },
  WaitBegan: {
    kind: "call",
    format: ({ entry, daughter, interlock }) => {
      const awaited = daughter ? `daughter ${daughter}` : interlock ? `the interlock ${interlock}` : "a typed line";
      return {
        summary: `${entry}, for ${awaited}`,
        sentence: `The process cannot go on yet: it waits for ${awaited}.`,
      };
    },
  },
  LockTaken: {
    kind: "call",
    format: ({ interlock }) => ({
      summary: interlock,
      sentence: `The process holds the interlock ${interlock}. Others that ask for it wait their turn.`,
    }),
  },
  LockFreed: {
    kind: "call",
    format: ({ interlock }) => ({ summary: interlock, sentence: `The process let go of the interlock ${interlock}.` }),
  },
  DeadlockFound: {
    kind: "error",
    format: ({ cycle, description }) => ({
      summary: description,
      sentence: `Processes ${listed(cycle)} each wait for another of them, so none could ever go on. All are suspended.`,
    }),
  },
  StopRequested: fixedFormat("life", "by a user", "A user asked for the process to be suspended."),
  KillRequested: fixedFormat("life", "by a user", "A user asked for the process to be ended."),
  ResumeRequested: {
    kind: "life",
    format: ({ unsnap, unsnapSegment, pointSegment }) => {
      const links = unsnapSegment ? `, unsnapping links to ${unsnapSegment}` : when(unsnap, ", unsnapping its links");
      const how = links + when(pointSegment, `, pointing the failed link at ${pointSegment}`);
      return {
        summary: `by a user${how}`,
        sentence: `A user asked for the process to go on${how}.`,
        segments: [unsnapSegment, pointSegment],
      };
    },
  },
  ProcessResumed: fixedFormat("life", "running", "The process goes on from where it was suspended."),
  ProcessSuspended: {
    kind: "life",
    format: ({ reason, problem, counts }) => ({
      summary: `${problem ? `${problem.kind}: ${problem.message}` : reason}, ${countsText(counts)}`,
      sentence: `The process is suspended${problem ? `: ${problem.message}` : ` by a ${reason}`}. It is saved as it is, and can be resumed.`,
      kind: problem ? "error" : "life",
    }),
  },
  ProcessEnded: {
    kind: "life",
    format: ({ state, exitCode, counts }) => {
      const how = state === "killed" ? "killed" : `finished with exit code ${exitCode}`;
      return {
        summary: `${how}, ${countsText(counts)}`,
        sentence: `The process ${when(state === "killed", "was ")}${how}, ${countsText(counts)}.`,
      };
    },
  },
  FamilyRested: fixedFormat(
    "bookkeeping",
    "nothing left to run",
    "Every process of the family has ended, is suspended, or waits for one that is.",
  ),
};

/** A logged refusal's message starts with its entry's name, which the description has given already. */
function reasonOf(entry: string, problem: { message: string } | undefined): string {
  const message = problem?.message ?? "";
  return message.startsWith(`${entry}: `) ? message.slice(entry.length + 2) : message;
}
