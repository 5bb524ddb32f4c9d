// The commands that show the process where it stands.

import { parseEventId } from "../../events/writers.js";
import { causeChain } from "../../history/describe/causes.js";
import { PLACE_FORMS } from "../../history/names/scope.js";
import { lastWrite } from "../../history/replay/last-write.js";
import { instructionView } from "../../history/view/view.js";
import { objectOf } from "../../image/objects.js";
import { activations } from "../../image/stack/traceback.js";
import { tracebackLines } from "../../image/stack/traceback-text.js";
import { SEGMENT_WORDS } from "../../limits.js";
import { octal } from "../../machine/words.js";
import { spanAt } from "../../object/lookup.js";
import type { SourceFile } from "../../object/object.js";
import { alignColumns } from "../../util/columns.js";
import { UserError } from "../../util/errors.js";
import { causeLines, explainWrite, writeLines } from "../format/why.js";
import { placeText } from "./breakpoint-commands.js";
import { countFrom, type DebuggerCommand, type Invocation, required } from "./command.js";
import { INFO, showInfo } from "./info.js";
import type { Session } from "./session.js";
import { extentLines, FORMAT_HELP, formatNamed, valueLines } from "./values.js";

const LISTED_LINES = 10;
const DISASSEMBLED_WORDS = 12;

export const INSPECT_COMMANDS: DebuggerCommand[] = [
  {
    names: ["print", "p"],
    usage: "[/F] PLACE[@COUNT]|$REGISTER|&PLACE",
    help: `show a value. F: ${FORMAT_HELP}`,
    run: (session, { text, format }) => session.print(valueLines(session.scope, whatOf(text), format)),
  },
  { names: ["x"], usage: "[/COUNT F] PLACE", help: "show words, a line each", run: examine },
  {
    names: ["display"],
    usage: "[/F] VALUE",
    help: "print it at every stop",
    run(session, { text, format }) {
      const number = Math.max(0, ...session.displays.keys()) + 1;
      session.print(valueLines(session.scope, whatOf(text), format).map((line) => `${number}: ${line}`));
      session.displays.set(number, { text, format });
    },
  },
  {
    names: ["undisplay"],
    usage: "[N]",
    help: "stop that, by default for all",
    run({ displays }, { text }) {
      if (text === "") displays.clear();
      else if (!displays.delete(countFrom(text))) throw new UserError(`there is no display ${text}`);
    },
  },
  { names: ["disassemble", "disas"], usage: "[PLACE[@COUNT]]", help: "show instructions", run: disassemble },
  { names: ["list", "l"], usage: "[PLACE|LINE]", help: "show source lines", repeats: true, run: list },
  { names: ["backtrace", "bt", "where"], usage: "[N|full]", help: "show the calls in progress", run: backtrace },
  frameCommand(["frame", "f"], "select a frame, or show it", (depth, text) =>
    text === "0" ? 0 : countFrom(text, depth),
  ),
  frameCommand(["up"], "select the caller's frame", (depth, text) => depth + countFrom(text)),
  frameCommand(["down"], "select the callee's frame", (depth, text) => depth - countFrom(text)),
  { names: ["info", "i"], usage: "TOPIC", help: Object.keys(INFO).join(", "), run: showInfo },
  {
    names: ["when"],
    help: "show the instruction count and the last event",
    run(session) {
      const { history, point } = session;
      const last = session.eventLine(history.eventsBefore(point) - 1);
      session.print([`At ${point.instructions} of ${history.end.instructions} instructions. The last event:`, last]);
    },
  },
  { names: ["why"], usage: "PLACE|EVENT", help: "what last wrote a word, or what led to an event", run: why },
];

function whatOf(text: string): string {
  return required(text, `what to show: a register such as $a, or ${PLACE_FORMS}`);
}

function examine(session: Session, { text, format }: Invocation): void {
  const [, count, letter] = /^(\d*)(.*)$/.exec(format) ?? [];
  const { scope } = session;
  const extent = scope.extent(whatOf(text).replace(/^&/, "") + (count ? `@${count}` : ""));
  session.print(extentLines(scope, extent, formatNamed(letter)));
}

/** By default the words of the source line, and a few after it. */
function disassemble(session: Session, { text }: Invocation): void {
  const { scope, history, instruction } = session;
  const { image } = scope;
  const asked = text === "" ? undefined : scope.extent(text);
  const segment = image.segments[(asked ?? instruction).segment];
  if (!segment || (asked && asked.id !== segment.id)) {
    throw new UserError(`the process does not know that segment at this point; list shows its source`);
  }
  const here = instruction.offset;
  const line = objectOf(history.blobs, segment)?.lines.findLast(({ offset }) => offset <= here);
  const first = asked?.offset ?? Math.min(line?.offset ?? here, here);
  const words =
    asked && text.includes("@") ? asked.words : Math.max(DISASSEMBLED_WORDS, asked?.words ?? here - first + 2);
  let lastLine: number | undefined;
  const rows = Array.from({ length: Math.min(words, segment.length - first, SEGMENT_WORDS) }, (_, at) => {
    const address = { segment: segment.index, offset: first + at };
    const { place, text, source } = instructionView(image, history.blobs, address);
    const comment = source && source.line !== lastLine ? `; ${source.line}: ${source.text.trim()}` : "";
    lastLine = source?.line;
    const mark = segment.index === instruction.segment && address.offset === here ? "=>" : "  ";
    return [`${mark} ${place}`, octal(scope.read(address) ?? 0), text, comment.replace(/\s+/g, " ")];
  });
  if (rows.length === 0) throw new UserError(`"${text}" is past the end of ${segment.name}`);
  session.print(alignColumns(rows));
}

function list(session: Session, { text }: Invocation): void {
  const { file, line } = text === "" && session.listed ? session.listed : listingAround(session, text);
  const lines = file.text.replace(/\n$/, "").split("\n");
  if (line > lines.length) throw new UserError(`${file.name} has only ${lines.length} lines`);
  const { source } = session.instruction;
  const numbered = (each: string, at: number): string =>
    `${source?.file === file.name && source.line === line + at && source.text === each ? "=>" : "  "} ${String(line + at).padEnd(5)} ${each}`;
  session.print(lines.slice(line - 1, line - 1 + LISTED_LINES).map(numbered));
  session.listed = { file, line: line + LISTED_LINES };
}

function listingAround(session: Session, text: string): { file: SourceFile; line: number } {
  const { history, scope } = session;
  const named = placeText(session, text);
  const reference = scope.refer(named);
  // A line of a macro's body is shown where it is written, and not where it is used.
  const [meaning] = reference.meanings?.now ?? [];
  const around = (file: SourceFile, line: number) => ({ file, line: Math.max(1, line - LISTED_LINES / 2) });
  if (meaning?.source) return around(meaning.source.file, meaning.source.line);
  const place = scope.locate(named);
  const object = objectOf(history.blobs, scope.segmentOf(place));
  const span = object && spanAt(object.lines, place.offset);
  if (!object || !span) throw new UserError("there is no source for that place");
  return around(object.sources[span.source], span.line);
}

function backtrace(session: Session, { text }: Invocation): void {
  const lines = tracebackLines(session.scope.image, session.history.blobs, text !== "");
  const shown = text === "full" ? lines : lines.slice(0, countFrom(text, lines.length));
  session.print(shown.length > 0 ? shown : ["No call is in progress."]);
}

function frameCommand(names: string[], help: string, pick: (depth: number, text: string) => number): DebuggerCommand {
  return {
    names,
    usage: "[N]",
    help,
    repeats: true,
    run(session, { text }) {
      const outermost = Math.max(0, activations(session.scope.image, session.history.blobs).length - 1);
      const depth = pick(session.depth, text);
      if (depth < 0 || depth > outermost) throw new UserError(`there is no frame ${depth}; they are 0 to ${outermost}`);
      session.depth = depth;
      session.showLocation(true);
    },
  };
}

async function why(session: Session, { text, signal }: Invocation): Promise<void> {
  const { history, source, point, open } = session;
  const event = parseEventId(required(text, "which word or event"));
  if (event !== undefined) return session.print(causeLines(await causeChain(source, event, { signal })));
  const found = await lastWrite(history, point, session.scope.locate(text), { open, signal });
  session.print(writeLines(text, explainWrite(found)));
}
