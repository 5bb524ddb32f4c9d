import { printable } from "../../util/text.js";

/** Rows as aligned columns, under a row of headings. Columns of numbers are aligned to the right. */
export function table(headings: string[], rows: (string | number)[][]): string {
  const cells = [headings, ...rows].map((row) => row.map((cell) => printable(String(cell))));
  const widths = headings.map((_, column) => cells.reduce((widest, row) => Math.max(widest, row[column].length), 0));
  const isNumeric = headings.map((_, column) => rows.some((row) => typeof row[column] === "number"));
  const pad = (cell: string, column: number): string =>
    isNumeric[column] ? cell.padStart(widths[column]) : cell.padEnd(widths[column]);
  return cells.map((row) => row.map(pad).join("  ").trimEnd()).join("\n");
}
