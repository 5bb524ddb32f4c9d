// What a history command is about: a process of the system, or an exported file, which needs no system.
import { type Command, Option } from "commander";
import { parseEventId } from "../events/writers.js";
import { HistoryFile } from "../history/export/file.js";
import { checkPreamble, PREAMBLE } from "../history/export/file-frames.js";
import { onceEach, Scope } from "../history/names/scope.js";
import type { History } from "../history/replay/history.js";
import type { Point } from "../history/replay/point.js";
import { type EventSource, loadHistory } from "../history/source.js";
import { HISTORY_FILE_BYTES } from "../limits.js";
import { UserError } from "../util/errors.js";
import { printable } from "../util/text.js";
import { processId } from "./arguments.js";
import { readBounded } from "./files/bounded-file.js";

/** A process's id, or a file that has been read and checked. */
export type HistoryTarget = number | HistoryFile;

export const TARGET_HELP = "a process's id, or a file that export wrote";

export interface PointOptions {
  at?: string;
  process?: number;
}

export function parseTarget(text: string): HistoryTarget {
  if (/^[+-]?\d+$/.test(text)) return processId(text);
  try {
    const file = new HistoryFile(readBounded(text, HISTORY_FILE_BYTES, PREAMBLE.length, checkPreamble));
    if (file.cutShort) console.error(printable(`${text}: ${file.cutShort}`));
    return file;
  } catch (error) {
    if (error instanceof UserError) error.message = printable(`${text}: ${error.message}`);
    throw error;
  }
}

/** A file is its own source. For anything else this opens the log, and starts no service. */
export async function withSource<Result>(
  command: Command,
  target: HistoryTarget | undefined,
  work: (source: EventSource) => Promise<Result>,
): Promise<Result> {
  if (target instanceof HistoryFile) return work(target);
  const { withSystem } = await import("./system.js");
  return withSystem(command, ({ log }) => work(log), { logOnly: true, mustExist: true });
}

/** @param member which process of a family's file; by default the one that was exported. */
export function processOf(target: HistoryTarget, member?: number): number {
  if (target instanceof HistoryFile) return member ?? target.process;
  if (member !== undefined) throw new UserError("--process picks one process of a file; with an id, leave it out");
  return target;
}

export function historyOf(source: EventSource, target: HistoryTarget, member?: number): Promise<History> {
  const process = processOf(target, member);
  return target instanceof HistoryFile ? target.history(process) : loadHistory(source, process);
}

/** For a command that needs nothing more of the log, and so lets go of it before its own work. */
export function readHistory(command: Command, named: string, member?: number): Promise<History> {
  const target = parseTarget(named);
  return withSource(command, target, (source) => historyOf(source, target, member));
}

export function memberOption(): Option {
  return new Option("--process <id>", "which process of a family's file").argParser(processId);
}

export function atOption(byDefault: "start" | "end"): Option {
  const help = `an instruction count, an event's id such as cpu0-41, "start" or "end" (default: ${byDefault})`;
  return new Option("--at <point>", help);
}

export function parsePoint(history: History, text = "end"): Point {
  if (text === "start" || text === "end") return history[text];
  if (/^\d+([,_]\d{3})*$/.test(text)) return history.pointAt(Number(text.replace(/[,_]/g, "")));
  const event = parseEventId(text);
  if (event !== undefined) return history.pointOfEvent(event);
  throw new UserError(
    `${JSON.stringify(text)} is not a point; write an instruction count, an event's id such as cpu0-41, start or end`,
  );
}

export function warn(message: string): void {
  console.error(printable(`warning: ${message}`));
}

/** The names at a point, with a warning of any that may surprise. */
export function scopeAt(history: History, point: Point): Scope {
  return new Scope(history, point, 0, { warn: onceEach(warn) });
}

/** For an option that may be given many times, or once with commas. */
export function listOf<Item>(parse: (text: string) => Item): (text: string, earlier?: Item[]) => Item[] {
  return (text, earlier = []) => [...earlier, ...text.split(",").map((each) => parse(each.trim()))];
}

export const segmentNames = listOf((name) => name.toLowerCase().normalize("NFC"));

/** For an option that may be given many times, with values that may hold commas. */
export function repeated(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}
