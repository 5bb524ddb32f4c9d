export type Cell = string | number;

export interface ColumnOptions {
  /** By default every cell is aligned to the left. */
  alignsRight?(cell: Cell, column: number): boolean;
  /** A longer cell runs over, so that one long name does not push a whole column aside. */
  widestColumn?: number;
}

/** Rows as lines of aligned columns, two spaces apart. */
export function alignColumns(rows: readonly (readonly Cell[])[], options: ColumnOptions = {}): string[] {
  const { alignsRight = () => false, widestColumn = Number.POSITIVE_INFINITY } = options;
  const widths: number[] = [];
  for (const row of rows) {
    for (const [column, cell] of row.entries()) {
      widths[column] = Math.max(widths[column] ?? 0, Math.min(String(cell).length, widestColumn));
    }
  }
  const pad = (cell: Cell, column: number): string =>
    alignsRight(cell, column) ? String(cell).padStart(widths[column]) : String(cell).padEnd(widths[column]);
  return rows.map((row) => row.map(pad).join("  ").trimEnd());
}
