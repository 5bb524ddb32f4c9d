// The commands that set and manage breakpoints, watchpoints and catchpoints.

import { oneOf } from "../../history/describe/filter.js";
import { parseCondition } from "../../history/names/expressions.js";
import { type Extent, PLACE_FORMS } from "../../history/names/scope.js";
import { MARK_KINDS } from "../../history/replay/history.js";
import { addressName } from "../../history/view/places.js";
import { objectOf } from "../../image/objects.js";
import { sourceLineAt } from "../../object/lookup.js";
import { UserError } from "../../util/errors.js";
import { type DebuggerCommand, type Invocation, required } from "./command.js";
import type { Session } from "./session.js";
import type { StopPoint } from "./stop-points.js";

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
  { names: ["watch", "wa"], usage: "PLACE[@COUNT] [if CONDITION]", help: "stop just after a word changes", run: watch },
  { names: ["catch"], usage: "[KIND…]", help: `stop at a fault: ${MARK_KINDS.join(", ")}`, run: catchFaults },
  {
    names: ["condition"],
    usage: "N [CONDITION]",
    help: "give a breakpoint or watchpoint a condition, or take it away",
    run(session, { text }) {
      const [, number, condition] = /^(\S*)\s*(.*)$/.exec(required(text, "which breakpoint")) ?? [];
      const [stop] = session.stops.named(number);
      if (stop.title === "Catchpoint") throw new UserError(`${number} is a catchpoint, so it takes no condition`);
      Object.assign(stop, withCondition(session, stop, condition));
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
export function placeText({ instruction }: Session, text: string): string {
  if (text === "") return "$pc";
  return /^\d+$/.test(text) && instruction.source ? `${instruction.source.file}:${text}` : text.replace(/^\*/, "");
}

export function codePlaces(session: Session, text: string): Extent[] {
  return session.scope.locateCode(placeText(session, text));
}

function splitCondition(text: string): [place: string, condition: string] {
  const [, place = text, condition = ""] = /^(.*?)(?:^|\s+)if\s+(?!if\s)(.*)$/.exec(text) ?? [];
  return [place, condition];
}

function setBreakpoint(session: Session, text: string, temporary: boolean): void {
  const { history, stops, scope } = session;
  const [place, condition] = splitCondition(text);
  const breakpoints = codePlaces(session, place);
  const [first] = breakpoints;
  const segment = scope.segmentOf(first);
  const object = objectOf(history.blobs, segment);
  const source = object && sourceLineAt(object, first.offset);
  const where = `<${segment?.name}>↑${first.offset}${source ? `, ${source.file}:${source.line}` : ""}`;
  const more = breakpoints.length > 1 ? ` and ${breakpoints.length - 1} more` : "";
  const what = `${/^\d*$/.test(place) ? "" : `${place}, at `}${where}${more}`;
  const stop = stops.add("Breakpoint", what, {
    temporary,
    ...withCondition(session, { breakpoints, watches: [] }, condition),
  });
  session.print([`${temporary ? "Temporary breakpoint" : "Breakpoint"} ${stop.number} is set: ${what}`]);
}

function withCondition(
  { scope }: Session,
  stop: Pick<StopPoint, "breakpoints" | "watches">,
  text: string,
): Partial<StopPoint> {
  const test =
    text === "" ? undefined : parseCondition(scope, text, stop.watches.length > 0 ? undefined : stop.breakpoints);
  const [breakpoints, watches] = [stop.breakpoints, stop.watches].map((places) =>
    places.map((each) => ({ ...each, test })),
  );
  return { condition: text, breakpoints, watches };
}

function watch(session: Session, { text }: Invocation): void {
  const { scope, history } = session;
  // Every watchpoint is on an address, as gdb's are with -location.
  const [place, condition] = splitCondition(text.replace(/^-l(ocation)?\s+/, ""));
  const named = required(place, `which word: ${PLACE_FORMS}`);
  const watches = scope.locateWatched(named);
  const first = scope.extent(named);
  const isKnown = scope.image.segments[first.segment]?.id === first.id;
  const address = isKnown ? addressName(scope.image, history.blobs, first) : named;
  const what = address === named ? named : `${named}, at ${address}`;
  const stop = session.stops.add("Watchpoint", what, withCondition(session, { breakpoints: [], watches }, condition));
  session.print([`Watchpoint ${stop.number} is set: ${stop.what}`]);
}

function catchFaults(session: Session, { text }: Invocation): void {
  const words = text.split(/[\s,]+/).filter((word) => !["", "fault", "faults"].includes(word));
  const kinds = words.map((word) => oneOf(MARK_KINDS, word, "kind of fault", `they are ${MARK_KINDS.join(", ")}`));
  const faults = kinds.length > 0 ? kinds : MARK_KINDS.filter((kind) => kind !== "call");
  const stop = session.stops.add("Catchpoint", faults.join(", "), { faults });
  session.print([`Catchpoint ${stop.number} is set: ${stop.what}`]);
}
