// What is being searched for. It is kept in the page's URL, so asking is navigating.
import type { Address } from "../../gateway/schemas/common.js";
import type { Code } from "../../gateway/schemas/histories.js";
import { url } from "../api.js";
import { NO_QUESTION, navigate, type Route } from "../route.js";
import type { Replay } from "../timeline/replay.js";

export const KINDS = { writes: "Writes to", calls: "Calls of", reaches: "Visits to" } as const;
export type Kind = keyof typeof KINDS;
export type CodeWord = Code["lines"][number]["words"][number];
export type Question = Pick<Route, keyof typeof NO_QUESTION>;

const KIND_FOR_WORD = { entry: "calls", code: "reaches", data: "writes" } as const;

let wordsChosen = 0;

/** Takes the place of any other question. With nothing to find, it closes the list. */
export function ask({ find, place, if: condition, print, lookup, from }: Question, gesture?: string): void {
  navigate({ find, place, if: condition, print, lookup, from, profile: undefined }, gesture);
}

/** The point on show, at which the names in a new question are looked up. */
export function here({ point, moment }: Replay): string {
  return point.event ?? String(point.at ?? moment.at);
}

/** Lists a word's writes, and goes to the last. Back undoes both. */
export function chooseWord(replay: Replay, { segment, offset }: Address): void {
  const gesture = `word ${wordsChosen++}`;
  if (replay.search) ask({ find: "writes", place: `${segment}↑${offset}`, lookup: here(replay) }, gesture);
  replay.navigation.toLastWrite({ segment, offset }, gesture);
}

/** @param word the first of the line at that place. */
export function chooseLine(replay: Replay, place: string, word: CodeWord): void {
  ask({ find: KIND_FOR_WORD[word.kind], place, lookup: here(replay) });
}

/** A comma cannot part them, since it begins a tag. */
export function printedValues({ print = "" }: Question): string[] {
  return print.split(";").flatMap((value) => value.trim() || []);
}

export function searchUrl(historyKey: string, question: Question): string | undefined {
  const { find, place, lookup, from } = question;
  if (!find || !place) return undefined;
  const point = /^\d/.test(lookup ?? "") ? { at: lookup } : { event: lookup };
  const print = printedValues(question);
  return url(`histories/${historyKey}/find`, { [find]: place, ...point, if: question.if, print, from });
}

/** From the profile to a procedure's calls, in the view that shows their frames. */
export function callsOf({ find, place }: Question): Partial<Route> {
  return { ...NO_QUESTION, view: "process", find, place };
}
