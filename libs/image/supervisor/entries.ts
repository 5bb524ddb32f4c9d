// The supervisor's entries. The segment <sup>, the checks of arguments, each service's handlers and
// docs/reference/entries.md all follow from this table.
import type { ServiceName } from "../../events/writers.js";

/**
 * - `text`: a counted string. `word`: a word to read.
 * - `result`, `pair`: a word, or an even-aligned pair, that receives something.
 * - `place`: any address in the segment meant. `label`: an address to run.
 */
export type Parameter = "text" | "word" | "result" | "pair" | "place" | "label";

export interface Entry {
  parameters: Record<string, Parameter>;
  /** The service that carries it out. Of the CPU and the pager, the pager has the calls about a shared segment. */
  owners: readonly ServiceName[];
  /** The caller goes straight on, without waiting for an answer. */
  posted?: boolean;
  /** Its event holds the text to type, in place of the arguments. */
  prints?: boolean;
  /** It takes any number of further arguments, and so no error return. */
  variadic?: boolean;
  /** What its owner needs from the process's image, which only the CPU has. */
  attaches?: "inUse" | "inheritance";
  does: string;
  failsIf?: string;
}

const TABLE = {
  print: {
    parameters: { text: "text" },
    owners: ["process"],
    posted: true,
    prints: true,
    does: "types it, with no line end",
  },
  print_dec: {
    parameters: { word: "word" },
    owners: ["process"],
    posted: true,
    prints: true,
    does: "types it in signed decimal",
  },
  print_oct: {
    parameters: { word: "word" },
    owners: ["process"],
    posted: true,
    prints: true,
    does: "types it as 12 octal digits",
  },
  print_float: {
    parameters: { word: "word" },
    owners: ["process"],
    posted: true,
    prints: true,
    does: "types the fewest digits that read back as the same float",
  },
  newline: {
    parameters: {},
    owners: ["process"],
    posted: true,
    prints: true,
    does: "ends the line",
  },
  read_line: {
    parameters: { buffer: "result" },
    owners: ["process"],
    does: "waits for a line, and stores it counted in up to 64 words. A line is cut to 255 bytes",
    failsIf: "the input has ended",
  },
  exit: {
    parameters: { code: "word" },
    owners: ["cpu"],
    does: "ends the process. Returning from the first procedure is `exit(=0)`",
  },
  pause: {
    parameters: {},
    owners: ["cpu"],
    posted: true,
    does: "suspends the process until `ge636 resume`",
  },
  clock: {
    parameters: { pair: "pair" },
    owners: ["process"],
    does: "stores the microseconds since 1901",
  },
  link: {
    parameters: { segment: "text", symbol: "text", pointer: "pair" },
    owners: ["linker"],
    does: "finds a place by two texts. An empty symbol is word 0, and a class may follow the name",
    failsIf: "either is not found",
  },
  create: {
    parameters: { name: "text", pointer: "pair" },
    owners: ["linker"],
    does: "makes an empty read-write segment in the working directory",
    failsIf: "the name is taken",
  },
  create_temp: {
    parameters: { name: "result", pointer: "pair" },
    owners: ["linker"],
    does: "as `create`, under a fresh name, stored in 8 words. It is deleted when the process ends",
  },
  length: {
    parameters: { place: "place", words: "result" },
    owners: ["cpu", "pager"],
    does: "stores a segment's length",
  },
  set_length: {
    parameters: { place: "place", words: "word" },
    owners: ["cpu", "pager"],
    does: "sets a segment's length. Words cut off read as zero later",
    failsIf: "it is not writable, or is a stack",
  },
  release: {
    parameters: { place: "place" },
    owners: ["linker"],
    attaches: "inUse",
    does: "frees the descriptor for reuse, lowest first, and unsnaps the links to it",
    failsIf: "it has a frame on the stack, or is the supervisor's",
  },
  unsnap: {
    parameters: {},
    owners: ["linker"],
    attaches: "inUse",
    does: "as `resume --unsnap`",
  },
  adjust_stack: {
    parameters: { words: "word", pointer: "pair" },
    owners: ["linker"],
    does: "changes the caller's T by a multiple of 8, and points at the frame's old end. Give it back with a negative count before returning",
    failsIf: "the segment has a `call` that is not `callv`",
  },
  fork: {
    parameters: { id: "result", entry: "label" },
    owners: ["process"],
    variadic: true,
    attaches: "inheritance",
    does: "starts a daughter at the entry with the other arguments, and stores her id",
  },
  join: {
    parameters: { id: "word" },
    owners: ["process"],
    does: "waits for her to end",
    failsIf: "she was killed, or is suspended by an error",
  },
  lock: {
    parameters: { word: "place" },
    owners: ["process"],
    does: "takes the interlock that the word's address names: first come, first served",
  },
  unlock: {
    parameters: { word: "place" },
    owners: ["process"],
    does: "frees the interlock",
    failsIf: "the caller does not hold it",
  },
} as const satisfies Record<string, Entry>;

export type EntryName = keyof typeof TABLE;
export type ParametersOf<Name extends EntryName> = (typeof TABLE)[Name]["parameters"];
export type EntryOwnedBy<Service extends ServiceName> = {
  [Name in EntryName]: Service extends (typeof TABLE)[Name]["owners"][number] ? Name : never;
}[EntryName];
export type PrintingEntry = {
  [Name in EntryName]: (typeof TABLE)[Name] extends { prints: true } ? Name : never;
}[EntryName];

export const ENTRIES: Record<EntryName, Entry> = TABLE;

/** An entry's MME code is its index here, which saved processes depend on: add new ones at the table's end. */
export const ENTRY_NAMES = Object.keys(TABLE) as EntryName[];

export interface ListedEntry extends Entry {
  /** The parameters in order, so that a call need not take the table apart. */
  list: { name: string; kind: Parameter }[];
}

const BY_NAME = new Map<string, ListedEntry>(
  ENTRY_NAMES.map((entryName) => {
    const entry = ENTRIES[entryName];
    const list = Object.entries(entry.parameters).map(([name, kind]) => ({ name, kind }));
    return [entryName, { ...entry, list }];
  }),
);

/** For a name that an event holds. */
export function entryNamed(name: string): ListedEntry {
  const entry = BY_NAME.get(name);
  if (!entry) throw new Error(`the supervisor has no entry "${name}"`);
  return entry;
}

/** From 1901, where the clock counts from, to 1970. */
export const CLOCK_EPOCH_MICROSECONDS = 2_177_452_800_000_000;
