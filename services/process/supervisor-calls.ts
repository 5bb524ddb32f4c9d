// The supervisor's entries that concern the typewriter, the clock, daughters and interlocks.
import { type Draft, draft } from "../../libs/events/event.js";
import { CLOCK_EPOCH_MICROSECONDS } from "../../libs/image/supervisor/entries.js";
import type { Arguments, Call, EntryHandlers, PlaceArgument } from "../../libs/image/supervisor/handlers.js";
import { answered, refused } from "../../libs/image/supervisor/problems.js";
import { LIVE_PROCESSES } from "../../libs/limits.js";
import { WORD } from "../../libs/machine/words.js";
import type { Family, Process, ProcessState } from "./state.js";
import { cancelled, join, lock, readLine, unlock } from "./waits.js";

export interface Caller {
  state: ProcessState;
  process: Process;
  family: Family;
  /** Microseconds since 1970. */
  time: number;
}

export const HANDLERS: EntryHandlers<"process", Caller> = {
  print: type,
  print_dec: type,
  print_oct: type,
  print_float: type,
  newline: type,
  read_line: ({ state, process, family }) => readLine(state, process, family),
  clock,
  fork,
  join: ({ state, process }, { id }) => join(state, process, id),
  lock: ({ state, process }, { word }) => lock(state, process, interlockAt(word)),
  unlock: ({ state, process }, { word }) => unlock(state, process, interlockAt(word)),
};

/** The caller has gone on already, and gets no answer. */
function type({ process }: Caller, _args: unknown, { typed }: Call): Draft[] {
  return typed ? [draft("Typed", { text: typed, root: process.root })] : [];
}

function clock({ time }: Caller): Draft[] {
  const now = CLOCK_EPOCH_MICROSECONDS + time;
  return [answered("clock", [[Math.floor(now / WORD), now % WORD]])];
}

function fork({ state, process: parent }: Caller, { entry: start }: Arguments<"fork">, call: Call): Draft[] {
  // Or a family could fork faster than it is stopped. The call is made again on resuming.
  if (parent.order) return [cancelled("fork", parent.id)];
  if (state.live >= LIVE_PROCESSES) return [refused("fork", `a system has at most ${LIVE_PROCESSES} live processes`)];
  const id = state.lastId + 1;
  // The CPU attached her inheritance, and her name as the call's one text.
  const {
    inheritance: image,
    texts: [name],
  } = call;
  const daughter = { name, parent: parent.id, root: parent.root, settings: image?.settings, image, start };
  return [draft("ProcessCreated", { ...daughter, arguments: call.arguments }, id), answered("fork", [[id]])];
}

function interlockAt({ contents, offset }: PlaceArgument): string {
  return `${contents}↑${offset}`;
}
