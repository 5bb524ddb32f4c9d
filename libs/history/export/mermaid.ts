// A fault flow as a Mermaid sequence diagram: an arrow from each event's service to each service that acted on it.

import type { Header } from "../../events/event.js";
import { SERVICES, type ServiceName, writerOf } from "../../events/writers.js";
import { MERMAID_CHARACTERS, MERMAID_EVENTS } from "../../limits.js";
import { UserError } from "../../util/errors.js";
import { type DescribedEvent, describeEvents, type EventFilter } from "../describe/filter.js";
import type { EventSource } from "../source.js";

const LABEL_CHARACTERS = 100;
/** Kept free for the closing note. */
const NOTE_CHARACTERS = 100;

/**
 * The events of a trace that pass the filter. If there are more than Mermaid can draw, a note at the end says so, and
 * `onCutShort` is told how many were drawn.
 */
export async function mermaidDiagram(
  source: EventSource,
  filter: EventFilter = {},
  onCutShort?: (drawn: number) => void,
): Promise<string> {
  const traced = { ...filter, traced: true };
  const described: DescribedEvent[] = [];
  for await (const batch of describeEvents(source, traced)) {
    for (const each of batch) described.push(each);
    if (described.length > MERMAID_EVENTS) break;
  }
  if (described.length === 0) throw new UserError("no event of a fault flow matches, so there is nothing to draw");
  const drawn = described.slice(0, MERMAID_EVENTS);

  const actors = new Map(drawn.map(({ event }) => [event.id, new Set<ServiceName>()]));
  const wanted = ({ id, cause }: Header): boolean => {
    actors.get(cause)?.add(writerOf(id).service);
    return false;
  };
  for await (const _batch of source.read({ wanted }));

  const several = new Set(drawn.map(({ event }) => event.process).filter(Boolean)).size > 1;
  const steps = drawn.map(({ event, description }) => {
    const from = writerOf(event.id).service;
    const label = escaped(
      `${several && event.process ? `[${event.process}] ` : ""}${event.type}: ${description.summary}`,
    );
    const others = [...(actors.get(event.id) ?? [])].filter((service) => service !== from);
    return others.length > 0 ? others.map((to) => `${from}->>${to}: ${label}`) : [`Note over ${from}: ${label}`];
  });
  let text = ["sequenceDiagram", ...SERVICES.map((service) => `participant ${service}`)].join("\n  ");
  let count = 0;
  for (const lines of steps) {
    const longer = [text, ...lines].join("\n  ");
    if (lengthToMermaid(longer) > MERMAID_CHARACTERS - NOTE_CHARACTERS) break;
    text = longer;
    count++;
  }
  if (count === described.length) return `${text}\n`;
  onCutShort?.(count);
  return `${text}\n  Note over cpu,process: cut short after ${count} events\n`;
}

/** Mermaid may count a character that is written by its number as three longer, having put its own marks around it. */
function lengthToMermaid(text: string): number {
  return text.length + 3 * (text.split("#").length - 1);
}

/** Any character that Mermaid or HTML might act on is written by its number. */
function escaped(text: string): string {
  const characters = [...text];
  const short = characters.length > LABEL_CHARACTERS ? `${characters.slice(0, LABEL_CHARACTERS).join("")}…` : text;
  // Mermaid takes a line with "style" or "classDef" anywhere in it for a style, and drops a ";" from it.
  const active = /[^\p{L}\p{N} .,:()[\]↑→…+\-*/=_"'!?]|s(?=tyle)|c(?=lassDef)/gu;
  return short.replace(active, (character) => `#${character.codePointAt(0)};`);
}
