// The shape of an event's description, and the phrases that several of them share.
import type { Body, Event, EventType } from "../../../events/event.js";
import type { Counts, PageName, Version } from "../../../events/messages.js";
import { CLASSES, pathOf } from "../../../image/segments.js";
import { counted } from "../../../util/text.js";
import type { NameResolver } from "../name-resolver.js";

export const EVENT_KINDS = [
  "linkage",
  "segment",
  "page",
  "transfer",
  "call",
  "life",
  "directory",
  "bookkeeping",
  "error",
] as const;
export type EventKind = (typeof EVENT_KINDS)[number];

/** Consecutive words that an event changed. */
export interface WordChange {
  /** Such as "lp↑6". */
  place: string;
  /** Empty where the event does not say what stood there. */
  before: number[];
  after: number[];
  /** Disassembled. */
  beforeText: string;
  afterText: string;
}

export interface EventText {
  summary: string;
  sentence: string;
  /** The proper names of the segments that it concerns. Blanks and repeats are dropped. */
  segments?: (string | undefined)[];
  words?: WordChange[];
  /** Where this event is not of its type's usual kind. */
  kind?: EventKind;
  warning?: boolean;
}

export interface EventFormat<Type extends EventType> {
  kind: EventKind;
  /** Left out of a trace, as all bookkeeping is. */
  quiet?: boolean;
  format(body: Body<Type>, resolver: NameResolver, event: Event<Type>): EventText;
}

export type EventFormats = { [Type in EventType]?: EventFormat<Type> };

const QUOTED_CHARACTERS = 60;
const LISTED_ITEMS = 8;

/** A format for an event whose body says nothing. */
export function fixedFormat(kind: EventKind, summary: string, sentence: string) {
  return { kind, format: (): EventText => ({ summary, sentence }) };
}

export function quoted(text: string): string {
  return JSON.stringify(text.length > QUOTED_CHARACTERS ? `${text.slice(0, QUOTED_CHARACTERS)}…` : text);
}

export function listed(items: readonly (string | number)[]): string {
  const more = items.length > LISTED_ITEMS ? ` and ${items.length - LISTED_ITEMS} more` : "";
  return items.slice(0, LISTED_ITEMS).join(", ") + more;
}

/** The text, if there is reason for it. */
export function when(reason: unknown, text: string): string {
  return reason ? text : "";
}

export function pageText({ name, page }: Pick<PageName, "name" | "page">): string {
  return `${name} page ${page}`;
}

export function versionText(version: Version): string {
  return `${pathOf(version)} version ${version.version}`;
}

/** Such as "pure procedure". */
export function classText(segmentClass: string): string {
  return CLASSES[segmentClass]?.title.replace(/^(an?|the) /, "") ?? segmentClass;
}

export function rightText(write: boolean): string {
  return write ? "writing" : "reading";
}

export function countsText({ instructions }: Counts): string {
  return `after ${counted(instructions, "instruction")}`;
}

/** The proper name in a path, which may end in ":class". */
export function nameInPath(path: string): string {
  return path.replace(/^.*\/|:[a-z]*$/g, "");
}
