// What `ge636 load compare` does.

import { REPORT_FILE_BYTES } from "../../limits.js";
import { compare } from "../../load/report/compare.js";
import { formatComparisonHtml } from "../../load/report/html.js";
import { formatComparison } from "../../load/report/text.js";
import { parseReport } from "../../load/scenario/files.js";
import { flagOf } from "../../load/scenario/scenario.js";
import { UserError } from "../../util/errors.js";
import { writeOutputFile } from "../files/files.js";
import { claimOutputs } from "../files/overwrite.js";
import { readText } from "./files.js";

export function compareReports(first: string, second: string, options: { json?: boolean; html?: string }): void {
  const { json, html, ...others } = options;
  const [other] = Object.keys(others);
  if (other) throw new UserError(`load compare takes --json and --html, not --${flagOf(other)}`);
  const [before, after] = [first, second].map((name) => ({
    name,
    result: parseReport(readText(name, REPORT_FILE_BYTES), name),
  }));
  claimOutputs([html]);
  const comparison = compare(before, after);
  process.stdout.write(json ? `${JSON.stringify(comparison)}\n` : formatComparison(comparison));
  if (html !== undefined) writeOutputFile(html, formatComparisonHtml(comparison, before, after));
}
