// Reports for a terminal.
import { alignColumns } from "../../util/columns.js";
import { printable } from "../../util/text.js";
import { type Comparison, comparisonTable, remarksOnPair } from "./compare.js";
import { linkingTable, linkingVerdicts } from "./linking.js";
import { isSweep, type Report, type Sweep } from "./report.js";
import * as tables from "./tables.js";

export function formatResult(result: Report | Sweep): string {
  if (isSweep(result)) {
    return paragraphs([
      labelled(tables.conditionsOfSweep(result)),
      formatTable(result.linkings ? linkingTable(result) : tables.sweepTable(result)),
      remarks([...linkingVerdicts(result), ...tables.remarksOnSweep(result)]),
    ]);
  }
  const slowest = tables.slowestTable(result);
  return paragraphs([
    labelled(tables.conditionsOf(result)),
    labelled(tables.resultsOf(result)),
    formatTable(tables.timingTable(result)),
    slowest ? formatTable(slowest) : "",
    remarks(tables.remarksOn(result)),
  ]);
}

export function formatComparison({ before, after, pairs }: Comparison): string {
  const parts = pairs.flatMap((pair) => [formatTable(comparisonTable(pair)), remarks(remarksOnPair(pair))]);
  return paragraphs([labelled(Object.entries({ before, after })), ...parts]);
}

function formatTable({ header, rows }: tables.Table): string {
  return alignColumns([header, ...rows], { alignsRight: (_cell, column) => column > 0 })
    .map(printable)
    .join("\n");
}

function labelled(lines: [string, string][]): string {
  return lines.map(([label, text]) => `${label.padEnd(12)}${printable(text)}`).join("\n");
}

function remarks(all: tables.Remark[]): string {
  const label = {
    met: "met",
    missed: "MISSED",
    problem: "FAILED",
    warning: "warning",
    differs: "differs",
    found: "found",
  };
  return labelled(all.map(({ kind, text }) => [label[kind], text]));
}

function paragraphs(parts: string[]): string {
  return `${parts.filter(Boolean).join("\n\n")}\n`;
}
