// diff: where two histories first part.
import type { Command } from "commander";
import type { History } from "../../../history/replay/history.js";
import type { EventSource } from "../../../history/source.js";
import { areAlike, type Contrast, type Divergence, diffHistories } from "../../../history/verify/diff.js";
import type { InstructionView } from "../../../history/view/view.js";
import { alignColumns } from "../../../util/columns.js";
import { example } from "../../arguments.js";
import { report } from "../../files/streaming.js";
import { historyOf, parseTarget, TARGET_HELP, withSource } from "../../history-target.js";

export function register(program: Command): void {
  program
    .command("diff")
    .description("show where two histories first part; the exit status is 1 if they do")
    .argument("<one>", TARGET_HELP)
    .argument("<other>", "another")
    .option("--json", "as JSON")
    .addHelpText("after", example("diff 7 9", "diff before.history after.history"))
    .action(diff);
}

async function diff(one: string, other: string, options: { json?: boolean }, command: Command): Promise<void> {
  const targets = [one, other].map(parseTarget);
  const load = (source: EventSource) => Promise.all(targets.map((target) => historyOf(source, target)));
  const histories = await withSource(command, targets.find((each) => typeof each === "number") ?? targets[0], load);
  const divergence = await diffHistories(histories[0], histories[1]);
  const names = [one, other].map((name, at) => (typeof targets[at] === "number" ? `process ${name}` : name));
  const alike = areAlike(divergence);
  report(options.json ? { alike, ...divergence } : divergenceLines(divergence, names, histories[0]));
  if (!alike) process.exitCode = 1;
}

function divergenceLines({ from, atStart, parting, output }: Divergence, names: string[], { end }: History): string[] {
  const table = (rows: string[][]): string[] => alignColumns([["", ...names], ...rows]).map((line) => `  ${line}`);
  const rowsOf = (contrasts: Contrast[]): string[][] => contrasts.map(({ what, values }) => [what, ...values]);
  const lines =
    atStart.length > 0 ? [`At ${from}, where both begin, these words differ:`, ...table(rowsOf(atStart))] : [];
  if (parting) {
    const row = (what: string, cell: (ran: InstructionView) => string): string[][] =>
      parting.ran.some(Boolean) ? [[what, ...parting.ran.map((ran) => (ran ? cell(ran) : ""))]] : [];
    lines.push(
      `They part at instruction ${parting.instructions}:`,
      ...table([
        ...row("instruction", ({ place, text }) => `${place} ${text}`),
        ...row("source", ({ source }) => (source ? `${source.file}:${source.line}` : "")),
        ...rowsOf(parting.contrasts),
      ]),
    );
  } else lines.push(`They run alike from instruction ${from} to their end, at ${end.instructions}.`);
  if (output) {
    const texts = output.texts.map((text, at) => [names[at], JSON.stringify(text)]);
    lines.push(`Their output first differs in line ${output.line}:`, ...alignColumns(texts).map((line) => `  ${line}`));
  }
  return lines;
}
