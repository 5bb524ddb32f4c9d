// The entries of <sup>, and the segment that holds them.

/**
 * - `text`: a counted string. `word`: a word to read.
 * - `result`, `pair`: a word, or an even-aligned pair, that receives something.
 * - `place`: any address in the segment meant. `label`: an address to run.
 */
export type Parameter = "text" | "word" | "result" | "pair" | "place" | "label";

export interface Entry {
  name: string;
  parameters: Record<string, Parameter>;
  /** The caller goes straight on, without waiting for a service. */
  posted?: boolean;
}

/** An entry's MME code is its place here, which stored processes depend on: add new ones at the end. */
export const ENTRIES: Entry[] = [
  { name: "print", parameters: { text: "text" }, posted: true },
  { name: "print_dec", parameters: { word: "word" }, posted: true },
  { name: "print_oct", parameters: { word: "word" }, posted: true },
  { name: "print_float", parameters: { word: "word" }, posted: true },
  { name: "newline", parameters: {}, posted: true },
  { name: "read_line", parameters: { buffer: "result" } },
  { name: "exit", parameters: { code: "word" } },
  { name: "pause", parameters: {}, posted: true },
  { name: "clock", parameters: { pair: "pair" } },
  { name: "link", parameters: { segment: "text", symbol: "text", pointer: "pair" } },
  { name: "create", parameters: { name: "text", pointer: "pair" } },
  { name: "create_temp", parameters: { name: "result", pointer: "pair" } },
  { name: "length", parameters: { place: "place", words: "result" } },
  { name: "set_length", parameters: { place: "place", words: "word" } },
  { name: "release", parameters: { place: "place" } },
  { name: "unsnap", parameters: {} },
  { name: "adjust_stack", parameters: { words: "word", pointer: "pair" } },
  { name: "fork", parameters: { id: "result", entry: "label" } },
  { name: "join", parameters: { id: "word" } },
  { name: "lock", parameters: { word: "place" } },
  { name: "unlock", parameters: { word: "place" } },
];

export const POSTED_ENTRIES = new Set(ENTRIES.filter((entry) => entry.posted).map((entry) => entry.name));

/** From 1901, where the clock counts from, to 1970. */
export const CLOCK_EPOCH_MICROSECONDS = 2_177_452_800_000_000;

/** The MME codes that are not entries. */
export const CODES = { deliver: 1000, finish: 1001, computed: 1002 };

function entrySource({ name, parameters, posted }: Entry, code: number): string {
  return [
    `${`${name}:`.padEnd(14)}mme     ${String(code).padEnd(8)}; ${name}(${Object.keys(parameters).join(", ")})`,
    ...(posted ? [] : [`              mme     ${CODES.deliver}    ; store the results, or take the error return`]),
    "              rtcd    sp↑18",
  ].join("\n");
}

/** Assembled like any other pure procedure. The processor obeys an MME only in this segment. */
export const SUPERVISOR_SOURCE = `; The supervisor's entries. They make no frame: each works on its caller's.
              name    sup
              entry   ${ENTRIES.map((entry) => entry.name).join(", ")}
              temp    interrupted(2), list(4)
${ENTRIES.map(entrySource).join("\n")}
computed:     mme     ${CODES.computed}    ; a computed argument's procedure returns here
finish:       mme     ${CODES.finish}    ; a process's first procedure returns here
`;
