// The page tables of one core. The pager fills them, and the CPU keeps a copy.
import type { PageName } from "../../events/messages.js";

/** From a segment's contents, and a page of them, to a frame. All processes that share the contents share the table. */
export type PageTables = Map<string, Map<number, number>>;

export function enterPage(tables: PageTables, { contents, page }: PageName, frame: number): void {
  const table = tables.get(contents) ?? new Map<number, number>();
  tables.set(contents, table.set(page, frame));
}

export function removePage(tables: PageTables, { contents, page }: PageName): void {
  const table = tables.get(contents);
  table?.delete(page);
  if (table?.size === 0) tables.delete(contents);
}
