// The binder's map: where each part went, and what became of each link.

import { describeLink } from "../../object/lookup.js";
import { entryTable, headline, table, textOf } from "../tables.js";
import type { Binding } from "./binder.js";

export function formatMap({ object, parts, links }: Binding): string {
  const partRows = parts.map(({ object: { name, segmentClass, words, frameWords, sources }, origin }) => [
    name,
    segmentClass,
    `at ${origin}`,
    `length ${words.length}`,
    `T = ${frameWords}`,
    sources[0]?.name ?? "",
  ]);
  const resolvedRows = links.flatMap(({ part, link, fate }) => {
    if (fate.kind === "link") return [];
    return [[part, describeLink(link), fate.kind === "address" ? `→ ${fate.offset}` : "→ this segment"]];
  });
  const users = new Map<number | undefined, Set<string>>();
  for (const { part, z } of links) users.set(z, (users.get(z) ?? new Set<string>()).add(part));
  const linkRows = object.links.map((link) => [
    `lp↑${link.offset}`,
    describeLink(link),
    `from ${[...(users.get(link.offset) ?? [])].join(", ")}`,
  ]);
  return textOf([
    headline(object),
    ...table("Parts", partRows),
    ...entryTable(object),
    ...table("Resolved now", resolvedRows),
    ...table("Left to be snapped", linkRows),
  ]);
}
