import { alignColumns } from "../../util/columns.js";
import { printable } from "../../util/text.js";

/** Rows as aligned columns, under a row of headings. Columns of numbers are aligned to the right. */
export function table(headings: string[], rows: (string | number)[][]): string {
  const cells = [headings, ...rows].map((row) => row.map((cell) => printable(String(cell))));
  const isNumeric = headings.map((_, column) => rows.some((row) => typeof row[column] === "number"));
  return alignColumns(cells, { alignsRight: (_cell, column) => isNumeric[column] }).join("\n");
}
