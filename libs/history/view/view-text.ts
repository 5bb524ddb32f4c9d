// A view of a point, laid out for a terminal. `replay` prints all of it, and the debugger a part at a time.

import { signed } from "../../machine/words.js";
import { alignColumns } from "../../util/columns.js";
import { counted, printable } from "../../util/text.js";
import { classText } from "../describe/events/format.js";
import type { InstructionView, PointView, WordView } from "./view.js";

type Hidden = PointView["hidden"];

/** Rows of a part of `replay` beyond this many are left to `--json`. */
const SHOWN_ROWS = 40;

export function instructionLines({ place, text, source }: InstructionView): string[] {
  const line = source ? [[`${source.file}:${source.line}`, source.text.trim().replace(/\s+/g, " ")]] : [];
  return alignColumns([[place, text], ...line]);
}

export function registerLines({ a, q, e, x, ic, pbr, indicators }: PointView["registers"]): string[] {
  const word = (digits: string): string => `${digits} (${signed(Number.parseInt(digits, 8))})`;
  return [
    `a ${word(a)}  q ${word(q)}  e ${e}`,
    x.map((each, at) => `x${at} ${each}`).join("  "),
    `pbr ${pbr}  ic ${ic}  indicators ${indicators.join(", ") || "none"}`,
  ];
}

export function baseLines(bases: PointView["bases"]): string[] {
  const cells = bases.map(({ name, value, partner, locked }) =>
    partner ? `${name} ${value} → ${partner}` : `${name} ${value}${locked ? ", locked" : ""}`,
  );
  return alignColumns([0, 1].map((odd) => cells.filter((_, at) => at % 2 === odd)));
}

export function descriptorLines(descriptors: Hidden["descriptor"]): string[] {
  return alignColumns(
    descriptors.map(({ index, name, segmentClass, length, path, version, connected, shared }) => {
      const notes = [path && `${path} version ${version}`, shared && "shared", !connected && "not connected"];
      return [index, name, classText(segmentClass), counted(length, "word"), notes.filter(Boolean).join(", ")];
    }),
  );
}

export function boundaryLines(entries: Hidden["boundary"]): string[] {
  return alignColumns(
    entries.map((each) => [
      each.index,
      each.name,
      `lb↑${each.section}`,
      counted(each.sectionWords, "word"),
      `T = ${each.frameWords}`,
    ]),
  );
}

export function linkLines(links: Hidden["linkage"]): string[] {
  return alignColumns(
    links.map(({ offset, segment, displacement, reference, text, snapped }) => [
      `lb↑${offset}`,
      `${segment} lp↑${displacement}`,
      reference,
      text,
      snapped ? "snapped" : "unsnapped",
    ]),
  );
}

export function stackLines({ frames }: Hidden["stack"]): string[] {
  return alignColumns(
    frames.map(({ offset, procedure, temporaries }) => [
      `sb↑${offset}`,
      procedure,
      temporaries.map(({ name, value, length }) => `${name} = ${value}${length > 1 ? ", …" : ""}`).join("  "),
    ]),
  );
}

/** @param format by default octal and decimal. */
export function wordLines(
  words: readonly WordView[],
  format = ({ octal, decimal }: WordView): string => `${octal} (${decimal})`,
): string[] {
  return alignColumns(
    words.map((word) =>
      word.octal === undefined
        ? [word.place, "the process has no such word at this point"]
        : [word.place, `${format(word)}${word.stale ? ", as last seen: the page is shared" : ""}`],
    ),
  );
}

export function outputLines(output: string): string[] {
  return output === "" ? [] : output.replace(/\n$/, "").split("\n");
}

/** @param traceback its lines, from `tracebackLines`. */
export function viewText(view: PointView, traceback: string[]): string {
  const { hidden, range } = view;
  const state = view.state === "running" ? "" : `, ${view.state}`;
  const parts: [string, string[]][] = [
    ["next instruction", instructionLines(view.next)],
    ["registers", registerLines(view.registers)],
    ["bases", baseLines(view.bases)],
    ["traceback", traceback],
    ["descriptor segment", abridged(descriptorLines(hidden.descriptor))],
    ["boundary segment", abridged(boundaryLines(hidden.boundary))],
    ["linkage segment", abridged(linkLines(hidden.linkage))],
    [`stack (${counted(hidden.stack.length, "word")})`, abridged(stackLines(hidden.stack))],
    ...(view.words.length > 0 ? [["words", wordLines(view.words)] as [string, string[]]] : []),
    ["output so far", outputLines(view.output)],
  ];
  return [
    `process ${view.process} (${view.name}) after ${view.instructions} of ${range.last} instructions, at event ${view.event}${state}`,
    ...parts.flatMap(([title, lines]) => [
      `${title}:`,
      ...(lines.length > 0 ? lines : ["(none)"]).map((line) => `  ${line}`),
    ]),
  ]
    .map(printable)
    .join("\n");
}

function abridged(lines: string[]): string[] {
  const hidden = lines.length - SHOWN_ROWS;
  return hidden <= 0 ? lines : [...lines.slice(0, SHOWN_ROWS), `… ${hidden} more; --json has them all`];
}
