// The commands that set and manage breakpoints, watchpoints and catchpoints.

import { oneOf } from "../../history/describe/filter.js";
import { type Extent, PLACE_FORMS } from "../../history/names/scope.js";
import { MARK_KINDS } from "../../history/replay/history.js";
import { addressName } from "../../history/view/places.js";
import { objectOf } from "../../image/objects.js";
import { CLASSES } from "../../image/segments.js";
import { WATCHED_WORDS } from "../../limits.js";
import { sourceLineAt } from "../../object/lookup.js";
import { UserError } from "../../util/errors.js";
import { type DebuggerCommand, type Invocation, required } from "./command.js";
import type { Session } from "./session.js";
import type { StopPoint } from "./stop-points.js";
import { parseCondition } from "./values.js";

export const BREAKPOINT_COMMANDS: DebuggerCommand[] = [
  {
    names: ["break", "b", "br"],
    usage: "[PLACE|LINE] [if CONDITION]",
    help: "stop before the instruction there",
    run: (session, { text }) => setBreakpoint(session, text, false),
  },
  {
    names: ["tbreak", "tb"],
    usage: "[PLACE|LINE] [if CONDITION]",
    help: "the same, once only",
    run: (session, { text }) => setBreakpoint(session, text, true),
  },
  { names: ["watch", "wa"], usage: "PLACE[@COUNT]", help: "stop just after a word changes", run: watch },
  { names: ["catch"], usage: "[KIND…]", help: `stop at a fault: ${MARK_KINDS.join(", ")}`, run: catchFaults },
  {
    names: ["condition"],
    usage: "N [CONDITION]",
    help: "give a breakpoint a condition, or take it away",
    run(session, { text }) {
      const [, number, condition] = /^(\S*)\s*(.*)$/.exec(required(text, "which breakpoint")) ?? [];
      const [stop] = session.stops.named(number);
      if (stop.title !== "Breakpoint") throw new UserError(`${number} is not a breakpoint, so it takes no condition`);
      Object.assign(stop, withCondition(session, stop.breakpoints, condition));
    },
  },
  forEach(["delete", "d"], "remove breakpoints, by default all", (stop, { stops }) => stops.all.delete(stop.number)),
  forEach(["disable"], "keep them, but do not stop there", (stop) => Object.assign(stop, { enabled: false })),
  forEach(["enable"], "stop there again", (stop) => Object.assign(stop, { enabled: true })),
];

function forEach(
  names: string[],
  help: string,
  change: (stop: StopPoint, session: Session) => unknown,
): DebuggerCommand {
  return {
    names,
    usage: "[N…]",
    help,
    run(session, { text }) {
      for (const stop of session.stops.named(text)) change(stop, session);
    },
  };
}

/** A bare number is a line of the selected frame's file, as in gdb. Nothing at all is its instruction. */
export function placesNamed(session: Session, text: string): Extent[] {
  const { scope, instruction } = session;
  if (text === "") return scope.locateAll(`${instruction.segment}↑${instruction.offset}`);
  const lines = /^\d+$/.test(text) && instruction.source && scope.linesOf(instruction.source.file, Number(text));
  return lines || scope.locateAll(text.replace(/^\*/, ""));
}

export function codePlaces(session: Session, text: string): Extent[] {
  const runs = ({ id }: Extent): boolean =>
    session.history.segments.some((each) => each.id === id && CLASSES[each.segmentClass].execute);
  const places = placesNamed(session, text).filter(runs);
  if (places.length === 0) throw new UserError(`"${text}" is not in a procedure; to stop when it changes, use watch`);
  return places;
}

function setBreakpoint(session: Session, text: string, temporary: boolean): void {
  const { history, stops } = session;
  const [place, condition = ""] = text.split(/(?:^|\s+)if\s+/);
  const places = codePlaces(session, place);
  const [first] = places;
  const segment = history.segments.find(({ id }) => id === first.id);
  const object = objectOf(history.blobs, segment);
  const source = object && sourceLineAt(object, first.offset);
  const where = `<${segment?.name}>↑${first.offset}${source ? `, ${source.file}:${source.line}` : ""}`;
  const what = `${/^\d*$/.test(place) ? "" : `${place}, at `}${where}${places.length > 1 ? ` and ${places.length - 1} more` : ""}`;
  const stop = stops.add("Breakpoint", what, { temporary, ...withCondition(session, places, condition) });
  session.print([`${temporary ? "Temporary breakpoint" : "Breakpoint"} ${stop.number} is set: ${what}`]);
}

function withCondition({ scope }: Session, places: StopPoint["breakpoints"], text: string): Partial<StopPoint> {
  const condition = text === "" ? undefined : parseCondition(scope, text);
  return { condition: text, breakpoints: places.map((place) => ({ ...place, condition })) };
}

function watch(session: Session, { text }: Invocation): void {
  const { scope, history } = session;
  // Every watchpoint is on an address, as gdb's are with -location.
  const named = required(text.replace(/^-l(ocation)?\s+/, ""), `which word: ${PLACE_FORMS}`);
  const { words, ...first } = scope.extent(named);
  if (words > WATCHED_WORDS) throw new UserError(`a watchpoint has at most ${WATCHED_WORDS} words, not ${words}`);
  const watches = Array.from({ length: words }, (_, at) => ({ ...first, offset: first.offset + at }));
  const isKnown = scope.image.segments[first.segment]?.id === first.id;
  const address = isKnown ? addressName(scope.image, history.blobs, first) : named;
  const stop = session.stops.add("Watchpoint", address === named ? named : `${named}, at ${address}`, { watches });
  session.print([`Watchpoint ${stop.number} is set: ${stop.what}`]);
}

function catchFaults(session: Session, { text }: Invocation): void {
  const words = text.split(/[\s,]+/).filter((word) => !["", "fault", "faults"].includes(word));
  const kinds = words.map((word) => oneOf(MARK_KINDS, word, "kind of fault", `they are ${MARK_KINDS.join(", ")}`));
  const faults = kinds.length > 0 ? kinds : MARK_KINDS.filter((kind) => kind !== "call");
  const stop = session.stops.add("Catchpoint", faults.join(", "), { faults });
  session.print([`Catchpoint ${stop.number} is set: ${stop.what}`]);
}
