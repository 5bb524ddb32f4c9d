// The page tables of one core. The pager fills them, and the CPU keeps a copy.
import type { PageName } from "../../events/messages.js";

/** From a page to its frame. Most tables hold page 0 alone, and are then just its frame, since a Map takes 200 bytes. */
type PageTable = Map<number, number> | number;

/** By a segment's contents. All processes that share the contents share the table. */
export type PageTables = Map<string, PageTable>;

/** @param pages by frame. */
export function pageTablesOf(pages: Iterable<[number, PageName | undefined]>): PageTables {
  const tables: PageTables = new Map();
  for (const [frame, page] of pages) if (page) enterPage(tables, page, frame);
  return tables;
}

export function frameOfPage(tables: PageTables, contents: string, page: number): number | undefined {
  const table = tables.get(contents);
  if (typeof table !== "number") return table?.get(page);
  return page === 0 ? table : undefined;
}

export function framesOfContents(tables: PageTables, contents: string): number[] {
  const table = tables.get(contents);
  return typeof table === "number" ? [table] : [...(table?.values() ?? [])];
}

export function enterPage(tables: PageTables, { contents, page }: PageName, frame: number): void {
  const table = tables.get(contents);
  if (typeof table === "object") table.set(page, frame);
  else if (page === 0) tables.set(contents, frame);
  else tables.set(contents, new Map(table === undefined ? [] : [[0, table]]).set(page, frame));
}

export function removePage(tables: PageTables, { contents, page }: PageName): void {
  const table = tables.get(contents);
  if (typeof table !== "object") {
    if (page === 0) tables.delete(contents);
    return;
  }
  table.delete(page);
  if (table.size === 0) tables.delete(contents);
  else if (table.size === 1 && table.has(0)) tables.set(contents, table.get(0) as number);
}
