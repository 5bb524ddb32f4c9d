// find: every time in a history that something happened.
import type { Command } from "commander";
import { type FindRow, find } from "../../../history/queries/find.js";
import { signed } from "../../../machine/words.js";
import { UserError } from "../../../util/errors.js";
import { printable } from "../../../util/text.js";
import { example } from "../../arguments.js";
import * as targets from "../../history-target.js";

interface Options extends targets.PointOptions {
  writes?: string;
  calls?: string;
  reaches?: string;
  if?: string;
  print?: string[];
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command("find")
    .description("list every write to a word, call of an entry or visit to a place in a history")
    .argument("<id|file>", targets.TARGET_HELP)
    .option("--writes <place>", "every write to a word, or to PLACE@COUNT words", onlyOnce("--writes"))
    .option("--calls <entry>", "every call of a procedure, with its arguments and its caller", onlyOnce("--calls"))
    .option("--reaches <place>", "every time that an instruction or a line was about to run", onlyOnce("--reaches"))
    .option("--if <condition>", "only when this holds, as in less == 2", onlyOnce("--if"))
    .option("--print <value>", "add a value to each row; may be repeated", targets.repeated)
    .option("--at <point>", "look the place up at this point, as one in a frame or through a base must be")
    .addOption(targets.memberOption())
    .option("--json", "as JSON Lines")
    .addHelpText(
      "after",
      example("find 7 --writes ledger:total", "find run.history --calls fact --if 'ap↑0,* < 3' --print '$x2'"),
    )
    .action(showRows);
}

/** A second one would otherwise silently take the place of the first. */
function onlyOnce(flag: string): (text: string, earlier?: string) => string {
  return (text, earlier) => {
    if (earlier !== undefined) throw new UserError(`${flag} may be given only once`);
    return text;
  };
}

async function showRows(named: string, options: Options, command: Command): Promise<void> {
  const history = await targets.readHistory(command, named, options.process);
  const { writes, calls, reaches, print, json } = options;
  const at = options.at === undefined ? undefined : targets.parsePoint(history, options.at);
  const rows = find(history, { writes, calls, reaches, at, condition: options.if, print }, { warn: targets.warn });
  const width = String(history.end.instructions).length;
  await printRows(rows, (row) => (json ? JSON.stringify(row) : printable(rowText(row, width, print))));
}

/**
 * A write costs as much as finding a row, so the rows of each turn that the search gives the event loop go out together.
 * It goes no faster than its reader, and stops quietly if that has gone.
 */
async function printRows(rows: AsyncIterable<FindRow>, format: (row: FindRow) => string): Promise<void> {
  let text = "";
  let failure: Promise<unknown> | undefined;
  let any = false;
  const flush = (): void => {
    if (text !== "") failure = new Promise((written) => process.stdout.write(text, written));
    text = "";
  };
  try {
    for await (const row of rows) {
      if (await failure) return;
      if (text === "") setImmediate(flush);
      text += `${format(row)}\n`;
      any = true;
    }
  } finally {
    flush();
    await failure;
  }
  if (!any) console.error("no moment matches");
}

function rowText(row: FindRow, width: number, names: string[] = []): string {
  const decimal = (words: string | null | undefined): string =>
    words?.replace(/(?<!\S)[0-7]{12}(?!\S)/g, (digits) => String(signed(Number.parseInt(digits, 8)))) ?? "?";
  const located = (place: string | undefined, source: string | undefined): string =>
    place + (source ? ` at ${source}` : "");
  const writer = row.event ? `${row.eventType} ${row.event}` : located(row.place, row.source);
  // What an event writes is a link or the like, whose fields show in octal.
  const change = [row.old, row.new].map((word) => (row.event ? word : decimal(word))).join(" → ");
  const what = row.word
    ? `${row.word}  ${change}  by ${writer}`
    : row.arguments
      ? `${row.place}(${row.arguments.map(decimal).join(", ")})  from ${located(row.caller, row.callerSource)}`
      : located(row.place, row.source);
  const values = row.values?.map((value, at) => `${names[at]} = ${decimal(value)}`) ?? [];
  return [String(row.at).padStart(width), what, ...values].join("  ");
}
